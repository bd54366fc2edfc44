import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from problems.errors import InputError
from problems.formulas import FUNCTIONS, parse_formula

XY = ("x", "y")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + x^2*3", 13),
        ("-x^2", -4),
        ("2^3^2", 512),
        ("x**-1 − y", -2.5),
        ("ln(e^x) + log(1) + log10(1000)", 5),
        ("abs(x - y) + sqrt(x*8)", 5),
        ("atan2(y, x)", math.atan2(3, 2)),
        ("besselj(0, x) * erfc(y)", special.j0(2) * math.erfc(3)),
        ("sin(pi/x)\n + 1e-3", 1.001),
        ("exp((x - 2)/0.0001)", 1),
        ("(12*x)^0.123456789", 24**0.123456789),
        ("(x - y)^101", -1),
    ],
)
def test_values(text, value):
    assert parse_formula(text, XY)(x=2, y=3) == pytest.approx(value, rel=1e-14)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function_agrees_with_sympy(name):
    arguments = "1, x" if name.startswith(("bessel", "atan2")) else "x"
    formula = parse_formula(f"{name}({arguments})", XY)
    x = 1.3 if name == "acosh" else 0.3
    (symbol,) = formula.expression.free_symbols
    assert formula(x=x) == pytest.approx(float(formula.expression.subs(symbol, x)), rel=1e-13)


def test_the_result_has_the_broadcast_shape_even_if_constant():
    values = parse_formula("2", XY)(x=np.zeros((3, 1)), y=np.zeros(4))
    assert (values.shape, values.dtype, values.min()) == ((3, 4), float, 2)


def test_values_that_do_not_exist_come_back_quietly():
    values = parse_formula("log(x)", XY)(x=[-1, 0, 1])
    np.testing.assert_array_equal(values, [np.nan, -np.inf, 0])


def test_it_can_be_hashed_and_sent_to_another_process():
    formula = parse_formula("y^2", XY)
    copy = pickle.loads(pickle.dumps(formula))
    assert {formula, copy} == {parse_formula("y^2", XY)}
    assert (copy.used, copy(y=3)) == (("y",), 9)


@given(st.floats(0.2, 2), st.floats(-2, 2))
def test_a_derivative_is_the_slope_and_its_text_reads_back(x, y):
    formula = parse_formula("x^1.37 * sin(x*y) + abs(log(x) - 5) / cosh(0.3*x)", XY)
    slope = formula.derivative("x")
    difference = (formula(x=x + 1e-6, y=y) - formula(x=x - 1e-6, y=y)) / 2e-6
    assert slope(x=x, y=y) == pytest.approx(difference, abs=1e-7)
    assert parse_formula(slope.text, XY)(x=x, y=y) == pytest.approx(slope(x=x, y=y), abs=1e-13)


def test_a_kink_has_no_second_derivative():
    with pytest.raises(InputError, match="smooth"):
        parse_formula("abs(x)", XY).derivative("x").derivative("x")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "malformed"),
        ("2x", "malformed"),
        ("sin(x", "malformed"),
        ("x = 1", "malformed"),
        ("x # + 1", "#"),
        ("z", "unknown variable 'z'"),
        ("sine(x)", "Did you mean 'sin"),
        ("sin", "brackets"),
        ("sin(x, y)", "takes 1 argument"),
        ("print(1)", "unknown function"),
        ("x.real", "only numbers"),
        ("[x][0]", "only numbers"),
        ("'1'", "only numbers"),
        ("True", "only numbers"),
        ("2j", "only numbers"),
        ("x % 2", "only numbers"),
        ("lambda: 1", "only numbers"),
        ("sin(x=1)", "only numbers"),
        ("x/0", "not finite"),
        ("log(0)", "not finite"),
        ("sqrt(-1)", "not real"),
        ("(-8)^(1/3)", "not real"),
        ("1e999", "enormous"),
        ("9**9**9", "enormous"),
        ("9^9^9^9^9", "enormous"),
        ("(9*x)^9^9", "enormous"),
        ("exp(exp(exp(99)))", "enormous"),
        ("exp(exp(exp(99 + x - x)))", "enormous"),
        ("exp(999999999*log(9))", "enormous"),
        pytest.param("9" * 400, "enormous", id="digits"),
        pytest.param("x^" * 40 + "x", "too deeply", id="tower"),
        pytest.param("-" * 900 + "x", "too deeply", id="signs"),
        pytest.param("(" * 900 + "x" + ")" * 900, "malformed", id="brackets"),
        pytest.param("x+" * 9000 + "x", "longer", id="long"),
    ],
)
def test_refusals_are_one_line_that_names_the_cause(text, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        parse_formula(text, XY)
    assert "\n" not in str(refusal.value)


def test_a_switch_is_placed_where_the_earlier_value_still_holds():
    formula = parse_formula("x*sign(2*t - 0.6) + abs(t - 5) + sign(t - x) + abs(sin(t))", "xt")
    places = sorted(formula.switches_in("t"))
    assert places == pytest.approx([0.3, 5], rel=1e-12)
    assert 2 * places[0] - 0.6 < 0
