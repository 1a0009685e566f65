from decimal import ROUND_HALF_DOWN, ROUND_HALF_UP, Context, Decimal

import flint
import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import symrel as sr
from symrel.algebra.closed_form import closed_form

lam, mu, t = sr.symbols("lambda mu t")


@given(st.integers(-(10**40), 10**40), st.integers(1, 10**9), st.integers(1, 60))
def test_every_digit_is_that_of_decimal_division(numerator, denominator, digits):
    found = sr.evaluate("a/b", {"a": numerator, "b": denominator}, digits)
    contexts = [Context(digits, tie) for tie in (ROUND_HALF_UP, ROUND_HALF_DOWN)]
    expected = {each.divide(numerator, denominator) for each in contexts}
    assert Decimal(mpmath.nstr(found, digits)) in expected


def test_a_value_just_under_a_tie_is_not_rounded_twice():
    assert mpmath.nstr(sr.evaluate("0.125 - 1e-12", digits=2), 2) == "0.12"


def test_cancellation_costs_no_digits():
    assert mpmath.nstr(sr.evaluate("1 - exp(-x)", {"x": "1e-300"}, 20), 20) == "1.0e-300"
    assert sr.evaluate("x*y - 1", {"x": "1/3", "y": 3}) == 0


def test_a_stiff_exponential_keeps_its_digits():
    with mpmath.workdps(40):
        assert abs(sr.evaluate("exp(-x)", {"x": "1e9"}, 25) / mpmath.exp(-(10**9)) - 1) < 1e-25


def test_global_precision_is_neither_used_nor_changed():
    expected, bits = sr.evaluate("1/3", digits=40), flint.ctx.prec
    with mpmath.workdps(3):
        assert sr.evaluate("1/3", digits=40) == expected
        assert (mpmath.mp.dps, flint.ctx.prec) == (3, bits)


def test_a_parameter_is_known_by_its_name_alone():
    plain = sympy.Symbol("mu")
    assert sr.evaluate(plain + mu, {"mu": 1}) == sr.evaluate(plain + mu, {plain: 1}) == 2


def test_a_value_may_refer_to_another_and_a_spare_one_is_allowed():
    assert sr.evaluate(mu, {"mu": "1/r", "r": "20 h"}) == 438
    assert sr.evaluate(1 / mu, {lam: 1, mu: 4}) == 0.25


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((lam, {"lamda": 1}), "did you mean 'lambda'"),
        ((lam * mu, {lam: 1}), "no value for mu"),
        ((1 / (lam - mu), {lam: "1/3", mu: "1/3"}), "divides by zero"),
        ((lam, {lam: mu, mu: lam}), "in a circle"),
        ((lam, {lam: 1, "lambda": 2}), "two different values"),
        ((lam, {lam: 1}, 0), "digits must be"),
        ((lam, [1]), "values must map"),
    ],
)
def test_bad_values_are_refused_with_their_cause(arguments, message):
    with pytest.raises(sr.ModelError, match=message):
        sr.evaluate(*arguments)


def test_lambdify_takes_arrays_or_gives_mpmath_digits():
    formula = sympy.exp(-lam * t) / (lam + mu)
    rates = np.array([1.0, 2.0])
    found = sr.lambdify(formula, [lam, mu, "t"])(rates, 3, 0.5)
    np.testing.assert_allclose(found, np.exp(-rates / 2) / (rates + 3))
    with mpmath.workdps(50):
        found = sr.lambdify(formula, [lam, mu, t], "mpmath")(1, 2, "0.1")
        assert abs(found - mpmath.exp("-0.1") / 3) < 1e-50


fractions = st.recursive(
    st.sampled_from([lam, mu, t, sympy.Rational(2, 3), sympy.S(-2)]),
    lambda inner: (
        st.builds(sympy.Add, inner, inner)
        | st.builds(sympy.Mul, inner, inner)
        | st.builds(lambda a, b: a / (b**2 + t), inner, inner)
    ),
    max_leaves=6,
)


@given(fractions)
def test_a_closed_form_equals_the_expression_it_came_from(expression):
    found = closed_form(lambda numbers: numbers.convert(expression), [expression], {})
    assert sympy.cancel(found - expression) == 0


@given(fractions, st.integers(0, 2))
def test_approximate_gives_the_taylor_polynomial(expression, order):
    scale, point = sympy.Dummy(), {lam: 2, mu: 3, t: sympy.Rational(5, 7)}
    expression += lam / (1 + mu)
    scaled = expression.xreplace({**point, lam: 2 * scale, mu: 3 * scale})
    expected = sum(
        scaled.diff(scale, k).subs(scale, 0) / sympy.factorial(k) for k in range(order + 1)
    )
    assert sr.approximate(expression, [lam, mu], order).xreplace(point) == expected


def test_approximate_gives_the_leading_terms_that_engineers_quote():
    bridge = sr.example("bridge")
    assert sr.approximate(bridge.unavailability(), small=[lam], order=2) == 2 * lam**2 / mu**2
    assert sr.approximate(bridge.mean_up_time(), small=["lambda"]) == mu / (4 * lam**2)
    assert sr.approximate(1 - sympy.exp(-lam * t), [lam], 2) == lam * t - lam**2 * t**2 / 2


def test_a_closed_form_whose_constants_explode_is_refused():
    def squared_often(numbers):
        value = numbers.convert(sympy.Rational(2, 3))
        for _ in range(60):
            value = value * value
        return value

    with pytest.raises(sr.LimitError):
        closed_form(squared_often, [], {})


def test_factors_with_long_coefficients_are_found():
    factored = (lam + 3 * 10**9) * (lam + 5 * 10**9)
    found = closed_form(lambda numbers: numbers.convert(1 / factored.expand()), [lam], {})
    assert found == 1 / factored
