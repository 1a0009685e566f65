import pytest
from brute_force import fraction, structures
from hypothesis import given
from hypothesis import strategies as st

from symrel.structure.solver import METHODS

pytestmark = pytest.mark.parametrize("sort", ["blocks", "undirected", "directed", "nested"])


@given(data=st.data())
def test_every_method_gives_the_enumerated_availability_and_frequency(sort, data):
    system, states = data.draw(structures(sort))
    expected = (states.availability(), 1 - states.availability(), states.frequency())
    for method in METHODS:
        found = system.indices(exact=True, method=method)
        measures = (found.availability, found.unavailability, found.failure_frequency)
        assert tuple(map(fraction, measures)) == expected, method


@given(data=st.data())
def test_digits_are_the_same_from_every_method_and_from_the_derivation(sort, data):
    system, _ = data.draw(structures(sort))
    method = data.draw(st.sampled_from(METHODS))
    found, default = system.indices(digits=25, method=method), system.indices(digits=25)
    assert found.table() == default.table()
    for index in ("unavailability", "failure_frequency"):
        derivation = system.derivation(index, method)
        assert derivation.evaluate(digits=25) == getattr(default, index)


@given(data=st.data())
def test_minimal_sets_are_the_enumerated_ones_at_every_order(sort, data):
    system, states = data.draw(structures(sort))
    pairs = [
        (system.minimal_cut_sets, states.cut_sets()),
        (system.minimal_tie_sets, states.tie_sets()),
    ]
    for find, expected in pairs:
        assert sorted(map(len, find())) == [len(each) for each in find()]
        for order in (None, 0, 1, 2, 3):
            found = find(max_order=order)
            assert len(found) == len(set(found))
            assert set(found) == {each for each in expected if order is None or len(each) <= order}


@given(data=st.data())
def test_birnbaum_importance_is_the_enumerated_one(sort, data):
    system, states = data.draw(structures(sort))
    for row in system.importance():
        assert float(row.birnbaum) == pytest.approx(
            float(states.birnbaum(row.component)), rel=1e-14, abs=0
        )


@given(data=st.data())
def test_truncated_inclusion_exclusion_brackets_the_exact_value(sort, data):
    system, states = data.draw(structures(sort))
    method = data.draw(st.sampled_from(["cut_sets", "tie_sets"]))
    for order in (1, 2, 3):
        lower, upper = system.bounds(order, method=method)
        assert fraction(lower) <= 1 - states.availability() <= fraction(upper)
    assert set(map(fraction, system.bounds(500, index="availability", method=method))) == {
        states.availability()
    }
