import itertools
import math

import pytest
from sympy import Rational

import symrel as sr
from symrel.composite import Generator, LoadCurve


def table_of(*generators):
    return sr.PowerSystem(generators, [], {1: 1}).capacity_table(exact=True)


def test_a_table_matches_the_states_of_its_units():
    units = [(25, 1, 49), (25, 1, 49), (Rational(25, 2), 3, 17), (50, 2, 30)]
    table = table_of(
        Generator("A", 1, 25, count=2, failure_rate=1, repair_rate=49),
        Generator("B", 1, "12500 kW", failure_rate=3, repair_rate=17),
        Generator("C", 1, "50 MW", failure_rate=2, repair_rate=30),
    )
    assert table["outage"] == [Rational(25, 2) * step for step in range(10)]
    for row in table:
        expected = dict.fromkeys(table.columns[2:], 0)
        for outs in itertools.product([0, 1], repeat=4):
            pairs = list(zip(outs, units, strict=True))
            outage = sum(out * size for out, (size, _, _) in pairs)
            p = math.prod(Rational(a if out else b, a + b) for out, (_, a, b) in pairs)
            if outage == row.outage:
                expected["probability"] += p
                expected["frequency"] += p * sum(b if out else a for out, (_, a, b) in pairs)
            if outage >= row.outage:
                expected["cumulative_probability"] += p
                repairs = [b for out, (size, _, b) in pairs if out and outage - size < row.outage]
                expected["cumulative_frequency"] += p * sum(repairs)
        assert {column: row[column] for column in expected} == expected


def test_derated_probabilities_give_a_table_with_no_frequency():
    table = table_of(Generator("G", 1, 50, unavailability=0.04, derated={30: 0.06}))
    assert table["available"] == [50, 30, 0]
    assert table["probability"] == [Rational(9, 10), Rational(3, 50), Rational(1, 25)]
    assert table["frequency"] == [None] * 3


def test_derated_rates_are_the_chain_that_they_abbreviate():
    rates = {("a", "b"): 2, ("b", "a"): 9, ("a", "c"): 3, ("c", "a"): 40}
    chain = Generator("G", 1, 50, model=sr.MarkovChain(rates, down=["c"]), states={"b": 30})
    derated = {30: {"failure_rate": 2, "repair_rate": 9}}
    short = Generator("G", 1, 50, failure_rate=3, repair_rate=40, derated=derated)
    assert table_of(chain) == table_of(short)


def test_a_station_has_its_own_table():
    table = sr.example("rbts").capacity_table(bus=1)
    assert table["available"] == list(range(110, -1, -10))
    assert float(table[0].probability) == pytest.approx(0.97**2 * 0.975 * 0.98)


def test_a_curve_adds_its_own_rises_to_the_frequency():
    curve = LoadCurve([0.5, 1, 0.5, 1], ["8 h", "2 h", "10 h", "4 h"])
    system = sr.PowerSystem([Generator("G", 1, 60, failure_rate=0)], [], {1: 100}, load_curve=curve)
    found = system.adequacy(exact=True).system
    assert (found.lolp, found.frequency, found.duration_hours) == (Rational(1, 4), 730, 3)
    assert (found.lole_hours, found.lole_days, found.eens) == (2190, 365, 40 * 2190)


def test_a_curve_of_52_weeks_is_the_year():
    curve = LoadCurve([1, 0.5], ["2 wk", "50 wk"])
    system = sr.PowerSystem([Generator("G", 1, 60, failure_rate=0)], [], {1: 100}, load_curve=curve)
    found = system.adequacy(exact=True).system
    assert (found.lole_hours, found.lole_days) == (336, 14)
