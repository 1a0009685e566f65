"""The bundled chains against Rashed and Mahmoud, and Sharma (1986)."""

import mpmath
import pytest
import sympy
from markov.chain_reference import agree, put, rounds_to, same

import symrel as sr

COMPOSITE = sr.example("composite_component")
A = (
    "((lambda_c + mu_f)*(w*mu_m*mu_c*(1 + lambda_s/lambda) + mu_m*mu_c*lambda_s*delta"
    " + w*lambda_s*(1 - delta)*mu_m + w*lambda_m*mu_c) + w*mu_m*(lambda_c + mu_c)*lambda_f)"
)
TABLE_3 = {70: 456.29, 140: 186.65, 280: 72, 450: 35.66, 600: 22.59, 1000: 9.52, 1300: 6.02}


def test_rashed_equations_10_to_16_are_identities():
    numerators = [
        "w*mu_m*mu_c*(lambda_c + mu_f)",
        "w*lambda_s*mu_m*mu_c*(lambda_c + mu_f)/lambda",
        "lambda_s*delta*mu_c*mu_m*(lambda_c + mu_f)",
        "(w*mu_m*lambda_s*(1 - delta)*(lambda_c + mu_f) + w*lambda_c*lambda_f*mu_m)",
        "w*lambda_m*mu_c*(lambda_c + mu_f)",
        "w*lambda_f*mu_m*mu_c",
    ]
    steady = COMPOSITE.steady_state()
    for state, numerator in enumerate(numerators, start=1):
        assert same(f"{numerator}/{A}", steady[state])
    assert len({sympy.denom(each) for each in steady.values()}) == 1


def test_state_3_is_left_at_the_switching_rate_unlike_in_rashed_equation_5():
    t, lam, delta, w = sr.symbols("t lambda delta w")
    second, third = (sympy.Function(name)(t) for name in ("P_2", "P_3"))
    assert COMPOSITE.differential_equations()[2].rhs == lam * delta * second - w * third


@pytest.mark.parametrize(
    ("state", "steady", "at_72_hours", "table_2"),
    [
        (1, "0.99640705634014402256", "0.99674633880616741968", "0.99675"),
        (2, "9.1976035969859448236e-9", "9.2007354419024898126e-9", "0.9201e-8"),
        (3, "2.7174737900185746070e-5", "2.7184296250283468461e-5", "0.2718e-4"),
        (4, "3.4163061382068650908e-3", "3.0769549147887041350e-3", "0.3077e-2"),
        (5, "7.4730529225510801692e-5", "7.4760128899169635347e-5", "0.7476e-4"),
        (6, "7.4723056919818819810e-5", "7.4752653158981177506e-5", "0.7475e-4"),
    ],
)
def test_the_composite_component_to_20_digits(state, steady, at_72_hours, table_2):
    assert rounds_to(COMPOSITE.probabilities(digits=20)[state], steady)
    assert rounds_to(COMPOSITE.probabilities(digits=20, time="72 h")[state], at_72_hours)
    assert rounds_to(COMPOSITE.runge_kutta("72 h", "0.5 s")[str(state)].runge_kutta, table_2)


@pytest.mark.parametrize(("repair_rate", "hours"), TABLE_3.items())
def test_rashed_table_3_is_the_settling_time_at_what_rounds_to_0_034_percent(repair_rate, hours):
    early, middle, late = (
        8760 * COMPOSITE.settling_time(tolerance, 1, {"mu_c": repair_rate}, digits=6)
        for tolerance in ("0.0345%", "0.034%", "0.0335%")
    )
    assert early < hours < late
    assert abs(middle / hours - 1) < 0.0012


def test_sharma_equations_2_6_to_2_9():
    numerators = ["mu_1*mu_2", "mu_2*lambda_1", "mu_1*lambda_2", "lambda_1*lambda_2"]
    steady = sr.example("two_components").steady_state()
    for state, numerator in enumerate(numerators, start=1):
        assert same(steady[state], f"{numerator}/((lambda_1 + mu_1)*(lambda_2 + mu_2))")


def constants_hold(name, constants):
    """Whether A_i = P_i/P_1 meet `constants` exactly, at values that are all different."""
    chain = sr.example(name)
    symbols = sorted({s.name for rate in chain.transitions.values() for s in rate.free_symbols})
    values = {each: sympy.Integer(sympy.prime(k + 2)) for k, each in enumerate(symbols)}
    values["nu"] = sympy.S.One  # the thesis works per hour
    p = sr.MarkovChain(
        {pair: put(r, values) for pair, r in chain.transitions.items()}
    ).steady_state()
    values |= {f"A{state}": each / p[1] for state, each in p.items()}
    return all(
        agree(sr.evaluate(text, values, 30), values[key], 30) for key, text in constants.items()
    )


def test_sharma_table_2_2():
    first = "((mu_2 + mu_m1)*(lambda_21 + mu_m1) - mu_2*lambda_21)"
    second = "((mu_1 + mu_m2)*(lambda_11 + mu_m2) - mu_1*lambda_11)"
    leaving = "lambda_1 + lambda_2 + lambda_m1 + lambda_m2 - A5*mu_m1 - A7*mu_m2"
    constants = {
        "A3": f"({leaving} - mu_1*A2)/mu_2",
        "A4": "(A2*lambda_21 + A3*lambda_11)/(mu_1 + mu_2)",
        "A5": f"lambda_m1*(mu_2 + mu_m1)/{first}",
        "A6": f"lambda_21*lambda_m1/{first}",
        "A7": f"lambda_m2*(mu_1 + mu_m2)/{second}",
        "A8": f"lambda_m2*lambda_11/{second}",
        "A9": "lambda_c1/mu_c1",
        "A10": "lambda_c2/mu_c2",
    }
    assert constants_hold("transformer_bank", constants)


def test_sharma_table_2_5():
    constants = {
        "A2": "lambda_2/(mu_L2 + lambda_1)",
        "A3": "(A2*mu_L2 + 0.75*A15 + mu_r1*A11)/(mu_r2 + lambda_1)",
        "A4": "lambda_m2/(mu_m2 + 0.75*lambda_1)",
        "A5": "lambda_1/(mu_L1 + lambda_2)",
        "A6": "(A5*lambda_2 + A2*lambda_1)/(mu_L1 + mu_L2)",
        "A7": "lambda_1*A3/mu_L1",
        "A8": "lambda_1*A4/mu_L1",
        "A9": "(A5*mu_L1 + 0.75*A12 + mu_r2*A11)/(mu_r1 + lambda_2)",
        "A10": "lambda_2*A9/mu_L2",
        "A12": "A8*mu_L1",
        "A13": "lambda_m1/(mu_m1 + 0.75*lambda_2)",
        "A14": "A13*lambda_2/mu_L2",
    }
    assert constants_hold("dual_supply", constants)


@pytest.mark.parametrize(
    ("hours", "rate", "availability", "up_hours_without", "up_hours_with"),
    [
        (48, 0.5, "0.999638", 698813.5, 15329.0),
        (48, 2, "0.999644", 709509.1, 15579.3),
        (48, 5, "0.999655", 730834.7, 16079.8),
        (24, 1, "0.999638", 698813.6, 15329.0),
        (24, 4, "0.999644", 709509.3, 15579.3),
        (12.6, 2, "0.999638", 698992.0, 15333.2),
    ],
)
def test_sharma_tables_2_7_and_2_8(hours, rate, availability, up_hours_without, up_hours_with):
    chain = sr.example("dual_supply")
    with_common = {"r_m": f"{hours} h", "lambda_m1": rate, "mu_c2": "0.083333 /h"}
    without = {**with_common, "lambda_c1": 0, "lambda_c2": 0}
    assert rounds_to(chain.indices(with_common).availability, availability)
    assert rounds_to(chain.indices(without).availability, "0.999997")
    for values, printed in ((without, up_hours_without), (with_common, up_hours_with)):
        # Table 2.8 counts one in eight of the restorations from states 12 and 15.
        indices = chain.indices(values)
        counted = indices.failure_frequency - chain.frequency([12, 15], values) * 7 / 8
        assert abs(8760 * indices.availability / counted - printed) < 0.11
        assert 8760 * indices.mean_up_time < printed - 0.5


def test_sharma_case_2_4():
    chain = sr.example("simple_substation_chain")
    indices = chain.indices()
    assert rounds_to(indices.availability, "0.9983281126737")
    assert rounds_to(indices.failure_frequency, "1.32248525")
    assert chain.indices(exact=True).failure_rate == sympy.Rational("1.3247")
    assert rounds_to(indices.failure_rate * indices.mean_down_hours, "14.67026")
    table_2_10 = {2: 0.1367576e-5, 3: 0.5880576e-5, 5: 0.1861613e-3, 10: 0.1435956e-2}
    assert all(agree(p, chain.probabilities()[state], 5) for state, p in table_2_10.items())
    # The frequency printed at equation 2.31 leaves out the line.
    assert rounds_to(indices.failure_frequency - chain.frequency(5, {}), "1.0259818")


def test_sharma_reserve_supply():
    indices = sr.example("reserve_supply").indices()
    assert rounds_to(indices.failure_rate, "1.70653")
    assert rounds_to(indices.outage_hours, "0.42845")
    assert indices.mean_down_hours > mpmath.mpf(1) / 4  # table 5.5 prints less
