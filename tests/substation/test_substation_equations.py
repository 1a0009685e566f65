"""Equations 8.1 to 8.64 of Sharma (1986) as printed, against the overlap rule and two chains.

l is a failure rate and r a repair time; m and t are those of maintenance, a and S those of an
active failure, and c and rc those of a common-mode failure. P is the stuck probability.
"""

import pytest
import sympy

import symrel as sr
from symrel.substation import Outage, overlap

li, lj, lk, ri, rj, rk, mi, mj, mk, ti, tj, tk = sr.symbols("li lj lk ri rj rk mi mj mk ti tj tk")
a, S, P, c, rc, ui, uj, uc, T = sr.symbols("a S P c rc ui uj uc T")
i, j, k = Outage(li, ri), Outage(lj, rj), Outage(lk, rk)
planned = {i: Outage(mi, ti), j: Outage(mj, tj), k: Outage(mk, tk)}
active, stuck, common = Outage(a, S), Outage(a * P, S), Outage(c, rc)


def same(first, second):
    return sr.verify(first, second).holds


def total(*outages):
    rate = sum(each.rate for each in outages)
    return Outage(rate, sum(each.rate * each.duration for each in outages) / rate)


def in_maintenance(*outages):
    """Each passive member in turn is the one in maintenance."""
    return total(
        *(overlap([y for y in outages if y != x], planned[x]) for x in outages if x in planned)
    )


def two(x, y):
    return x * y / (x + y)


def three(x, y, z):
    return x * y * z / (x * y + y * z + x * z)


def sequences(m, t, l1, r1, l2, r2):
    """The printed rate of maintenance followed by two failures in either order."""
    return m * (l1 * t) * (l2 * two(t, r1)) + m * (l2 * t) * (l1 * two(t, r2))


EQ_13 = total(
    Outage(sequences(mi, ti, lj, rj, lk, rk), three(ti, rj, rk)),
    Outage(sequences(mj, tj, li, ri, lk, rk), three(tj, ri, rk)),
    Outage(sequences(mk, tk, li, ri, lj, rj), three(tk, ri, rj)),
)
EQ_19 = (
    a * lj * lk * S * (two(S, rj) + two(S, rk))
    + lj * a * lk * rj * (two(S, rj) + two(rj, rk))
    + lk * a * lj * rk * (two(S, rk) + two(rj, rk))
)
EQ_25 = total(
    Outage(mj * a * tj * lk * (two(tj, S) + two(tj, rk)), three(tj, S, rk)),
    Outage(mk * a * tk * lj * (two(tk, S) + two(tk, rj)), three(tk, S, rj)),
)
EQ_11 = mi * (lj * ti) + mj * (li * tj)
EQ_12 = (mi * ti * lj * rj * ti / (ti + rj) + mj * tj * li * ri * tj / (tj + ri)) / EQ_11
EQ_53 = li * lj * (ri + rj) + c
PRINTED = {
    "8.7, 8.8, 8.56-8.58": (overlap([i, j]), li * lj * (ri + rj), ri * rj / (ri + rj)),
    "8.10": (overlap([i, j, k]), li * lj * lk * (ri * rj + ri * rk + rj * rk), three(ri, rj, rk)),
    "8.11, 8.12": (in_maintenance(i, j), EQ_11, EQ_12),
    "8.13, 8.14": (in_maintenance(i, j, k), *EQ_13),
    "8.15, 8.16": (overlap([active]), a, S),
    "8.17, 8.18": (overlap([active, j]), a * lj * S + lj * a * rj, S * rj / (S + rj)),
    "8.19, 8.20": (overlap([active, j, k]), EQ_19, three(S, rj, rk)),
    "8.22, 8.23": (in_maintenance(active, j), mj * (a * tj), S * tj / (S + tj)),
    "8.25, 8.26": (in_maintenance(active, j, k), *EQ_25),
    "8.28, 8.30, 8.31, 8.33": (overlap([stuck]), a * P, S),
    "8.29": (overlap([Outage(a * P, ri)]), a * P, ri),
    "8.32, 8.34-8.36": (overlap([stuck, k]), lk * a * P * (S + rk), S * rk / (S + rk)),
    "8.37, 8.38": (overlap([stuck, j, k]), P * EQ_19, three(S, rj, rk)),
    "8.39, 8.40": (in_maintenance(stuck, k), mk * a * tk * P, tk * S / (tk + S)),
    "8.41, 8.42": (in_maintenance(stuck, j, k), P * EQ_25.rate, EQ_25.duration),
    "8.50-8.55": (total(overlap([i, j]), common), EQ_53, (c * rc + li * lj * ri * rj) / EQ_53),
    "8.59, 8.60": (overlap([common]), c, rc),
    "8.61, 8.62": (overlap([common, k]), c * lk * (rc + rk), rc * rk / (rc + rk)),
    "8.63, 8.64": (in_maintenance(common, k), mk * (c * tk), tk * rc / (tk + rc)),
}


@pytest.mark.parametrize("numbers", PRINTED)
def test_the_overlap_rule_gives_the_printed_equations(numbers):
    derived, rate, duration = PRINTED[numbers]
    assert same(rate, derived.rate)
    assert same(duration, derived.duration)


def test_the_sum_before_equation_8_10_has_a_wrong_denominator():
    def orders(fourth):
        others = [(ri, rj), (ri, rk), (rj, rk), (rk, ri), (rk, rj)]
        return li * lj * lk * (sum(x * two(x, y) for x, y in others) + rj**2 * ri / fourth)

    assert not same(orders(ri + rk), overlap([i, j, k]).rate)
    assert same(orders(ri + rj), overlap([i, j, k]).rate)


def pair(**options):
    rates = {(1, 2): li, (1, 3): lj, (2, 4): lj, (3, 4): li}
    rates |= {(2, 1): ui, (3, 1): uj, (4, 2): uj, (4, 3): ui}
    return sr.MarkovChain(rates | options.pop("more", {}), **options)


def test_equations_8_1_to_8_6_and_8_9_come_from_the_chain_of_two_components():
    chain, times = pair(down=[4]), {ui: 1 / ri, uj: 1 / rj}
    states, both = chain.steady_state(), (1 + li * ri) * (1 + lj * rj)
    for state, numerator in enumerate([ui * uj, uj * li, ui * lj, li * lj], 1):
        assert same(numerator / ((ui + li) * (uj + lj)), states[state])
    assert same((1 + li * ri + lj * rj) / both, chain.availability().subs(times))
    assert same(li * lj * (ri + rj) / both, chain.failure_frequency().subs(times))
    assert same(li * (lj * ri) / (1 + lj * ri), (li * lj / (lj + ui)).subs(times))


def test_equations_8_43_to_8_49_come_from_the_common_mode_chain_but_for_8_45():
    states = pair(more={(1, 5): c, (5, 1): uc}, down=[4, 5]).steady_state()
    factor = (li + uj) * (lj + ui)
    start = factor * (li * lj * uc + ui * uj * c)
    printed = start + uc * (li * ui * (lj + uj) * (li + uj) + lj * uj * (li + ui))
    corrected = start + uc * factor * (ui * uj + li * uj + lj * ui)
    assert not same(factor * li * lj * uc / printed, states[4])
    assert same(factor * li * lj * uc / corrected, states[4])
    assert same(c * ui * uj * states[4] / (uc * li * lj), states[5])
    rare = {li: 0, lj: 0}
    p4, p5 = li * lj * uc / (ui * uj * (c + uc)), c / (c + uc)
    assert same(p4, li * lj * sympy.cancel(states[4] / (li * lj)).subs(rare))
    assert same(p5, states[5].subs(rare))
    assert same((c + li * lj * uc / (ui * uj)) / (c + uc), p4 + p5)
    assert same((li * lj * (1 / ui + 1 / uj) + c) * uc / (uc + c), p4 * (ui + uj) + p5 * uc)


def data(outage):
    keys = ("failure_rate", "repair_time", "maintenance_rate", "maintenance_time")
    return dict(zip(keys, (*outage, *planned[outage]), strict=True))


def three_feeds(spur, standby=False, **options):
    """Feeds from j and k, and from a perfect source that a fault on the spur i takes out."""
    fault = {"failure_rate": li, "repair_time": ri, "active_rate": a, "switching_time": S}
    breaker = {"failure_rate": 0, "interrupts": True, "stuck_probability": P}
    return (
        sr.Substation(
            types={"i": fault, "j": data(j), "k": data(k), "breaker": breaker},
            elements={"i": ["i"], "j": ["j"], "k": ["k"], "breaker": ["b"] * ("b" in spur)},
            connections=[["s", "A"], ["j", "B"], ["k", "C"], ["s", *spur], ["spare", "open", "B"]],
            sources=["s", "j", "k", *["spare"] * standby],
            loads={"load": {"any": ["A", "B", "C"]}},
            normally_open=["open"],
            transfer_time=T,
            **options,
        )
        .load_point("load")
        .event_formulas()
    )


def assert_event(event, rate, duration):
    assert same(rate, event.rate)
    assert same(8760 * duration, event.duration_hours)


def test_a_station_gives_the_third_order_equations_of_active_and_stuck_failures():
    direct, behind_breaker = three_feeds(["i"]), three_feeds(["b", "i"])
    assert_event(direct[5], EQ_19, three(S, rj, rk))
    assert_event(direct[6], *EQ_25)
    assert_event(behind_breaker[7], P * EQ_19, three(S, rj, rk))
    assert_event(behind_breaker[8], P * EQ_25.rate, EQ_25.duration)
    assert behind_breaker[5].rate == direct[7].rate == 0


def test_a_switchable_active_event_lasts_the_switching_time():
    """Equations 8.21, 8.24 and 8.27, and the second cases of 8.34 to 8.42."""
    for spur, first, factor in ((["i"], 5, 1), (["b", "i"], 7, P)):
        events = three_feeds(spur, standby=True)
        assert_event(events[first], factor * EQ_19, S)
        assert_event(events[first + 1], factor * EQ_25.rate, S)


@pytest.mark.parametrize("standby", [False, True])
def test_a_station_gives_the_common_mode_equations(standby):
    group = {"elements": ["s", "j"], "failure_rate": c, "repair_time": rc}
    events = three_feeds(["i"], standby, common_mode=[group])
    assert_event(events[9], c * lk * (rc + rk), T if standby else two(rc, rk))
    assert_event(events[10], mk * c * tk, T if standby else two(rc, tk))
