"""`export` and `plot`: any result as a file or a picture."""

from collections.abc import Mapping
from dataclasses import fields, replace
from functools import cache
from typing import Any

import sympy

from symrel.algebra.quantities import quantity
from symrel.composite.results import Adequacy
from symrel.core.derivation import Derivation, Step, Steps
from symrel.core.files import PathLike, write_file
from symrel.core.indices import Indices
from symrel.core.system import Model
from symrel.core.table import Table
from symrel.errors import ModelError, listed, one_of, quoted
from symrel.report import commands, general, verdicts
from symrel.report.document import Block, Document, Equations, Grid, Note, Picture, Request
from symrel.report.pictures.catalogue import model_pictures, table_picture
from symrel.report.rendering import CODE_FORMATS, chosen_format, picture_format, render
from symrel.substation.load_point import LoadPoint
from symrel.verification.claims import Claim, Claims
from symrel.verification.verdict import Verdict


def export(
    result: Any,
    file: PathLike | None = None,
    *,
    format: str | None = None,
    name: str | None = None,
    **options: Any,
) -> Any:
    """Write a model's report, a table, indices, a derivation, a formula or verdicts to `file`.

    `format` is "text", "json", "csv", "markdown", "latex", "html", "xlsx", "python" or "c"; by
    default the file's ending decides. With no file, the text is returned (bytes for "xlsx").
    A file is written whole or not at all. In Python and C, `name` names the function.

    A model gives what `symrel analyze` does, or with `index=` or as code, `symrel derive`. Its
    `options` are those commands': `values`, `digits`, `method`, `load_point`, `time` and so on.

    >>> import symrel as sr
    >>> print(sr.export(sr.Component("a"), format="c", index="unavailability"))
    /* ... */
    #include <math.h>
    double unavailability(double lambda_a, double mu_a)
    {
        const double U = lambda_a / (lambda_a + mu_a);  /* unavailability */
        return U;
    }
    """
    chosen = chosen_format(format, file)
    if isinstance(result, Model):
        is_derived = chosen in CODE_FORMATS or "index" in options
        if is_derived and options.get("values"):
            raise ModelError("a derivation is in symbols, so it takes no values")
        build = commands.derivation if is_derived else commands.analysis
        document = build(*_asked(result, options))
    else:
        _no_options(options)
        document = _document(result, chosen)
    content = render(document, chosen, name)
    if file is None:
        return content
    write_file(file, content)
    return None


def plot(
    result: Any, file: PathLike | None = None, *, picture: str | None = None, **options: Any
) -> Any:
    """A matplotlib figure of a model or a table, also saved if a .png, .svg or .pdf is named.

    A model's `picture` is "diagram" (the default), "importance", "transient", "events",
    "load_points" or "loads", as far as its kind has them; `options` are those of `export`.
    A table gives its own chart, and for a sweep `index=` chooses one index.
    Raises `LimitError` for a model too large to draw.

    >>> import symrel as sr
    >>> figure = sr.plot(sr.example("bridge").sweep({"lambda": [1, 2, 4]}), index="outage_hours")
    >>> figure.axes[0].get_xlabel()
    'lambda'
    """
    file_format = None if file is None else picture_format(file)
    if isinstance(result, Adequacy):
        result = _adequacy_table(result)
    if isinstance(result, Model):
        model, request = _asked(result, options)
        commands.check(model, request)
        pictures = model_pictures(model, request, cache(lambda: commands.analysis(model, request)))
    elif isinstance(result, Table):
        index = options.pop("index", None)
        _no_options(options)
        pictures = list(filter(None, [table_picture(result, index)]))
    else:
        raise ModelError(f"only a model or a table can be drawn, not {quoted(result)}")
    figure = commands.chosen_picture(pictures, picture).draw()
    if file is not None and file_format is not None:
        from symrel.report.pictures.canvas import saved

        write_file(file, saved(figure, file_format))
    return figure


def _asked(model: Model, options: Mapping[str, Any]) -> tuple[Model, Request]:
    known = [each.name for each in fields(Request)]
    given = {one_of("option", key, known): each for key, each in options.items()}
    if isinstance(model, LoadPoint) and model._load is not None:
        own = {"load_point": model._load, "order": model.max_order, "method": model._method}
        model, given = model._station, own | given
    request = Request(**{key: each for key, each in given.items() if each is not None})
    if request.load_point is not None:
        request = replace(request, load_point=str(request.load_point))
    return model, request


def _no_options(options: Mapping[str, Any]) -> None:
    if options:
        raise ModelError(f"only a model takes {listed(f'{each}=' for each in options)}")


def _adequacy_table(adequacy: Adequacy) -> Table:
    table = adequacy.table()
    notes = [adequacy._provenance, *adequacy.notes]
    return Table(table.columns, table._cells(), table.digits, notes)


def _document(result: Any, chosen: str) -> Document:
    blocks: list[Block]
    if isinstance(result, Verdict):
        verdict = result
        result = Claims("Verdict", "", [Claim("claim", "", lambda: verdict)])
    if isinstance(result, Claims):
        return (verdicts.verdict_data if chosen == "json" else verdicts.verdict_document)(result)
    if isinstance(result, Adequacy):
        result = _adequacy_table(result)
    if isinstance(result, Table):
        chart: list[Picture] = list(filter(None, [table_picture(result)]))
        return Document("Table", [*chart, Grid("table", "", result)])
    if isinstance(result, Indices):
        facts = {"method": result.method, "exact": result.exact, "digits": result.digits}
        return Document("Indices", general.indices_blocks(result, heading=""), facts)
    if isinstance(result, Derivation):
        blocks = [Equations("steps", "", result.steps, result, result._index or "formula")]
        return Document("Derivation", [*blocks, *map(Note, result.notes)])
    equations = result if isinstance(result, list | tuple) else [result]
    if equations and all(isinstance(each, sympy.Equality) for each in equations):
        steps = [Step(each.lhs, each.rhs, "") for each in equations]
        return Document("Equations", [Equations("equations", "", steps)])
    if not isinstance(result, sympy.Expr) or result.is_Matrix:
        raise ModelError(
            "only a model, a table, indices, a derivation, a formula, equations or verdicts can be "
            f"exported, not {quoted(result)}"
        )
    # A root of a polynomial is no quantity, but it can be typeset.
    formula = quantity(result) if result.has(sympy.Float) else result
    symbols = {each.name: each for each in formula.free_symbols}
    single = Derivation(Steps(symbols).finish("F", formula, ""))
    return Document("Formula", [Equations("steps", "", single.steps, single)])
