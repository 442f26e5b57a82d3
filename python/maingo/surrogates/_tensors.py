"""Operations on arrays of expressions that PyTorch and ONNX have in common."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from maingo._arrays import logsumexp
from maingo._intrinsics import Array
from maingo.formats._powers import c_powers
from maingo.surrogates._operands import operands


def matmul(a: Array, b: Array) -> Any:
    is_one_row = a.ndim == b.ndim == 2 and len(a) == 1
    return (a[0] @ b)[None] if is_one_row else a @ b  # a vector's product has no Python loop


def power(base: Any, exponent: Any) -> Any:
    return c_powers(base, exponent) if np.asarray(exponent).dtype == object else base**exponent


def log_softmax(x: Array, axis: int | tuple[int, ...]) -> Any:
    return x - np.expand_dims(np.asarray(logsumexp(x, axis)), axis)


def mean(x: Array, axes: tuple[int, ...]) -> Any:
    return np.sum(x, axes) / math.prod(x.shape[axis] for axis in axes)


def reduced(function: Callable[..., Any], x: Array, axes: Sequence[int], keeps_axes: bool) -> Any:
    """Apply a function of an array and a tuple of axes. No axes stands for all."""
    chosen = tuple(range(x.ndim)[axis] for axis in axes) or tuple(range(x.ndim))
    result = function(x, chosen)
    return np.expand_dims(np.asarray(result), chosen) if keeps_axes else result


def padded(x: Array, widths: Sequence[tuple[int, int]], mode: Any, value: Any) -> Array:
    """Pad each axis before and after, in one of NumPy's modes. A negative width crops."""
    if mode != "constant" and np.min(widths) < 0 < np.max(widths):
        raise ValueError("only a constant can pad an array that is also cropped")
    places = np.arange(x.size).reshape(x.shape)
    options: dict[str, Any] = {"constant_values": x.size} if mode == "constant" else {}
    places = np.pad(places, np.maximum(widths, 0), mode, **options)
    ends = zip(np.minimum(widths, 0).tolist(), places.shape, strict=True)
    places = places[tuple(slice(-before, length + after) for (before, after), length in ends)]
    entries = np.append(np.asarray(x), value)[places]
    return operands(entries) if entries.dtype == object else entries
