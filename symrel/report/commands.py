"""The document that answers each command, for a model of any kind."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from importlib import import_module
from types import ModuleType

from symrel.core.system import Model, System
from symrel.errors import ModelError
from symrel.report import general
from symrel.report.document import Document, Grid, Request

_ALWAYS = ("values", "digits", "index", "executor")


def _kind(model: Model, request: Request) -> ModuleType:
    module = import_module(f"symrel.report.kinds.{model._kind}")
    for option in fields(request):
        given = getattr(request, option.name) is not None
        if given and option.name not in (*_ALWAYS, *module.OPTIONS):
            flag = "--" + option.name.replace("_", "-")
            raise ModelError(f"{flag} does not apply to a {model._kind} model")
    return module


def _system(model: Model, request: Request) -> System:
    return getattr(_kind(model, request), "system", general.system)(model, request)


def analysis(model: Model, request: Request) -> Document:
    return _kind(model, request).analysis(model, request)


def derivation(model: Model, request: Request) -> Document:
    module = _kind(model, request)
    if hasattr(module, "derivation"):
        return module.derivation(model, request)
    return general.derivation(_system(model, request), request, general.title(model))


def sweep(model: Model, over: Mapping[str, Sequence[str]], request: Request) -> Document:
    system = _system(model, request)
    table = system.sweep(over, request.digits, request.executor, values=request.values)
    return Document(general.title(model), [Grid("sweep", "Sweep", table)])


def comparison(models: Sequence[tuple[str, Model]], request: Request) -> Document:
    """`models` are labelled. Those of one kind may be compared in that kind's own way."""
    first, *others = (_kind(model, request) for _, model in models)
    if hasattr(first, "comparison") and all(each is first for each in others):
        return first.comparison(models, request)
    systems = [(label, _system(model, request)) for label, model in models]
    return general.comparison(systems, request)
