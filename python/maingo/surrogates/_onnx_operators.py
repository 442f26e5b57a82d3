"""ONNX's operators for feed-forward networks, with the names and defaults of its specification.

Inputs come by position and attributes by name, so an attribute that is not known here is an error.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from maingo import functions as fn
from maingo._intrinsics import Array
from maingo.surrogates import _activations as activations
from maingo.surrogates._network import normalized

_FLOAT, _DOUBLE = 1, 11  # in TensorProto.DataType
_SELU_ALPHA, _SELU_GAMMA = 1.67326319217681884765625, 1.05070102214813232421875


def _matmul(a: Array, b: Array) -> Any:
    is_one_row = a.ndim == b.ndim == 2 and len(a) == 1
    return (a[0] @ b)[None] if is_one_row else a @ b  # a vector's product has no Python loop


def _gemm(
    a: Array, b: Array, c: Any = None, alpha: float = 1, beta: float = 1, transA: int = 0, transB: int = 0
) -> Any:
    product = _matmul(a.T if transA else a, b.T if transB else b)
    return (product if alpha == 1 else alpha * product) + (0 if c is None else beta * c)


def _divide(a: Array, b: Array) -> Any:
    if np.asarray(a).dtype.kind in "iu":
        raise ValueError("the division of whole numbers is not supported")
    return a / b


def _clip(x: Array, min: Any = None, max: Any = None) -> Any:
    x = x if min is None else fn.maximum(x, min)
    return x if max is None else fn.minimum(x, max)


def _cast(x: Array, to: int, saturate: int = 1) -> Array:
    if to not in (_FLOAT, _DOUBLE):
        raise ValueError("only a cast to float or double is supported")
    return x if x.dtype == object else x.astype(float)


def _reshape(x: Array, shape: Array, allowzero: int = 0) -> Array:
    return x.reshape([length if length or allowzero else x.shape[k] for k, length in enumerate(shape)])


def _dropout(x: Array, ratio: Any = None, training_mode: Any = False, seed: int = 0) -> Array:
    _refuse_training(training_mode)
    return x


def _batch_normalization(
    x: Array, *statistics: Array, epsilon: float = 1e-5, momentum: float = 0, training_mode: int = 0
) -> Any:
    _refuse_training(training_mode)
    scale, offset, mean, variance = (part.reshape(-1, *[1] * (x.ndim - 2)) for part in statistics)
    return normalized(x, scale, offset, mean, variance + epsilon)


def _refuse_training(training_mode: Any) -> None:
    if training_mode:
        raise ValueError("it is in training mode; export the network in evaluation mode")


def _linear_regressor(
    x: Array, coefficients: Any, intercepts: Any = 0.0, targets: int = 1, post_transform: bytes = b"NONE"
) -> Any:
    if post_transform != b"NONE":
        raise ValueError(f"the post_transform {post_transform!r} is not supported")
    return _matmul(x, np.reshape(coefficients, (targets, -1)).T) + np.array(intercepts)


def _constant(**forms: Any) -> Array:
    (value,) = forms.values()
    return np.asarray(value)


OPERATORS: dict[str, Callable[..., Any]] = {
    "Gemm": _gemm,
    "MatMul": _matmul,
    "Add": operator.add,
    "Sub": operator.sub,
    "Mul": operator.mul,
    "Div": _divide,
    "Pow": operator.pow,
    "Neg": operator.neg,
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
    "Gelu": lambda x, approximate=b"none": activations.gelu(x, approximate.decode()),
    "Softplus": fn.softplus,
    "Clip": _clip,
    "BatchNormalization": _batch_normalization,
    "Dropout": _dropout,
    "Scaler": lambda x, offset, scale: (x - np.array(offset)) * np.array(scale),
    "LinearRegressor": _linear_regressor,
    "Constant": _constant,
    "Identity": activations.identity,
    "Cast": _cast,
    "Reshape": _reshape,
    "Flatten": lambda x, axis=1: x.reshape(math.prod(x.shape[:axis]), -1),
    "Squeeze": lambda x, axes=None: np.squeeze(x, None if axes is None else tuple(axes)),
    "Unsqueeze": lambda x, axes: np.expand_dims(x, tuple(axes)),
    "Transpose": lambda x, perm=None: np.transpose(x, perm),
    "Concat": lambda *parts, axis: np.concatenate(parts, axis),
}
