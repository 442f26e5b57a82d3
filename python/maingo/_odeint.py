"""Ordinary differential equations as expressions."""

from __future__ import annotations

import numbers
from collections.abc import Callable
from typing import Any

import numpy as np

from maingo._arrays import ExprArray, wrap
from maingo._core import Expr, ModelError, odeint_rows
from maingo._products import object_vector
from maingo._registry import checked

_METHODS = ("euler", "rk4", "implicit")  # in the order of the core's OdeMethod
_LARGEST_INT = 2**31 - 1


def _vector(name: str, value: Any, *, is_parameter: bool = False) -> list[Any]:
    values = checked("odeint", name, value, is_parameter=is_parameter)
    if values.ndim > 1:
        raise ModelError(f"{name} of odeint must be a vector, not an array of the shape {values.shape}")
    return [item if isinstance(item, Expr) else float(item) for item in values.flat]


def odeint(
    rhs: Callable[[Any, float], Any], y0: Any, times: Any, steps: int = 200, method: str = "rk4"
) -> Any:
    """Integrate y' = rhs(y, t) from y0 at times[0], and return an array with a row of states for each time.

    `y0` and what `rhs` returns may hold expressions. If neither does, the result is an array of floats.
    The `steps` are spread over the intervals between the times, each of which gets at least one.
    `method` is "euler", "rk4", or "implicit" for stiff systems. A solve proves its bound for these steps,
    not for the differential equation.
    """
    if not callable(rhs):
        raise TypeError(f"rhs of odeint must be a function of (y, t), not {type(rhs).__name__}")
    if isinstance(steps, bool) or not isinstance(steps, numbers.Integral):
        raise TypeError(f"steps of odeint must be a whole number, not {type(steps).__name__}")
    if not isinstance(method, str) or method not in _METHODS:
        raise ModelError(f"method of odeint must be 'euler', 'rk4' or 'implicit', not {method!r}")

    def slopes(y: list[Any], t: float) -> list[Any]:
        return _vector("the result of rhs", rhs(object_vector(y).view(ExprArray), t))

    rows = odeint_rows(
        slopes,
        _vector("y0", y0),
        _vector("times", times, is_parameter=True),
        min(max(int(steps), 0), _LARGEST_INT),
        _METHODS.index(method),
    )
    has_expressions = any(isinstance(item, Expr) for row in rows for item in row)
    return wrap(np.array(rows, dtype=object if has_expressions else float))
