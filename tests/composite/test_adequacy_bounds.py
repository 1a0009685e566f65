from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from composite.power_reference import FIGURES, Case, rows
from hypothesis import given, settings
from hypothesis import strategies as st

import symrel as sr
from symrel.composite import Generator, Line, regimes
from symrel.composite.bounds import regime_sums
from symrel.composite.policies import POLICIES


def assert_brackets(bounded, exact):
    for bus, row in rows(exact).items():
        for figure in FIGURES:
            lower, upper = rows(bounded)[bus].bounds[figure]
            assert lower <= getattr(row, figure) <= upper, (bus, figure)


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from(POLICIES), st.sampled_from([0.5, 1e-6]))
def test_bounds_hold_the_exact_values_and_meet_the_tolerance(seed, policy, tolerance):
    system = Case(seed, buses=5, lines=6).system
    bounded = system.adequacy(method="bounds", policy=policy, tolerance=tolerance)
    assert_brackets(bounded, system.adequacy(policy=policy))
    for row in rows(bounded).values():
        lower, upper = row.bounds["lolp"]
        assert upper - lower <= (tolerance * 1.001 + 2 * 10 ** (1 - bounded.digits)) * lower


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from(POLICIES))
def test_boxes_alone_give_bounds_that_hold(seed, policy):
    system = Case(seed, buses=5, lines=6).system
    exact = system.adequacy(policy=policy)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(regimes, "MOST_CUTS", 0)
        bounded = system.adequacy(method="bounds", policy=policy, tolerance=0.1)
    assert_brackets(bounded, exact)
    lower, upper = bounded.system.bounds["lolp"]
    assert system.load_curve is not None or upper <= 1.101 * lower


@pytest.mark.parametrize("most_cases", [2_000_000, 12])
def test_rbts_bounds_hold_when_unlikely_cuts_and_outputs_are_left_out(most_cases, monkeypatch):
    monkeypatch.setattr(regime_sums, "MAX_CASES", most_cases)
    rbts = sr.example("rbts")
    assert_brackets(rbts.adequacy(method="bounds", tolerance=0.02), rbts.adequacy())


def test_bounds_reach_an_unavailability_of_1e_minus_15():
    point = sr.example("rbts").load_point(2, "bounds", "bus_first")
    lower, upper = point.indices().bounds["unavailability"]
    assert lower < 1.07355102955e-15 < upper < 1.0011 * lower


def test_the_rts_is_bounded_within_a_thousandth_and_monte_carlo_agrees():
    rts = sr.example("rts79")
    found = rts.indices()
    lower, upper = found.bounds["unavailability"]
    assert (found.method, found.exact) == ("bounds", False)
    assert 0.0845780608 < lower < found.unavailability < upper < 1.001 * lower
    sampled = rts.indices(method="monte_carlo", samples=10**7, confidence=0.999)
    for index in ("unavailability", "failure_frequency"):
        assert sampled.bounds[index][0] < found.bounds[index][1]
        assert found.bounds[index][0] < sampled.bounds[index][1]
    for ask in (rts.availability, lambda: rts.indices(exact=True)):
        with pytest.raises(sr.LimitError, match="certain bounds"):
            ask()


def test_a_time_limit_gives_wider_bounds_and_says_so():
    rbts = sr.example("rbts")
    hurried = rbts.adequacy(method="bounds", time_limit="1e-9 s", tolerance=1e-8)
    assert_brackets(hurried, rbts.adequacy())
    assert "allow more time" in hurried.notes[0]


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_an_executor_changes_no_result(pool):
    rbts = sr.example("rbts")
    with pool(2) as executor:
        for options in (
            {"method": "bounds"},
            {"method": "monte_carlo", "tolerance": 0.3},
            {"method": "sequential", "years": 40},
        ):
            assert rbts.adequacy(executor=executor, **options) == rbts.adequacy(**options)


def test_a_sweep_of_bounds_is_labelled():
    lines = [Line(name, (1, 2), 3, unavailability="q") for name in "ab"]
    system = sr.PowerSystem([Generator("G", 1, 9, unavailability=0.1)], lines, {2: 2})
    table = system.load_point(2, "bounds").sweep({"q": [0.5]})
    assert table["method"] == ["bounds (approximate)"]
    assert float(table[0].unavailability) == pytest.approx(1 - 0.9 * 0.75, rel=1e-3)
    assert table[0].failure_frequency is None


def test_outages_of_no_length_count_exactly_and_are_refused_in_floats():
    unit = Generator("G", 1, 9, failure_rate=2, repair_time=0)
    system = sr.PowerSystem([unit], [], {1: 5})
    assert (system.indices().unavailability, system.indices().failure_frequency) == (0, 2)
    for method in ("bounds", "monte_carlo", "sequential"):
        with pytest.raises(sr.ModelError, match="'G' has outages that take no time"):
            system.indices(method=method)


@pytest.mark.parametrize("method", ["bounds", "boxes", "monte_carlo", "sequential"])
def test_every_method_counts_the_repair_that_starts_a_shortage(method, monkeypatch):
    """Bus 1 is short only while the line drains it, so 1 * 3 / (1 + 3) times a year."""
    line = Line("L", (1, 2), 5, failure_rate=1, repair_rate=3)
    system = sr.PowerSystem([Generator("G", 1, 10, failure_rate=0)], [line], {1: 8, 2: 4})
    if method == "boxes":
        monkeypatch.setattr(regimes, "MOST_CUTS", 0)
    point = system.load_point(1, method.replace("boxes", "bounds"), tolerance=0.02)
    found = point.indices()
    assert found.bounds["failure_frequency"][1] == pytest.approx(0.75, rel=0.1)
    assert method == "boxes" or found.failure_frequency == pytest.approx(0.75, rel=0.1)
