"""Trained models of 8 to 784 inputs, and a Bayesian optimisation in six.

Usage: python benchmarks/surrogates.py [seconds for each solve]

Needs scikit-learn. The column "Without" is the same solve with `layer_bounds="off"` and `kernel_sums=False`.
"""

import os
import sys
import time
import warnings

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"  # before NumPy starts its threads

import numpy as np
from scipy import ndimage
from sklearn import datasets
from sklearn.gaussian_process import GaussianProcessRegressor, kernels
from sklearn.neural_network import MLPClassifier, MLPRegressor
from sklearn.preprocessing import minmax_scale, scale
from sklearn.svm import SVR

import maingo as mg

# Hartmann's function of six variables.
DEPTHS = np.array([1, 1.2, 3, 3.2])
RATES = np.array(
    [
        [10, 3, 17, 3.5, 1.7, 8],
        [0.05, 10, 17, 0.1, 8, 14],
        [3, 3.5, 1.7, 10, 17, 8],
        [17, 8, 0.05, 10, 0.1, 14],
    ]
)
CENTERS = 1e-4 * np.array(
    [
        [1312, 1696, 5569, 124, 8283, 5886],
        [2329, 4135, 8307, 3736, 1004, 9991],
        [2348, 1451, 3522, 2883, 3047, 6650],
        [4047, 8828, 8732, 5743, 1091, 381],
    ]
)
KERNELS = {
    "Matérn 5/2, fitted scales": kernels.ConstantKernel() * kernels.Matern([0.5] * 6, (0.05, 10), nu=2.5),
    "Matérn 5/2, scale 0.3": kernels.Matern(0.3, "fixed", nu=2.5),
    "Gaussian, fitted scales": kernels.ConstantKernel() * kernels.RBF([0.5] * 6, (0.05, 10)),
}


def maximum_of(regressor, load, inputs=None):
    data, targets = load(return_X_y=True)
    data = minmax_scale(data[:, :inputs], (-1, 1))
    m = mg.Model()
    m.maximize(
        mg.surrogates.predict(
            regressor.fit(data, scale(targets)), m.continuous("x", -1, 1, shape=data.shape[1])
        )
    )
    return m


def regression(activation, *widths):
    return MLPRegressor(hidden_layer_sizes=widths, activation=activation, max_iter=1500, random_state=0)


def robustness(activation, widths, reach, is_enlarged=False):
    """How far the runner-up can gain on the class of an image. Enlarged images have 28 by 28 pixels."""
    images, labels = datasets.load_digits(return_X_y=True)
    images = images / 16
    if is_enlarged:
        images = np.array(
            [np.pad(ndimage.zoom(image.reshape(8, 8), 2.5, order=1), 4).ravel() for image in images]
        )
    trained = MLPClassifier(
        widths, activation=activation, max_iter=60 if is_enlarged else 400, random_state=0
    ).fit(images, labels)
    m = mg.Model()
    x = m.continuous(
        "x", np.maximum(images[1] - reach, 0), np.minimum(images[1] + reach, 1), shape=images.shape[1]
    )
    rival, own = np.argsort(trained.predict_proba(images[1:2])[0])[-2:]
    scores = mg.surrogates.decision_function(trained, x)
    m.maximize(scores[rival] - scores[own])
    return m


MODELS = {
    "diabetes, ReLU 10-100-1": lambda: maximum_of(regression("relu", 100), datasets.load_diabetes),
    "diabetes, ReLU 10-32-32-1": lambda: maximum_of(regression("relu", 32, 32), datasets.load_diabetes),
    "diabetes, tanh 10-50-50-1": lambda: maximum_of(regression("tanh", 50, 50), datasets.load_diabetes),
    "wine, tanh 13-30-30-1": lambda: maximum_of(regression("tanh", 30, 30), datasets.load_wine),
    "diabetes, SVR of 8 inputs": lambda: maximum_of(SVR(), datasets.load_diabetes, 8),
    "digits, ReLU 64-50-50-10": lambda: robustness("relu", (50, 50), 0.1),
    "digits, tanh 64-24-10": lambda: robustness("tanh", (24,), 0.1),
    "digits, ReLU 784-100-100-10": lambda: robustness("relu", (100, 100), 0.03, is_enlarged=True),
}


def timed(model, **options):
    start = time.process_time()
    result = model.solve(**options)
    return result, time.process_time() - start


def cell(result, seconds):
    return (
        f"{seconds:.3g}"
        if result.status == "optimal"
        else f"a gap of {abs(result.bound - result.objective):.2g}"
    )


def bayesian_steps(kernel, **options):
    """Yield the seconds of 30 steps from 20 random points, or infinity without a proof to 1 % in one."""
    points = np.random.default_rng(0).uniform(0, 1, (20, 6))
    for _ in range(30):
        values = -np.exp(-(RATES * (points[:, None] - CENTERS) ** 2).sum(axis=-1)) @ DEPTHS
        trained = GaussianProcessRegressor(kernel, alpha=1e-6, normalize_y=True).fit(points, values)
        m = mg.Model()
        mean, deviation = mg.surrogates.predict(trained, m.continuous("x", 0, 1, shape=6), return_std=True)
        m.maximize(mg.expected_improvement(mean, deviation, best=values.min()))
        result, seconds = timed(m, rel_gap=0.01, time_limit=1, **options)
        yield seconds if result.status == "optimal" else np.inf
        points = np.vstack([points, result.x])


def main():
    warnings.simplefilter("ignore")  # training that stops early is good enough
    options = {"abs_gap": 1e-4, "time_limit": float(sys.argv[1]) if len(sys.argv) > 1 else 10}
    print("| Model | Seconds | Nodes | Without |\n|---|---|---|---|")
    for name, build in MODELS.items():
        model = build()
        result, seconds = timed(model, **options)
        without = cell(*timed(model, layer_bounds="off", kernel_sums=False, **options))
        print(f"| {name} | {cell(result, seconds)} | {result.nodes:,} | {without} |", flush=True)
    print("\n| Kernel | Steps proven | Median, s | Without |\n|---|---|---|---|")
    for name, kernel in KERNELS.items():
        seconds = list(bayesian_steps(kernel))
        without = np.isfinite(list(bayesian_steps(kernel, kernel_sums=False))).sum()
        print(f"| {name} | {np.isfinite(seconds).sum()} | {np.median(seconds):.2g} | {without} |", flush=True)


if __name__ == "__main__":
    main()
