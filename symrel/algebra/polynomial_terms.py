"""A FLINT polynomial as a sympy sum, quickly enough for 100,000 terms."""

from collections.abc import Sequence
from functools import cmp_to_key
from typing import Any

import sympy

_COEFFICIENT = -1


def sum_of_terms(polynomial: Any, generators: Sequence[sympy.Expr]) -> sympy.Expr:
    """The expression that `Add` and `Mul` would build from an `fmpz_mpoly` in `generators`.

    Those two spend their time comparing arguments in Python. Here the few distinct factors are
    compared once, and the terms are put in sympy's order by the ranks of their factors.
    """
    terms = []
    for exponents, coefficient in zip(polynomial.monoms(), polynomial.coeffs(), strict=True):
        term = [pair for pair in enumerate(map(int, exponents)) if pair[1]]
        terms.append(
            term if term and coefficient == 1 else [(_COEFFICIENT, int(coefficient)), *term]
        )
    factors = {
        (base, n): sympy.Integer(n) if base == _COEFFICIENT else generators[base] ** n
        for base, n in set().union(*terms)
    }
    if len(terms) < 2 or not all(type(each) is sympy.Symbol for each in generators):
        return sympy.Add(*(sympy.Mul(*map(factors.__getitem__, term)) for term in terms))
    canonical = cmp_to_key(sympy.Basic.compare)
    numbers = [pair for pair in factors if pair[0] == _COEFFICIENT]
    order = sorted(numbers, key=lambda pair: (pair[1] != 1, pair[1] != -1, pair[1]))
    order += sorted(factors.keys() - numbers, key=lambda pair: canonical(factors[pair]))
    rank = {pair: place for place, pair in enumerate(order)}
    ranked = [factors[pair] for pair in order]
    rows = sorted((len(term), sorted(map(rank.__getitem__, term))) for term in terms)
    products = [sympy.Mul._from_args([ranked[i] for i in places], True) for _, places in rows]
    return sympy.Add._from_args(products, True)
