"""Feed-forward networks from plain arrays."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from maingo._core import ModelError, sparse_times
from maingo._intrinsics import Array
from maingo._products import object_vector
from maingo.surrogates._activations import Activation, identity, resolve
from maingo.surrogates._operands import one_each, operands, sample, trained


def network(
    layers: Iterable[tuple[ArrayLike, ArrayLike]],
    x: Any,
    activation: str | Activation | Sequence[str | Activation] = "tanh",
) -> Array:
    """Return the outputs of a network whose layers are pairs (weights, biases), with a row per neuron.

    One `activation` serves every hidden layer and leaves the last linear; a list has one for each layer.
    It is a name such as "relu" or "identity", or a function of an array.
    """
    layers = list(layers)
    if not layers:
        raise ModelError("a network needs at least one layer, as a pair (weights, biases)")
    if isinstance(activation, str) or callable(activation):
        activation = [resolve(activation)] * (len(layers) - 1) + [identity]
    if len(activation) != len(layers):
        raise ModelError(
            f"there are {len(activation)} activations for {len(layers)} layers; "
            'give one for each, with "identity" for a linear one'
        )
    values = sample(x, None, "a network")
    for index, (layer, function) in enumerate(zip(layers, activation, strict=True)):
        if not isinstance(layer, (tuple, list)) or len(layer) != 2:
            raise TypeError(f"layer {index} must be a pair (weights, biases), not a {type(layer).__name__}")
        values = resolve(function)(dense(layer[0], layer[1], values, f"layer {index}"))
    return values


def dense(weights: ArrayLike, biases: ArrayLike, x: Array, owner: str) -> Array:
    """Return weights @ x + biases."""
    matrix = trained(weights, f"the weights of {owner}", dimensions=2)
    if x.shape != matrix.shape[1:]:
        advice = "; transpose them, for a row per neuron" if x.shape == matrix.shape[:1] else ""
        raise ModelError(f"{owner} gets {x.size} inputs, but its weights have shape {matrix.shape}{advice}")
    sums: Array = matrix @ x + one_each(biases, len(matrix), f"the biases of {owner}")
    return sums


def sparse_sums(weights: Array, places: Array, x: Array) -> Array:
    """Return the sums of weights * x[places] along the last axis. A place below 0 adds no term."""
    weights, places = np.broadcast_arrays(weights, places)
    is_term = (places >= 0) & (weights != 0)
    if x.dtype != object:
        numbers: Array = (weights * np.where(is_term, x[np.maximum(places, 0)], 0)).sum(axis=-1)
        return numbers
    lengths = is_term.sum(axis=-1)
    sums = sparse_times(lengths.ravel(), places[is_term], weights[is_term], x.tolist())
    return operands(object_vector(sums).reshape(lengths.shape))


def normalized(x: Array, scale: Any, offset: Any, mean: Any, variance: Any) -> Any:
    """Batch normalisation with the statistics of training."""
    return (x - mean) * (scale / variance**0.5) + offset
