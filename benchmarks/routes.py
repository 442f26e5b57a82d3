"""How much a route into maingo costs: each must solve a surrogate within twice the time of its native form.

Also times `import maingo`. Needs the extras sklearn, onnx, torch and pyomo.
"""

import argparse
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import compat_routes
import models
import numpy as np

import maingo as mg
from maingo import surrogates

MOST_RATIO = 2
MOST_IMPORT_SECONDS = 0.05
NOISE = 1e-3


class Network(NamedTuple):
    """Over [-1, 1] in each input. The last layer is linear."""

    layers: list[tuple[np.ndarray, np.ndarray]]  # with a row of weights per neuron
    activation: str  # tanh or relu

    @property
    def inputs(self) -> int:
        return self.layers[0][0].shape[1]


class Process(NamedTuple):
    """Over [-1, 1] in each input, with unit prior variance. Its mean, less `confidence` deviations."""

    points: np.ndarray
    values: np.ndarray
    kernel: str
    length: float
    confidence: float

    @property
    def inputs(self) -> int:
        return self.points.shape[1]

    def covariances(self, x: Any) -> Any:
        distances = (((x - self.points) * (1 / self.length)) ** 2).sum(axis=-1)
        return mg.exp(-0.5 * distances) if self.kernel == "rbf" else getattr(mg, self.kernel)(distances)

    @property
    def gram(self) -> np.ndarray:
        return self.covariances(self.points[:, None]) + NOISE * np.eye(len(self.points))


# Builds and solves a model. What it returns has an `objective`, and the `seconds` of the solve alone.
Job = Callable[[], Any]


def network(sizes: list[int], activation: str, seed: int) -> Network:
    trained = models.train(sizes, activation == "relu", seed)
    # Rounded to single precision, so that every route holds the same numbers.
    layers = [tuple(np.float32(part).astype(float) for part in (w.T, b)) for w, b in trained]
    return Network(layers, activation)


def process(inputs: int, count: int, kernel: str, confidence: float, seed: int) -> Process:
    points = np.random.default_rng(seed).uniform(-1, 1, (count, inputs))
    return Process(points, models.landscape(inputs, seed)(points), kernel, 0.3 * inputs**0.5, confidence)


def job(inputs: int, objective: Callable[[Any], Any]) -> Job:
    def run() -> mg.Result:
        model = mg.Model()
        model.minimize(objective(model.continuous("x", -1, 1, shape=inputs)))
        return model.solve()

    return run


def native_network(net: Network, _: Path) -> Job:
    def output(x: Any) -> Any:
        for weights, biases in net.layers[:-1]:
            x = getattr(mg, net.activation)(weights @ x + biases)
        return net.layers[-1][0] @ x + net.layers[-1][1]

    return job(net.inputs, output)


def array_network(net: Network, _: Path) -> Job:
    return job(net.inputs, lambda x: surrogates.network(net.layers, x, net.activation))


def sklearn_network(net: Network, _: Path) -> Job:
    """Behind a scaler, which the first layer undoes."""
    from sklearn import neural_network, pipeline, preprocessing

    sizes = [len(biases) for _, biases in net.layers[:-1]]
    mlp = neural_network.MLPRegressor(hidden_layer_sizes=sizes, activation=net.activation, max_iter=1)
    scaler = preprocessing.StandardScaler()
    data = np.random.default_rng(0).uniform(-1, 1, (20, net.inputs))
    steps = pipeline.make_pipeline(scaler, mlp).fit(data, data[:, 0])
    (weights, biases), *others = net.layers
    layers = [(weights * scaler.scale_, biases + weights @ scaler.mean_), *others]
    mlp.coefs_, mlp.intercepts_ = [w.T for w, _ in layers], [b for _, b in layers]
    return job(net.inputs, lambda x: surrogates.predict(steps, x))


def sequential(net: Network) -> Any:
    import torch

    modules = []
    for weights, biases in net.layers:
        linear = torch.nn.Linear(*weights.T.shape)
        linear.load_state_dict({"weight": torch.tensor(weights), "bias": torch.tensor(biases)})
        modules += [linear, torch.nn.Tanh() if net.activation == "tanh" else torch.nn.ReLU()]
    return torch.nn.Sequential(*modules[:-1])


def torch_network(net: Network, _: Path) -> Job:
    module = sequential(net)
    return job(net.inputs, lambda x: surrogates.predict(module, x))


def onnx_network(net: Network, folder: Path) -> Job:
    import torch

    torch.onnx.export(sequential(net), torch.zeros(1, net.inputs), folder / "net.onnx", dynamo=False)
    return job(net.inputs, lambda x: surrogates.predict(folder / "net.onnx", x))


def native_process(gp: Process, _: Path) -> Job:
    gram = gp.gram
    weights, whitening = np.linalg.solve(gram, gp.values), np.tril(np.linalg.inv(np.linalg.cholesky(gram)))

    def bound(x: Any) -> Any:
        k = gp.covariances(x)
        if not gp.confidence:
            return weights @ k
        return weights @ k - gp.confidence * mg.sqrt(mg.maximum(1 - ((whitening @ k) ** 2).sum(), 1e-8))

    return job(gp.inputs, bound)


def array_process(gp: Process, _: Path) -> Job:
    fit = surrogates.GaussianProcess(*gp[:2], kernel=gp.kernel, length_scales=gp.length, noise=NOISE)
    if not gp.confidence:
        return job(gp.inputs, fit.mean)
    return job(gp.inputs, lambda x: fit.mean(x) - gp.confidence * fit.deviation(x))


def sklearn_process(gp: Process, _: Path) -> Job:
    """With a constant factor on the kernel, as is usual; the noise and the confidence undo it."""
    from sklearn.gaussian_process import GaussianProcessRegressor, kernels

    factor = 1.7
    kernel = factor * kernels.Matern(gp.length, nu={"matern32": 1.5, "matern52": 2.5}.get(gp.kernel, np.inf))
    fit = GaussianProcessRegressor(kernel, alpha=factor * NOISE, optimizer=None).fit(gp.points, gp.values)
    if not gp.confidence:
        return job(gp.inputs, lambda x: surrogates.predict(fit, x))
    kappa = gp.confidence / factor**0.5
    return job(
        gp.inputs, lambda x: mg.lower_confidence_bound(*surrogates.predict(fit, x, return_std=True), kappa)
    )


# A route prepares a job, with a folder for any files that it needs. The native form comes first.
ROUTES: dict[type, dict[str, Callable[[Any, Path], Job]]] = {
    Network: {
        "native": native_network,
        "arrays": array_network,
        "scikit-learn": sklearn_network,
        "PyTorch": torch_network,
        "ONNX": onnx_network,
        **compat_routes.NETWORK_ROUTES,
    },
    Process: {
        "native": native_process,
        "arrays": array_process,
        "scikit-learn": sklearn_process,
        **compat_routes.PROCESS_ROUTES,
    },
}

SURROGATES: dict[str, Callable[[], Network | Process]] = {
    "tanh_2_60": lambda: network([2, 60], "tanh", 1),
    "tanh_3_25_25": lambda: network([3, 25, 25], "tanh", 2),
    "relu_2_40_40": lambda: network([2, 40, 40], "relu", 5),
    "gp_matern32_2_150": lambda: process(2, 150, "matern32", 0, 7),
    "gp_rbf_4_80": lambda: process(4, 80, "rbf", 0, 9),
    "gp_lcb_2_40": lambda: process(2, 40, "matern52", 2, 10),
}


def best_times(run: Job, repeats: int) -> tuple[float, float, float]:
    """Return the objective, and the least seconds of the solve alone and together with building."""
    solving, whole = math.inf, math.inf
    for _ in range(repeats):
        start = time.perf_counter()
        answer = run()
        solving, whole = min(solving, answer.seconds), min(whole, time.perf_counter() - start)
    return answer.objective, solving, whole


def compare(name: str, repeats: int) -> float:
    """Print a line for each route, and return the worst ratio of solving times."""
    surrogate, native, worst = SURROGATES[name](), None, 0.0
    for route, prepare in ROUTES[type(surrogate)].items():
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            objective, solving, whole = best_times(prepare(surrogate, Path(folder)), repeats)
        native = native or (objective, solving, whole)
        if not math.isclose(objective, native[0], rel_tol=3e-4):
            raise AssertionError(f"{route} gives {objective} on {name}, and the native form {native[0]}")
        worst = max(worst, solving / native[1])
        times = f"{1e3 * solving:10.2f}{solving / native[1]:7.2f}{1e3 * whole:16.2f}{whole / native[2]:7.2f}"
        print(f"{name:19}{route:14}{times}", flush=True)
    return worst


def import_seconds(repeats: int) -> float:
    """With compiled bytecode, as after pip install."""
    script = "import numpy, time; t = time.perf_counter(); import maingo; print(time.perf_counter() - t)"
    with tempfile.TemporaryDirectory() as cache:
        settings = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": cache}
        runs = [
            subprocess.check_output([sys.executable, "-c", script], env=settings) for _ in range(repeats + 1)
        ]
    return statistics.median(map(float, runs[1:]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(SURROGATES), help=", ".join(SURROGATES))
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    print(f"{'surrogate':19}{'route':14}{'solve, ms':>10}{'ratio':>7}{'with build, ms':>16}{'ratio':>7}")
    worst = max(compare(name, arguments.repeats) for name in arguments.names)
    print(f"worst ratio of solving times: {worst:.2f} (at most {MOST_RATIO})")
    seconds = import_seconds(arguments.repeats)
    print(f"import maingo, beyond NumPy: {1e3 * seconds:.1f} ms (at most {1e3 * MOST_IMPORT_SECONDS:.0f})")
    sys.exit(worst > MOST_RATIO or seconds > MOST_IMPORT_SECONDS)


if __name__ == "__main__":
    main()
