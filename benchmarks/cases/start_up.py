"""Whole commands, from starting Python to its exit."""

import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from harness import Case


def python(*arguments: str) -> Callable[[], None]:
    def work() -> None:
        subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)

    return work


def cases(data: Path | None) -> list[Case]:
    imports = partial(python, "-c", "import sympy, networkx")
    return [
        Case("`symrel --help`", {"symrel": partial(python, "-m", "symrel", "--help")}),
        Case(
            "`symrel analyze bridge`",
            {
                "symrel": partial(python, "-m", "symrel", "analyze", "bridge"),
                "`import sympy, networkx`": imports,
            },
        ),
    ]
