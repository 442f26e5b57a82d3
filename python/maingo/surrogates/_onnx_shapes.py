"""ONNX's operators that pick and arrange entries. What was an attribute may be an input of the same name."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from maingo._intrinsics import Array
from maingo.surrogates._tensors import padded


def whole(values: Any) -> Any:
    """Return lengths, axes or indices as a list. They cannot depend on the inputs."""
    array = np.asarray(values)
    if array.size and array.dtype.kind not in "iu":
        raise ValueError("its lengths, axes and indices must be whole numbers that do not depend on x")
    return array.tolist()


def _reshape(x: Array, shape: Array, allowzero: int = 0) -> Array:
    return x.reshape([length if length or allowzero else x.shape[k] for k, length in enumerate(shape)])


def _slice(x: Array, starts: Any, ends: Any, axes: Any = None, steps: Any = None) -> Any:
    count, index = len(starts), [slice(None)] * x.ndim
    axes = range(count) if axes is None else whole(axes)
    steps = [1] * count if steps is None else whole(steps)
    for axis, start, end, step in zip(axes, whole(starts), whole(ends), steps, strict=True):
        index[axis] = slice(max(start, -x.shape[axis]), end, step)  # backwards too, a start is clamped
    return x[tuple(index)]


def _split(x: Array, split: Any = None, axis: int = 0, num_outputs: int = 1) -> tuple[Array, ...]:
    length = x.shape[axis]
    if split is None:
        return tuple(np.split(x, -(-length // num_outputs) * np.arange(1, num_outputs), axis))
    if sum(whole(split)) != length or min(split) < 0:
        raise ValueError(f"the parts {whole(split)} do not make up the length {length}")
    return tuple(np.split(x, np.cumsum(split)[:-1], axis))


def _pad(
    x: Array,
    pads: Any = (),
    value: Any = None,
    axes: Any = None,
    mode: bytes = b"constant",
    paddings: Any = None,
) -> Array:
    if paddings is not None:
        raise ValueError("the paddings of opset 1 are not supported")
    if mode not in (b"constant", b"reflect", b"edge", b"wrap"):
        raise ValueError(f"the mode {mode!r} is not supported")
    widths = [(0, 0)] * x.ndim
    befores, afters = np.reshape(whole(pads), (2, -1)).tolist()
    for axis, before, after in zip(
        range(x.ndim) if axes is None else whole(axes), befores, afters, strict=True
    ):
        widths[axis] = before, after
    return padded(x, widths, mode.decode(), 0 if value is None else value)


def _constant(**forms: Any) -> Array:
    ((form, value),) = forms.items()
    if "string" in form:
        raise ValueError(f"a {form} is not supported")
    return np.asarray(value)


def _tile(x: Array, repeats: Array) -> Array:
    if repeats.shape != (x.ndim,):
        raise ValueError("it needs a count of repeats for each axis")
    return np.tile(x, whole(repeats))


SHAPES: dict[str, Callable[..., Any]] = {
    "Constant": _constant,
    "ConstantOfShape": lambda shape, value=0.0: np.full(whole(shape), np.ravel(value)[0]),
    "Shape": lambda x, start=0, end=None: np.array(x.shape[start:end], dtype=np.int64),
    "Size": lambda x: np.array(x.size),
    "Identity": lambda x: x,
    "Reshape": _reshape,
    "Flatten": lambda x, axis=1: x.reshape(math.prod(x.shape[:axis]), -1),
    "Squeeze": lambda x, axes=None: np.squeeze(x, None if axes is None else tuple(np.ravel(axes))),
    "Unsqueeze": lambda x, axes: np.expand_dims(x, tuple(np.ravel(axes))),
    "Transpose": lambda x, perm=None: np.transpose(x, perm),
    "Concat": lambda *parts, axis: np.concatenate(parts, axis),
    "Gather": lambda x, indices, axis=0: np.take(x, np.array(whole(indices), dtype=int), axis),
    "Slice": _slice,
    "Split": _split,
    "Pad": _pad,
    "Expand": lambda x, shape: np.broadcast_to(x, np.broadcast_shapes(x.shape, tuple(whole(shape)))),
    "Tile": _tile,
}
