"""A structure with its method chosen."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import sympy

from symrel.algebra.numbers import Number, NumberSystem
from symrel.core.measures import NEEDS_NO_RATES, Measures, required_index
from symrel.core.system import Datum, System
from symrel.errors import ModelError, whole_number
from symrel.structure.bayes import decompose
from symrel.structure.diagram import DOWN, UP
from symrel.structure.inclusion_exclusion import Expansion
from symrel.structure.logic import Logic
from symrel.structure.minimal_sets import MinimalSets, minimal_sets
from symrel.structure.modules import Module
from symrel.structure.parts import distinct_laws, law
from symrel.structure.solution import Solution

METHODS = ("decision_diagram", "cut_sets", "tie_sets", "bayes", "birnbaum")


class Reduced(NamedTuple):
    """A structure as one function of its leaves."""

    logic: Logic
    root: int
    leaves: Mapping[str, System]
    modules: Sequence[Module]

    @property
    def coherent(self) -> bool:
        return all(module.coherent for module in self.modules)

    def require_coherent(self, what: str) -> None:
        """Refuse a method that takes the minimal sets for the whole structure."""
        if not self.coherent:
            raise ModelError(
                f"{what} is wrong for a tree with NOT or XOR gates, since minimal sets drop the "
                "negated events; use the default, which is exact"
            )

    def minimal_sets(self, state: int, max_order: int | None) -> MinimalSets:
        order = None if max_order is None else whole_number("max_order", max_order)
        rank = {name: position for position, name in enumerate(self.leaves)}
        found = minimal_sets(self.logic, self.root, self.modules, state, order)
        found.sort(key=lambda each: (len(each), sorted(map(rank.__getitem__, each))))
        return MinimalSets(found, state, self.coherent)

    def slopes(
        self, parts: Mapping[str, Measures], numbers: NumberSystem
    ) -> tuple[Number, dict[str, Number]]:
        """The unavailability, and its derivative by each part's: the Birnbaum importance."""
        solution = Solution(self.logic, parts, numbers)
        solution.solve(self.modules)
        slopes = solution.birnbaum(self.root, self.modules)
        by_name = {name: slopes.get(self.logic.leaf(name), numbers.zero) for name in parts}
        return solution.measures[self.root].unavailability, by_name


class Solver(System):
    """`structure` by `method`, over `leaves` that may stand in for its own."""

    def __init__(
        self,
        structure: System,
        reduced: Reduced,
        leaves: Mapping[str, System],
        method: str,
        keys: Sequence[str],
    ) -> None:
        self.structure, self.reduced, self.leaves, self.keys = structure, reduced, leaves, keys
        self._method, self._exact, self._places = method, structure._exact, structure._places
        self.name, self.parameters = structure.name, structure.parameters

    @property
    def _elementwise(self) -> bool:
        # Inclusion-exclusion looks at the values, to avoid dividing by zero.
        by_parts = self._method in ("decision_diagram", "bayes")
        return by_parts and all(part._elementwise for part in self.leaves.values())

    def _data(self) -> Iterable[Datum]:
        return (datum for part in distinct_laws(self.leaves) for datum in part._data())

    def _notes(self, values: Mapping[str, sympy.Expr]) -> Iterable[str]:
        return self.structure._notes(values)

    @cached_property
    def sets(self) -> list[frozenset[str]]:
        self.reduced.require_coherent(f"inclusion-exclusion (the method {self._method}, or bounds)")
        return self.reduced.minimal_sets(UP if self._method == "tie_sets" else DOWN, None)

    def expansion(self, parts: Mapping[str, Measures], numbers: NumberSystem) -> Expansion:
        return Expansion(self.sets, parts, numbers, ties=self._method == "tie_sets")

    def leaf_measures(self, numbers: NumberSystem, timed: bool) -> dict[str, Measures]:
        by_law: dict[object, Measures] = {}
        result = {}
        for name, part in self.leaves.items():
            if (key := law(part)) not in by_law:
                measures = part._measures(numbers)
                by_law[key] = measures if timed else measures._replace(frequency=None)
            result[name] = by_law[key]
        return result

    def _index(self, index: str, numbers: NumberSystem) -> Number:
        return required_index(index, self._measures(numbers, index not in NEEDS_NO_RATES), numbers)

    def _measures(self, numbers: NumberSystem, timed: bool = True) -> Measures:
        logic, root, _, modules = self.reduced
        parts = self.leaf_measures(numbers, timed)
        if self._method == "birnbaum":
            return self.expansion(parts, numbers).by_critical_components()
        if self._method in ("cut_sets", "tie_sets"):
            return self.expansion(parts, numbers).measures()
        solution = Solution(logic, parts, numbers)
        if self._method == "bayes":
            return decompose(solution, root, [logic.leaf(key) for key in self.keys])
        solution.solve(modules)
        return solution.measures[root]
