"""Progress of long work. A bar appears on a terminal once the work has run for a second."""

import multiprocessing
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

_DELAY_SECONDS = 1.0
_one_bar = threading.Lock()


@contextmanager
def progress(label: str, total: float) -> Iterator[Callable[[float], None]]:
    """Gives `advance(amount)`; the amounts add up to `total`."""
    in_terminal = sys.stderr is not None and sys.stderr.isatty()
    if not in_terminal or multiprocessing.parent_process() is not None:
        yield lambda amount: None
        return
    start, done = time.monotonic(), 0.0
    bar: Any = None

    def advance(amount: float) -> None:
        nonlocal bar, done
        done += amount
        if bar is None and time.monotonic() - start > _DELAY_SECONDS and _one_bar.acquire(False):
            from rich.console import Console
            from rich.markup import escape
            from rich.progress import Progress

            cleanup.callback(_one_bar.release)
            bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
            cleanup.enter_context(bar).add_task(escape(label), total=total)
        if bar is not None:
            bar.update(bar.task_ids[0], completed=done)

    with ExitStack() as cleanup:
        yield advance
