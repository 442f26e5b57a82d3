"""Applies a function of the core to expressions, numbers and arrays of either."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np

from maingo._arrays import wrap
from maingo._core import Constraint, Expr, intrinsics, slack_of
from maingo._inputs import unmasked

Array: TypeAlias = np.ndarray[Any, Any]
Operand: TypeAlias = Expr | float | Array
Condition: TypeAlias = Constraint | bool | Array
Numbers: TypeAlias = Sequence[float] | Array
Terms: TypeAlias = Sequence[Expr | float] | Array
Value = TypeVar("Value", Expr, float, Array)

_INTRINSICS = {entry.name: (entry, entry.kinds, entry.operand_names.split(", ")) for entry in intrinsics()}
_SCALARS = {"argument": (Expr, float, int), "parameter": (float, int)}


def checked(function: str, name: str, value: Any, *, is_parameter: bool = False) -> Array:
    """Return the operand as an array of floats, or of objects if it holds an expression."""
    values = np.asarray(unmasked(value))
    if values.dtype.kind in "biuf":
        return values.astype(float, copy=False)
    allowed = numbers.Real if is_parameter else (Expr, numbers.Real)
    for item in values.astype(object).flat:
        if not isinstance(item, allowed):
            wanted = "a plain number" if is_parameter else "an expression, a number or an array of them"
            raise TypeError(f"{name} of {function} must be {wanted}, not {type(item).__name__}")
    return values if any(isinstance(item, Expr) for item in values.flat) else values.astype(float)


def elementwise(function: Callable[..., Any], operands: Sequence[Array]) -> Any:
    """Broadcast a function of scalars, which gives a float for plain numbers."""
    with np.errstate(all="ignore"):  # the core reports an undefined value as NaN
        result = np.frompyfunc(function, len(operands), 1)(*operands)
    if isinstance(result, np.ndarray) and all(operand.dtype != object for operand in operands):
        return result.astype(float)
    return wrap(result)


def _slack(condition: object) -> Expr | float:
    """Return something that is >= 0 exactly where the condition holds."""
    if isinstance(condition, Constraint):
        return slack_of(condition)
    if isinstance(condition, bool | np.bool_):
        return 1.0 if condition else -1.0
    raise TypeError("the condition must be a comparison, such as x >= 1, or b >= 0.5 for a binary variable")


def apply(function: str, *values: Any) -> Any:
    """Call the intrinsic of that name, broadcasting every operand that is not a list by nature."""
    entry, kinds, names = _INTRINSICS[function]
    if names[0] == "condition":
        values = (np.frompyfunc(_slack, 1, 1)(np.asarray(values[0], dtype=object)), *values[1:])
    if all(isinstance(value, _SCALARS.get(kind, ())) for kind, value in zip(kinds, values, strict=True)):
        return entry(*values)
    scalars, lists = [], []
    for kind, name, value in zip(kinds, names, values, strict=True):
        operand = checked(function, name, value, is_parameter=kind.startswith("parameter"))
        if kind in _SCALARS:
            scalars.append(operand)
        elif operand.ndim == 1:
            lists.append(operand.tolist())
        else:
            raise TypeError(f"{name} of {function} must be a flat list")
    if "arguments" in kinds:
        return entry(*values)
    if any(operand.dtype == object for operand in scalars):
        return elementwise(lambda *items: entry(*items, *lists), scalars)
    table = np.array(np.broadcast_arrays(*scalars))
    results = entry.call_columns(table.reshape(len(scalars), table[0].size), lists[0] if lists else [])
    return results.reshape(table.shape[1:]) if table.ndim > 1 else float(results[0])
