"""The papers' methods for composite systems, one module to a method."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from symrel.composite.published.conditional import Conditional
from symrel.composite.published.modified_cut_set import ModifiedCutSet
from symrel.composite.published.node_elimination import NodeElimination
from symrel.composite.published.tearing import Tearing
from symrel.core.system import System
from symrel.errors import ModelError, listed, one_of

if TYPE_CHECKING:
    from symrel.composite.power_system import PowerSystem

__all__ = ["METHODS", "OPTIONS", "load_point"]

_SYSTEMS: dict[str, Any] = {
    "tearing": Tearing,
    "modified_cut_set": ModifiedCutSet,
    "node_elimination": NodeElimination,
    "conditional": Conditional,
}
METHODS = tuple(_SYSTEMS)
#: The keywords that a method takes.
OPTIONS = {"tearing": ("overload", "station_frequency"), "modified_cut_set": ("branch",)}


def load_point(power_system: PowerSystem, bus: object, method: str, **options: Any) -> System:
    """Any bus, with or without a load, as one of `METHODS` sees it."""
    known = OPTIONS.get(one_of("method", method, METHODS), ())
    for option in options:
        if option not in known:
            takes = listed(f"{each}=" for each in known) or "no options"
            raise ModelError(
                f"{option}= does not apply to the method {method}, which takes {takes}"
            )
    return _SYSTEMS[method](power_system, one_of("bus", str(bus), power_system.buses), **options)
