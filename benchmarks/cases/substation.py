"""Substations: every load point to third order, and the Markov reference. No open peer was found.

The number returned is the largest yearly outage time among the load points.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from harness import Case

Work = Callable[[], object]


def worst_hours(build: Callable[[Any], Any], method: str | None) -> Work:
    import symrel as sr

    # Building the station is timed too, since it keeps its cuts once they are found.
    return lambda: float(max(build(sr).load_point_table(method=method)["outage_hours"]))


def bundled(name: str, sr: Any) -> Any:
    return sr.example(name)


def layout(name: str, bays: int, sr: Any) -> Any:
    return getattr(sr.substation, name)(bays)


def cases(data: Path | None) -> list[Case]:
    studies = {
        "George Dickie, 13 load points": (partial(bundled, "george_dickie"), None),
        "George Dickie, 13 load points, refined": (partial(bundled, "george_dickie"), "refined"),
        "breaker and a half, 20 bays": (partial(layout, "breaker_and_half", 20), None),
        "double bus, 20 bays": (partial(layout, "double_bus_double_breaker", 20), None),
        "breaker and a half, chain to order 3": (partial(bundled, "breaker_and_half"), "markov"),
    }
    return [Case(name, {"symrel": partial(worst_hours, *study)}) for name, study in studies.items()]
