"""PyTorch's functions on arrays, with its names for their arguments. PyTorch has checked each call."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from maingo import functions as fn
from maingo._arrays import logsumexp, softmax
from maingo._intrinsics import Array
from maingo.surrogates import _activations as activations
from maingo.surrogates import _windows as windows
from maingo.surrogates._network import dense, normalized
from maingo.surrogates._tensors import log_softmax, matmul, mean, padded, power, reduced

# Klambauer et al., Self-normalizing neural networks, equation 14.
_SELU_ALPHA, _SELU_SCALE = 1.6732632423543772, 1.0507009873554805
_PADDING_MODES = {"constant": "constant", "reflect": "reflect", "replicate": "edge", "circular": "wrap"}


def _linear(input: Array, weight: Array, bias: Any = None) -> Any:
    if weight.dtype == object or weight.ndim != 2 or (np.asarray(bias).dtype == object and bias is not None):
        return matmul(input, weight.T) + (0 if bias is None else bias)
    rows = input.reshape(-1, input.shape[-1])
    sums = [dense(weight, 0.0 if bias is None else bias, row, "this layer") for row in rows]
    return np.array(sums).reshape(*input.shape[:-1], -1)


def _by_channel(values: Any, x: Array, absent: float = 0.0) -> Any:
    return absent if values is None else values.reshape(-1, *[1] * (x.ndim - 2))


def _batch_norm(
    input: Array,
    running_mean: Any,
    running_var: Any,
    weight: Any = None,
    bias: Any = None,
    training: bool = False,
    momentum: float = 0.1,
    eps: float = 1e-5,
) -> Any:
    if training:
        raise ValueError("it depends on the batch; it needs training=False")
    return normalized(
        input,
        _by_channel(weight, input, absent=1.0),
        _by_channel(bias, input),
        _by_channel(running_mean, input),
        _by_channel(running_var, input) + eps,
    )


def _dropout(input: Array, p: float = 0.5, training: bool = True, train: bool = True) -> Array:
    if training and train:
        raise ValueError("this Dropout is in training mode; call .eval() on the network first")
    return input


def _softplus(input: Array, beta: float = 1.0, threshold: float = 20.0) -> Any:
    if threshold < activations.SOFTPLUS_THRESHOLD:
        raise ValueError(f"this Softplus jumps; it needs a threshold >= {activations.SOFTPLUS_THRESHOLD}")
    return fn.softplus(beta * input) / beta


def _along_dim(function: Any, input: Array, dim: Any = None, _stacklevel: int = 3, dtype: Any = None) -> Any:
    implicit = 0 if input.ndim in (0, 1, 3) else 1  # PyTorch's rule for a softmax without a dim
    return function(input, implicit if dim is None else dim)


def _clamp(input: Array, min: Any = None, max: Any = None) -> Any:
    input = input if min is None or np.array_equal(min, -np.inf) else fn.maximum(input, min)
    return input if max is None or np.array_equal(max, np.inf) else fn.minimum(input, max)


def _divide(input: Any, other: Any, rounding_mode: str | None = None) -> Any:
    if rounding_mode is not None:
        raise ValueError("a rounding_mode is not supported")
    return input / other


def _reduce(kind: Any, input: Array, dim: Any = None, keepdim: bool = False, axis: Any = None) -> Any:
    dim = axis if dim is None else dim
    return reduced(kind, input, [] if dim is None else np.ravel(dim).tolist(), keepdim)


def _extreme(of_two: Any, input: Array, dim: Any = None, keepdim: bool = False, other: Any = None) -> Any:
    """The second argument is an axis, or another tensor."""
    other = dim if isinstance(dim, np.ndarray) else other
    if other is not None:
        return of_two(input, other)
    return _reduce(partial(windows.extreme, of_two), input, dim, keepdim)


def _pad(input: Array, pad: Any, mode: str = "constant", value: float | None = None) -> Any:
    widths = [(0, 0)] * (input.ndim - len(pad) // 2) + list(zip(pad[::2], pad[1::2], strict=True))[::-1]
    return padded(input, widths, _PADDING_MODES[mode], value or 0.0)


def _each(setting: Any, rank: int) -> list[int]:
    return list(np.broadcast_to(setting, rank).tolist())


def _on_images(function: Any, rank: int, input: Array, *arguments: Any, **options: Any) -> Any:
    """Apply a function of a batch of images with `rank` axes of space, also to a single image."""
    if input.ndim == rank + 1:
        return function(rank, input[None], *arguments, **options)[0]
    return function(rank, input, *arguments, **options)


def _convolution(
    rank: int,
    x: Array,
    weight: Array,
    bias: Any = None,
    stride: Any = 1,
    padding: Any = 0,
    dilation: Any = 1,
    groups: int = 1,
) -> Any:
    kernel, dilations = weight.shape[2:], _each(dilation, rank)
    if padding == "same":
        totals = np.array(dilations) * (np.array(kernel) - 1)
        before, after = (totals // 2).tolist(), (totals - totals // 2).tolist()
    else:
        before = after = _each(0 if padding == "valid" else padding, rank)
    window = windows.Window(kernel, _each(stride, rank), dilations, before, after)
    return windows.convolution(x, weight, bias, window, groups)


def _pooled_places(x: Array, kernel: Any, stride: Any, padding: Any, dilation: Any, ceil_mode: bool) -> Array:
    settings = (kernel, stride or kernel, dilation, padding, padding)
    kernels, strides, dilations, before, after = (_each(setting, x.ndim - 2) for setting in settings)
    return windows.Window(kernels, strides, dilations, before, after, ceil_mode).places(x.shape[2:])


def _max_pool(
    rank: int,
    x: Array,
    kernel_size: Any,
    stride: Any = None,
    padding: Any = 0,
    dilation: Any = 1,
    ceil_mode: bool = False,
    return_indices: bool = False,
) -> Array:
    return windows.max_pool(x, _pooled_places(x, kernel_size, stride, padding, dilation, ceil_mode))


def _average_pool(
    rank: int,
    x: Array,
    kernel_size: Any,
    stride: Any = None,
    padding: Any = 0,
    ceil_mode: bool = False,
    count_include_pad: bool = True,
    divisor_override: int | None = None,
) -> Array:
    places = _pooled_places(x, kernel_size, stride, padding, 1, ceil_mode)
    return windows.average_pool(x, places, count_include_pad, divisor_override)


def _adaptive_pool(pool: Any, rank: int, x: Array, output_size: Any, return_indices: bool = False) -> Any:
    counts = [count or length for count, length in zip(_each(output_size, rank), x.shape[2:], strict=True)]
    return pool(x, windows.adaptive_places(x.shape[2:], counts))


def _unary(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda input: function(input)


_ON_IMAGES: dict[str, Callable[..., Any]] = {
    "conv": _convolution,
    "max_pool": _max_pool,
    "avg_pool": _average_pool,
    "adaptive_max_pool": partial(_adaptive_pool, windows.max_pool),
    "adaptive_avg_pool": partial(_adaptive_pool, windows.average_pool),
}
_ELEMENTARY = (
    "abs",
    "exp",
    "log",
    "sqrt",
    "sin",
    "cos",
    "tan",
    "atan",
    "sinh",
    "cosh",
    "erf",
    "tanh",
    "relu",
)

FUNCTIONS: dict[str, Callable[..., Any]] = {
    "linear": _linear,
    **{
        f"{name}{rank}d": partial(_on_images, function, rank)
        for name, function in _ON_IMAGES.items()
        for rank in (1, 2, 3)
    },
    "pad": _pad,
    "batch_norm": _batch_norm,
    **dict.fromkeys(("dropout", "dropout1d", "dropout2d", "dropout3d", "alpha_dropout"), _dropout),
    **{name: _unary(getattr(fn, name)) for name in _ELEMENTARY},
    "sigmoid": _unary(activations.sigmoid),
    "log_sigmoid": lambda input: -fn.softplus(-input),
    "leaky_relu": lambda input, negative_slope=0.01: activations.leaky_relu(input, negative_slope),
    "prelu": lambda input, weight: activations.leaky_relu(input, _by_channel(weight, input)),
    "hardtanh": lambda input, min_val=-1.0, max_val=1.0: fn.clip(input, min_val, max_val),
    "relu6": lambda input: fn.clip(input, 0, 6),
    "elu": lambda input, alpha=1.0: activations.elu(input, alpha),
    "selu": lambda input: _SELU_SCALE * activations.elu(input, _SELU_ALPHA),
    "gelu": lambda input, approximate="none": activations.gelu(input, approximate),
    "silu": _unary(activations.silu),
    "softplus": _softplus,
    "softmax": partial(_along_dim, softmax),
    "log_softmax": partial(_along_dim, log_softmax),
    **dict.fromkeys(
        ("add", "radd"), lambda input, other, alpha=1: input + (other if alpha == 1 else alpha * other)
    ),
    "sub": lambda input, other, alpha=1: input - (other if alpha == 1 else alpha * other),
    "rsub": lambda input, other: other - input,
    **dict.fromkeys(("mul", "rmul"), lambda input, other: input * other),
    **dict.fromkeys(("div", "truediv"), _divide),
    "rtruediv": lambda input, other: other / input,
    "pow": lambda input, exponent: power(input, exponent),
    "rpow": lambda input, other: power(other, input),
    "neg": _unary(operator.neg),
    "square": lambda input: input**2,
    **dict.fromkeys(("matmul", "mm", "bmm", "mv", "dot"), lambda input, other: matmul(input, other)),
    "rmatmul": lambda input, other: matmul(other, input),
    **dict.fromkeys(("clamp", "clip"), _clamp),
    **dict.fromkeys(("max", "maximum", "amax"), partial(_extreme, fn.maximum)),
    **dict.fromkeys(("min", "minimum", "amin"), partial(_extreme, fn.minimum)),
    "sum": partial(_reduce, np.sum),
    "mean": partial(_reduce, mean),
    "logsumexp": partial(_reduce, logsumexp),
}
