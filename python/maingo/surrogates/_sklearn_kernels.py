"""The kernels of scikit-learn's Gaussian processes, support vector machines and kernel ridge regression."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from maingo import functions as fn
from maingo._intrinsics import Array
from maingo.surrogates._gaussian_process import KERNELS, squared_distances
from maingo.surrogates._network import sparse_sums
from maingo.surrogates._operands import unknown
from maingo.surrogates._sklearn_classes import rule_for

# The first item is the covariance of x with each point, or one number for them all. The second is the
# covariance of x with itself.
Covariance = tuple[Any, Any]

_MATERN = {0.5: "matern12", 1.5: "matern32", 2.5: "matern52", math.inf: "rbf"}


def covariance(kernel: Any, x: Array, points: Array) -> Covariance:
    return rule_for(kernel, _RULES, "kernel")(kernel, x, points)


def pairwise(kernel: Any, x: Array, points: Array, gamma: float, coef0: float, degree: float) -> Any:
    """Return the kernel of that name between x and each point."""
    forms: dict[str, Callable[[], Any]] = {
        "linear": lambda: points @ x,
        **dict.fromkeys(("poly", "polynomial"), lambda: (gamma * (points @ x) + coef0) ** degree),
        "rbf": lambda: fn.exp(-gamma * squared_distances(x, points)),
        "laplacian": lambda: fn.exp(-gamma * fn.abs(x - points).sum(axis=-1)),
        "sigmoid": lambda: fn.tanh(gamma * (points @ x) + coef0),
    }
    if not isinstance(kernel, str) or kernel not in forms:
        raise unknown("kernel", repr(kernel), forms)
    return forms[kernel]()


def pair_margins(duals: Array, counts: Any, similarities: Array) -> Array:
    """Return libsvm's margin for each pair of classes, without its offset.

    The support vectors are ordered by class, with `counts` in each. Each has a column of `duals`, with a
    coefficient against each other class.
    """
    owners = np.repeat(np.arange(len(counts)), counts)
    pairs = itertools.combinations(range(len(counts)), 2)
    weights = np.array([duals[j - 1] * (owners == i) + duals[i] * (owners == j) for i, j in pairs])
    return sparse_sums(weights, np.arange(len(owners)), similarities)


def _distances(kernel: Any, x: Array, points: Array) -> Any:
    return squared_distances(x, points, np.asarray(kernel.length_scale, dtype=float))


def _matern(kernel: Any, x: Array, points: Array) -> Covariance:
    if kernel.nu not in _MATERN:
        raise unknown("kernel", f"Matern(nu={kernel.nu})", [f"nu={nu}" for nu in _MATERN])
    return KERNELS[_MATERN[kernel.nu]](_distances(kernel, x, points)), 1.0


def _rational_quadratic(kernel: Any, x: Array, points: Array) -> Covariance:
    return (1 + _distances(kernel, x, points) / (2 * kernel.alpha)) ** -kernel.alpha, 1.0


def _dot_product(kernel: Any, x: Array, points: Array) -> Covariance:
    return points @ x + kernel.sigma_0**2, (x**2).sum() + kernel.sigma_0**2


def _sum(kernel: Any, x: Array, points: Array) -> Covariance:
    first, second = covariance(kernel.k1, x, points), covariance(kernel.k2, x, points)
    return first[0] + second[0], first[1] + second[1]


def _product(kernel: Any, x: Array, points: Array) -> Covariance:
    first, second = covariance(kernel.k1, x, points), covariance(kernel.k2, x, points)
    return first[0] * second[0], first[1] * second[1]


_RULES: dict[str, Callable[[Any, Array, Array], Covariance]] = {
    "RBF": lambda kernel, x, points: (KERNELS["rbf"](_distances(kernel, x, points)), 1.0),
    "Matern": _matern,
    "RationalQuadratic": _rational_quadratic,
    "DotProduct": _dot_product,
    "ConstantKernel": lambda kernel, x, points: (float(kernel.constant_value),) * 2,
    "WhiteKernel": lambda kernel, x, points: (0.0, float(kernel.noise_level)),
    "Sum": _sum,
    "Product": _product,
}
