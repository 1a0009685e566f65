import mpmath
import pytest
import sympy
from hypothesis import given, settings
from markov.chain_reference import agree, exponential, generator, put, rate_dicts, same

import symrel as sr

lam, mu, t, s = sr.symbols("lambda mu t s")
UNIT = sr.MarkovChain({("up", "down"): lam, ("down", "up"): mu}, down=["down"], initial="up")
VALUES = {"lambda": 2, "mu": 6}
THIRD = sympy.Rational(1, 3)


@given(rate_dicts(max_states=5, irreducible=False))
@settings(max_examples=15)
def test_probabilities_and_reliability_match_mpmath(rates):
    states = sr.MarkovChain(rates).states
    first, last = states[0], states[-1]
    chain = sr.MarkovChain(rates, down=last, initial={first: "3/4", last: "1/4"})
    found = chain.probabilities(digits=30, time="1/3 y")
    with mpmath.workdps(60):
        matrix = exponential(rates, states, THIRD)
        for j, state in enumerate(states):
            expected = (3 * matrix[0, j] + matrix[len(states) - 1, j]) / 4
            assert agree(found[state], expected, 30, floor=1e-55)
        stopped = exponential({k: r for k, r in rates.items() if k[0] != last}, states, THIRD)
        expected = sum(stopped[0, : len(states) - 1]) * 3 / 4
        assert agree(chain.reliability("1/3 y", digits=30), expected, 30)


@given(rate_dicts(max_states=4, irreducible=False))
@settings(max_examples=12)
def test_the_laplace_and_time_forms_agree_with_the_resolvent_and_the_numbers(rates):
    states = sr.MarkovChain(rates).states
    chain = sr.MarkovChain(rates, initial=states[0])
    resolvent = (THIRD * sympy.eye(len(states)) - generator(rates, states)).inv()
    assert [each.subs(s, THIRD) for each in chain.laplace().values()] == list(resolvent[0, :])
    found = chain.probabilities(time="1/3 y")
    for state, formula in chain.time_domain().items():
        assert agree(sympy.re(formula.subs(t, THIRD).evalf(40)), found[state], 12)


def test_one_unit_has_the_textbook_formulas():
    decay = sympy.exp(-(lam + mu) * t)
    point = mu / (lam + mu) + lam / (lam + mu) * decay
    interval = mu / (lam + mu) + lam * (1 - decay) / ((lam + mu) ** 2 * t)
    assert sympy.simplify(UNIT.point_availability(t) - point) == 0
    assert sympy.simplify(UNIT.interval_availability(t) - interval) == 0
    assert UNIT.reliability(t) == sympy.exp(-lam * t)
    assert same(UNIT.laplace()["down"], lam / (s * (s + lam + mu)))
    (row,) = UNIT.transient("73 d", VALUES, 25)
    at = {lam: 2, mu: 6, t: sympy.Rational(1, 5)}
    assert row.time_hours == 1752
    assert agree(row.interval_unavailability, 1 - interval.subs(at), 25)
    assert agree(row.failure_frequency, 2 * point.subs(at), 25)
    assert row.availability == UNIT.point_availability("73 d", VALUES, 25)
    assert row.interval_availability == UNIT.interval_availability("73 d", VALUES, 25)


def test_repeated_roots_give_powers_of_time():
    chain = sr.MarkovChain({(0, 1): lam, (1, 2): lam, (2, 3): lam}, down=3, initial=0)
    expected = (1 + lam * t + (lam * t) ** 2 / 2) * sympy.exp(-lam * t)
    assert sympy.expand(chain.reliability(t) - expected) == 0


def test_a_repeated_pair_of_symbolic_roots_is_written_with_a_square_root():
    rates = {(0, 1): lam, (1, 0): mu, (1, 2): lam, (2, 3): lam, (3, 2): mu, (3, 4): lam}
    chain = sr.MarkovChain(rates, down=4, initial=0)
    value = sr.evaluate(chain.reliability(t), {**VALUES, "t": 3}, 25)
    assert agree(value, chain.reliability("3 y", VALUES, 25), 25)


def test_complex_roots_give_sines_and_cosines():
    chain = sr.MarkovChain({(0, 1): lam, (1, 2): lam, (2, 0): lam}, initial=0)
    wave = sympy.exp(-3 * lam * t / 2) * sympy.cos(sympy.sqrt(3) * lam * t / 2)
    assert chain.time_domain()[0] == THIRD + 2 * wave / 3


def test_roots_of_a_higher_degree_need_numbers():
    chain = sr.example("composite_component")
    with pytest.raises(sr.LimitError, match="degree 5.*values="):
        chain.time_domain()
    formula = chain.point_availability(t, {})
    assert agree(formula.subs(t, sympy.Rational(72, 8760)), chain.point_availability("72 h"))


def test_a_stiff_chain_has_a_time_form_too():
    fast = sr.MarkovChain({(0, 1): "1e8", (1, 0): "38/7"}, down=1, initial=0)
    cycle = sr.MarkovChain({(0, 1): "3/7", (1, 2): "3/7", (2, 0): 5}, down=2, initial=0)
    chain = sr.markov.independent(fast, cycle)
    value = sr.evaluate(chain.interval_availability(t), {"t": 0.5})
    assert value == chain.interval_availability("0.5 y")


def test_the_time_form_solves_the_differential_equations():
    solution = dict(zip(UNIT.state_symbols().values(), UNIT.time_domain().values(), strict=True))
    functions = {sympy.Function(p.name)(t): each for p, each in solution.items()}
    for equation in UNIT.differential_equations():
        assert sympy.simplify((equation.lhs - equation.rhs).subs(functions).doit()) == 0


def test_tiny_complements_keep_their_digits():
    (row,) = UNIT.transient(["1 y"], {"lambda": "1e-50", "mu": 1}, 20)
    assert agree(row.unreliability, "1e-50", 20)
    assert agree(row.unavailability, (1 - sympy.exp(-1)) / 10**50, 20)
    assert agree(UNIT.reliability("1e6 y", VALUES, 20), sympy.exp(-2 * 10**6), 20)


def test_at_time_zero_the_chain_is_where_it_starts():
    chain = UNIT.replace(initial={"up": "p", "down": "1 - p"})
    (row,) = chain.transient([0], {**VALUES, "p": 0.75})
    assert (row.availability, row.interval_availability, row.reliability) == (0.75,) * 3


def test_a_long_chain_is_poisson_to_its_last_state():
    chain = sr.MarkovChain({(i, i + 1): 3 for i in range(450)}, initial=0)
    found = chain.probabilities(digits=25, time="1 y")
    for k in (0, 7, 449):
        assert agree(found[k], sympy.exp(-3) * 3**k / sympy.factorial(k), 25)
    with pytest.raises(sr.LimitError, match="lumped"):
        chain.probabilities(time="1e9 y")


@pytest.mark.parametrize("relative", [True, False])
def test_one_unit_settles_at_the_logarithm(relative):
    band = sympy.Rational(3, 4000) if relative else sympy.Rational(1, 1000)
    found = UNIT.settling_time("0.1%", values=VALUES, digits=30, relative=relative)
    assert agree(found, sympy.log(1 / (4 * band)) / 8, 30)


def test_a_swinging_probability_settles_at_its_last_crossing():
    chain = sr.MarkovChain({(i, (i + 1) % 6): 1 for i in range(6)}, initial=0)
    found = chain.settling_time(0.01, states=0)

    def deviation(time):
        modes = (mpmath.exp((mpmath.expjpi(k / 3) - 1) * time) for k in range(1, 6))
        return abs(sum(modes))

    assert agree(deviation(found), 0.01, 10)
    assert all(deviation(found + k / 20) < 0.01 for k in range(1, 300))
    assert any(deviation(found * k / 200) < 0.005 for k in range(200))


def test_a_chain_that_starts_within_the_tolerance_has_settled():
    assert UNIT.settling_time(0.5, values=VALUES) == 0
    assert UNIT.replace(initial={"up": 0.75, "down": 0.25}).settling_time(1e-9, None, VALUES) == 0


def test_a_relative_tolerance_around_zero_is_refused():
    values = {"lambda": 2, "mu": 0}
    with pytest.raises(sr.ModelError, match="relative=False"):
        UNIT.settling_time(0.01, values=values)
    assert agree(UNIT.settling_time(0.01, values=values, relative=False), sympy.log(10))


def test_runge_kutta_is_the_four_stage_method():
    step, p = sympy.Rational(1, 10), sympy.S.One

    def slope(up):
        return -2 * up + 6 * (1 - up)

    for _ in range(5):
        k1 = slope(p)
        k2 = slope(p + step * k1 / 2)
        k3 = slope(p + step * k2 / 2)
        p += step * (k1 + 2 * k2 + 2 * k3 + slope(p + step * k3)) / 6
    row = UNIT.runge_kutta("0.5 y", "0.1 y", VALUES, 25)["up"]
    assert row.steps == 5
    assert agree(row.runge_kutta, p, 25)
    assert agree(row.error, p - (3 + sympy.exp(-4)) / 4, 25)


def test_an_unstable_step_is_refused_with_the_limit():
    with pytest.raises(sr.ModelError, match=r"unstable at a step of 3600 s.*below 0\.6757 s"):
        sr.example("composite_component").runge_kutta("72 h", "1 h")
    assert UNIT.runge_kutta("34 y", "0.34 y", VALUES)["up"].steps == 100
    with pytest.raises(sr.ModelError, match="unstable"):
        UNIT.runge_kutta("35 y", "0.35 y", VALUES)


def test_runge_kutta_long_after_the_transient_is_the_steady_state():
    row = UNIT.runge_kutta("1e6 y", values=VALUES)["up"]
    assert (row.runge_kutta, row.exact, row.error) == (0.75, 0.75, 0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: UNIT.probabilities(VALUES, time=72), "needs a unit"),
        (lambda: UNIT.probabilities(VALUES, time="-1 h"), "must not be negative"),
        (lambda: UNIT.probabilities(VALUES, time="t"), "time_domain"),
        (lambda: UNIT.settling_time(0, values=VALUES), "above zero"),
        (lambda: UNIT.runge_kutta("1 h", 0, VALUES), "above zero"),
        (lambda: UNIT.time_domain("mu"), "mu is a parameter"),
        (lambda: sr.MarkovChain({(0, 1): 1}).probabilities(time="1 h"), "give initial"),
    ],
)
def test_bad_questions_about_time_are_clear_errors(call, message):
    with pytest.raises(sr.ModelError, match=message):
        call()


def test_values_may_be_put_into_a_time_form_in_part():
    assert UNIT.time_domain(values={"mu": 0})["up"] == sympy.exp(-lam * t)
    assert put(UNIT.laplace(values={"mu": 3})["down"], {"lambda": 1, "s": 1}) == sympy.S.One / 5
