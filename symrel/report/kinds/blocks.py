"""What the commands show for a block diagram, and for any other structure."""

from typing import Any

from symrel.algebra.symbols import natural_order
from symrel.core.system import System
from symrel.core.table import Table
from symrel.errors import LimitError
from symrel.report import general
from symrel.report.document import Block, Document, Grid, Note, Request
from symrel.structure.system import Structure

OPTIONS = ("method", "variables", "key", "order")


def _options(request: Request) -> dict[str, Any]:
    chosen = {"method": request.method, "variables": request.variables, "key": request.key}
    return {option: value for option, value in chosen.items() if value is not None}


def analysis(system: System, request: Request) -> Document:
    indices = system.indices(request.values, request.digits, method=request.method)
    timed = indices.failure_frequency is not None
    blocks: list[Block] = [
        *general.formula_blocks(system, timed, **_options(request)),
        *general.parameter_blocks(system, request),
        *general.indices_blocks(indices),
    ]
    if isinstance(system, Structure) and request.order is not None:
        blocks += _weak_points(system, request)
    return Document(general.title(system), blocks, general.facts(system, indices))


def _weak_points(system: Structure, request: Request) -> list[Block]:
    cuts = system.minimal_cut_sets(request.order)
    rows = [(len(cut), ", ".join(sorted(cut, key=natural_order))) for cut in cuts]
    table = Table(["order", "components"], rows, notes=cuts.notes)
    heading = f"Minimal cut sets up to order {request.order}"
    blocks: list[Block] = [Grid("cut_sets", heading, table)]
    try:
        importance = system.importance(request.values, request.digits)
    except LimitError as error:
        return [*blocks, Note(f"No importance measures: {error.cause}.")]
    return [*blocks, Grid("importance", "Importance", importance)]


def derivation(system: System, request: Request) -> Document:
    return general.derivation(system, request, **_options(request))
