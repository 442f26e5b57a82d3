"""The intrinsic functions, under the names of maingopy and on FFVars."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

from maingo import functions as fn
from maingo._core import Expr, ModelError
from maingo.compat.maingopy._correlations import CORRELATIONS, Function, numbered, of_type
from maingo.compat.maingopy._errors import MAiNGOException
from maingo.compat.maingopy._ffvar import FFVar, call, to_expr
from maingo.formats._iapws import iapws
from maingo.surrogates._gaussian_process import KERNELS

# pos(x) promises only that x is at least this, since maingopy accepts every such point.
_SMALLEST_POSITIVE = 2.2e-12


def _single_neuron(x: Sequence[Expr], weights: Sequence[float], bias: float, phi: int, _: int) -> Any:
    if len(x) != len(weights):
        raise MAiNGOException(f"single_neuron has {len(x)} inputs but {len(weights)} weights")
    activation: Function = of_type(phi, {0: fn.tanh, 1: fn.selu})
    return activation(sum(float(weight) * term for weight, term in zip(weights, x, strict=True)) + bias)


def _sum_div(x: Sequence[Expr], coefficients: Sequence[float]) -> Any:
    if len(coefficients) != len(x) + 1:
        raise MAiNGOException(f"sum_div of {len(x)} terms takes a factor and then a weight for each")
    return coefficients[0] * fn.weighted_fraction(x, coefficients[1:])


def _iapws(*operands: Any, **named: Any) -> Any:
    try:
        return iapws(*operands, *named.values())
    except ModelError as error:
        raise MAiNGOException(str(error)) from None


_SAME_NAME = "sqrt exp log sin cos tan asin acos atan sinh cosh tanh coth erf erfc lmtd rlmtd selu abs"
_KERNELS: dict[str, Function] = {
    "covar_matern_1": fn.matern12,
    "covar_matern_3": fn.matern32,
    "covar_matern_5": fn.matern52,
    "covar_sqrexp": KERNELS["rbf"],  # this form has tighter bounds than the intrinsic
}
_ACQUISITIONS: dict[str, Function] = {
    "af_lcb": fn.lower_confidence_bound,
    "af_ei": fn.expected_improvement,
    "af_pi": fn.probability_of_improvement,
}
# A key lists all the names of its function.
_NATIVE: dict[str, Function] = {
    **{name: getattr(fn, name) for name in _SAME_NAME.split()},
    **CORRELATIONS,
    **_KERNELS,
    **_ACQUISITIONS,
    "covariance_function": lambda x, kind: of_type(kind, numbered(_KERNELS.values()))(x),
    "acquisition_function": lambda mean, deviation, kind, c: of_type(kind, numbered(_ACQUISITIONS.values()))(
        mean, deviation, c
    ),
    "gaussian_probability_density_function gpdf": fn.normal_pdf,
    "sqr": lambda x: x**2,
    "inv": lambda x: Expr(1) / x,
    "pow": lambda x, y: to_expr(x) ** y,
    "fabs": fn.abs,
    "min": fn.minimum,
    "max": fn.maximum,
    "fstep": fn.step,
    "bstep": lambda x: fn.step(-x),
    "cheb": fn.chebyshev,
    "xlog xlogx": fn.xlogx,
    "fabsx_times_x xabsx": fn.signed_square,
    "xexpax": fn.x_exp_ax,
    "xexpy": fn.x_exp_y,
    "expx_times_y": lambda x, y: fn.x_exp_y(y, x),
    "arh": fn.arrhenius,
    "euclidean_norm_2d norm2": fn.hypot,
    "regnormal": fn.soft_sign,
    "sum_div": _sum_div,
    "xlog_sum": fn.x_log_sum,
    "single_neuron": _single_neuron,
    "lb_func": lambda x, lower: fn.assume_range(x, lower, math.inf),
    "ub_func": lambda x, upper: fn.assume_range(x, -math.inf, upper),
    "bounding_func": fn.assume_range,
    "pos": lambda x: fn.assume_range(x, _SMALLEST_POSITIVE, math.inf),
    "neg": lambda x: fn.assume_range(x, -math.inf, -_SMALLEST_POSITIVE),
    "squash_node squash": fn.clip,
    "iapws": _iapws,
}


def _offered(name: str, native: Function) -> Callable[..., FFVar]:
    def function(*operands: Any, **named: Any) -> FFVar:
        if "x" in named:
            operands = (named.pop("x"), *operands)
        try:
            return call(functools.partial(native, **named), *operands)
        except TypeError as error:  # its message names only the native function
            raise TypeError(f"{name}: {error}") from None

    function.__name__ = function.__qualname__ = name
    function.__module__ = FFVar.__module__
    return function


BY_NAME = {name: _offered(name, native) for names, native in _NATIVE.items() for name in names.split()}
