import pytest
import sympy

import symrel as sr

lam, mu, t = sr.symbols("lambda mu t")
EXACT = lam**2 / (lam + mu) ** 2


def test_the_leading_error_term_and_its_size_are_given():
    verdict = sr.verify("(lambda/mu)^2", EXACT, small=[lam], values={"lambda": 2, "mu": "0.05 /h"})
    assert verdict.holds is True and verdict.error_term == 2 * lam**3 / mu**3
    assert float(verdict.error) == pytest.approx(2 * (2 / 438) ** 3, rel=1e-14)


@pytest.mark.parametrize("exact", [EXACT, (1 - sympy.exp(-lam * t)) ** 2, sympy.sqrt(mu + lam)])
def test_a_taylor_polynomial_holds_to_its_order_and_no_further(exact):
    order = 2
    polynomial = sympy.series(exact, lam, 0, order + 1).removeO()
    assert sr.verify(polynomial, exact, small=[lam], order=order).holds is True
    assert sr.verify(polynomial, exact, small=[lam], order=order + 1).holds is False


def test_the_order_is_the_total_degree_in_all_small_symbols():
    verdict = sr.verify("a + b", "1 - 1/((1 + a)*(1 + b))", small=["a", "b"])
    assert verdict and sr.verify(verdict.error_term, "a^2 + a*b + b^2")
    assert not sr.verify("a", "1 - 1/((1 + a)*(1 + b))", small=["a", "b"])


def test_a_mean_time_has_a_negative_order():
    exact = "(3*lambda + mu)/(2*lambda^2)"
    assert sr.verify("mu/(2*lambda^2)", exact, small=[lam])
    assert sr.verify("mu/lambda^2", exact, small=[lam]).corrected == mu / (2 * lam**2)


def test_an_exact_claim_has_no_error():
    assert sr.verify(EXACT, EXACT, small=[lam], order=9).error_term == 0


def test_what_is_too_large_to_expand_is_undecided():
    assert sr.verify("x^9999 - y^9999", "1", small=["x"]).holds is None


def test_a_logarithm_has_no_order():
    assert sr.verify("x", "x + x^2*log(x)", small=["x"]).holds is None
