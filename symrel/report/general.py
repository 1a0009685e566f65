"""The parts of a report that any system has."""

from collections.abc import Sequence
from typing import Any

import sympy

from symrel.algebra.closed_form import tree_size
from symrel.algebra.printing import duration_text
from symrel.algebra.rational_functions import short_formulas_only
from symrel.core.derivation import Step
from symrel.core.indices import Indices
from symrel.core.measures import INDICES
from symrel.core.system import Model, System
from symrel.core.table import Table
from symrel.errors import LimitError, ModelError
from symrel.report.document import Block, Document, Equations, Grid, Note, Request

#: The most symbols and numbers in a formula that fits on a screen.
SCREEN_SIZE = 120


def title(model: Model) -> str:
    name = model.name or model._kind.replace("_", " ").capitalize()
    return f"{name} ({model.source})" if model.source else name


def fits_screen(formula: sympy.Expr) -> bool:
    return tree_size(formula, SCREEN_SIZE) <= SCREEN_SIZE


def formula_blocks(system: System, with_frequency: bool = True, **options: Any) -> list[Block]:
    """The closed forms that fit on a screen, and where to find those that do not."""
    indices = ["availability", "unavailability", *["failure_frequency"] * with_frequency]
    steps = []
    for index in indices if system._symbols or options.get("variables") else ():
        try:
            with short_formulas_only():
                formula = getattr(system, index)(**options)
        except LimitError:
            break
        if fits_screen(formula):
            steps.append(Step(sympy.Symbol(INDICES[index][0]), formula, index.replace("_", " ")))
    blocks: list[Block] = [Equations("formulas", "Closed forms", steps)] if steps else []
    if system._symbols and len(steps) < len(indices):
        blocks.append(Note("Closed forms too long for a screen are in `symrel derive`."))
    return blocks


def parameter_blocks(model: Model, request: Request) -> list[Block]:
    """The values that the numbers were worked out at."""
    values = model._bind(request.values)
    timed = model._timed_names()
    rows = [
        (name, duration_text(values[name]) if name in timed else values[name])
        for name in model._symbols
    ]
    table = Table(["parameter", "value"], rows)
    return [Grid("parameters", "Parameters", table, by_name=True)] if rows else []


def indices_blocks(indices: Indices, key: str = "indices", heading: str = "Indices") -> list[Block]:
    notes = [indices._provenance, *indices.notes]
    by_name = not indices.bounds
    return [Grid(key, heading, indices.table(), by_name), *map(Note, notes)]


def facts(model: Model, indices: Indices) -> dict[str, Any]:
    return {
        "name": model.name,
        "kind": model._kind,
        "method": indices.method,
        "exact": indices.exact,
        "digits": indices.digits,
    }


def system(model: Model, request: Request) -> System:
    """The one system that `derive` and `sweep` work on."""
    if not isinstance(model, System):
        raise ModelError("choose a load point with --load-point")
    return model._variant(request.method)


def derivation(chosen: System, request: Request, heading: str = "", **options: Any) -> Document:
    derived = chosen.derivation(request.index, **options)
    name = f"Derivation of {request.index.replace('_', ' ')}"
    steps = Equations("steps", name, derived.steps, derived, request.index)
    return Document(heading or title(chosen), [steps, *map(Note, derived.notes)])


def comparison(systems: Sequence[tuple[str, System]], request: Request) -> Document:
    """Labelled systems side by side, the most available first."""
    known = {name for _, each in systems for name in (*each._symbols, *each.parameters)}
    results = []
    for label, each in systems:
        own = {*each._symbols, *each.parameters}
        # A name that no system knows goes to all, to be refused there.
        values = {k: v for k, v in request.values.items() if k in own or k not in known}
        results.append((label, each.indices(values, request.digits)))
    results.sort(key=lambda result: result[1].unavailability)
    shown = ("unavailability", "failure_frequency", "outage_hours", "mean_down_hours")
    rows = [
        (
            label,
            *(getattr(each, index) for index in shown),
            each.method,
            "yes" if each.exact else "no",
        )
        for label, each in results
    ]
    table = Table(["model", *shown, "method", "exact"], rows, request.digits)
    notes = [Note(f"{label}: {note}") for label, each in results for note in each.notes]
    return Document("Comparison", [Grid("comparison", "Most available first", table), *notes])
