"""One bus's supply, as a system like any other."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import sympy

from symrel.algebra.numbers import Number, NumberSystem
from symrel.composite.study import Study
from symrel.core.indices import Indices
from symrel.core.measures import Measures
from symrel.core.system import Datum, System
from symrel.errors import ModelError, quoted

if TYPE_CHECKING:
    from symrel.composite.power_system import PowerSystem


class LoadPoint(System):
    """Down while the bus is short; with `bus` None, while any bus is."""

    def __init__(
        self, system: PowerSystem, bus: str | None, method: str = "exact", **options: Any
    ) -> None:
        self.bus = bus
        self._owner = system
        self._study = study = Study(system, method, **options)
        asks_for_a_path = study.policy == "connectivity" and method == "exact"
        if bus is not None and bus not in system._load_buses and not asks_for_a_path:
            raise ModelError(
                f"bus {quoted(bus)} has no load; the policy 'connectivity' with the exact method "
                "says whether it is energised"
            )
        self._method = method
        self._exact = method == "exact" and system._exact
        name = system.name if bus is None else f"{system.name or 'Power system'}, bus {bus}"
        self._describe(name, system.source, parts=[system])
        self._places = system._places

    def _data(self) -> Iterable[Datum]:
        return self._study.system._data()

    def _notes(self, values: Mapping[str, sympy.Expr]) -> Iterable[str]:
        return self._study.system._notes(values)

    def _measures(self, numbers: NumberSystem) -> Measures:
        return self._study.measures(self.bus, numbers)

    def _variant(self, method: str | None, **options: Any) -> System:
        if method in (None, self._method) and not options:
            return self
        kept = dict(self._study.asked)
        if method in (None, self._method):
            kept.update(self._study.options)
        system, options = self._study.system, {**kept, **options}
        if self.bus is None:
            return system._variant(method or self._method, **options)
        return system.load_point(self.bus, method or self._method, **options)

    def _indices(self, values: Mapping[str, sympy.Expr], digits: int, exact: bool) -> Indices:
        if exact or self._study.is_solved_exactly([self.bus]):
            return super()._indices(values, digits, exact)
        return self._study.results([self.bus], values, digits, exact)[0].indices

    def expected_demand_not_served(self) -> sympy.Expr:
        """The closed form of the mean shortage, in MW."""
        if self.bus is not None and self.bus not in self._study.order:
            return sympy.S.Zero

        def compute(numbers: NumberSystem) -> dict[int, Number]:
            return {0: self._study.figures([self.bus], numbers)[0].shortage}

        return self._formulas(compute)[0]
