"""Convolution and pooling, of arrays whose axes are the batch, the channels and then those of space."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from maingo import functions as fn
from maingo._intrinsics import Array
from maingo.surrogates._network import sparse_sums
from maingo.surrogates._operands import operands, trained

_PADDING, _BEYOND = -1, -2  # the places of a window that are not in the array


@dataclass(frozen=True)
class Window:
    """How a kernel slides, with an entry for each axis of space. `ceil_mode` keeps a last, partial step."""

    kernel: Sequence[int]
    strides: Sequence[int]
    dilations: Sequence[int]
    before: Sequence[int]
    after: Sequence[int]
    ceil_mode: bool = False

    def places(self, lengths: Sequence[int]) -> Array:
        """Return the flat indices that each window covers, along a last axis."""
        settings = self.kernel, self.strides, self.dilations, self.before, self.after
        if not lengths or any(len(setting) != len(lengths) for setting in settings):
            raise ValueError(f"its kernel, strides, dilations or pads do not fit an image of shape {lengths}")
        if min(*self.kernel, *self.strides, *self.dilations) < 1 or min(*self.before, *self.after) < 0:
            raise ValueError("its kernel, strides and dilations must be positive, and no pad negative")
        axes = []
        for length, size, stride, dilation, before, after in zip(lengths, *settings, strict=True):
            room = before + length + after - dilation * (size - 1) - 1
            count = (room + (stride - 1 if self.ceil_mode else 0)) // stride + 1
            if self.ceil_mode and (count - 1) * stride >= before + length:  # it would start in the padding
                count -= 1
            if count < 1:
                raise ValueError(f"its kernel is larger than the padded image of shape {lengths}")
            at = stride * np.arange(count)[:, None] + dilation * np.arange(size) - before
            axes.append(np.select([at >= length + after, (at < 0) | (at >= length)], [_BEYOND, _PADDING], at))
        return _combined(axes, lengths)


def adaptive_places(lengths: Sequence[int], counts: Sequence[int]) -> Array:
    """As Window.places, for that many windows along each axis, which share it as evenly as they can."""
    axes = []
    for length, count in zip(lengths, counts, strict=True):
        starts, ends = np.arange(count) * length // count, -(-np.arange(1, count + 1) * length // count)
        at = starts[:, None] + np.arange((ends - starts).max())
        axes.append(np.where(at < ends[:, None], at, _BEYOND))
    return _combined(axes, lengths)


def _combined(axes: list[Array], lengths: Sequence[int]) -> Array:
    """Return the places in all axes from those in each, which have a row per window."""
    places = np.zeros(1, dtype=int)
    for at, length in zip(axes, lengths, strict=True):
        outer, inner = places[..., None, :, None], at[:, None, :]
        least = np.minimum(outer, inner)
        places = np.where(least < 0, least, outer * length + inner)
        places = places.reshape(*places.shape[:-2], -1)
    return places


def _in_each_channel(places: Array, x: Array) -> Array:
    """Return the places in the flattened x, with the batch and the channels as two first axes."""
    starts = np.arange(0, x.size, math.prod(x.shape[2:])).reshape(*x.shape[:2], *[1] * places.ndim)
    return np.where(places < 0, places, starts + places)


def convolution(x: Array, weights: Any, biases: Any, window: Window, groups: int) -> Any:
    """The axes of the weights are the filters, the channels of a group, and those of space."""
    weights = trained(weights, "the weights of a convolution", dimensions=x.ndim)
    if groups < 1 or x.shape[1] != groups * weights.shape[1] or len(weights) % groups:
        raise ValueError(
            f"weights of shape {weights.shape} in {groups} groups do not fit {x.shape[1]} channels"
        )
    if tuple(window.kernel) != weights.shape[2:]:
        raise ValueError(f"weights of shape {weights.shape} do not fit the kernel {window.kernel}")
    places = _in_each_channel(window.places(x.shape[2:]), x)
    image = places.shape[2:-1]
    places = places.reshape(len(x), groups, weights.shape[1], math.prod(image), -1).swapaxes(2, 3)
    places = places.reshape(len(x), groups, 1, math.prod(image), -1)
    filters = weights.reshape(groups, -1, 1, places.shape[-1])
    sums = sparse_sums(filters, places, x.ravel()).reshape(len(x), len(weights), *image)
    return sums if biases is None else sums + biases.reshape(len(weights), *[1] * len(image))


def average_pool(x: Array, places: Array, counts_padding: bool = False, divisor: int | None = None) -> Array:
    counts = divisor or (places >= (_PADDING if counts_padding else 0)).sum(axis=-1, keepdims=True)
    _refuse_empty_windows(counts)
    return sparse_sums(np.asarray(1 / counts), _in_each_channel(places, x), x.ravel())


def max_pool(x: Array, places: Array) -> Array:
    _refuse_empty_windows((places >= 0).sum(axis=-1))
    places = _in_each_channel(places, x)
    rows, values = places.reshape(-1, places.shape[-1]), x.ravel()
    counts = (rows >= 0).sum(axis=-1)
    maxima = np.empty(len(rows), dtype=x.dtype)
    for count in np.unique(counts):
        alike = rows[counts == count]
        maxima[counts == count] = extreme(fn.maximum, values[alike[alike >= 0].reshape(-1, count)], (1,))
    return operands(maxima.reshape(places.shape[:-1]))


def _refuse_empty_windows(counts: Any) -> None:
    if not np.all(counts):
        raise ValueError("one of its windows holds only padding")


def extreme(of_two: Any, x: Array, axes: Sequence[int]) -> Any:
    """Return the maximum or minimum over the axes, as a balanced tree of those of two."""
    moved = np.moveaxis(x, axes, range(len(axes)))
    terms = moved.reshape(-1, *moved.shape[len(axes) :])
    while len(terms) > 1:
        paired = len(terms) // 2 * 2
        terms = np.concatenate([of_two(terms[0:paired:2], terms[1:paired:2]), terms[paired:]])
    return terms[0]
