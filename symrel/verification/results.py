"""What a claim may ask of a model. A file can reach these results and nothing else."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import sympy

from symrel.algebra.quantities import HOURS_PER_YEAR, Quantity
from symrel.algebra.symbols import symbol
from symrel.core.derivation import Derivation
from symrel.core.measures import INDICES
from symrel.core.system import Model
from symrel.errors import ModelError, one_of, quoted
from symrel.verification.printed import LEAST_DIGITS

_POWER_OPTIONS = ("method", "policy", "overload", "station_frequency", "branch", "seed", "samples")
_STRUCTURE_OPTIONS = ("method", "variables", "key")
#: The keys that say which result is meant. Each applies to the kinds of model that have it.
SELECTORS = (
    *("model", "load_point", "max_order", "closed", "index", "state", "time", "event"),
    *dict.fromkeys(_POWER_OPTIONS + _STRUCTURE_OPTIONS),
)
_WHOLE = ("max_order", "seed", "samples")
_IN_HOURS = {"outage_hours": "unavailability", "mean_down_hours": "mean_down_time"}


class Bracket(NamedTuple):
    """A value that a method only bounds."""

    lower: Any
    upper: Any


@dataclass(frozen=True)
class Query:
    """One result of one model: a formula, or with `digits` a number at `values`."""

    model: Any
    arguments: Sequence[str]
    selectors: Mapping[str, str]
    cache: dict[Any, Any]
    values: Mapping[str, Quantity]
    digits: int | None = None

    def options(self, *keys: str) -> dict[str, Any]:
        return {key: _option(key, self.selectors[key]) for key in keys if key in self.selectors}

    def given(self, selector: str, count: int | None = None) -> Sequence[str]:
        """The arguments of the call; with none, what the selector says."""
        given = self.arguments or [self.selectors[k] for k in [selector] if k in self.selectors]
        if not given or len(given) != (count or len(given)):
            raise ModelError(f"it takes {count or 'one or more'} in its brackets: the {selector}")
        return given

    def call(self, owner: Any, method: str, /, *arguments: Any, **keywords: Any) -> Any:
        """A method's result, worked out once for a whole file."""
        if not hasattr(owner, method):
            hint = "; choose a load_point" if hasattr(owner, "load_point") else ""
            raise ModelError(f"a {type(owner).__name__} has no such result{hint}")
        key = (id(owner), method, repr(arguments), repr(sorted(keywords.items())))
        if key not in self.cache:
            self.cache[key] = (owner, getattr(owner, method)(*arguments, **keywords))
        return self.cache[key][1]

    def numbers(self, owner: Any, method: str, /, **keywords: Any) -> Any:
        if self.digits is None:
            raise ModelError("it has no formula; compare it with a printed number")
        return self.call(owner, method, values=self.values, digits=self.digits, **keywords)

    @property
    def system(self) -> Any:
        model, name = self.model, self.selectors.get("load_point")
        if model._kind == "power_system" and name is not None:
            return self.call(model, "load_point", name, **self.options(*_POWER_OPTIONS))
        if model._kind == "power_system" and self.options(*_POWER_OPTIONS[1:]):
            raise ModelError("a policy or a method's options need a load_point")
        if model._kind == "substation" and name is None and len(model.loads) == 1:
            name = next(iter(model.loads))
        if model._kind == "substation" and name is not None:
            return self.call(model, "load_point", name, **self.options("max_order"))
        if name is not None:
            raise ModelError(f"a {model._kind} model has no load points")
        return model

    @property
    def method(self) -> dict[str, Any]:
        """A power system's method is part of its load point."""
        is_chosen = self.model._kind == "power_system" and "load_point" in self.selectors
        return {} if is_chosen else self.options("method")

    @property
    def formula_options(self) -> dict[str, Any]:
        return {**self.method, **self.options("variables", "key")}


def _option(key: str, text: str) -> Any:
    if key in _WHOLE:
        if not (text.isascii() and text.isdigit() and len(text) < 19):
            raise ModelError(f"{key} must be a whole number, not {quoted(text)}")
        return int(text)
    if key == "closed":
        return one_of("value of closed", text.lower(), ["true", "false"]) == "true"
    return text.split() if key == "overload" else text


def _index(index: str, query: Query) -> Any:
    if query.arguments:
        raise ModelError("it takes only key=value in its brackets")
    if "time" in query.selectors:
        raise ModelError("it is a steady-state index; at a time, ask for point_availability")
    if query.digits is None:
        formula = query.call(query.system, _IN_HOURS.get(index, index), **query.formula_options)
        return formula * HOURS_PER_YEAR if index in _IN_HOURS else formula
    # More digits would not tighten a method's bounds, so those are worked out once.
    indices = replace(query, digits=LEAST_DIGITS).numbers(query.system, "indices", **query.method)
    if index not in indices.bounds:
        indices = query.numbers(query.system, "indices", **query.method)
    if getattr(indices, index) is None:
        raise ModelError("the model's data do not give it")
    return Bracket(*indices.bounds[index]) if index in indices.bounds else getattr(indices, index)


def _step(query: Query) -> Any:
    (name,) = query.given("step", 1)
    index = query.selectors.get("index", "availability")
    derivation = query.call(query.system, "derivation", index, **query.formula_options)
    positions = {step.lhs.name: i for i, step in enumerate(derivation.steps)}
    steps = derivation.steps[: positions[one_of("step", name, positions)] + 1]
    needed, kept = {steps[-1].lhs}, []
    for step in reversed(steps):
        if step.lhs in needed:
            needed.update(step.rhs.free_symbols)
            kept.append(step)
    part = Derivation(kept[::-1], derivation.parameters)
    if query.digits is None:
        return part.expression()
    own = {name: value for name, value in query.values.items() if name in part._symbols}
    return part.evaluate(own, query.digits)


def _states(query: Query, names: Sequence[str]) -> list[Any]:
    if query.model._kind != "markov":
        raise ModelError(f"it needs a markov model, not a {query.model._kind} one")
    states = {str(state): state for state in query.model.states}
    return [states[one_of("state", name, states)] for name in names]


def _probability(query: Query) -> Any:
    states, time = set(_states(query, query.given("state"))), query.options("time")
    if query.digits is not None:
        found = query.numbers(query.model, "probabilities", **time)
        return [found[state] for state in states]
    if time and not time["time"].isidentifier():
        raise ModelError("a formula needs a symbol for the time, as in time=t")
    found = query.call(query.model, "time_domain" if time else "steady_state", **time)
    return sympy.Add(*(found[state] for state in states))


def _derivative(query: Query) -> sympy.Expr:
    """The right side of a state's differential equation, in p_1, p_2, ..."""
    (state,) = _states(query, query.given("state", 1))
    return sympy.Add(
        *(
            ((end == state) - (start == state)) * rate * symbol(f"p_{start}")
            for (start, end), rate in query.model.transitions.items()
        )
    )


def _transition_rate(query: Query) -> sympy.Expr:
    """An entry of the generator."""
    first, second = _states(query, query.given("states", 2))
    rates = query.model.transitions
    if first == second:
        return -sympy.Add(*(rate for (start, _), rate in rates.items() if start == first))
    return rates.get((first, second), sympy.S.Zero)


def _mean_time_to_failure(query: Query) -> Any:
    ask = query.call if query.digits is None else query.numbers
    return ask(query.model, "mean_time_to_failure")


def _over_time(method: str, query: Query) -> Any:
    return query.numbers(query.model, method, time=query.given("time", 1)[0])


def _settling_time(query: Query) -> Any:
    name, tolerance = query.given("state and the tolerance", 2)
    states = _states(query, [name])
    return query.numbers(query.model, "settling_time", tolerance=tolerance, states=states)


def _event(measure: str, query: Query) -> Any:
    (number,) = query.given("event", 1)
    if query.digits is None:
        events = query.call(query.system, "event_formulas", **query.method)
    else:
        events = query.numbers(query.system, "events", **query.method)
    return getattr(events[int(one_of("event", number, map(str, events)))], measure)


def _sets(method: str, query: Query) -> list[frozenset[str]]:
    orders = [_option("max_order", each) for each in query.arguments]
    options = query.options("closed") if query.model._kind == "substation" else {}
    if method == "minimal_cut_sets":
        options |= {"max_order": max(orders)} if orders else query.options("max_order")
    found = query.call(query.system, method, **options)
    return [each for each in found if not orders or len(each) in orders]


def _event_cuts(query: Query) -> list[frozenset[str]]:
    found: set[frozenset[str]] = set()
    events = query.call(query.system, "events", values=query.values, **query.method)
    for number in query.given("event"):
        found.update(events[int(one_of("event", number, map(str, events)))].cuts)
    return sorted(found, key=lambda each: (len(each), sorted(each)))


def _fault_cuts(query: Query) -> list[frozenset[str]]:
    """Cuts that say which element fails actively, and which breaker is stuck."""
    event = one_of("event with a fault", query.given("event", 1)[0], ["5", "7"])
    if query.model._kind != "substation" or "method" in query.selectors:
        raise ModelError("it needs a substation, and takes no method")
    query.call(query.system, "events", values=query.values)
    cuts = (cut for term in query.system._terms if term.event == int(event) for cut in term.cuts)
    found = {
        frozenset(
            [f"{name}/active" if m.is_active else name for m in cut.modes for name in m.elements]
            + [f"{mode.stuck}/stuck" for mode in cut.modes if mode.stuck]
        )
        for cut in cuts
    }
    return sorted(found, key=lambda each: (len(each), sorted(each)))


def _trips(query: Query) -> list[frozenset[str]]:
    (element,) = query.given("element", 1)
    return [frozenset(query.call(query.model, "protection", element).trips)]


#: In a formula, a list of sets stands for their count.
SETS: dict[str, Callable[[Query], list[frozenset[str]]]] = {
    "minimal_cut_sets": partial(_sets, "minimal_cut_sets"),
    "minimal_tie_sets": partial(_sets, "minimal_tie_sets"),
    "event_cuts": _event_cuts,
    "fault_cuts": _fault_cuts,
    "tripped_breakers": _trips,
}
#: Each gives an expression; or for `digits` also a number, a list of them to add, or a `Bracket`.
RESULTS: dict[str, Callable[[Query], Any]] = {
    **{index: partial(_index, index) for index in INDICES},
    "step": _step,
    "probability": _probability,
    "derivative": _derivative,
    "transition_rate": _transition_rate,
    "mean_time_to_failure": _mean_time_to_failure,
    "settling_time": _settling_time,
    **{
        name: partial(_over_time, name)
        for name in ("point_availability", "interval_availability", "reliability")
    },
    "event_rate": partial(_event, "rate"),
    "event_duration_hours": partial(_event, "duration_hours"),
    "event_outage_hours": partial(_event, "outage_hours"),
    **SETS,
}


def model_names(model: Model) -> set[str]:
    return {*model._symbols, *model.parameters}
