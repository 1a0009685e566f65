"""A formula from an expression, plain text or LaTeX, and the side conditions on its names."""

from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from typing import Any

import sympy

from symrel.algebra.quantities import exact
from symrel.algebra.values import parameter_name, substitute
from symrel.core.derivation import Derivation
from symrel.errors import ModelError, quoted
from symrel.verification.latex_reader import LatexReader, is_latex
from symrel.verification.plain_reader import PlainReader

#: A formula with more symbols and numbers than this is a result that nobody wrote out.
LARGE = 1_000


def read_sides(
    text: str,
    known: Collection[str] = (),
    *,
    equation: bool = False,
    results: Collection[str] = (),
    arguments: Collection[str] = (),
) -> list[sympy.Expr]:
    reader = LatexReader(text, known, arguments) if is_latex(text) else PlainReader(text, results)
    return reader.sides(equation)


def read_formula(given: Any, known: Collection[str] = ()) -> sympy.Expr:
    if isinstance(given, str):
        return read_sides(given, known)[0]
    return given.expression() if isinstance(given, Derivation) else exact(given)


def read_conditions(where: Any, known: Collection[str] = ()) -> dict[str, sympy.Expr]:
    """Definitions by name, from a mapping or from equations such as "q = 1 - p"."""
    if where is None:
        return {}
    if isinstance(where, Mapping):
        pairs = [(parameter_name(key), read_formula(each, known)) for key, each in where.items()]
    else:
        several = isinstance(where, Iterable) and not isinstance(where, str)
        pairs = [_definition(each, known) for each in (where if several else [where])]
    conditions: dict[str, sympy.Expr] = {}
    for name, value in pairs:
        if conditions.setdefault(name, value) != value:
            raise ModelError(f"{name} has two different side conditions")
    return conditions


def _definition(given: Any, known: Collection[str]) -> tuple[str, sympy.Expr]:
    sides = list(given.args) if isinstance(given, sympy.Eq) else []
    if isinstance(given, str):
        sides = read_sides(given, known, equation=True)
    if len(sides) != 2 or not sides[0].is_Symbol:
        raise ModelError(f"a side condition defines one name, as in q = 1 - p, not {quoted(given)}")
    return sides[0].name, exact(sides[1])


def names_in(*expressions: sympy.Expr) -> set[str]:
    return {each.name for expression in expressions for each in symbols_in(expression)}


@lru_cache(maxsize=64)
def symbols_in(expression: sympy.Expr) -> frozenset[sympy.Symbol]:
    """Its free symbols, found faster than sympy does in a large result."""
    parts = distinct_parts(expression)
    if any(hasattr(part, "bound_symbols") for part in parts):
        return frozenset(expression.free_symbols)
    return frozenset(part for part in parts if part.is_Symbol)


def distinct_parts(*expressions: sympy.Expr) -> set[sympy.Expr]:
    """Each subexpression once, however often it occurs."""
    found, pending = set(), list(expressions)
    while pending:
        if (part := pending.pop()) not in found:
            found.add(part)
            pending.extend(part.args)
    return found


def put_in(expression: sympy.Expr, values: Mapping[str, sympy.Expr]) -> sympy.Expr:
    return expression if names_in(expression).isdisjoint(values) else substitute(expression, values)


def reached(names: Iterable[str], definitions: Mapping[str, sympy.Expr]) -> set[str]:
    """These names, and all that their definitions use."""
    found, pending = set(), list(names)
    while pending:
        if (name := pending.pop()) not in found:
            found.add(name)
            pending.extend(names_in(definitions[name]) if name in definitions else ())
    return found
