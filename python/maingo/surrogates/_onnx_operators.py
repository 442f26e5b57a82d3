"""ONNX's operators for feed-forward networks, with the names and defaults of its specification.

Inputs come by position and attributes by name, so an attribute that is not known here is an error. The
forms are those of opset 7 and later; `_onnx_versions` brings older nodes into them.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np

from maingo import functions as fn
from maingo._arrays import logsumexp, norm, softmax
from maingo._intrinsics import Array
from maingo.surrogates import _activations as activations
from maingo.surrogates._network import normalized
from maingo.surrogates._onnx_ml import MACHINE_LEARNING
from maingo.surrogates._onnx_shapes import SHAPES, whole
from maingo.surrogates._onnx_windows import WINDOWS
from maingo.surrogates._tensors import log_softmax, matmul, mean, power, reduced
from maingo.surrogates._windows import extreme

FLOATS = (1, 11)  # FLOAT and DOUBLE in TensorProto.DataType
_OTHER_TYPES = {6: np.int32, 7: np.int64, 9: np.bool_}
_LARGEST_FLOAT = float(np.finfo(np.float32).max)
_SELU_ALPHA, _SELU_GAMMA = 1.67326319217681884765625, 1.05070102214813232421875


def _gemm(
    a: Array, b: Array, c: Any = None, alpha: float = 1, beta: float = 1, transA: int = 0, transB: int = 0
) -> Any:
    product = matmul(a.T if transA else a, b.T if transB else b)
    return (product if alpha == 1 else alpha * product) + (0 if c is None else beta * c)


def _divide(a: Array, b: Array) -> Any:
    if a.dtype.kind not in "iu" or b.dtype.kind not in "iu":
        return a / b
    if not b.all():
        raise ValueError("it divides a whole number by 0")
    return np.sign(a) * np.sign(b) * (np.abs(a) // np.abs(b))


def _at_least(a: Array, b: Array) -> Any:
    """Among expressions, true is 1 and false is 0."""
    return fn.step(a - b) if object in (a.dtype, b.dtype) else a >= b


def _not(truth: Any) -> Any:
    return ~truth if np.asarray(truth).dtype == bool else 1 - truth


def _where(truth: Array, a: Array, b: Array) -> Any:
    return fn.if_then_else(truth >= 0.5, a, b) if truth.dtype == object else np.where(truth, a, b)


def _reduce(kind: Any, x: Array, axes: Any = None, keepdims: int = 1, noop_with_empty_axes: int = 0) -> Any:
    axes = [] if axes is None else whole(axes)
    return (
        kind(x[None], (0,)) if noop_with_empty_axes and not axes else reduced(kind, x, axes, bool(keepdims))
    )


def _gelu(x: Array, approximate: bytes = b"none") -> Any:
    if approximate not in (b"none", b"tanh"):
        raise ValueError(f"the approximation {approximate!r} is not supported")
    return activations.gelu(x, approximate.decode())


def _is_open_end(bound: Any, sign: int) -> bool:
    """Exporters write a missing bound as an infinity, or as the largest float."""
    return bound is None or (
        np.asarray(bound).dtype != object and bool(np.all(sign * bound >= _LARGEST_FLOAT))
    )


def _clip(x: Array, min: Any = None, max: Any = None) -> Any:
    x = x if _is_open_end(min, -1) else fn.maximum(x, min)
    return x if _is_open_end(max, 1) else fn.minimum(x, max)


def _cast(x: Array, to: int, saturate: int = 1, round_mode: bytes = b"up") -> Array:
    """The last two attributes concern only floats of 8 bits."""
    if to in FLOATS:
        return x if x.dtype == object else x.astype(float)
    if to not in _OTHER_TYPES:
        raise ValueError("only a cast to float, double, int32, int64 or bool is supported")
    return x if x.dtype == object else x.astype(_OTHER_TYPES[to])  # the graph has checked the expressions


def _dropout(x: Array, ratio: Any = None, training_mode: Any = False, seed: int = 0) -> Array:
    _refuse_training(training_mode)
    return x


def _batch_normalization(
    x: Array,
    *statistics: Array,
    epsilon: float = 1e-5,
    momentum: float = 0,
    training_mode: int = 0,
    spatial: int = 1,
) -> Any:
    """The statistics have an entry for each channel or, unless `spatial`, for each entry of a sample."""
    _refuse_training(training_mode)
    shape = (-1, *[1] * (x.ndim - 2)) if spatial else x.shape[1:]
    scale, offset, centre, variance = (part.reshape(shape) for part in statistics)
    return normalized(x, scale, offset, centre, variance + epsilon)


def _refuse_training(training_mode: Any) -> None:
    if training_mode:
        raise ValueError("it is in training mode; export the network in evaluation mode")


_REDUCTIONS: dict[str, Callable[[Array, tuple[int, ...]], Any]] = {
    "Sum": np.sum,
    "Mean": mean,
    "Prod": np.prod,
    "Max": partial(extreme, np.maximum),
    "Min": partial(extreme, np.minimum),
    "SumSquare": lambda x, axes: np.sum(x**2, axes),
    "L1": lambda x, axes: norm(x, 1, axes),
    "L2": lambda x, axes: norm(x, 2, axes),
    "LogSumExp": logsumexp,
}

OPERATORS: dict[str, Callable[..., Any]] = {
    "Gemm": _gemm,
    "MatMul": matmul,
    "Add": operator.add,
    "Sub": operator.sub,
    "Mul": operator.mul,
    "Div": _divide,
    "Pow": power,
    "Neg": operator.neg,
    "Reciprocal": lambda x: 1 / x,
    "Sum": lambda *terms: reduce(operator.add, terms),
    "Mean": lambda *terms: reduce(operator.add, terms) / len(terms),
    "Max": lambda *terms: reduce(np.maximum, terms),
    "Min": lambda *terms: reduce(np.minimum, terms),
    **{f"Reduce{name}": partial(_reduce, kind) for name, kind in _REDUCTIONS.items()},
    "GreaterOrEqual": _at_least,
    "LessOrEqual": lambda a, b: _at_least(b, a),
    "Less": lambda a, b: _not(_at_least(a, b)),
    "Greater": lambda a, b: _not(_at_least(b, a)),
    "Equal": lambda a, b: _at_least(a, b) * _at_least(b, a),
    "Not": _not,
    "Where": _where,
    "Abs": fn.abs,
    "Exp": fn.exp,
    "Log": fn.log,
    "Sqrt": fn.sqrt,
    "Erf": fn.erf,
    "Sin": fn.sin,
    "Cos": fn.cos,
    "Tanh": fn.tanh,
    "Sigmoid": activations.sigmoid,
    "Relu": fn.relu,
    "LeakyRelu": lambda x, alpha=0.01: activations.leaky_relu(x, alpha),
    "PRelu": activations.leaky_relu,
    "Elu": activations.elu,
    "Selu": lambda x, alpha=_SELU_ALPHA, gamma=_SELU_GAMMA: gamma * activations.elu(x, alpha),
    "Gelu": _gelu,
    "Softplus": fn.softplus,
    "Softmax": lambda x, axis=-1: softmax(x, axis),
    "LogSoftmax": lambda x, axis=-1: log_softmax(x, axis),
    "Clip": _clip,
    "BatchNormalization": _batch_normalization,
    "Dropout": _dropout,
    "Cast": _cast,
    **SHAPES,
    **WINDOWS,
    **MACHINE_LEARNING,
}
