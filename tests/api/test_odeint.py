"""mg.odeint: its orders, stiff systems, its Jacobians, and bad input."""

import math

import numpy as np
import pytest

import maingo as mg

METHODS = {"euler": 1, "rk4": 4, "implicit": 2}


def decay(y, t):
    return -y


@pytest.mark.parametrize(("method", "order"), METHODS.items())
@pytest.mark.parametrize("end", [1, -0.5])
def test_error_falls_at_the_order_of_the_method(method, order, end):
    def rhs(y, t):
        return [-2 * t * y[0] ** 2, y[2], -y[1]]

    exact = [1 / (1 + end**2), math.sin(end), math.cos(end)]
    coarse, fine = (abs(mg.odeint(rhs, [1, 0, 1], [0, end], n, method)[-1] - exact).max() for n in (40, 80))
    assert math.log2(coarse / fine) == pytest.approx(order, abs=0.15)


@pytest.mark.parametrize(
    ("times", "steps", "starts"),
    [
        ([0, 1, 4], 8, np.arange(0, 4, 0.5)),
        ([0, 0.001, 3.001], 4, [0, 0.001, 1.001, 2.001]),
        ([0, 1, 2, 3], 1, [0, 1, 2]),
        ([0, 1, 1, 2], 2, [0, 1]),
        ([5], 10, []),
    ],
)
def test_steps_are_spread_over_the_intervals(times, steps, starts):
    seen = []
    ys = mg.odeint(lambda y, t: seen.append(t) or 1, times[0], times, steps, "euler")
    assert seen == pytest.approx(starts)
    assert ys.dtype == float
    assert ys == pytest.approx(np.array(times)[:, None])


@pytest.mark.filterwarnings("ignore:overflow")
def test_implicit_method_follows_a_stiff_forcing_where_rk4_is_refused():
    def rhs(y, t):
        return -1e8 * (y - math.cos(t)) - math.sin(t)

    assert mg.odeint(rhs, 3, [0, 2], 40, "implicit")[-1, 0] == pytest.approx(math.cos(2), abs=1e-6)
    with pytest.raises(mg.ModelError, match="steps are too long"):
        mg.odeint(rhs, 3, [0, 2], 40)


def test_implicit_method_solves_robertsons_reactions():
    def rhs(y, t):
        a, b, c = 0.04 * y[0], 1e4 * y[1] * y[2], 3e7 * y[1] ** 2
        return [b - a, a - b - c, c]

    last = mg.odeint(rhs, [1, 0, 0], [0, *np.geomspace(1e-5, 40, 60)], 100, "implicit")[-1]
    assert last == pytest.approx([0.7158271, 9.185535e-6, 0.2841637], rel=1e-3)
    assert last.sum() == pytest.approx(1, abs=1e-12)


NAMES = """exp log log10 sqrt xlogx erf erfc sin cos tan asin acos atan sinh cosh tanh coth asinh atanh
    sigmoid softplus signed_square normal_pdf normal_cdf abs relu"""
CURVES = {
    **{name: getattr(mg, name) for name in NAMES.split()},
    "acosh": lambda x: mg.acosh(1 + x),
    "arrhenius": lambda x: mg.arrhenius(x, 2),
    "x_exp_ax": lambda x: mg.x_exp_ax(x, 2),
    "powers": lambda x: x**x + 2**x + x**3 + x**1 + x**0,
    "quotient": lambda x: x / (1 + x * x),
    "kinks": lambda x: mg.abs(x - 1) + mg.minimum(x, 2) + mg.maximum(x, 2) + mg.clip(x, 0, 0.1),
    "extrema": lambda x: mg.maximum(x, x * x) + 3 * mg.minimum(x, x * x),
    "selection": lambda x: mg.if_then_else(x >= 1, mg.log(x - 1), x * x),
    "hypot": lambda x: mg.hypot(x, 1 - 3 * x),
    "assumption": lambda x: mg.assume_range(x * x, 0, 9),
}


@pytest.mark.parametrize("f", CURVES.values(), ids=CURVES)
def test_implicit_step_uses_the_true_derivative(f):
    y, h, gamma = 0.4, 0.05, 1 - math.sqrt(0.5)
    pivot = 1 - gamma * h * (f(y + 1e-6) - f(y - 1e-6)) / 2e-6
    first = f(y) / pivot
    expected = y + h * (1.5 * first + 0.5 * (f(y + h * first) - 2 * first) / pivot)
    assert mg.odeint(lambda y, t: f(y[0]), y, [0, h], 1, "implicit")[1, 0] == pytest.approx(
        expected, abs=1e-11
    )

    m = mg.Model()
    x = m.continuous("x", 0, 1)
    m.minimize(mg.odeint(lambda y, t: f(y[0]), x, [0, h], 1, "implicit")[1, 0])
    assert m.evaluate({x: y}).objective == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize("method", METHODS)
def test_expressions_have_the_values_of_numbers(method):
    """The variable is also a state twice, which the Jacobian must tell apart."""

    def integrate(k):
        def rhs(y, t):
            slopes = np.zeros_like(y)
            slopes[0], slopes[1], slopes[2] = -k * y[0] * y[1], np.exp(-y[0]) - t * y[2], k - y[1]
            return slopes

        return mg.odeint(rhs, [k, k, 1], [0, 0.3, 1], 10, method)

    m = mg.Model()
    k = m.continuous("k", 0.7, 0.7)
    ys = integrate(k)
    assert isinstance(ys, mg.ExprArray)
    assert m.solve()[ys] == pytest.approx(integrate(0.7), rel=1e-12)


@pytest.mark.parametrize(("method", "fast"), [("rk4", 2), ("implicit", 1e5)])
def test_fit_recovers_its_constant(method, fast):
    def integrate(k):
        return mg.odeint(lambda y, t: [-k * y[0], k * y[0] - fast * y[1]], [1, 0], [0, 0.5, 1], 10, method)

    m = mg.Model()
    k = m.continuous("k", 0, 5)
    m.minimize(((integrate(k) - integrate(1.3)) ** 2).sum())
    r = m.solve()
    assert r.status == "optimal"
    assert r[k] == pytest.approx(1.3, abs=1e-2)


def test_variable_in_a_later_branch_needs_an_expression_in_y0():
    m = mg.Model()
    k = m.continuous("k", 2, 2)

    def rhs(y, t):
        return mg.if_then_else(y[0] >= 0.9, k, 1)

    with pytest.raises(mg.ModelError, match="make one entry of y0 an expression"):
        mg.odeint(rhs, 0, [0, 2], 20, "implicit")
    assert m.solve()[mg.odeint(rhs, 0 * k, [0, 2], 20, "implicit")[1, 0]] == pytest.approx(3.1, abs=0.1)


@pytest.mark.parametrize(
    ("change", "error", "reason"),
    [
        ({"rhs": 3}, TypeError, "must be a function"),
        ({"rhs": lambda y, t: None}, TypeError, "result of rhs .* not NoneType"),
        ({"rhs": lambda y, t: [1, 2]}, mg.ModelError, "2 derivatives for 1 state"),
        ({"rhs": lambda y, t: [[1]]}, mg.ModelError, "must be a vector"),
        ({"rhs": lambda y, t: mg.log(y - 2)}, mg.ModelError, "NaN or infinite at t = 0"),
        ({"rhs": lambda y, t: 1 / 0}, ZeroDivisionError, "division"),
        ({"rhs": lambda y, t: mg.lmtd(y, 2), "method": "implicit"}, mg.ModelError, "no derivative of lmtd"),
        ({"y0": []}, mg.ModelError, "y0 of odeint is empty"),
        ({"y0": [math.nan]}, mg.ModelError, "y0 of odeint holds"),
        ({"y0": ["a"]}, TypeError, "y0 of odeint"),
        ({"times": []}, mg.ModelError, "times of odeint is empty"),
        ({"times": [0, 2, 1]}, mg.ModelError, "ascend or descend"),
        ({"times": [0, math.inf]}, mg.ModelError, "times of odeint holds"),
        ({"times": [0, mg.Model().continuous("t")]}, TypeError, "plain number"),
        ({"steps": 0}, mg.ModelError, "steps of odeint must be from 1"),
        ({"steps": 10**30}, mg.ModelError, "steps of odeint must be from 1"),
        ({"steps": 2.5}, TypeError, "whole number"),
        ({"method": "rk45"}, mg.ModelError, "not 'rk45'"),
    ],
)
def test_bad_input_is_named(change, error, reason):
    with pytest.raises(error, match=reason):
        mg.odeint(**{"rhs": decay, "y0": [1], "times": [0, 1], **change})
