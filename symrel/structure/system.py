"""What block diagrams, networks and fault trees have in common."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import sympy

from symrel.algebra.certain import certain
from symrel.algebra.numbers import Number, NumberSystem, Rationals
from symrel.algebra.values import Values
from symrel.core.measures import Measures
from symrel.core.system import Datum, System
from symrel.core.table import Table
from symrel.errors import ModelError, one_of, quoted, whole_number
from symrel.structure.diagram import DOWN, UP
from symrel.structure.importance import FUSSELL_VESELY, MEASURES, NOT_COHERENT, importance_measures
from symrel.structure.logic import Logic
from symrel.structure.minimal_sets import MinimalSets
from symrel.structure.modules import find_modules
from symrel.structure.parts import distinct_laws, leaf_names, register
from symrel.structure.rewriting import rewritten
from symrel.structure.solver import METHODS, Reduced, Solver
from symrel.structure.variables import VARIABLES, in_variables


class Bounds(NamedTuple):
    lower: Any
    upper: Any


class Structure(System):
    """A system that is up or down according to which of its independent parts are.

    Formula methods and `derivation` take `method=`, one of "decision_diagram" (the default),
    "cut_sets", "tie_sets", "bayes" and "birnbaum"; `variables=`, one of "rates" (the default),
    "p" and "q", or "p_i" and "q_i" for one symbol each even if the components are alike; and with
    "bayes", `key=`, the component or components to start with.
    """

    _method = "decision_diagram"
    #: The systems directly inside this one.
    _parts: Sequence[System] = ()

    @abstractmethod
    def _express(self, logic: Logic, parts: Sequence[int]) -> int:
        """This structure's node, given the node of each of `_parts`."""

    def _assemble(
        self, parts: Iterable[System], name: object, source: str, parameters: Values | None
    ) -> None:
        """End a constructor with this."""
        self._parts = tuple(parts)
        for part in self._parts:
            if not isinstance(part, System):
                raise ModelError(f"a part must be a Component or other system, not {quoted(part)}")
        # Taking over the largest part's index keeps a loop of series(previous, next) linear.
        inner = [part for part in self._parts if isinstance(part, Structure)]
        largest = max(inner, key=lambda part: len(part._named), default=None)
        named = {} if largest is None else vars(largest).pop("_named")
        for part in self._parts:
            if isinstance(part, Structure):
                register(named, {} if part is largest else part._named)
            elif part.name:
                register(named, {part.name: part})
        vars(self)["_named"] = named
        self._describe(name, source, parameters, self._parts)

    def _nested(self) -> list[Structure]:
        """This and every structure inside it, inner ones first."""
        order, seen = [], set()
        pending: list[tuple[Structure, bool]] = [(self, False)]
        while pending:
            structure, ready = pending.pop()
            if ready:
                order.append(structure)
            elif id(structure) not in seen:
                seen.add(id(structure))
                pending.append((structure, True))
                pending += [(p, False) for p in structure._parts[::-1] if isinstance(p, Structure)]
        return order

    def _leaf_parts(self) -> list[System]:
        return [p for each in self._nested() for p in each._parts if not isinstance(p, Structure)]

    @cached_property
    def _named(self) -> dict[str, System]:
        return {part.name: part for part in self._leaf_parts() if part.name}

    @cached_property
    def _reduced(self) -> Reduced:
        leaves, names = leaf_names(self._leaf_parts())
        logic = Logic()
        by_name = {name: logic.leaf(name) for name in leaves}
        nodes = {identity: by_name[name] for identity, name in names.items()}
        for each in self._nested():
            nodes[id(each)] = each._express(logic, [nodes[id(part)] for part in each._parts])
        root = nodes[id(self)]
        modules = find_modules(logic, root)
        if any(module.rule == "shared" for module in modules):
            root = rewritten(logic, root)
            modules = find_modules(logic, root)
        return Reduced(logic, root, leaves, modules)

    @property
    def components(self) -> dict[str, System]:
        """The independent parts by name, those of nested structures included."""
        return leaf_names(self._leaf_parts())[0]

    @cached_property
    def _laws(self) -> list[System]:
        return distinct_laws(self.components)

    @property
    def _exact(self) -> bool:  # type: ignore[override]
        return all(part._exact for part in self._laws)

    @property
    def _elementwise(self) -> bool:
        return all(part._elementwise for part in self._laws)

    def _data(self) -> Iterable[Datum]:
        return (datum for part in self._laws for datum in part._data())

    def _notes(self, values: Mapping[str, sympy.Expr]) -> Iterable[str]:
        for part in self._laws:
            yield from (f"{part.name or 'A part'}: {note}" for note in part._notes(values))

    @cached_property
    def _default(self) -> Solver:
        return self._variant(None)

    def _measures(self, numbers: NumberSystem) -> Measures:
        return self._default._measures(numbers)

    def _index(self, index: str, numbers: NumberSystem) -> Number:
        return self._default._index(index, numbers)

    def _variant(self, method: str | None, **options: Any) -> Solver:
        variables, key = options.pop("variables", None), options.pop("key", None)
        super()._variant(None, **options)
        default = self._method if key is None else "bayes"
        method = one_of("method", default if method is None else method, METHODS)
        leaves = self._reduced.leaves
        if key is not None and method != "bayes":
            raise ModelError("a key component belongs to the method bayes")
        keys = [] if key is None else key if isinstance(key, list | tuple) else [key]
        names = [one_of("component", str(getattr(each, "name", each)), leaves) for each in keys]
        if one_of("variables", variables or "rates", VARIABLES) != "rates":
            leaves = in_variables(leaves, variables)
        return Solver(self, self._reduced, leaves, method, names)

    def minimal_cut_sets(self, max_order: int | None = None) -> MinimalSets:
        """The minimal sets of components whose failure brings the system down, smallest first.

        With `max_order`, larger ones are never looked for. Raises `LimitError` past 200,000.
        With NOT or XOR gates, negated events are dropped, and the list's `notes` say so.
        """
        return self._reduced.minimal_sets(DOWN, max_order)

    def minimal_tie_sets(self, max_order: int | None = None) -> MinimalSets:
        """The minimal sets of components that keep the system up, smallest first."""
        return self._reduced.minimal_sets(UP, max_order)

    def bounds(
        self,
        order: int,
        values: Values | None = None,
        digits: int = 15,
        *,
        index: str = "unavailability",
        method: str = "cut_sets",
        variables: str | None = None,
    ) -> Bounds:
        """Bounds from inclusion-exclusion cut off after `order` sums, and after one fewer.

        They are formulas, or numbers if `values` is given (`{}` for the model's own). `index` may
        be "availability" and `method` "tie_sets". A bound can lie outside 0 to 1.
        """
        order = whole_number("order", order, least=1)
        one_of("index", index, ("availability", "unavailability"))
        ties = one_of("method", method, ("cut_sets", "tie_sets")) == "tie_sets"
        solver = self._variant(method, variables=variables)

        def compute(numbers: NumberSystem) -> dict[int, Number]:
            expansion = solver.expansion(solver.leaf_measures(numbers, timed=False), numbers)
            last_two = expansion.truncated(min(order, len(solver.sets) + 1))[-2:]
            lower, upper = last_two if order % 2 else last_two[::-1]
            if ties != (index == "availability"):
                lower, upper = numbers.one - upper, numbers.one - lower
            return {0: lower, 1: upper}

        if values is not None:
            return Bounds(*certain(compute, solver._bind(values), digits).values())
        return Bounds(*solver._formulas(compute).values())

    def importance(
        self,
        values: Values | None = None,
        digits: int = 15,
        *,
        symbolic: bool = False,
        variables: str | None = None,
        fussell_vesely: str = "risk_decrease",
    ) -> Table:
        """Birnbaum, Fussell-Vesely and criticality importance, and the risk achievement and
        reduction worths (RAW, RRW): a row for each component, the most critical first.

        They are formulas with `symbolic` or `variables`, or if no parameter has a value.
        Fussell-Vesely has two definitions in use, "risk_decrease" and "cut_sets"; the table's
        note says which it holds.
        """
        note = FUSSELL_VESELY[one_of("definition", fussell_vesely, FUSSELL_VESELY)]
        cut_sets = None
        if fussell_vesely == "cut_sets":
            self._reduced.require_coherent("Fussell-Vesely by cut_sets")
            cut_sets = self.minimal_cut_sets()
        solver = self._variant(None, variables=variables)
        sufficient = self._sufficient()

        def compute(numbers: NumberSystem) -> dict[tuple[str, str], Number]:
            parts = solver.leaf_measures(numbers, timed=False)
            down, birnbaum = self._reduced.slopes(parts, numbers)
            return importance_measures(parts, birnbaum, down, sufficient, cut_sets, numbers)

        names = list(self._reduced.leaves)
        if symbolic or variables or (values is None and self._symbols and not self.parameters):
            if values:
                raise ModelError("formulas take no values; leave out one or the other")
            found = solver._formulas(compute)
        else:
            found = certain(compute, self._bind(values), digits)
            names.sort(key=lambda name: found[name, "criticality"] or 0, reverse=True)
        rows = [(name, *(found[name, each] for each in MEASURES)) for name in names]
        notes = [note] if self._reduced.coherent else [note, NOT_COHERENT]
        return Table(["component", *MEASURES], rows, digits, notes)

    def _sufficient(self) -> set[tuple[str, int]]:
        """Each component with a state in which it keeps the system up, whatever the others do."""
        if self._reduced.coherent:
            return {(name, UP) for tie in self.minimal_tie_sets(max_order=1) for name in tie}
        # With every state possible, only an event that cannot occur has no probability.
        numbers = Rationals()
        half = numbers.one / 2
        parts = dict.fromkeys(self._reduced.leaves, Measures(half, half))
        down, birnbaum = self._reduced.slopes(parts, numbers)
        return {
            (name, UP if slope > 0 else DOWN)
            for name, slope in birnbaum.items()
            if abs(slope) == 2 * down
        }
