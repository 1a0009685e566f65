"""How a model shows itself in a notebook."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import sympy

from symrel.algebra.closed_form import tree_size
from symrel.algebra.printing import duration_text
from symrel.algebra.rational_functions import short_formulas_only
from symrel.core.html_parts import html_equations, html_table, notebook_html
from symrel.core.measures import INDICES
from symrel.errors import SymrelError

_ROWS = 20
_FORMULA_SIZE = 120
#: Showing a model must not start long work, so only one of this many parts or states is solved.
_MOST_PARTS = 6
_DURATIONS = ("mttf", "repair_time")


class ModelDisplay:
    """A model's data, and its closed forms if it is small."""

    def _repr_html_(self: Any) -> str:
        parts = [html_table(*_contents(self), 15, _ROWS)]
        if self.parameters:
            timed = self._timed_names()
            symbols = [self._symbols.get(name, sympy.Symbol(name)) for name in self.parameters]
            rows = [
                (symbol, _shown(value, symbol.name in timed))
                for symbol, value in zip(symbols, self.parameters.values(), strict=True)
            ]
            parts.append(html_table(["parameter", "value"], rows, 15, _ROWS))
        if formulas := _closed_forms(self):
            parts.append(html_equations(formulas))
        title = self.name or self._kind.replace("_", " ").capitalize()
        return notebook_html(*parts, title=f"{title} ({self.source})" if self.source else title)


def _shown(value: sympy.Expr | None, is_duration: bool) -> Any:
    return duration_text(value) if value is not None and is_duration and value.is_number else value


def _components(model: Any) -> Mapping[str, Any]:
    return {model.name: model} if hasattr(model, "data") else getattr(model, "components", {})


def _contents(model: Any) -> tuple[list[str], list[tuple[Any, ...]]]:
    if hasattr(model, "transitions"):
        down = set(model.down or ())
        label = {
            state: f"{state} (down)" if state in down else str(state) for state in model.states
        }
        moves = [(label[i], label[j], rate) for (i, j), rate in model.transitions.items()]
        return ["from", "to", "rate"], moves
    data = {name: getattr(part, "data", {}) for name, part in _components(model).items()}
    if keys := list(dict.fromkeys(key for each in data.values() for key in each)):
        return ["component", *keys], [
            (name, *(_shown(each.get(key), key in _DURATIONS) for key in keys))
            for name, each in data.items()
        ]
    inputs = {each.label: _shown(each.value, each.kind == "duration") for each in model._data()}
    return ["input", "value"], list(inputs.items())


def _closed_forms(model: Any) -> list[tuple[sympy.Symbol, sympy.Expr, str]]:
    parts = _components(model)
    is_plain = all(getattr(part, "data", None) for part in parts.values())
    size = len(parts) or len(getattr(model, "states", ()))
    formulas = []
    if is_plain and 0 < size <= _MOST_PARTS and 0 < len(model._symbols) <= 2 * _MOST_PARTS:
        for index in ("availability", "unavailability", "failure_frequency"):
            with suppress(SymrelError), short_formulas_only():  # it may lack rates or down states
                formula = getattr(model, index)()
                if tree_size(formula, _FORMULA_SIZE) > _FORMULA_SIZE:
                    break
                formulas.append((sympy.Symbol(INDICES[index][0]), formula, index.replace("_", " ")))
    return formulas
