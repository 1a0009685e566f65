import networkx as nx
import pytest
from substation.random_stations import random_arguments, random_station

import symrel as sr
from symrel.substation.layouts import TYPES

SMALL = {"k": "1e-9"}
# Seeds of sturdy stations with no cut of first order, which would hide all others in the limit.
SECOND_ORDER = (5, 21, 27, 29, 41, 43, 58, 82, 83, 86, 89, 90, 98, 145, 157, 301, 347)


def leading_order(point):
    return min(row.cut.count(",") + 1 for row in point.contributions(SMALL, 3))


def ratios(point, method, chain):
    classes = point.indices(SMALL, method=method)
    return [
        float(getattr(classes, index) / getattr(chain, index))
        for index in ("failure_frequency", "outage_hours")
    ]


def test_as_the_rates_go_to_zero_the_totals_approach_the_chain():
    """The thesis's totals do but for two active failures at once, which "refined" counts."""
    orders, omitted = [], []
    for seed in [*range(100, 120), *SECOND_ORDER]:
        point = random_station(seed, seed in SECOND_ORDER).load_point("load", max_order=2)
        orders.append(order := leading_order(point))
        chain = point.reference(SMALL, order)
        assert ratios(point, "refined", chain) == pytest.approx([1, 1], rel=1e-6), seed
        if order == 1:
            assert ratios(point, "event_classes", chain) == pytest.approx([1, 1], rel=1e-6), seed
        rows = point.contributions(SMALL, 9, method="refined")
        double = sum(row.rate for row in rows if row.cut.count("active") > 1)
        omitted.append(float(double / chain.failure_frequency))
        assert ratios(point, "event_classes", chain)[0] + omitted[-1] == pytest.approx(1, rel=1e-6)
    assert min(orders.count(1), orders.count(2)) > 10
    assert min(omitted) < -1e-5 < 1e-5 < max(omitted)


def scaled(without=()):
    """The thesis's data with every rate times k, and some data left out."""
    return {
        name: {
            key: 0 if key in without else f"{value}*k" if key.endswith("rate") else value
            for key, value in data.items()
            if key != "stuck_probability" or data.get("interrupts")
        }
        for name, data in TYPES.items()
    }


def test_third_order_totals_approach_the_chain():
    types = scaled()
    types["disconnector"]["switching_time"] = "2 h"
    lines = ["a", "b", "c"]
    three = sr.Substation(
        types=types,
        elements={"line": lines, "transformer": ["Ta", "Tb", "Tc"], "disconnector": ["D"]},
        connections=[["a", "Ta", "D", "Fa"], ["b", "Tb", "Fb"], ["c", "Tc", "Fc"]],
        sources=lines,
        loads={"load": {"any": ["Fa", "Fb", "Fc"]}},
    ).load_point("load")
    assert leading_order(three) == 3
    assert ratios(three, "event_classes", three.reference(SMALL, 3)) == pytest.approx([1, 1])


def test_events_6_to_8_of_the_breaker_and_a_half_are_what_the_chain_adds():
    """A class is what the chain gains when the data that define it are switched on."""

    def point(*without):
        ends = {"load": {"any": ["F1", "F2"]}}
        station = sr.substation.breaker_and_half(2, types=scaled(without), loads=ends)
        return station.load_point("load")

    def chain(*without):
        return point(*without).reference({"k": "1e-5"}, order=2).failure_frequency

    stuck, planned, active = "stuck_probability", "maintenance_rate", "active_rate"
    event_7 = chain(planned) - chain(planned, stuck)
    event_8 = chain() - chain(stuck) - event_7
    event_6 = chain(stuck) - chain(stuck, planned) - chain(active) + chain(active, planned)
    events = point().events({"k": "1e-5"})
    assert float(events[6].rate / event_6) == pytest.approx(1, rel=1e-4)
    assert float(events[8].rate / event_8) == pytest.approx(1, rel=1e-4)
    assert float(events[7].rate / event_7) == pytest.approx(1, rel=1e-3)
    refined = point().events({"k": "1e-5"}, method="refined")
    assert float(refined[7].rate / event_7) == pytest.approx(1, rel=1e-4)


def small_station(**changes):
    """A line, a breaker and a standby line behind a normally open point: every kind of stage."""
    arguments = {
        "types": scaled(),
        "elements": {"line": ["L", "M"], "breaker": ["C"], "disconnector": ["D"]},
        "connections": [["L", "C", "bus"], ["M", "open", "bus"], ["bus", "D"]],
        "sources": ["L", "M"],
        "loads": {"load": "bus"},
        "normally_open": ["open"],
        "transfer_time": "3 h",
        "common_mode": [{"elements": ["L", "M"], "failure_rate": "k/9", "repair_time": "5 h"}],
    }
    return sr.Substation(**{**arguments, **changes}).load_point("load")


@pytest.mark.parametrize("repairs_wait", [True, False])
def test_the_reference_is_the_exact_solution_of_its_chain(repairs_wait):
    point, values = small_station(), {"k": 40}
    exact = point.markov_chain(values, 3, repairs_wait=repairs_wait).indices()
    reference = point.reference(values, 3, repairs_wait=repairs_wait)
    for index in ("unavailability", "failure_frequency"):
        assert float(getattr(reference, index) / getattr(exact, index)) == pytest.approx(1, 1e-12)


@pytest.mark.parametrize("seed", range(4))
def test_the_bounds_hold_the_whole_chain_and_tighten(seed):
    point = small_station() if seed < 3 else random_station(seed).load_point("load")
    values, orders = {"k": 3 * 4**seed if seed < 3 else 2}, (1, 2, 3) if seed < 3 else (1, 2)
    whole = point.reference(values, order=9 if seed < 3 else 3)
    for index in ("unavailability", "failure_frequency", "availability", "outage_hours"):
        widths = []
        for order in orders:
            low, high = point.reference(values, order).bounds[index]
            assert low <= whole.bounds[index][0] <= getattr(whole, index) <= high
            widths.append(high - low)
        assert widths == sorted(widths, reverse=True)


def test_with_passive_failures_alone_the_chain_is_the_exact_network():
    given = random_arguments(5, ties=1)
    kept = ("failure_rate", "repair_time")
    types = {name: {key: data[key] for key in kept} for name, data in given["types"].items()}
    plain = {"types": types, "normally_open": [], "one_way": [], "common_mode": []}
    station = sr.Substation(**{**given, **plain})
    graph = nx.Graph()
    for chain in station.connections:
        nx.add_path(graph, chain)
    for name, element in station.elements.items():
        graph.nodes[name]["component"] = sr.Component(name, **types[element.type])
    load = station.loads["load"]
    network = sr.Network(graph, sources=station.sources, sinks=load.terminals, require=load.require)
    exact, chain = network.indices({"k": 20}), station.load_point("load").reference({"k": 20}, 20)
    for index in ("unavailability", "failure_frequency"):
        assert float(getattr(chain, index) / getattr(exact, index)) == pytest.approx(1, rel=1e-11)


@pytest.mark.parametrize("switching", ["1 h", "10 h", "15 h"])
def test_repair_time_is_the_mean_of_the_whole_outage(switching):
    data = {"failure_rate": 4, "repair_time": "10 h", "active_rate": 1, "switching_time": switching}
    station = sr.Substation(
        types={"line": data},
        elements={"line": ["L"]},
        connections=[["L", "bus"]],
        sources=["L"],
        loads=["bus"],
    )
    assert station.load_point("bus").markov_chain().indices(exact=True).mean_down_hours == 10


def test_a_repair_may_end_the_wait_for_a_transfer_only_if_repairs_do_not_wait():
    line = {"failure_rate": 1, "repair_time": "6 h"}
    point = small_station(types={"line": line}, elements={"line": ["L"]}, common_mode=[])
    assert point.markov_chain().indices(exact=True).mean_down_hours == 3
    assert point.markov_chain(repairs_wait=False).indices(exact=True).mean_down_hours == 2


def test_maintenance_never_starts_during_another_outage():
    chain = small_station().markov_chain({"k": 1}, order=3)
    states, rates = list(chain.states), chain.generator()
    starts = {
        before
        for i, before in enumerate(states)
        for j, after in enumerate(states)
        if "maintenance" in after and "maintenance" not in before and rates[i, j]
    }
    assert starts == {"all up"}


def test_the_chain_says_what_it_cannot_do():
    point = sr.example("breaker_and_half").load_point(19)
    with pytest.raises(sr.LimitError, match="lower the order"):
        point.reference(order=5)
    with pytest.raises(sr.ModelError, match="indices only"):
        point.unavailability(method="markov")
    with pytest.raises(sr.ModelError, match="markov_chain"):
        point.indices(method="markov", exact=True)
    sticky = sr.substation.ring_bus(3, types={"breaker": {"stuck_probability": 0.9}})
    with pytest.raises(sr.ModelError, match="more than 1"):
        sticky.load_point("F1").reference(order=1)


def test_a_station_that_never_fails_is_always_up():
    point = small_station(types={}, elements={}, common_mode=[])
    assert point.reference().availability == point.indices().availability == 1
