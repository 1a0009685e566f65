import random

import mpmath
import networkx as nx
import numpy as np
import pytest
import sympy
from composite.power_reference import FIGURES, Case, rows
from hypothesis import given, settings
from hypothesis import strategies as st

import symrel as sr
from symrel.composite import Generator, Line, LoadCurve, flows
from symrel.composite.policies import POLICIES

# From all 2^20 states of the RBTS: unavailability and frequency.
RBTS = {
    "shared": {
        2: ("0.00833433305546", "2.8576730662"),
        3: ("0.00838253443535", "2.94084463159"),
        4: ("0.00838260031697", "2.94102487832"),
        5: ("0.00838391705517", "2.94329661543"),
        6: ("0.00952156507048", "3.92669141118"),
    },
    "bus_first": {
        2: ("1.07355102955e-15", "1.99060824756e-12"),
        3: ("1.05068476746e-7", "0.000188289778158"),
        4: ("3.09895050733e-10", "1.02090205931e-6"),
        5: ("1.3003151845e-6", "0.00227840198782"),
        6: ("0.00114154968769", "1.00113425435"),
    },
    "system": dict.fromkeys([2, 6], ("0.00952156545546", "3.92669226137")),
}


@pytest.fixture(scope="module")
def rbts():
    return sr.example("rbts")


def close(value, text, digits=11):
    return abs(value / mpmath.mpf(text) - 1) < 10**-digits


@pytest.mark.parametrize("policy", RBTS)
def test_rbts_load_points_match_the_enumeration_of_every_state(rbts, policy):
    for bus, (unavailability, frequency) in RBTS[policy].items():
        found = rbts.load_point(bus, policy=policy).indices()
        assert close(found.unavailability, unavailability)
        assert close(found.failure_frequency, frequency)
        assert (found.method, found.exact, found.notes) == ("exact", True, ())


def test_rbts_as_a_whole_and_its_generation_alone(rbts):
    adequacy = rbts.adequacy()
    assert close(adequacy.system.edns, "0.117308769366")
    assert close(sum(row.edns for row in adequacy.buses.values()), "0.117308769366")
    assert adequacy.system.indices == rbts.indices()
    alone = rbts.generation_only().indices()
    assert close(alone.unavailability, "0.00834160682081")
    assert close(alone.failure_frequency, "2.85223517970")


def test_rts_generation_gives_the_published_lole():
    alone = sr.example("rts79").generation_only()
    assert close(alone.indices().unavailability, "0.0845780608", 9)
    year = alone.replace(load_curve=LoadCurve.rts79()).adequacy().system
    assert (mpmath.nstr(year.lole_days, 6), mpmath.nstr(year.lole_hours, 6)) == (
        "1.36886",
        "9.39418",
    )
    assert int(year.eens) == 1176


def test_rts_connectivity_is_exact_and_led_by_the_smallest_cut():
    found = sr.example("rts79").adequacy(policy="connectivity")
    assert (found.method, found.exact, len(found.buses)) == ("exact", True, 17)
    # Bus 4 hangs on two lines.
    both_out = (3.9 / 8763.9) * (3.6 / 8763.6)
    assert both_out < found[4].lolp < both_out * 1.0001


@pytest.mark.parametrize("policy", POLICIES)
@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_every_figure_equals_brute_force(policy, seed):
    case = Case(seed, lines=4)
    found = rows(case.system.adequacy(exact=True, policy=policy))
    figures = {bus: {each: getattr(row, each) for each in FIGURES} for bus, row in found.items()}
    assert figures == case.reference(policy)


@given(st.integers(0, 10**6))
def test_firm_levels_add_up_to_the_maximum_flow_of_networkx(seed):
    rng = random.Random(seed)
    pairs = np.array([rng.sample(range(9), 2) for _ in range(13)])
    ratings, supply, demand = (
        np.array([rng.choice([0, rng.randint(1, 9)]) for _ in range(size)]) for size in (13, 9, 9)
    )
    graph = nx.DiGraph()
    for (a, b), rating in zip(pairs.tolist(), ratings.tolist(), strict=True):
        for ends in ((a, b), (b, a)):
            graph.add_edge(*ends, capacity=rating + graph.edges.get(ends, {}).get("capacity", 0))
    for bus in range(9):
        graph.add_edge("source", bus, capacity=int(supply[bus]))
        graph.add_edge(bus, "sink", capacity=int(demand[bus]))
    levels = flows.firm_levels(flows.topology(9, pairs), supply, demand, ratings)
    assert levels @ demand == pytest.approx(nx.maximum_flow_value(graph, "source", "sink"))


def shielded():
    """Bus 1 has enough for itself, and is short only while the line drains it."""
    unit = Generator("G", 1, 10, failure_rate=0)
    return sr.PowerSystem([unit], [Line("L", (1, 2), 5)], {1: 8, 2: 4})


def test_a_failure_can_end_a_shared_shortage_and_its_repair_counts():
    lam, mu = sr.symbols("lambda_L mu_L")
    point = shielded().load_point(1)
    assert point.unavailability() == mu / (lam + mu)
    assert point.failure_frequency() == lam * mu / (lam + mu)
    assert sympy.cancel(point.expected_demand_not_served() - 4 * mu / (3 * (lam + mu))) == 0
    assert shielded().load_point(1, policy="bus_first").unavailability() == 0


def test_a_priority_order_passes_the_shortage_down():
    values = {"lambda_L": 1, "mu_L": 3}
    found = shielded().adequacy(values, exact=True, priority=[2, 1])
    assert (found.policy, found[1].edns, found[2].edns) == ("priority", sympy.Rational(3, 2), 1)
    assert shielded().load_point(1, priority=[1, 2]).unavailability() == 0


def symbolic(system):
    units = [Generator(g.name, g.bus, g.capacity, count=g.count) for g in system.generators]
    lines = [Line(each.name, each.between, each.capacity) for each in system.lines]
    values = {}
    for part in system._equipment:
        data = part.component.data
        values[f"lambda_{part.name}"] = data["failure_rate"]
        values[f"mu_{part.name}"] = data.get("repair_rate") or 1 / data["repair_time"]
    return system.replace(generators=units, lines=lines, parameters=values)


def test_rbts_in_thirty_symbols_is_a_derivation_with_the_same_values(rbts):
    point = symbolic(rbts).load_point(3)
    with pytest.raises(sr.LimitError, match="derivation"):
        point.failure_frequency()
    unavailability, frequency = RBTS["shared"][3]
    assert close(point.derivation("unavailability").evaluate(), unavailability)
    assert close(1 - point.derivation().evaluate(), unavailability)
    steps = point.derivation("failure_frequency")
    assert len(steps) < 1000 and close(steps.evaluate(), frequency)
    curve = point.lambdify("unavailability", ["lambda_L4"])(np.array([1.0, 50.0]))
    assert curve[0] == pytest.approx(float(unavailability)) and curve[1] > curve[0]


def test_a_long_rated_feeder_is_exact():
    lines = [Line(f"L{i}", (i, i + 1), 61 - i, unavailability="q") for i in range(60)]
    feeder = sr.PowerSystem([Generator("G", 0, 61, availability=1)], lines, {30: 20, 60: 2})
    assert feeder.load_point(30).indices({"q": 0.5}, exact=True).availability == sympy.S.Half**30
    assert feeder.indices({"q": 0.5}, exact=True).availability == sympy.S.Half**60


def test_the_order_of_the_input_changes_nothing(rbts):
    turned = rbts.replace(
        generators=rbts.generators[::-1],
        lines=[
            Line(a.name, a.between[::-1], a.capacity, component=a.component)
            for a in rbts.lines[::-1]
        ],
        loads=dict(reversed(rbts.loads.items())),
    )
    for options in ({}, {"method": "bounds"}, {"method": "monte_carlo", "samples": 2000}):
        assert turned.indices(**options) == rbts.indices(**options)


def test_a_load_point_is_a_part_of_a_larger_system(rbts):
    pump = sr.Component("pump", failure_rate=1, repair_rate=99)
    supply = rbts.load_point(6)
    plant = sr.series(supply, pump).indices(exact=True)
    assert plant.availability == supply.indices(exact=True).availability * sympy.Rational(99, 100)
    with pytest.raises(sr.ModelError, match="one model"):
        sr.parallel(supply, rbts.load_point(5)).indices()


def test_a_system_with_no_capacities_is_about_paths_alone():
    lines = [Line(name, (1, 2), unavailability="q") for name in "ab"]
    system = sr.PowerSystem([Generator("G", 1, unavailability="g")], lines, {2: 5})
    g, q = sr.symbols("g q")
    assert sympy.expand(system.availability() - (1 - g) * (1 - q**2)) == 0
    assert system.load_point(1, policy="connectivity").unavailability() == g


def test_a_load_equal_to_a_third_of_the_capacity_is_not_lost_to_rounding():
    unit = Generator("G", 1, "100/3", count=3, unavailability=0.5)
    system = sr.PowerSystem([unit], [], {1: 100}, load_curve=["1/3", "2/3", 1])
    assert system.indices(exact=True).unavailability == sympy.Rational(1 + 4 + 7, 24)
