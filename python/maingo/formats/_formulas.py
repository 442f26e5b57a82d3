"""The library's functions in terms of elementary ones, for the programs that read what we write.

maingo itself reads the note beside such a formula, and calls the function.
"""

from __future__ import annotations

import functools
import itertools
import math
import operator
import sys
from collections.abc import Callable, Sequence
from typing import Any

from maingo._core import Expr, Model, ModelError, ModelState
from maingo.formats._contents import Graph, VariableRow
from maingo.formats._steam_formulas import STEAM_FORMULAS
from maingo.functions import acos, atan, cos, exp, if_then_else, log, maximum, minimum, sqrt, tanh

_ETHANOL_CRITICAL = 514.71  # K
_ETHANOL_DENSITY = 273.195  # kg/m3

# IAPWS-IF97, table 34. The first stands for no coefficient, so that the indices are the standard's.
_SATURATION = (
    0.0, 0.11670521452767e4, -0.72421316703206e6, -0.17073846940092e2, 0.12020824702470e5,
    -0.32325550322333e7, 0.14915108613530e2, -0.48232657361591e4, 0.40511340542057e6, -0.23855557567849,
    0.65017534844798e3,
)  # fmt: skip


def _polynomial(x: Any, coefficients: Sequence[float]) -> Any:
    return functools.reduce(lambda total, c: total * x + c if c else total * x, reversed(coefficients))


def _integral(x: Any, coefficients: Sequence[float]) -> Any:
    return x * _polynomial(x, [c / power for power, c in enumerate(coefficients, 1)])


def _powers(u: Any, coefficients: Sequence[float], exponents: Sequence[float]) -> Any:
    return sum(c * u**exponent for c, exponent in zip(coefficients, exponents, strict=True))


def _lmtd(x: Any, y: Any) -> Any:
    return if_then_else(abs(x - y) <= 0, x, (x - y) / (log(x) - log(y)))


def _matern(scale: float, coefficients: Sequence[float]) -> Callable[[Any], Any]:
    return lambda d: _polynomial(sqrt(scale * d), coefficients) * exp(-sqrt(scale * d))


def _centerline_deficit(x: Any, start: float, ramp_degree: float) -> Any:
    ramp, width = 0.0, 1 - start
    if ramp_degree:
        ramp = maximum(x - start, 0) / width
    if ramp_degree == 5:
        bend = 3 * width**2
        ramp = ramp**3 * _polynomial(
            ramp, [10 + 8 * width + bend, -15 - 14 * width - 2 * bend, 6 + 6 * width + bend]
        )
    return if_then_else(x >= 1, maximum(x, 1) ** -2, ramp)


def _smooth_power_curve(x: Any) -> Any:
    x = minimum(maximum(x, 0), 1)
    low = x**2 * (1.378300020831773 + 0.158205207484756 * x)
    high = 1 + (x - 1) ** 3 * (18.670944034722282 + 28.407497538574532 * (x - 1))
    return if_then_else(x >= 0.643650793650794, high, low)


def _enthalpy(antiderivative: Callable[..., Any]) -> Callable[..., Any]:
    return lambda t, reference, *p: antiderivative(t, p) - antiderivative(Expr(reference), p)


def _vibration(t: Any, d: float) -> Any:
    return d / (exp(d / t) - 1) if d else t


def _vaporization(below: Callable[..., Any]) -> Callable[..., Any]:
    return lambda t, critical, *p: if_then_else(t >= critical, 0, below(t / critical, critical, *p))


def _tau(t: Any, a: float, b: float, e: float, f: float) -> Any:
    return a + b / t + e * log(t) + f * t


def _dtau(t: Any, b: float, e: float, f: float) -> Any:
    return f + (e - b / t) / t


def _g(t: Any, *p: float) -> Any:
    return exp(-p[4] * _tau(t, *p[:4]))


def _ethanol(t: Any, coefficients: Sequence[float], exponents: Sequence[float]) -> Any:
    return _powers(1 - t / _ETHANOL_CRITICAL, coefficients, exponents)


def _steam_pressure(t: Any) -> Any:
    n = _SATURATION
    theta = t + n[9] / (t - n[10])
    a, b, c = (_polynomial(theta, p) for p in ((n[2], n[1], 1), (n[5], n[4], n[3]), (n[8], n[7], n[6])))
    return (2 * c / (sqrt(b**2 - 4 * a * c) - b)) ** 4


def _steam_temperature(pressure: Any) -> Any:
    n = _SATURATION
    beta = pressure**0.25
    e, f, g = (_polynomial(beta, p) for p in ((n[6], n[3], 1), (n[7], n[4], n[1]), (n[8], n[5], n[2])))
    d = -2 * g / (f + sqrt(f**2 - 4 * e * g))
    return (n[10] + d - sqrt((n[10] - d) ** 2 - 4 * n[9])) / 2


def _in_pairs(combine: Callable[[Any, Any], Any], terms: Sequence[Any]) -> Any:
    """Combine the terms in a balanced tree, since other programs read it by recursion."""
    half = len(terms) // 2
    return combine(_in_pairs(combine, terms[:half]), _in_pairs(combine, terms[half:])) if half else terms[0]


def _interp(x: Any, *table: float) -> Any:
    points = list(zip(table, table[len(table) // 2 :], strict=False))
    pieces = [
        (end - start) / (right - left) * (minimum(maximum(x, left), right) - left)
        for (left, start), (right, end) in itertools.pairwise(points)
        if start != end
    ]
    return _in_pairs(operator.add, [points[0][1], *pieces]) if pieces else points[0][1] + 0 * x


def _atan2(y: Any, x: Any) -> Any:
    """Mirror the angle of the first octant. Every branch is defined everywhere."""
    angle = atan(minimum(abs(x), abs(y)) / maximum(maximum(abs(x), abs(y)), sys.float_info.min))
    angle = if_then_else(abs(x) >= abs(y), angle, math.pi / 2 - angle)
    return if_then_else(y >= 0, 1, -1) * if_then_else(x >= 0, angle, math.pi - angle)


def _ordered_set(width: int) -> Callable[..., Any]:
    def outside_heaviest_window(*members: Any) -> Any:
        sizes = [abs(member) for member in members]
        windows = [a + b for a, b in itertools.pairwise(sizes)] if width == 2 and len(sizes) > 1 else sizes
        return _in_pairs(operator.add, sizes) - _in_pairs(maximum, windows)

    return outside_heaviest_window


# Each takes the arguments, and then the constants in one flat list.
_FORMULAS: dict[str, Callable[..., Any]] = {
    "only_if": lambda literal, body, otherwise: if_then_else(literal >= 0.5, body, otherwise),
    "sos1": _ordered_set(1),
    "sos2": _ordered_set(2),
    "complementary": minimum,
    "semicontinuous": lambda x, gap_lower, gap_upper: minimum(x - gap_lower, gap_upper - x),
    "interp": _interp,
    "atan2": _atan2,
    "log10": lambda x: log(x) / math.log(10),
    "coth": lambda x: 1 / tanh(x),
    "xlogx": lambda x: if_then_else(abs(x) <= 0, 0, x * log(x)),
    "signed_square": lambda x: x * abs(x),
    "sigmoid": lambda x: 1 / (1 + exp(-x)),
    "softplus": lambda x: log(1 + exp(x)),
    "selu": lambda x: 1.050701022148 * (maximum(x, 0) + 1.673263192177 * (exp(minimum(x, 0)) - 1)),
    "lmtd": _lmtd,
    "rlmtd": lambda x, y: 1 / _lmtd(x, y),
    "matern12": lambda d: exp(-sqrt(d)),
    "matern32": _matern(3, [1, 1]),
    "matern52": _matern(5, [1, 1, 1 / 3]),
    "squared_exponential": lambda d: exp(-0.5 * d),
    "hypot": lambda x, y: sqrt(x**2 + y**2),
    "assume_range": lambda x, lower, upper: x,
    "x_exp_ax": lambda x, a: x * exp(a * x),
    "arrhenius": lambda x, k: exp(-k / x),
    "soft_sign": lambda x, a, b: x / sqrt(a + b * x**2),
    "chebyshev": lambda x, degree: cos(degree * acos(x)),
    "weighted_fraction": lambda x, rest, weight, _: x / (weight * x + rest),
    "x_log_sum": lambda x, rest, weight, _: x * log(weight * x + rest),
    "normal_pdf": lambda x: exp(-0.5 * x**2) / math.sqrt(2 * math.pi),
    "centerline_deficit": _centerline_deficit,
    "smooth_power_curve": _smooth_power_curve,
    "thermo.antoine_pressure": lambda t, a, b, c: 10 ** (a - b / (t + c)),
    "thermo.antoine_temperature": lambda p, a, b, c: b / (a - log(p) / math.log(10)) - c,
    "thermo.extended_antoine_pressure": lambda t, *p: exp(
        p[0] + p[1] / (t + p[2]) + p[3] * t + p[4] * log(t) + p[5] * t ** p[6]
    ),
    "thermo.wagner_pressure": lambda t, tc, pc, *p: pc * exp(
        _powers(1 - t / tc, p, (1, 1.5, 2.5, 5)) * tc / t
    ),
    "thermo.ik_cape_pressure": lambda t, *p: exp(_polynomial(t, p)),
    "thermo.aspen_enthalpy": _enthalpy(_integral),
    "thermo.nasa9_enthalpy": _enthalpy(lambda t, p: p[1] * log(t) - p[0] / t + _integral(t, p[2:])),
    "thermo.dippr107_enthalpy": _enthalpy(
        lambda t, p: p[0] * t + p[1] * _vibration(t, 2 * p[2]) - p[3] * p[4] * tanh(p[4] / t)
    ),
    "thermo.dippr127_enthalpy": _enthalpy(
        lambda t, p: sum((p[i] * _vibration(t, p[i + 1]) for i in (1, 3, 5)), p[0] * t)
    ),
    "thermo.watson_vaporization": _vaporization(
        lambda r, tc, a, b, t0, h0: h0 * ((1 - r) / (1 - t0 / tc)) ** (a + b * (1 - r))
    ),
    "thermo.dippr106_vaporization": _vaporization(lambda r, tc, h, *p: h * (1 - r) ** _polynomial(r, p)),
    "thermo.turton_cost": lambda size, *k: 10 ** _polynomial(log(size) / math.log(10), k),
    "thermo.nrtl_tau": _tau,
    "thermo.nrtl_dtau": _dtau,
    "thermo.nrtl_g": _g,
    "thermo.nrtl_g_tau": lambda t, *p: _g(t, *p) * _tau(t, *p[:4]),
    "thermo.nrtl_g_dtau": lambda t, *p: _g(t, *p) * _dtau(t, *p[1:4]),
    "thermo.nrtl_dg_tau": lambda t, *p: -p[4] * _g(t, *p) * _dtau(t, *p[1:4]) * _tau(t, *p[:4]),
    "thermo.steam_saturation_pressure": _steam_pressure,
    "thermo.steam_saturation_temperature": _steam_temperature,
    **STEAM_FORMULAS,
    "thermo.ethanol_pressure": lambda t: 62.68 * exp(
        _ETHANOL_CRITICAL / t * _ethanol(t, (-8.94161, 1.61761, -51.1428, 53.136), (1, 1.5, 3.4, 3.7))
    ),
    "thermo.ethanol_vapor_density": lambda t: _ETHANOL_DENSITY * exp(
        _ethanol(t, (-1.75362, -10.5323, -37.6407, -129.762), (0.21, 1.1, 3.4, 10))
    ),
    "thermo.ethanol_liquid_density": lambda t: _ETHANOL_DENSITY * (
        1 + _ethanol(t, (9.00921, -23.1668, 30.9092, -16.5459, 3.64294), (0.5, 0.8, 1.1, 1.5, 3.3))
    ),
}  # fmt: skip


def formula(name: str, count: int, constants: Sequence[float], format_name: str) -> tuple[Graph, int]:
    """Return a graph whose variables are the function's `count` arguments, and the node of its value."""
    if name not in _FORMULAS:
        advice = (
            "write the model as ALE"
            if name.isidentifier()
            else "pickle the model, or write the function's formula"
        )
        raise ModelError(f"{format_name} cannot express {name}; {advice}")
    model = Model("")
    rows = [VariableRow(f"x{index}", -math.inf, math.inf, False, None, 1.0) for index in range(count)]
    model.minimize(_FORMULAS[name](*model.add_variables(list(rows), False), *constants))
    fields = ModelState.of(model).fields()
    return Graph(fields), fields["objective"]
