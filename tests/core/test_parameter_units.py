import pytest
import sympy

import symrel as sr


@pytest.mark.parametrize(
    ("data", "value", "cause"),
    [
        ({"repair_time": "x h"}, "876 h", "must be a plain number"),
        ({"repair_time": "2*x h"}, "876 h", "must be a plain number"),
        ({"repair_rate": "8760/x"}, "876 h", "must be a plain number"),
        ({"repair_rate": "x /h"}, "0.1 /h", "must be a plain number"),
        ({"repair_rate": "x FIT"}, "50 FIT", "must be a plain number"),
        ({"repair_rate": "1/x"}, "8", "needs a unit"),
        ({"repair_time": "2*x"}, "8", "needs a unit"),
        ({"repair_rate": "2*x"}, "8 h", "must be a rate"),
        ({"repair_rate": "1/x"}, "8 /h", "must be a duration"),
    ],
)
def test_a_unit_is_neither_applied_twice_nor_left_out(data, value, cause):
    with pytest.raises(sr.ModelError, match=cause):
        sr.Component("a", failure_rate=1, **data).indices({"x": value})


@pytest.mark.parametrize(
    ("data", "value"),
    [
        ({"repair_time": "x h"}, "876"),
        ({"repair_time": "x*438 h"}, "2"),
        ({"repair_time": "2*x"}, "438 h"),
        ({"repair_time": "1/x"}, "10"),
        ({"repair_rate": "8760/x"}, "876"),
        ({"repair_rate": "1/x"}, "876 h"),
        ({"repair_rate": "20*x"}, "50 %"),
    ],
)
def test_a_fitting_unit_survives_saving(data, value, tmp_path):
    sr.save(sr.Component("a", failure_rate=1, parameters={"x": value}, **data), tmp_path / "a.yaml")
    assert sr.load(tmp_path / "a.yaml").indices(exact=True).unavailability == sympy.Rational(1, 11)


def test_a_multiple_of_365_among_others_is_no_unit():
    parts = [sr.Component(n, failure_rate=f"{n}*x", repair_rate=365) for n in (365, 1)]
    availability = sr.series(*parts).indices({"x": "1 /y"}, exact=True).availability
    assert availability == sympy.Rational(365, 2 * 366)


@pytest.mark.parametrize(("key", "definition"), [("repair_rate", "1/r"), ("repair_time", "r")])
def test_a_duration_behind_another_parameter_needs_its_unit(key, definition, tmp_path):
    parameters = {"x": definition, "r": "876 h"}
    component = sr.Component("a", failure_rate=1, parameters=parameters, **{key: "x"})
    sr.save(component, tmp_path / "a.yaml")
    loaded = sr.load(tmp_path / "a.yaml")
    assert loaded.indices(exact=True).mean_down_hours == 876
    with pytest.raises(sr.ModelError, match="needs a unit"):
        loaded.indices({"r": "8"})
