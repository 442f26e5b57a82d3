"""Activation functions, each in the form that the solver bounds best."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from maingo import functions as fn
from maingo.surrogates._operands import unknown

Activation = Callable[[Any], Any]

# Beyond its threshold, PyTorch's Softplus is the identity. From this one on, the step there is below 3e-9.
SOFTPLUS_THRESHOLD = 20


def identity(x: Any) -> Any:
    return x


def sigmoid(x: Any) -> Any:
    return 0.5 + 0.5 * fn.tanh(0.5 * x)  # tanh has vector code for Taylor models


def silu(x: Any) -> Any:
    return x * sigmoid(x)


def leaky_relu(x: Any, slope: Any = 0.01) -> Any:
    return slope * x + (1 - slope) * fn.relu(x)


def elu(x: Any, alpha: float = 1.0) -> Any:
    return fn.relu(x) + alpha * (fn.exp(fn.minimum(x, 0)) - 1)


def gelu(x: Any, approximate: str = "none") -> Any:
    if approximate == "tanh":  # Hendrycks and Gimpel's fit
        return 0.5 * x * (1 + fn.tanh(np.sqrt(2 / np.pi) * (x + 0.044715 * x**3)))
    return x * fn.normal_cdf(x)


BY_NAME: dict[str, Activation] = {
    "identity": identity,
    "tanh": fn.tanh,
    "sigmoid": sigmoid,
    "relu": fn.relu,
    "relu6": lambda x: fn.clip(x, 0, 6),
    "leaky_relu": leaky_relu,
    "elu": elu,
    "selu": fn.selu,
    "gelu": gelu,
    "silu": silu,
    "softplus": fn.softplus,
}


def resolve(activation: str | Activation) -> Activation:
    if callable(activation):
        return activation
    if activation not in BY_NAME:
        raise unknown("activation", repr(activation), BY_NAME)
    return BY_NAME[activation]
