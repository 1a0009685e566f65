"""The questions that every model answers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from functools import cached_property
from typing import Any, NamedTuple

import sympy

from symrel.algebra.certain import bits_for, certain, exactly, settle_all, working_precision
from symrel.algebra.closed_form import closed_forms
from symrel.algebra.dimensions import implied_kinds
from symrel.algebra.evaluation import as_function, parameter_names
from symrel.algebra.numbers import Arrays, BallArrays, Number, NumberSystem, Rationals
from symrel.algebra.quantities import Quantity, check_dimension, check_range, quantity
from symrel.algebra.symbols import by_name
from symrel.algebra.values import Values, bind, read_values, substitute
from symrel.core.derivation import Derivation, Steps
from symrel.core.display import ModelDisplay
from symrel.core.indices import Indices
from symrel.core.measures import INDICES, Measures, all_indices, required_index
from symrel.core.sweep import sweep_table
from symrel.core.table import Table
from symrel.errors import ModelError, SymrelError, one_of, quoted


class Datum(NamedTuple):
    """One input of a model."""

    value: sympy.Expr
    kind: str  # "rate", "duration", "probability", "amount", "positive" or "any"
    label: str  # for messages: "the failure rate of 'a'"


class Model(ModelDisplay, ABC):
    """Anything that a model file holds: named data with default values for their symbols."""

    #: The kind of model file, which also selects the report.
    _kind = ""

    name: str = ""
    source: str = ""
    parameters: Mapping[str, sympy.Expr] = {}
    #: For a model from a file: where each parameter is defined, or else first used.
    _places: Mapping[str, str] = {}

    @abstractmethod
    def _data(self) -> Iterable[Datum]:
        """Every input, so that its symbols are known and its value is checked."""

    def _describe(
        self,
        name: object = "",
        source: str = "",
        parameters: Values | None = None,
        parts: Iterable[Model] = (),
    ) -> None:
        """End a constructor with this, once `_data` works. `parts` hand up their parameters."""
        given = read_values(parameters)
        merged = {key: each.value for key, each in given.items()}
        for part in parts:
            for key, value in part.parameters.items():
                if key not in given and merged.setdefault(key, value) != value:
                    raise ModelError(
                        f"two parts give {key} different values; rename one, or set it in the "
                        "parameters of the whole",
                        about=[key],
                    )
        vars(self).update(name=str(name), source=str(source), parameters=merged)
        if given:
            self._check_units(given)
            self._check_ranges(bind((), merged, {}, free=None))

    def __setattr__(self, attribute: str, value: object) -> None:
        if attribute in vars(self) and not attribute.startswith("_"):
            raise AttributeError(f"models do not change; make a new one with another {attribute}")
        super().__setattr__(attribute, value)

    def __getstate__(self) -> dict[str, Any]:
        """Caches stay behind when a model is sent to another process."""
        return {
            key: value
            for key, value in vars(self).items()
            if not isinstance(getattr(type(self), key, None), cached_property)
        }

    @cached_property
    def _symbolic_data(self) -> list[Datum]:
        distinct: dict[tuple[sympy.Expr, str], Datum] = {}
        for datum in self._data():
            if not datum.value.is_Rational:
                distinct.setdefault((datum.value, datum.kind), datum)
        return list(distinct.values())

    @cached_property
    def _symbols(self) -> dict[str, sympy.Symbol]:
        return by_name(datum.value for datum in self._symbolic_data)

    def _timed_names(self) -> set[str]:
        """The symbols whose values are written with a unit of time."""
        alone = [each for each in self._symbolic_data if each.value.is_Symbol]
        implied = implied_kinds(self._symbolic_data, self.parameters)
        timed = {each.value.name for each in alone if each.kind == "duration"}
        return timed | {name for name, (kind, _) in implied.items() if kind == "duration"}

    def _bind(
        self, values: Values | None, free: Iterable[str] | None = ()
    ) -> dict[str, sympy.Expr]:
        """Checked exact values by name. Only `free` may stay symbols; None lets any."""
        given = read_values(values)
        with self._located(skipping=given):
            bound = bind(self._symbols, self.parameters, given, free=free)
            self._check_units(given)
            self._check_ranges(bound)
        return bound

    def _formulas(
        self, compute: Callable[[NumberSystem], Mapping[Any, Number]]
    ) -> dict[Any, sympy.Expr]:
        """Like `certain`, but as closed forms in this model's symbols."""
        return closed_forms(compute, [datum.value for datum in self._symbolic_data], self._symbols)

    @contextmanager
    def _located(self, skipping: Iterable[str] = ()) -> Iterator[None]:
        """Give an error about a parameter its place in the file, unless the caller set it."""
        try:
            yield
        except SymrelError as error:
            if not error.place and set(skipping).isdisjoint(error.about):
                error.place = next(filter(None, map(self._places.get, error.about)), "")
            raise

    def _check_units(self, given: Mapping[str, Quantity]) -> None:
        checks = [
            (value.name, kind, label)
            for value, kind, label in self._symbolic_data
            if value.is_Symbol and value.name in given and kind != "positive"
        ]
        # A percentage may scale anything.
        if stated := {n for n, each in given.items() if each.dimension not in ("", "probability")}:
            values = {**self.parameters, **{name: each.value for name, each in given.items()}}
            implied = implied_kinds(self._symbolic_data, values)
            checks += [(name, *found) for name, found in implied.items() if name in stated]
        for name, kind, label in checks:
            try:
                check_dimension(given[name], kind, f"{name}, {label},")
            except SymrelError as error:
                error.about = (name,)
                raise

    def _check_ranges(self, values: Mapping[str, sympy.Expr]) -> None:
        for value, kind, label in self._symbolic_data:
            try:
                check_range(substitute(value, values), kind, label)
            except SymrelError as error:
                names = sorted(each.name for each in value.free_symbols)
                raise type(error)(f"{error.cause} (it is {quoted(value)})", about=names) from None

    def _check_arrays(self, numbers: Arrays) -> None:
        for value, kind, label in self._symbolic_data:
            if (floats := numbers.convert(value)).size:
                for extreme in (floats.min(), floats.max()):
                    check_range(quantity(extreme, label), kind, label)


class System(Model):
    """Something that is up or down, in the steady state: a component, block diagram, network,
    fault tree, Markov chain or load point. Any system can be a part of another.

    Formula methods return sympy expressions, with the model's parameters left as symbols. They
    raise `LimitError` if the formula is too large to write; `derivation` then still works.
    """

    #: What `Indices.method` and `Indices.exact` report.
    _method = "closed_form"
    _exact = True
    #: The model that this is one view of. Two views of one model are not independent.
    _owner: object = None

    @property
    def _elementwise(self) -> bool:
        """Whether `_measures` only does arithmetic, never looking at the values themselves."""
        return False

    @abstractmethod
    def _measures(self, numbers: NumberSystem) -> Measures:
        """The primitives, in any number system."""

    def _notes(self, values: Mapping[str, sympy.Expr]) -> Iterable[str]:
        """Plain warnings that go with a result."""
        return ()

    def _variant(self, method: str | None, **options: Any) -> System:
        """This system, solved by another method. Here there is only one."""
        if method is not None:
            one_of("method", method, [self._method])
        for option in options:
            raise ModelError(f"{option}= does not apply to a {type(self).__name__}")
        return self

    def availability(self, method: str | None = None, **options: Any) -> sympy.Expr:
        """The probability of being up."""
        return self._variant(method, **options)._formula("availability")

    def unavailability(self, method: str | None = None, **options: Any) -> sympy.Expr:
        """The probability of being down."""
        return self._variant(method, **options)._formula("unavailability")

    def failure_frequency(self, method: str | None = None, **options: Any) -> sympy.Expr:
        """Passages from up to down per year."""
        return self._variant(method, **options)._formula("failure_frequency")

    def failure_rate(self, method: str | None = None, **options: Any) -> sympy.Expr:
        """Failures per year of up time: frequency / availability."""
        return self._variant(method, **options)._formula("failure_rate")

    def mean_up_time(self, method: str | None = None, **options: Any) -> sympy.Expr:
        """In years: availability / frequency."""
        return self._variant(method, **options)._formula("mean_up_time")

    def mean_down_time(self, method: str | None = None, **options: Any) -> sympy.Expr:
        """In years: unavailability / frequency."""
        return self._variant(method, **options)._formula("mean_down_time")

    def indices(
        self,
        values: Values | None = None,
        digits: int = 15,
        *,
        exact: bool = False,
        method: str | None = None,
    ) -> Indices:
        """Every index, with `digits` correct digits, or with `exact` as sympy rationals.

        `values` maps symbols or names to quantities, and overrides the model's parameters.
        """
        return self._variant(method)._indices(self._bind(values), digits, exact)

    def derivation(
        self, index: str = "availability", method: str | None = None, **options: Any
    ) -> Derivation:
        """The closed form of an index as named steps, each with its reason."""
        return self._variant(method, **options)._derivation(one_of("index", index, INDICES))

    def lambdify(
        self, index: str, parameters: Iterable[Any], backend: str = "numpy"
    ) -> Callable[..., Any]:
        """An index as a function of `parameters`; others keep the model's values.

        "numpy" takes arrays and works in floats; "mpmath" is right to `mpmath.mp.dps`.
        No formula is built, so this works at any size that `indices` does.
        """
        one_of("index", index, INDICES)
        names = parameter_names(parameters)
        fixed = self._bind(None, free=names)

        def compute(numbers: NumberSystem) -> Number:
            if isinstance(numbers, Arrays):
                self._check_arrays(numbers)
            else:
                self._check_ranges(numbers.values)
            return self._index(index, numbers)

        return as_function(compute, names, fixed, backend)

    def sweep(
        self,
        over: Mapping[Any, Iterable[Any]],
        digits: int = 15,
        executor: Executor | None = None,
        *,
        values: Values | None = None,
    ) -> Table:
        """The indices at each combination of values in `over`; the last name varies fastest.

        `values` fixes other parameters. Any `concurrent.futures.Executor` gives the same table.
        """
        return sweep_table(over, values, digits, executor, self._bind, self._indices_at)

    def _index(self, index: str, numbers: NumberSystem) -> Number:
        return required_index(index, self._measures(numbers), numbers)

    def _formula(self, index: str) -> sympy.Expr:
        return self._formulas(lambda numbers: {index: self._index(index, numbers)})[index]

    def _derivation(self, index: str) -> Derivation:
        numbers = Steps(self._symbols, reserved=self.parameters)
        result = self._index(index, numbers)
        if result is None:
            raise ModelError(f"{index} is 0/0: the system never changes state")
        steps = numbers.finish(INDICES[index][0], result, index.replace("_", " "))
        return Derivation(steps, self.parameters, self._notes({}), self._symbols)

    def _indices(self, values: Mapping[str, sympy.Expr], digits: int, exact: bool) -> Indices:
        def compute(numbers: NumberSystem) -> dict[str, Number]:
            return all_indices(self._measures(numbers), numbers)

        results = exact_results(compute, values) if exact else certain(compute, values, digits)
        return self._as_indices(results, values, digits)

    def _as_indices(
        self, results: Mapping[str, Any], values: Mapping[str, sympy.Expr], digits: int
    ) -> Indices:
        notes = tuple(self._notes(values))
        return Indices(
            **results, method=self._method, exact=self._exact, digits=digits, notes=notes
        )

    def _indices_at(self, points: Sequence[Mapping[str, sympy.Expr]], digits: int) -> list[Indices]:
        """One task of a sweep: all points in one walk, then alone any that it left unsettled."""
        settled: list[dict[str, Any] | None] = [None] * len(points)
        if self._elementwise:
            with working_precision(bits_for(digits)):
                numbers = BallArrays(points)
                together = self._measures(numbers)
                for i, balls in enumerate(numbers.points):
                    own = Measures(
                        *(each[i] if hasattr(each, "shape") else each for each in together)
                    )
                    settled[i] = settle_all(all_indices(own, balls), digits)
        return [
            self._as_indices(found, point, digits) if found else self._indices(point, digits, False)
            for point, found in zip(points, settled, strict=True)
        ]


def exact_results(
    compute: Callable[[NumberSystem], Mapping[Any, Number]], values: Mapping[str, sympy.Expr]
) -> dict[Any, Any]:
    """Like `certain`, but as sympy rationals."""
    return {
        key: value if value is None or value is sympy.oo else Rationals.to_sympy(value)
        for key, value in exactly(compute, values).items()
    }
