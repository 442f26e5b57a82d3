"""The routes of routes.py that lead through melonpy's files, a maingopy script and Pyomo."""

import json
import math
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from maingo.compat import maingopy
from maingo.compat.maingopy import melonpy

# The files hold inputs that are scaled from this box, as those of a trained model do.
LOWER, UPPER = -1.5, 2.5


def script_job(inputs, objective):
    class Model(maingopy.MAiNGOmodel):
        def get_variables(self):
            return [maingopy.OptimizationVariable(maingopy.Bounds(-1, 1))] * inputs

        def evaluate(self, x):
            result = maingopy.EvaluationContainer()
            result.objective = objective(x)
            return result

    def run():
        solver = maingopy.MAiNGO(Model())
        for name, value in {"loggingDestination": 0, "epsilonA": 1e-6, "epsilonR": 1e-4}.items():
            solver.set_option(name, value)
        solver.solve()
        seconds = solver.get_wallclock_solution_time()
        return SimpleNamespace(objective=solver.get_objective_value(), seconds=seconds)

    return run


def pyomo_job(inputs, objective):
    """`objective(x, named)` may turn a list of expressions into named ones."""
    import pyomo.environ as pyo

    from maingo.pyomo import Maingo

    def run():
        model = pyo.ConcreteModel()
        model.x = pyo.Var(range(inputs), bounds=(-1, 1))
        model.named = pyo.Expression(pyo.Any)

        def named(expressions):
            return [model.named.add(len(model.named), expression) for expression in expressions]

        model.objective = pyo.Objective(expr=objective(list(model.x.values()), named))
        results = Maingo().solve(model)
        return SimpleNamespace(objective=results.incumbent_objective, seconds=results.timing_info.maingo_time)

    return run


def dot(weights, values):
    return sum(weight * value for weight, value in zip(weights.tolist(), values, strict=False) if weight)


def spelled_network(net, activation, x, named=list):
    for weights, biases in net.layers[:-1]:
        x = named(activation(dot(row, x) + bias) for row, bias in zip(weights, biases.tolist(), strict=True))
    weights, biases = net.layers[-1]
    return dot(weights[0], x) + float(biases[0])


def spelled_process(gp, kernel, root):
    """Return the objective. `root` is the square root of a number that is kept positive."""
    whitening = np.tril(np.linalg.inv(np.linalg.cholesky(gp.gram)))
    weights = np.linalg.solve(gp.gram, gp.values)

    def objective(x, named=list):
        rows = gp.points.tolist()
        k = named(
            kernel(sum(((a - b) / gp.length) ** 2 for a, b in zip(x, row, strict=True))) for row in rows
        )
        if not gp.confidence:
            return dot(weights, k)
        return dot(weights, k) - gp.confidence * root(1 - sum(dot(row, k) ** 2 for row in whitening))

    return objective


def script_network(net, _):
    activation = maingopy.tanh if net.activation == "tanh" else lambda z: maingopy.max(z, 0)
    return script_job(net.inputs, lambda x: spelled_network(net, activation, x))


def script_process(gp, _):
    kernel = {"matern32": "covar_matern_3", "matern52": "covar_matern_5", "rbf": "covar_sqrexp"}[gp.kernel]
    objective = spelled_process(gp, getattr(maingopy, kernel), lambda v: maingopy.sqrt(maingopy.max(v, 1e-8)))
    return script_job(gp.inputs, objective)


def pyomo_network(net, _):
    import pyomo.environ as pyo

    activation = pyo.tanh if net.activation == "tanh" else lambda z: (z + abs(z)) / 2
    return pyomo_job(net.inputs, lambda x, named: spelled_network(net, activation, x, named))


def pyomo_process(gp, _):
    """Pyomo has no kernels, so they are written as in a textbook."""
    import pyomo.environ as pyo

    def kernel(squared_distance):
        if gp.kernel == "rbf":
            return pyo.exp(-0.5 * squared_distance)
        r = pyo.sqrt(squared_distance)
        if gp.kernel == "matern32":
            return (1 + math.sqrt(3) * r) * pyo.exp(-math.sqrt(3) * r)
        return (1 + math.sqrt(5) * r + 5 / 3 * r**2) * pyo.exp(-math.sqrt(5) * r)

    return pyomo_job(gp.inputs, spelled_process(gp, kernel, pyo.sqrt))


def tags(path, values):
    """Return an XML element for each value, inside the others of the path."""
    *outer, name = path.split("/")
    text = "".join(f"<{name}>{value}</{name}>" for value in np.ravel(values).tolist())
    return tags("/".join(outer), [text]) if outer else text


def melon_network(net, folder: Path):
    (weights, biases), *others = net.layers
    layers = [(weights * (UPPER - LOWER) / 2, biases + weights.sum(axis=1) * (UPPER + LOWER) / 2), *others]
    architecture = {
        "NumberOfLayers": len(layers),
        "NumberOfInputs": net.inputs,
        "NumberOfOutputs": 1,
        "LayerSizes/LayerSize": [len(biases) for _, biases in layers[:-1]],
    }
    texts = [
        tags("ActivationFunction", net.activation if k < len(others) else "linear")
        + tags("Bias/Bias", biases)
        + tags("Weights/Weight", weights.T)
        for k, (weights, biases) in enumerate(layers)
    ]
    values = {
        "Architecture": "".join(tags(*item) for item in architecture.items()),
        "Layers": "".join(tags(f"Layer_{k}", text) for k, text in enumerate(texts)),
        "Bounds": tags("InputLowerBound/Bounds", [LOWER] * net.inputs)
        + tags("InputUpperBound/Bounds", [UPPER] * net.inputs),
        "inputIsScaled/inputIsScaled": 1,
        "outputIsNormalized/outputIsNormalized": 0,
    }
    (folder / "net.xml").write_text(tags("FFNET/Values", "".join(tags(*item) for item in values.items())))
    loaded = melonpy.FeedForwardNet(folder, "net", melonpy.XML)
    return script_job(net.inputs, lambda x: loaded.calculate_prediction_reduced_space(x)[0])


def melon_process(gp, folder: Path):
    """With standardised observations, which the signal variance undoes."""
    mean, deviation = gp.values.mean(), gp.values.std()
    content = {
        "nX": len(gp.points),
        "DX": gp.inputs,
        "matern": {"matern32": 3, "matern52": 5, "rbf": 999}[gp.kernel],
        "meanfunction": -mean / deviation,
        "meanOfOutput": mean,
        "stdOfOutput": deviation,
        "sf2": deviation**-2,
        "ell": [gp.length / (UPPER - LOWER)] * gp.inputs,
        "X": ((gp.points - LOWER) / (UPPER - LOWER)).tolist(),
        "Y": ((gp.values - mean) / deviation).tolist(),
        "invK": (deviation**2 * np.linalg.inv(gp.gram)).tolist(),
        "problemLowerBound": [LOWER] * gp.inputs,
        "problemUpperBound": [UPPER] * gp.inputs,
    }
    (folder / "gp.json").write_text(json.dumps(content))
    loaded = melonpy.GaussianProcess(folder, "gp")

    def objective(x):
        prediction = loaded.calculate_prediction_reduced_space(x)
        if not gp.confidence:
            return prediction
        return maingopy.af_lcb(
            prediction, maingopy.sqrt(loaded.calculate_variance_reduced_space(x)), gp.confidence
        )

    return script_job(gp.inputs, objective)


NETWORK_ROUTES = {"melonpy": melon_network, "maingopy": script_network, "Pyomo": pyomo_network}
PROCESS_ROUTES = {"melonpy": melon_process, "maingopy": script_process, "Pyomo": pyomo_process}
