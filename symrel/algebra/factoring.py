"""Factoring a FLINT polynomial."""

from typing import Any

import flint


def factorised(polynomial: Any) -> tuple[Any, list[tuple[Any, int]]]:
    """What `polynomial.factor()` gives for an `fmpz_mpoly`, whatever the size of its coefficients.

    python-flint 0.9 overflows when it sorts two factors that first differ in a coefficient past
    2**31. Over the rationals it does not, and the factors are the same.
    """
    try:
        return polynomial.factor()
    except OverflowError:
        integers = polynomial.context()
        rationals = flint.fmpq_mpoly_ctx.from_context(integers)
        content, factors = flint.fmpq_mpoly(polynomial, rationals).factor()
        return content.p, [
            (integers.from_dict({powers: c.p for powers, c in factor.terms()}), power)
            for factor, power in factors
        ]
