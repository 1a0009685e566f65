"""The document that answers each command, for a model of any kind."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from importlib import import_module
from types import ModuleType

from symrel.core.measures import INDICES
from symrel.core.system import Model, System
from symrel.errors import ModelError, one_of
from symrel.report import general
from symrel.report.document import Block, Document, Grid, Picture, Request
from symrel.report.pictures.catalogue import model_pictures, table_picture

_ALWAYS = ("values", "digits", "index", "executor")


def _kind(model: Model, request: Request) -> ModuleType:
    # A load point is of no kind, and is reported as any system is.
    module = import_module(f"symrel.report.kinds.{model._kind or 'blocks'}")
    for option in fields(request):
        given = getattr(request, option.name) is not None
        if given and option.name not in (*_ALWAYS, *module.OPTIONS):
            flag = "--" + option.name.replace("_", "-")
            raise ModelError(f"{flag} does not apply to a {model._kind} model")
    return module


def check(model: Model, request: Request) -> None:
    """Refuse options and values that do not apply to the model."""
    _kind(model, request)
    model._bind(request.values, free=None)


def _system(model: Model, request: Request) -> System:
    return getattr(_kind(model, request), "system", general.system)(model, request)


def analysis(model: Model, request: Request) -> Document:
    """The kind's report, after the diagram. Each chart follows its table, or else ends it."""
    document = _kind(model, request).analysis(model, request)
    blocks: list[Block] = list(document.blocks)
    for picture in model_pictures(model, request, lambda: document):
        tables = [i for i, b in enumerate(blocks) if isinstance(b, Grid) and b.key == picture.key]
        if picture.key == "diagram":
            blocks.insert(0, picture)
        elif tables:
            blocks.insert(tables[0] + 1, replace(picture, title=""))
        else:
            blocks.append(picture)
    return replace(document, blocks=blocks)


def chosen_picture(blocks: Sequence[Block], key: str | None) -> Picture:
    """The picture of that key, or the first."""
    pictures = {block.key: block for block in blocks if isinstance(block, Picture)}
    if not pictures:
        raise ModelError("there is no picture of this")
    return pictures[one_of("picture", key or next(iter(pictures)), pictures)]


def derivation(model: Model, request: Request) -> Document:
    module = _kind(model, request)
    if hasattr(module, "derivation"):
        return module.derivation(model, request)
    return general.derivation(_system(model, request), request, general.title(model))


def sweep(
    model: Model, over: Mapping[str, Sequence[str]], request: Request, drawn: str | None = None
) -> Document:
    """`drawn` is the one index that the chart shows, in place of the main three."""
    if drawn is not None:
        one_of("index", drawn, INDICES)
    system = _system(model, request)
    table = system.sweep(over, request.digits, request.executor, values=request.values)
    chart = filter(None, [table_picture(table, drawn)])
    return Document(general.title(model), [*chart, Grid("sweep", "Sweep", table)])


def comparison(models: Sequence[tuple[str, Model]], request: Request) -> Document:
    """`models` are labelled. Those of one kind may be compared in that kind's own way."""
    first, *others = (_kind(model, request) for _, model in models)
    if hasattr(first, "comparison") and all(each is first for each in others):
        document = first.comparison(models, request)
    else:
        systems = [(label, _system(model, request)) for label, model in models]
        document = general.comparison(systems, request)
    table = next(block.table for block in document.blocks if isinstance(block, Grid))
    return replace(document, blocks=[*filter(None, [table_picture(table)]), *document.blocks])
