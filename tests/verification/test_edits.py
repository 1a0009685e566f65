import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import symrel as sr

TRUE = "(a*b^2 + 3*c*(a - d))/(a + b + c)^2"


@pytest.mark.parametrize(
    ("claimed", "edit"),
    [
        ("(a*b^2 + 3*c*(a + d))/(a + b + c)^2", "change the sign of d"),
        ("(a*b^2 - 3*c*(a - d))/(a + b + c)^2", "change the sign of"),
        ("(a*b^2 + 3*c*(a - d))/(a + b + d)^2", "replace d by c in a + b + d"),
        ("(a*b^2 + 3*c*(a - d))/(a + b + b)^2", "replace one b by c"),
        ("(a*b^2 + 3*c*(a - d_2))/(a + b + c)^2", "replace d_2 by d"),
        ("(z*b^2 + 3*c*(z - d))/(z + b + c)^2", "replace z by a throughout"),
        ("(b^3 + 3*c*(a - d))/(a + b + c)^2", "replace one b by a in b**3"),
        ("(a*b^2 + 8*c*(a - d))/(a + b + c)^2", "change 8 to 3"),
        ("(a*b^2 + c*(a - d))/(a + b + c)^2", "multiply c*(a - d) by 3"),
        ("(a*b^3 + 3*c*(a - d))/(a + b + c)^2", "change the exponent 3 to 2"),
        ("(a*b + 3*c*(a - d))/(a + b + c)^2", "raise b to the power 2"),
        ("(a*b^2 + 3*c*(a - d))/(a + b + c)", "change the exponent -1 to -2"),
        ("(a*b^2 + 3*c*(a - d))/(a + b + c + 1)^2", "remove the term 1"),
        ("(a*b^2*d + 3*c*(a - d))/(a + b + c)^2", "remove the factor d"),
        ("(b^2 + 3*c*(a - d))/(a + b + c)^2", "multiply b**2 by a"),
        ("(a*b^2 + 3*c*(a - d))/(a + b)^2", "add the term c to a + b"),
        ("(a*b^2 + 3*c*a)/(a + b + c)^2", "add the term -d to a"),
    ],
)
def test_the_usual_slips_are_named(claimed, edit):
    verdict = sr.verify(claimed, TRUE)
    assert edit in verdict.edit and sr.verify(verdict.corrected, TRUE)


def test_two_slips_get_no_edit():
    verdict = sr.verify("(a*b^3 + 3*c*(a - d))/(a + b + d)^2", TRUE)
    assert verdict.holds is False and verdict.edit is verdict.corrected is None


def test_a_slip_inside_an_exponential_is_found():
    verdict = sr.verify("2*exp(-a*t) - exp(-3*a*t)", "1 - (1 - exp(-a*t))^2")
    assert verdict.edit.startswith("change -3 to -2")


def test_a_missing_term_is_written_in_the_claims_own_names():
    derived = sr.example("bridge").unavailability()
    verdict = sr.verify("2*Q^2 + 2*Q^3 - 5*Q^4", derived, {"Q": "lambda/(lambda + mu)"})
    assert verdict.edit == "add the term 2*Q**5"


SYMBOLS = sr.symbols("a b c d")
TERMS = st.builds(
    lambda number, factors: number * sympy.Mul(*factors),
    st.sampled_from([-3, -1, 1, 2, 7]),
    st.lists(st.sampled_from(SYMBOLS), min_size=1, max_size=3),
)


@given(st.lists(TERMS, min_size=2, max_size=4), TERMS, st.sampled_from([-1, 0, 5, SYMBOLS[0]]))
def test_any_one_spoilt_term_is_put_right(terms, other, spoiler):
    below = 1 + abs(other)
    true = sympy.Add(*terms) / below
    verdict = sr.verify((sympy.Add(*terms[1:]) + spoiler * terms[0]) / below, true)
    assert verdict.holds is False
    merged = len(sympy.Add.make_args(sympy.Add(*terms[1:], spoiler * terms[0]))) < len(terms)
    if verdict.edit or not merged:
        assert sympy.cancel(verdict.corrected - true) == 0
