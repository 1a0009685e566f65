"""Running an inner loop as plain Python or compiled, whichever finishes first."""

from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any, TypeVar

from symrel.core.compiling import compiled

Function = TypeVar("Function", bound=Callable[..., Any])

_in_use: set[Callable[..., Any]] = set()


def kernel(function: Function, *, large: bool) -> Function:
    """`function`, compiled if the work is large enough to repay importing numba."""
    if large:
        _in_use.add(function)
    return _compiled(function) if function in _in_use else function


@cache
def _compiled(function: Any) -> Any:
    _allow_callees(function)
    return compiled()(function)


@cache
def _allow_callees(function: Any) -> None:
    for name in function.__code__.co_names:
        if isinstance(callee := function.__globals__.get(name), FunctionType):
            _allow(callee)


@cache
def _allow(function: Any) -> None:
    from numba.extending import register_jitable

    _allow_callees(function)
    register_jitable(function)
