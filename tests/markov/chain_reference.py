"""Random chains, and solutions of them that share no code with the package."""

import mpmath
import sympy
from hypothesis import strategies as st

import symrel as sr

RATES = st.fractions(min_value="1/8", max_value=40, max_denominator=8)


@st.composite
def rate_dicts(draw, max_states=6, irreducible=True):
    size = draw(st.integers(2, max_states))
    pairs = [(i, j) for i in range(size) for j in range(size) if i != j]
    chosen = draw(st.lists(st.sampled_from(pairs), min_size=1, max_size=size + 2, unique=True))
    if irreducible:
        cycle = draw(st.permutations(range(size)))
        chosen += zip(cycle, [*cycle[1:], cycle[0]], strict=True)
    return {pair: draw(RATES) for pair in chosen}


def symbolic(rates):
    """The same transitions with a symbol each, and the symbols' values."""
    names = {pair: "r_{}_{}".format(*pair) for pair in rates}
    return names, {names[pair]: sympy.Rational(rate) for pair, rate in rates.items()}


def put(expression, values):
    return expression.xreplace({sr.symbols(name): value for name, value in values.items()})


def generator(rates, states):
    matrix = sympy.zeros(len(states))
    for (source, target), rate in rates.items():
        i, j = states.index(source), states.index(target)
        matrix[i, j] += sympy.Rational(rate)
        matrix[i, i] -= sympy.Rational(rate)
    return matrix


def null_vector(rates, states):
    (vector,) = generator(rates, states).T.nullspace()
    return dict(zip(states, vector / sum(vector), strict=True))


def exponential(rates, states, time):
    """exp(Qt) by mpmath, at the precision in force."""
    rows = (generator(rates, states) * time).tolist()
    return mpmath.expm(mpmath.matrix([[mpmath.mpf(x.p) / x.q for x in row] for row in rows]))


def agree(found, expected, digits=15, floor=0):
    with mpmath.workdps(digits + 20):
        found, expected = (
            mpmath.mpf(str(x.evalf(digits + 20))) if isinstance(x, sympy.Expr) else mpmath.mpf(x)
            for x in (found, expected)
        )
        return abs(found - expected) <= abs(expected) / mpmath.mpf(10) ** digits + floor


def same(first, second):
    """Equal as rational functions; either may be text."""
    return sr.verify(first, second).holds


def rounds_to(value, printed):
    """Whether `value` is within half a unit of the last place of the text `printed`."""
    from decimal import Decimal

    number = Decimal(printed)
    error = abs(Decimal(mpmath.nstr(value, 40)) - number)
    return error <= Decimal(5).scaleb(number.as_tuple().exponent - 1)
