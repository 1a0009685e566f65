"""The two-state component."""

from collections.abc import Iterable, Mapping
from typing import Any

import sympy

from symrel.algebra import quantities
from symrel.algebra.numbers import NumberSystem
from symrel.algebra.quantities import QuantityLike
from symrel.algebra.symbols import symbol
from symrel.algebra.values import Values, substitute
from symrel.core.measures import Measures
from symrel.core.system import Datum, System
from symrel.errors import ModelError, SymrelError, quoted

#: The data that a component takes, and the kind of each.
DATA = {
    "failure_rate": "rate",
    "mttf": "duration",
    "repair_rate": "rate",
    "repair_time": "duration",
    "availability": "probability",
    "unavailability": "probability",
}
#: Keys in one group say the same thing in different ways.
FAILURE = ("failure_rate", "mttf")
REPAIR = ("repair_rate", "repair_time")
PROBABILITY = ("availability", "unavailability")


class Component(System):
    """A part that fails and is repaired independently of all others.

    Give `failure_rate` or `mttf`, and `repair_rate` or `repair_time`; a rate left out becomes the
    symbol `lambda_<name>` or `mu_<name>`. With only `availability` or `unavailability` there is
    no frequency. With `model`, the component is an independent copy of any other system.
    Components with one name are one event, wherever they stand. `data` holds what was given,
    exactly, per year and in years.

    >>> Component("a", failure_rate=2, repair_time="20 h").unavailability()
    1/220
    """

    _kind = "blocks"

    def __init__(
        self,
        name: object,
        *,
        failure_rate: QuantityLike = None,
        mttf: QuantityLike = None,
        repair_rate: QuantityLike = None,
        repair_time: QuantityLike = None,
        availability: QuantityLike = None,
        unavailability: QuantityLike = None,
        model: System | None = None,
        parameters: Values | None = None,
    ) -> None:
        if name is None or not str(name).strip():
            raise ModelError("a component needs a name")
        self.name = str(name)
        values = (failure_rate, mttf, repair_rate, repair_time, availability, unavailability)
        given = {key: each for key, each in zip(DATA, values, strict=True) if each is not None}
        if model is not None and (given or not isinstance(model, System)):
            raise ModelError(f"the model of {quoted(name)} must be a system, with no other data")
        self.model = model
        self.data: Mapping[str, sympy.Expr] = {} if model else self._read(given)
        self._check_defined({})
        self._describe(name, parameters=parameters, parts=[model] if model else [])

    def _label(self, key: str) -> str:
        return f"{key} of {quoted(self.name)}"

    def _read(self, given: Mapping[str, QuantityLike]) -> dict[str, sympy.Expr]:
        clashes = [FAILURE, REPAIR, PROBABILITY]
        clashes += [(first, second) for first in PROBABILITY for second in FAILURE + REPAIR]
        for first, second in clashes:
            if first in given and second in given:
                cause = f"component {quoted(self.name)} has both {first} and {second}; give one"
                raise ModelError(cause, about=[second])
        data = {}
        for key, each in given.items():
            try:
                data[key] = getattr(quantities, DATA[key])(each, self._label(key))
            except SymrelError as error:
                error.about = (key,)
                raise
        if given.keys().isdisjoint(PROBABILITY):
            for keys, letter in ((FAILURE, "lambda"), (REPAIR, "mu")):
                if given.keys().isdisjoint(keys):
                    data[keys[0]] = symbol(f"{letter}_{self.name}")
        return {key: data[key] for key in DATA if key in data}

    def _check_defined(self, values: Mapping[str, sympy.Expr]) -> None:
        zeros = {key for key, value in self.data.items() if substitute(value, values) == 0}
        if "mttf" in zeros:
            raise ModelError(f"{self._label('mttf')} must be above zero", about=["mttf"])
        if zeros == {"failure_rate", "repair_rate"}:
            raise ModelError(
                f"component {quoted(self.name)} neither fails nor is repaired, so it has no "
                "steady state; give it a repair rate",
                about=["repair_rate"],
            )

    @property
    def _method(self) -> str:  # type: ignore[override]
        return self.model._method if self.model else "closed_form"

    @property
    def _exact(self) -> bool:  # type: ignore[override]
        return self.model is None or self.model._exact

    @property
    def _elementwise(self) -> bool:
        return self.model is None or self.model._elementwise

    @property
    def _law(self) -> Any:
        """Equal for components that behave alike, whatever their names."""
        return self.model if self.model is not None else tuple(self.data.items())

    def _data(self) -> Iterable[Datum]:
        if self.model:
            return self.model._data()
        return [Datum(value, DATA[key], self._label(key)) for key, value in self.data.items()]

    def _notes(self, values: Mapping[str, sympy.Expr]) -> Iterable[str]:
        return self.model._notes(values) if self.model else ()

    def _measures(self, numbers: NumberSystem) -> Measures:
        if self.model:
            return self.model._measures(numbers)
        data = self.data
        if not data.keys().isdisjoint(PROBABILITY):
            ((key, value),) = data.items()
            # The complement is taken exactly, before any rounding.
            complement = 1 - numbers.substituted(value)
            measures = Measures(numbers.convert(value), numbers.convert(complement))
            return measures if key == "availability" else measures.negated()
        # The mean up and down times, both scaled so that no datum is divided by.
        failure_rate, mttf, repair_rate, repair_time = (
            numbers.convert(data[key]) if key in data else numbers.one for key in FAILURE + REPAIR
        )
        up, down = mttf * repair_rate, failure_rate * repair_time
        cycle = up + down
        if numbers.is_zero(cycle) or numbers.is_zero(mttf):
            self._check_defined(numbers.values)
        return Measures(up / cycle, down / cycle, failure_rate * repair_rate / cycle)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Component) and (self.name, self._law) == (other.name, other._law)

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        data = {"model": self.model} if self.model else self.data
        return f"Component({self.name!r}{''.join(f', {k}={v}' for k, v in data.items())})"
