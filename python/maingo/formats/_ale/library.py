"""The operators and functions of ALE, in terms of maingo's."""

from __future__ import annotations

import functools
import math
import operator
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

from maingo import functions
from maingo._core import Expr, ModelError
from maingo.formats._calls import call_intrinsic
from maingo.formats._iapws import iapws

# pos and neg promise at least this distance from zero, since MAiNGO raises an error at a nearer point.
_MIN_POSITIVE = 2.2e-12

# Stands for the tolerance 0 of a squashing constraint, since a model takes only positive ones.
SQUASHING_TOLERANCE = sys.float_info.min


class Function(NamedTuple):
    name: str
    build: Callable[..., Any]
    arity: int | None  # None for any


def constant(value: Any, what: str) -> Any:
    if isinstance(value, Expr):
        raise ModelError(f"{what} must be constant, and cannot depend on a variable")
    return value


def _constants(name: str, values: tuple[Any, ...]) -> list[float]:
    return [constant(value, f"each coefficient of {name}") for value in values]


# ALE's name: maingo's, the number of operands that may be expressions, and that of the constants after them.
INTRINSICS = {
    **{
        name: (name, 1, 0)
        for name in (
            "exp", "log", "sqrt", "abs", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh",
            "coth", "asinh", "acosh", "atanh", "erf", "erfc", "xlogx",
        )
    },
    "xabsx": ("signed_square", 1, 0),
    "gpdf": ("normal_pdf", 1, 0),
    "covar_matern_1": ("matern12", 1, 0),
    "covar_matern_3": ("matern32", 1, 0),
    "covar_matern_5": ("matern52", 1, 0),
    "covar_sqrexp": ("squared_exponential", 1, 0),
    "lmtd": ("lmtd", 2, 0),
    "rlmtd": ("rlmtd", 2, 0),
    "xexpax": ("x_exp_ax", 1, 1),
    "xexpy": ("x_exp_y", 2, 0),
    "arh": ("arrhenius", 1, 1),
    "norm2": ("hypot", 2, 0),
    "bounding_func": ("assume_range", 1, 2),
    "squash": ("clip", 1, 2),
    "regnormal": ("soft_sign", 1, 2),
    "af_lcb": ("lower_confidence_bound", 2, 1),
    "af_ei": ("expected_improvement", 2, 1),
    "af_pi": ("probability_of_improvement", 2, 1),
    "antoine_psat": ("thermo.antoine_pressure", 1, 3),
    "ext_antoine_psat": ("thermo.extended_antoine_pressure", 1, 7),
    "ik_cape_psat": ("thermo.ik_cape_pressure", 1, 10),
    "antoine_tsat": ("thermo.antoine_temperature", 1, 3),
    "aspen_hig": ("thermo.aspen_enthalpy", 1, 7),
    "nasa9_hig": ("thermo.nasa9_enthalpy", 1, 8),
    "dippr107_hig": ("thermo.dippr107_enthalpy", 1, 6),
    "dippr127_hig": ("thermo.dippr127_enthalpy", 1, 8),
    "watson_dhvap": ("thermo.watson_vaporization", 1, 5),
    "dippr106_dhvap": ("thermo.dippr106_vaporization", 1, 6),
    "cost_turton": ("thermo.turton_cost", 1, 3),
    "nrtl_tau": ("thermo.nrtl_tau", 1, 4),
    "nrtl_dtau": ("thermo.nrtl_dtau", 1, 3),
    "nrtl_g": ("thermo.nrtl_g", 1, 5),
    "nrtl_gtau": ("thermo.nrtl_g_tau", 1, 5),
    "nrtl_gdtau": ("thermo.nrtl_g_dtau", 1, 5),
    "nrtl_dgtau": ("thermo.nrtl_dg_tau", 1, 5),
    "schroeder_ethanol_p": ("thermo.ethanol_pressure", 1, 0),
    "schroeder_ethanol_rhovap": ("thermo.ethanol_vapor_density", 1, 0),
    "schroeder_ethanol_rholiq": ("thermo.ethanol_liquid_density", 1, 0),
}  # fmt: skip


def _intrinsic(name: str, own_name: str, arguments: int, constants: int) -> Function:
    def build(*operands: Any) -> Any:
        return call_intrinsic(own_name, operands[:arguments], _constants(name, operands[arguments:]))

    return Function(name, build, arguments + constants)


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(base, Expr) or isinstance(exponent, Expr):
        return base**exponent
    return math.pow(base, exponent)  # this raises an error where ** gives a complex number


def _round(x: Any) -> float:
    """Round to the nearest integer, and halves away from zero."""
    fraction, whole = math.modf(constant(x, "the argument of round"))
    return whole + math.copysign(abs(fraction) >= 0.5, fraction)


def _as_index(x: Any) -> Any:
    if not constant(x, "the argument of as_index").is_integer():
        raise ModelError(f"as_index needs a whole number, not {x!r}; write as_index(round(...))")
    return x


def _median(a: Any, b: Any, c: Any) -> Any:
    return functions.maximum(functions.minimum(a, b), functions.minimum(functions.maximum(a, b), c))


def _lists(name: str, operands: tuple[Any, ...], extra: int, form: str) -> tuple[Any, list[float]]:
    """Split n terms from the n + extra constants after them."""
    count, rest = divmod(len(operands) - extra, 2)
    if count < 1 or rest:
        raise ModelError(f"{name} cannot take {len(operands)} operands; write {name}({form})")
    return operands[:count], _constants(name, operands[count:])


def _sum_div(*operands: Any) -> Any:
    terms, (factor, *weights) = _lists("sum_div", operands, 1, "x1, .., xn, a, b1, .., bn")
    fraction = functions.weighted_fraction(terms, weights)
    return fraction if factor == 1 else factor * fraction


def _xlog_sum(*operands: Any) -> Any:
    return functions.x_log_sum(*_lists("xlog_sum", operands, 0, "x1, .., xn, a1, .., an"))


def _single_neuron(*operands: Any) -> Any:
    form = "x1, .., xn, w1, .., wn, b, phi, type"
    terms, (*weights, bias, activation, _relaxation) = _lists("single_neuron", operands, 3, form)
    if activation not in (0, 1):
        raise ModelError(f"phi of single_neuron is 0 for tanh or 1 for selu, not {activation:g}")
    return (functions.selu if activation else functions.tanh)(sum(map(operator.mul, weights, terms), bias))


def _wagner_psat(t: Any, *operands: Any) -> Any:
    *coefficients, critical_t, critical_p = _constants("wagner_psat", operands)
    return call_intrinsic("thermo.wagner_pressure", [t], [critical_t, critical_p, *coefficients])


def _assume(x: Any, lower: Any, upper: Any) -> Any:
    return functions.assume_range(x, constant(lower, "the bound"), constant(upper, "the bound"))


OPERATORS = {
    function.name: function
    for function in (
        Function("+", operator.add, 2),
        Function("-", operator.sub, 2),
        Function("*", operator.mul, 2),
        Function("/", operator.truediv, 2),
        Function("^", _power, 2),
    )
}
NEGATION = Function("negation", operator.neg, 1)

FUNCTIONS = {
    function.name: function
    for function in (
        *(_intrinsic(name, *entry) for name, entry in INTRINSICS.items()),
        Function("sqr", lambda x: _power(x, 2.0), 1),
        Function("inv", lambda x: 1 / x, 1),
        Function("pow", _power, 2),
        Function("acoth", lambda x: functions.atanh(1 / x), 1),
        Function("pos", lambda x: _assume(x, _MIN_POSITIVE, math.inf), 1),
        Function("neg", lambda x: _assume(x, -math.inf, -_MIN_POSITIVE), 1),
        Function("lb_func", lambda x, lower: _assume(x, lower, math.inf), 2),
        Function("ub_func", lambda x, upper: _assume(x, -math.inf, upper), 2),
        Function("round", _round, 1),
        Function("as_index", _as_index, 1),
        Function("as_real", float, 1),
        Function("mid", _median, 3),
        Function("min", lambda *terms: functools.reduce(functions.minimum, terms), None),
        Function("max", lambda *terms: functools.reduce(functions.maximum, terms), None),
        Function("sum_div", _sum_div, None),
        Function("xlog_sum", _xlog_sum, None),
        Function("single_neuron", _single_neuron, None),
        Function("wagner_psat", _wagner_psat, 7),
        Function("selu", functions.selu, 1),
        Function("iapws", iapws, None),
    )
}

# The first word of each section's header, and the rest.
SECTIONS = {
    "definitions": (),
    "objective": (),
    "constraints": (),
    "relaxation": ("only", "constraints"),
    "squashing": ("constraints",),
    "outputs": (),
    "objectivePerData": (),
}
ATTRIBUTES = ("lb", "ub", "init", "prio")
# ALE lacks selu, which maingopy writes, and iapws. So a file may define its own.
RESERVED = frozenset(
    (
        *FUNCTIONS, *SECTIONS, *ATTRIBUTES, "only", "sum", "product", "diff", "real", "integer", "binary",
        "index", "boolean", "set", "in", "true", "false", "forall",
    )
) - {"selu", "iapws"}  # fmt: skip
