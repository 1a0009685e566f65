"""Two lines, each through a breaker to one bus, asked in the ways that users ask."""

import pytest
from sympy import Rational

import symrel as sr
from symrel.substation import Outage, overlap

LINE = {"failure_rate": 0.1, "repair_time": "10 h", "active_rate": "a", "switching_time": "1 h"}
BREAKER = {"interrupts": True, "failure_rate": 0, "stuck_probability": 0.05}
STATION = sr.Substation(
    types={"line": LINE, "breaker": BREAKER},
    elements={"line": [1, 2], "breaker": [3, 4]},
    connections=[[1, 3, 9], [2, 4, 9]],
    sources=[1, 2],
    loads=[9],
    parameters={"a": 0.1},
)


def test_events_answer_to_keys_and_attributes_in_either_spelling():
    events = STATION.load_point(9).events(exact=True)
    assert events[7]["rate"] == events["7"].rate == Rational(1, 100)
    assert dict(events[1])["rate"] == Rational(20, 100 * 8760)
    assert "cuts" in events[1]
    with pytest.raises(sr.ModelError, match="duration_hours"):
        events[1]["duration"]
    with pytest.raises(KeyError):
        events[11]


def test_events_say_that_they_approximate():
    point = STATION.load_point(9)
    assert "rare-event approximation" in repr(point.events())
    assert "rare-event approximation" in point.event_formulas()._repr_html_()


def test_a_load_point_keeps_its_method_in_a_sweep():
    point = STATION.load_point(9, method="markov")
    swept = point.sweep({"a": [0.05]})[0].failure_frequency
    assert swept == STATION.load_point(9).reference({"a": 0.05}).failure_frequency
    assert STATION.load_point(9, "refined").indices().method == "refined"


@pytest.mark.parametrize("system", [STATION, STATION.load_point(9)])
def test_a_lambdified_index_refuses_an_active_rate_above_the_failure_rate(system):
    frequency = system.lambdify("failure_frequency", ["a"])
    assert frequency(0.1) == pytest.approx(0.01 + 0.2 / 8760)
    with pytest.raises(sr.ModelError, match="above its failure_rate"):
        frequency([0.1, 5])


def test_an_overlap_takes_quantities_and_is_exact():
    both = overlap([Outage(0.1, "2 h"), Outage(1, "3 h")])
    assert both == (Rational(5, 87600), Rational(6, 5 * 8760))
    assert overlap([both]) == both


@pytest.mark.parametrize(
    "forced", [[], Outage(1, "1 h"), [Outage(1, 2)], [Outage(-1, "1 h")], [Outage(1, 0)], [3]]
)
def test_an_overlap_refuses_what_is_no_list_of_outages(forced):
    with pytest.raises(sr.ModelError):
        overlap(forced)
