"""ONNX's operators for convolution and pooling."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from maingo._intrinsics import Array
from maingo.surrogates import _windows as windows


def _window(
    x: Array,
    kernel_shape: Any,
    strides: Any = None,
    dilations: Any = None,
    pads: Any = None,
    auto_pad: bytes = b"NOTSET",
    ceil_mode: int = 0,
) -> windows.Window:
    rank = len(kernel_shape)
    strides, dilations, pads = strides or [1] * rank, dilations or [1] * rank, pads or [0] * 2 * rank
    if auto_pad != b"NOTSET" and (any(pads) or ceil_mode):
        raise ValueError("auto_pad is not supported together with pads or ceil_mode")
    if auto_pad in (b"SAME_UPPER", b"SAME_LOWER") and min(strides) > 0:
        last_starts = (np.array(x.shape[2:]) - 1) // strides * strides
        totals = last_starts + (np.array(kernel_shape) - 1) * dilations + 1 - x.shape[2:]
        if totals.min() < -1:  # runtimes differ on whether to crop
            raise ValueError("auto_pad is not supported where the strides skip the end of the image")
        totals = np.maximum(totals, 0)
        before = (totals + (auto_pad == b"SAME_LOWER")) // 2
        pads = [*before.tolist(), *(totals - before).tolist()]
    elif auto_pad not in (b"NOTSET", b"VALID"):
        raise ValueError(f"the auto_pad {auto_pad!r} is not supported with the strides {strides}")
    return windows.Window(kernel_shape, strides, dilations, pads[:rank], pads[rank:], bool(ceil_mode))


def _convolution(
    x: Array, weights: Array, biases: Any = None, group: int = 1, kernel_shape: Any = None, **sliding: Any
) -> Any:
    window = _window(x, kernel_shape or weights.shape[2:], **sliding)
    return windows.convolution(x, weights, biases, window, group)


def _pooled_places(x: Array, **sliding: Any) -> Array:
    window = _window(x, **sliding)
    if sliding.get("auto_pad", b"").startswith(b"SAME") and max(window.dilations) > 1:
        raise ValueError("auto_pad is not supported with dilations, for which runtimes pad differently")
    return window.places(x.shape[2:])


def _max_pool(x: Array, storage_order: int = 0, **sliding: Any) -> Array:
    """The storage order concerns only the indices, which are not supported."""
    return windows.max_pool(x, _pooled_places(x, **sliding))


def _average_pool(x: Array, count_include_pad: int = 0, **sliding: Any) -> Array:
    return windows.average_pool(x, _pooled_places(x, **sliding), bool(count_include_pad))


def _whole_image(x: Array) -> Array:
    return windows.adaptive_places(x.shape[2:], [1] * (x.ndim - 2))


WINDOWS: dict[str, Callable[..., Any]] = {
    "Conv": _convolution,
    "MaxPool": _max_pool,
    "AveragePool": _average_pool,
    "GlobalMaxPool": lambda x: windows.max_pool(x, _whole_image(x)),
    "GlobalAveragePool": lambda x: windows.average_pool(x, _whole_image(x)),
}
