"""A formula in time gives the digits of the matrix exponential, whatever its roots."""

import mpmath
import numpy
import pytest
import sympy
from markov.chain_reference import agree, exponential

import symrel as sr

RATES = {(0, 1): 1, (1, 2): 2, (2, 3): 5, (3, 0): 7, (1, 0): 3}
CUBIC = sr.MarkovChain(RATES, down=2, initial=0)
CYCLE = sr.MarkovChain({(0, 1): "a", (1, 2): "b", (2, 0): "c"}, down=2, initial=0)


def test_a_sum_over_roots_has_every_digit():
    formula = CUBIC.time_domain()[2]
    assert formula.has(sympy.RootSum)
    with mpmath.workdps(80):
        for time in (sympy.Rational(1, 10**9), sympy.S.One):
            expected = exponential(RATES, [0, 1, 2, 3], time)[0, 2]
            assert agree(sr.evaluate(formula, {"t": time}, digits=40), expected, 40)


def test_a_sum_over_roots_is_exactly_zero_at_the_start_whatever_the_spare_values():
    assert sr.evaluate(CUBIC.time_domain()[2], {"t": 0, "r": 5}) == 0


def test_the_time_form_of_a_stiff_chain_gives_its_published_transient():
    formula = sr.example("composite_component").time_domain(values={})[2]
    value = sr.evaluate(formula, {"t": "72 h"}, digits=20)
    assert mpmath.nstr(value, 20) == "9.2007354419024898126e-9"


@pytest.mark.parametrize("c", [3, 30], ids=["complex roots", "real roots"])
def test_a_formula_in_symbols_holds_whether_its_roots_are_real_or_not(c):
    values = {"a": 1, "b": 2, "c": c}
    found = sr.evaluate(CYCLE.point_availability("t"), {**values, "t": "1/2"}, digits=30)
    assert found == CYCLE.point_availability("0.5 y", values, digits=30)


def test_formulas_in_time_can_be_plotted():
    found = sr.lambdify(CUBIC.point_availability("t"), "t")(numpy.array([0, 0.5]))
    assert found == pytest.approx([1, float(CUBIC.point_availability("0.5 y"))], rel=1e-13)
    found = sr.lambdify(CYCLE.point_availability("t"), "a b c t")(1, 2, numpy.array([3, 30]), 1)
    expected = [CYCLE.point_availability("1 y", {"a": 1, "b": 2, "c": c}) for c in (3, 30)]
    assert found == pytest.approx([float(each) for each in expected], rel=1e-13)


def test_an_imaginary_part_that_does_not_cancel_is_refused():
    with pytest.raises(sr.ModelError, match="not a finite real number"):
        sr.evaluate("1 + sqrt(x - 1)", {"x": "1 - 1e-60"})
    assert numpy.isnan(sr.lambdify("1 + sqrt(x - 1)", "x")(0.5))
