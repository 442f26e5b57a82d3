"""Reduced-space models: surrogates fitted to seeded data, and process models written as programs."""

import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

import maingo as mg

Layers = list[tuple[np.ndarray, np.ndarray]]


def landscape(inputs: int, seed: int) -> Callable[[np.ndarray], np.ndarray]:
    """A few Gaussian wells and bumps on a shallow bowl, over [-1, 1] in each input."""
    random = np.random.default_rng(seed)
    centres, depths = random.uniform(-0.8, 0.8, (6, inputs)), random.uniform(-4, 1.5, 6)

    def height(x: np.ndarray) -> np.ndarray:
        distances = ((x[:, None] - centres) ** 2).sum(axis=2)
        return np.exp(-12 * distances / inputs) @ depths + (x**2).mean(axis=1)

    return height


def train(sizes: list[int], is_relu: bool, seed: int) -> Layers:
    """Fit a network to a landscape with Adam."""
    random = np.random.default_rng(seed)
    height = landscape(sizes[0], seed)
    parameters = [
        part
        for n, m in pairwise([*sizes, 1])
        for part in (random.normal(0, n**-0.5, (n, m)), random.normal(0, 0.3, m))
    ]
    means = [np.zeros_like(part) for part in parameters]
    squares = [np.zeros_like(part) for part in parameters]
    for step in range(1, 2001):
        values = [random.uniform(-1, 1, (128, sizes[0]))]
        for weights, biases in zip(parameters[:-2:2], parameters[1:-2:2], strict=True):
            sums = values[-1] @ weights + biases
            values.append(np.maximum(sums, 0) if is_relu else np.tanh(sums))
        error = (values[-1] @ parameters[-2] + parameters[-1] - height(values[0])[:, None]) / 128
        gradients: list[np.ndarray] = []
        for value, weights in zip(values[::-1], parameters[-2::-2], strict=True):
            gradients = [value.T @ error, error.sum(axis=0), *gradients]
            error = (error @ weights.T) * (value > 0 if is_relu else 1 - value**2)
        for part, gradient, mean, square in zip(parameters, gradients, means, squares, strict=True):
            mean += 0.1 * (gradient - mean)
            square += max(0.001, 1 / step) * (gradient**2 - square)
            part -= 0.3 / max(30, *sizes) * mean / (np.sqrt(square) + 1e-8)
    return list(zip(parameters[::2], parameters[1::2], strict=True))


def network(sizes: list[int], is_relu: bool = False, seed: int = 0) -> mg.Model:
    """Minimise a trained network; `sizes` counts the inputs and each hidden layer."""
    *hidden, (last_weights, last_bias) = train(sizes, is_relu, seed)
    model = mg.Model()
    values = model.continuous("x", -1, 1, shape=sizes[0])
    for weights, biases in hidden:
        sums = weights.T @ values + biases
        values = mg.maximum(sums, 0) if is_relu else mg.tanh(sums)
    model.minimize(last_weights[:, 0] @ values + last_bias[0])
    return model


def gaussian_process(
    inputs: int, points: int, kernel: str = "matern52", confidence: float = 0, seed: int = 0
) -> mg.Model:
    """Minimise the posterior mean, less `confidence` standard deviations."""
    covariance = {"matern32": mg.matern32, "matern52": mg.matern52, "rbf": lambda d: mg.exp(-0.5 * d)}[kernel]
    data = np.random.default_rng(seed).uniform(-1, 1, (points, inputs))
    length = 0.3 * math.sqrt(inputs)
    gram = covariance((((data[:, None] - data) / length) ** 2).sum(axis=2)) + 1e-3 * np.eye(points)
    model = mg.Model()
    x = model.continuous("x", -1, 1, shape=inputs)
    k = covariance((((x - data) * (1 / length)) ** 2).sum(axis=1))
    objective = np.linalg.solve(gram, landscape(inputs, seed)(data)) @ k
    if confidence:
        whitened = np.tril(np.linalg.inv(np.linalg.cholesky(gram))) @ k
        objective -= confidence * mg.sqrt(mg.maximum(1 - (whitened**2).sum(), 1e-8))
    model.minimize(objective)
    return model


def kinetics_fit(rates: list[float], steps: int) -> mg.Model:
    """Fit A <-> B -> C, second order in A, to noisy samples of B, through explicit Euler steps."""

    def simulate(k: list) -> list:
        a, b, samples = 1.0, 0.0, []
        for _ in range(steps):
            net = (k[0] * a**2 - k[1] * b) * (1 / steps)
            a, b = (mg.assume_range(value, 0, 1) for value in (a - net, b + net - k[2] * b * (1 / steps)))
            samples.append(b)
        return samples

    model = mg.Model()
    fitted = simulate([model.continuous(f"k{i}", 0, 8) for i in range(3)])
    measured = np.array(simulate(rates)) + np.random.default_rng(0).normal(0, 0.01, steps)
    model.minimize(100 * sum((value - sample) ** 2 for value, sample in zip(fitted, measured, strict=True)))
    return model


def reactor_cascade(reactors: int, activation: tuple[float, float], budget: float) -> mg.Model:
    """Maximise B in A -> B -> C over the volume and temperature of each stirred tank."""
    model = mg.Model()
    a, b, size = 1.0, 0.0, 0.0
    for n in range(reactors):
        volume, temperature = model.continuous(f"volume{n}", 0.1, 16), model.continuous(f"t{n}", 300, 400)
        forming, decaying = (
            rate * mg.exp(energy * (1 / 350 - 1 / temperature)) * volume
            for rate, energy in zip((0.1, 0.04), activation, strict=True)
        )
        a = a / (1 + forming)
        b = (b + forming * a) / (1 + decaying)
        size += mg.sqrt(volume)
    model.constrain(size <= budget)
    model.maximize(b)
    return model


def gibbs_energy(components: int, seed: int) -> mg.Model:
    """Minimise the NRTL Gibbs energy of mixing of a random liquid, less a random tangent plane."""
    random = np.random.default_rng(seed)
    tau = random.uniform(-0.5, 3.5, (components, components)) * (1 - np.eye(components))
    g = np.exp(-0.3 * tau)
    model = mg.Model()
    x = model.continuous("x", 1e-6, 1, shape=components)
    model.constrain(x.sum() == 1)
    excess = sum(
        x[i] * ((tau * g)[:, i] @ x) / mg.assume_range(g[:, i] @ x, 0.1, 2) for i in range(components)
    )
    model.minimize(10 * (excess + mg.xlogx(x).sum() - random.uniform(-0.3, 0, components) @ x))
    return model


MODELS: dict[str, Callable[[], mg.Model]] = {
    "tanh_2_60": partial(network, [2, 60], seed=1),
    "tanh_3_25_25": partial(network, [3, 25, 25], seed=2),
    "tanh_2_15x4": partial(network, [2, 15, 15, 15, 15], seed=3),
    "tanh_6_25": partial(network, [6, 25], seed=4),
    "relu_2_40_40": partial(network, [2, 40, 40], is_relu=True, seed=5),
    "relu_4_20_20": partial(network, [4, 20, 20], is_relu=True, seed=6),
    "gp_matern32_2_150": partial(gaussian_process, 2, 150, "matern32", seed=7),
    "gp_matern52_3_120": partial(gaussian_process, 3, 120, seed=8),
    "gp_rbf_4_80": partial(gaussian_process, 4, 80, "rbf", seed=9),
    "gp_lcb_2_40": partial(gaussian_process, 2, 40, confidence=2, seed=10),
    "gp_lcb_3_25": partial(gaussian_process, 3, 25, "matern32", confidence=1.5, seed=11),
    "kinetics_30": partial(kinetics_fit, [3.0, 0.8, 2.5], 30),
    "reactors_2": partial(reactor_cascade, 2, (3500, 4500), 5),
    "reactors_3": partial(reactor_cascade, 3, (2800, 5500), 5.5),
    "gibbs_5": partial(gibbs_energy, 5, 12),
}
