"""A network as the readers of both file types return it."""

from __future__ import annotations

from typing import NamedTuple

from maingo._core import ModelError
from maingo._intrinsics import Array
from maingo.compat.maingopy.melonpy._data import Scaling
from maingo.surrogates._operands import unknown

_ACTIVATIONS = {
    "purelin": "identity",
    "linear": "identity",
    "tanh": "tanh",
    "tansig": "tanh",
    "relu": "relu",
    "relu6": "relu6",
    "selu": "selu",
}


class Layer(NamedTuple):
    sources: list[int]  # 0 stands for the inputs, and k for the k-th layer
    weights: Array  # a row per neuron, over the neurons of all sources in turn
    biases: Array
    activation: str


class Network(NamedTuple):
    inputs: Scaling
    layers: list[Layer]
    outputs: Scaling


def activation(name: str) -> str:
    """Return the name in maingo.surrogates."""
    if name.strip().lower() not in _ACTIVATIONS:
        raise unknown("activation", repr(name), _ACTIVATIONS)
    return _ACTIVATIONS[name.strip().lower()]


def count(value: float, name: str) -> int:
    if value < 1 or not float(value).is_integer():
        raise ModelError(f"{name} must be a whole number >= 1, not {value:g}")
    return int(value)
