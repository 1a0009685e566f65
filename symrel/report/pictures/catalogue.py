"""Which pictures a model or a table has. Nothing is worked out or imported until one is drawn."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any

import sympy

from symrel.algebra.quantities import HOURS_PER_YEAR, duration
from symrel.algebra.values import substitute
from symrel.core.extras import optional
from symrel.core.measures import INDICES
from symrel.core.system import Model
from symrel.core.table import Table
from symrel.errors import LimitError, ModelError, SymrelError, one_of
from symrel.report.document import Document, Grid, Picture, Request

MAX_NODES = 400
MAX_LINKS = 1_000
MAX_BLOCKS = 150
MAX_STATES = 40
MAX_TRANSITIONS = 160
MAX_ELEMENTS = 500
MAX_TRANSIENT_STATES = 64
_TIMES = 60
_DIGITS = 6
_SWEPT = ("unavailability", "failure_frequency", "mean_down_hours")
#: By the first column of a table: the columns that name a bar, and those that may be drawn.
_BARS = {
    "component": (["component"], ["criticality", "birnbaum"]),
    "event": (["event", "class"], ["outage_hours", "rate"]),
    "cut": (["cut"], ["outage_hours", "rate"]),
    "load_point": (["load_point"], ["outage_hours", "rate"]),
    "bus": (["bus"], ["lolp", "unavailability", "eens", "failure_frequency"]),
    "model": (["model"], ["outage_hours", "failure_frequency"]),
    "rank": (["model"], ["outage_hours", "rate"]),
    "method": (["method"], ["outage_hours", "rate"]),
    "state": (["state"], ["probability", "frequency"]),
}


def _module(name: str) -> Any:
    optional("matplotlib", "plot")
    return import_module(f"symrel.report.pictures.{name}")


def _within(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise LimitError(f"a picture holds {limit} {what}, and this model has {count}")


def table_picture(table: Table, index: str | None = None) -> Picture | None:
    """The chart of a table that symrel made, which is known by its columns."""
    columns = table.columns
    if not (columns and table.rows):
        return None
    if set(INDICES) < set(columns):
        shown = [each for each in _SWEPT if any(cell is not None for cell in table[each])]
        if index is not None:
            shown = [one_of("index", index, INDICES)]
        return Picture("sweep", "Curves", lambda: _module("charts").sweep_chart(table, shown))
    if index is not None:
        raise ModelError("an index is chosen only for the chart of a sweep")
    if columns[0] == "time_hours" and "unreliability" in columns:
        return Picture("transient", "", lambda: _module("charts").transient_chart(table))
    names, drawn = _BARS.get(columns[0], ([], []))
    drawn = [each for each in drawn if each in columns and any(c is not None for c in table[each])]
    if not drawn or not set(names) <= set(columns):
        return None
    if columns[0] == "bus":
        names = [each for each in ("bus", "method", "bound") if each in columns]
    total = {"event": "total", "bus": "system"}.get(columns[0])  # it would dwarf the other rows
    rows = Table(columns, [cells for cells in table._cells() if cells[0] != total])
    ranked = columns[0] in ("component", "cut", "load_point")
    return Picture(columns[0], "", lambda: _module("charts").bar_chart(rows, names, drawn, ranked))


def model_pictures(model: Model, request: Request, report: Callable[[], Document]) -> list[Picture]:
    """The diagram, if there is one, comes first. `report` gives the model's analysis."""
    if model._kind == "markov":
        return _chain_pictures(model, request)
    if model._kind == "substation":
        charts = [_reported(report, "events", "Contribution of each event class")]
        if len(model.loads) > 1 and request.load_point is None:  # type: ignore[attr-defined]
            charts.append(_reported(report, "load_points", "Load points"))
        return [Picture("diagram", "One-line diagram", lambda: _one_line(model)), *charts]
    if model._kind == "power_system":
        loads = [_reported(report, "loads", "Loss of load by bus")] * (request.load_point is None)
        return [Picture("diagram", "Buses and lines", lambda: _grid(model)), *loads]
    return _structure_pictures(model, request) if hasattr(model, "importance") else []


def _reported(report: Callable[[], Document], key: str, title: str) -> Picture:
    def draw() -> Any:
        _module("charts")
        grids = (each for each in report().blocks if isinstance(each, Grid) and each.key == key)
        return _drawn(next(grids).table)

    return Picture(key, title, draw)


def _drawn(table: Table) -> Any:
    if (picture := table_picture(table)) is None:
        raise ModelError("there are no numbers to draw")
    return picture.draw()


def _one_line(station: Any) -> Any:
    _within(len(station._diagram.nodes), MAX_ELEMENTS, "elements and junctions")
    return _module("one_line").one_line_picture(station)


def _grid(system: Any) -> Any:
    _within(len(system.buses), MAX_NODES, "buses")
    _within(len(system.lines), MAX_LINKS, "lines")
    return _module("networks").grid_picture(system)


def _structure_pictures(structure: Any, request: Request) -> list[Picture]:
    @cache
    def importance() -> Table:
        return structure.importance(request.values, _DIGITS)

    def shares() -> dict[str, float]:
        """A model that lacks values, or is too large to solve, is drawn without marks."""
        if structure._bind(request.values, free=None).keys() >= structure._symbols.keys():
            with suppress(SymrelError):
                found = {row.component: float(row.criticality or 0) for row in importance()}
                return found if any(each > 0 for each in found.values()) else {}
        return {}

    def network() -> Any:
        _within(len(structure.nodes), MAX_NODES, "nodes")
        _within(len(structure.links), MAX_LINKS, "links")
        return _module("networks").network_picture(structure, shares())

    def blocks() -> Any:
        drawn: dict[int, int] = {}  # a block that stands in two places is drawn twice
        for each in structure._nested():
            drawn[id(each)] = 1 + sum(drawn.get(id(p), 1) for p in getattr(each, "parts", ()))
        _within(drawn[id(structure)], MAX_BLOCKS, "blocks and groups")
        return _module("blocks").block_picture(structure, shares())

    def tree() -> Any:
        return _module("fault_trees").tree_picture(structure, shares)

    def chart() -> Any:
        _module("charts")
        return _drawn(importance())

    diagrams = {
        "network": [Picture("diagram", "The network and its weakest links", network)],
        "blocks": [Picture("diagram", "Block diagram", blocks)],
        "fault_tree": [Picture("diagram", "Fault tree", tree)],
    }
    return [*diagrams.get(structure._kind, ()), Picture("importance", "Importance", chart)]


def _chain_pictures(chain: Any, request: Request) -> list[Picture]:
    def diagram() -> Any:
        _within(len(chain.states), MAX_STATES, "states")
        _within(len(chain.transitions), MAX_TRANSITIONS, "transitions")
        return _module("states").state_picture(chain)

    def transient() -> Any:
        charts = _module("charts")
        _within(len(chain.states), MAX_TRANSIENT_STATES, "states over time")
        hours = _times(chain, request)
        times = [f"{each!r} h" for each in hours]
        if chain.down is None:
            found = [chain.probabilities(request.values, _DIGITS, time) for time in times]
            curves = {str(state): [float(at[state]) for at in found] for state in chain.states}
            return charts.probability_chart(hours, curves)
        limit = float(chain.indices(request.values, _DIGITS).unavailability)
        return charts.transient_chart(chain.transient(times, request.values, _DIGITS), limit)

    in_time = [Picture("transient", "From the initial state", transient)]
    return [Picture("diagram", "State diagram", diagram), *in_time * (chain.initial is not None)]


def _times(chain: Any, request: Request) -> Sequence[float]:
    """Hours up to the time asked for, or else until the slowest mode has all but died."""
    import numpy as np

    values = chain._bind(request.values)
    if request.time is not None:
        years = substitute(duration(request.time, "the time"), values)
        if not (years.is_number and years > 0):
            raise ModelError("the time must be a duration above zero, such as '72 h'")
    else:
        generator = np.zeros((len(chain.states),) * 2)
        for i, row in chain._rows.items():
            for j, rate in row.items():
                generator[i, j] = float(sympy.N(substitute(rate, values)))
            generator[i, i] = -generator[i].sum()
        decays = -np.linalg.eigvals(generator).real
        years = 5 / min(decays[decays > 1e-13 * decays.max()], default=5)
    # Closer at the start, where the fast modes act.
    return [float(years * HOURS_PER_YEAR) * (step / _TIMES) ** 2 for step in range(_TIMES + 1)]
