"""Options that several commands share, and the output of a command."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from symrel.errors import ModelError, quoted

if TYPE_CHECKING:
    from symrel.report.document import Document

FORMATS = {
    "text": ".txt",
    "json": ".json",
    "csv": ".csv",
    "markdown": ".md",
    "latex": ".tex",
}

_OPTIONS: dict[str, Callable[[Any], Any]] = {
    "set": click.option(
        "--set", "settings", multiple=True, metavar="NAME=VALUE", help="Give a parameter a value."
    ),
    "digits": click.option(
        "--digits", type=int, default=15, show_default=True, help="Correct significant digits."
    ),
    "index": click.option(
        "--index", default="availability", show_default=True, help="The index to work on."
    ),
    "method": click.option("--method", help="How to solve the model, such as cut_sets or bayes."),
    "variables": click.option(
        "--variables", metavar="rates|p|q", help="What a structure's formulas are written in."
    ),
    "key": click.option("--key", metavar="NAME", help="The key component of --method bayes."),
    "order": click.option("--order", type=int, help="The highest order of cut sets or events."),
    "time": click.option("--time", help="A Markov chain's state at this time, such as '72 h'."),
    "load_point": click.option("--load-point", metavar="NAME", help="One load point or bus."),
    "policy": click.option("--policy", help="Who is cut off when a power system is short."),
    "tolerance": click.option("--tolerance", help="Relative width at which bounds are enough."),
    "time_limit": click.option("--time-limit", help="Stop tightening bounds after, say, '60 s'."),
    "seed": click.option("--seed", type=int, help="The seed of a Monte Carlo method."),
    "jobs": click.option(
        "--jobs", type=click.IntRange(min=1), help="Worker processes for independent tasks."
    ),
    "scheduler": click.option("--scheduler", metavar="ADDRESS", help="Use this Dask cluster."),
    "format": click.option(
        "--format",
        "output_format",
        type=click.Choice(list(FORMATS)),
        help="By default text, or what the name of the output file says.",
    ),
    "output": click.option("-o", "--output", metavar="FILE", help="Write to a file."),
}


def options(names: str) -> Callable[[Any], Any]:
    """Add the options with these space-separated names to a command."""

    def decorate(command: Any) -> Any:
        for name in reversed(names.split()):
            command = _OPTIONS[name](command)
        return command

    return decorate


def assignments(flag: str, given: Iterable[str]) -> dict[str, str]:
    """NAME=VALUE arguments as a dict."""
    found: dict[str, str] = {}
    for each in given:
        name, equals, value = (part.strip() for part in each.partition("="))
        if not (name and equals):
            raise ModelError(f"{flag} takes NAME=VALUE, not {quoted(each)}")
        if found.setdefault(name, value) != value:
            raise ModelError(f"{flag} gives {name} two different values")
    return found


def emit(document: Document, output_format: str | None, output: str | None) -> None:
    """Print the document, or write it to a file."""
    from symrel.core.files import write_file
    from symrel.report.formats import RENDERERS

    by_suffix = {suffix: name for name, suffix in FORMATS.items()}
    chosen = output_format or by_suffix.get(Path(output or "").suffix.lower(), "text")
    content = RENDERERS[chosen](document)
    if output is None:
        click.echo(content, nl=False)
    else:
        write_file(output, content)
