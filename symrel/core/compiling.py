"""Compiling inner loops with numba, which is slow to import and so loads only on request."""

from collections.abc import Callable
from typing import Any


def compiled(**options: Any) -> Callable[[Any], Any]:
    """A decorator. The machine code is kept on disk where that is possible, and frees the GIL."""
    import numba

    def decorate(function: Any) -> Any:
        try:
            return numba.njit(cache=True, nogil=True, **options)(function)
        except RuntimeError:  # a read-only install, and no home folder
            return numba.njit(nogil=True, **options)(function)

    return decorate
