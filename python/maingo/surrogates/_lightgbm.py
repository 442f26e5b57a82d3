"""LightGBM's boosters and their scikit-learn wrappers, read from the dump of the model."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from maingo import functions as fn
from maingo._arrays import softmax
from maingo._intrinsics import Array
from maingo.surrogates import _tree_ensemble as ensemble
from maingo.surrogates._operands import unknown
from maingo.surrogates._tree_ensemble import Method, Tree, squeezed

CLASSES = frozenset(("Booster", "LGBMRegressor", "LGBMRanker", "LGBMClassifier"))

# LightGBM reads an input of at most this size as zero.
_ZERO = float(np.float32(1e-35))

# From the raw scores, times the objective's `sigmoid` if it has one, to the prediction.
_OBJECTIVES: dict[str, Callable[[Array], Any]] = {
    **dict.fromkeys(
        ("regression", "regression_l1", "huber", "fair", "quantile", "mape", "lambdarank", "rank_xendcg"),
        lambda scores: scores,
    ),
    "custom": lambda scores: scores,
    **dict.fromkeys(("poisson", "gamma", "tweedie"), fn.exp),
    **dict.fromkeys(("binary", "multiclassova", "cross_entropy"), fn.sigmoid),
    "cross_entropy_lambda": fn.softplus,
    "multiclass": softmax,
}


def methods(model: Any) -> dict[str, Method]:
    name = type(model).__name__
    dump = getattr(model, "booster_", model).dump_model()  # up to the best iteration, as in a prediction
    objective, *settings = dump.get("objective", "custom").split()
    if objective not in _OBJECTIVES:
        raise unknown("objective", objective, _OBJECTIVES)
    if dump.get("pandas_categorical"):
        raise ensemble.categories_refused(name)
    trees = [_tree(name, each["tree_structure"]) for each in dump["tree_info"]]
    count = dump["num_tree_per_iteration"]
    groups = [trees[k::count] for k in range(count)]
    slope = next((float(each.partition(":")[2]) for each in settings if each.startswith("sigmoid:")), 1.0)
    scale = slope / len(groups[0]) if dump["average_output"] else slope

    def raw(x: list[Any]) -> Array:
        return ensemble.scores(groups, [0.0] * count, x)

    def prediction(x: list[Any]) -> Any:
        scores = scale * raw(x)
        return squeezed(fn.signed_square(scores) if "sqrt" in settings else _OBJECTIVES[objective](scores))

    found: dict[str, Method] = {"decision_function": lambda x: squeezed(raw(x))}
    if name != "LGBMClassifier":
        found["predict"] = prediction
    if objective in ("binary", "cross_entropy"):
        found["predict_proba"] = lambda x: ensemble.both_classes(scale * raw(x)[0])
    elif objective.startswith("multiclass"):
        found["predict_proba"] = prediction
    return found


def _threshold(name: str, node: dict[str, Any]) -> float:
    if node["decision_type"] != "<=":
        raise ensemble.categories_refused(name)
    if node["missing_type"] == "Zero":
        raise ensemble.feature_refused(name, "zero_as_missing", "mark missing values by NaN")
    threshold = float(node["threshold"])
    if abs(threshold) >= 1e300:  # stands for an infinity
        return math.copysign(math.inf, threshold)
    if abs(threshold) > _ZERO:
        return threshold
    return _ZERO if threshold >= 0 else math.nextafter(-_ZERO, -math.inf)


def _tree(name: str, root: dict[str, Any]) -> Tree:
    nodes = [root]
    rows = []
    for node in nodes:  # grows as it is read
        if "leaf_const" in node:
            raise ensemble.feature_refused(name, "a linear_tree", "train it with constant leaves")
        if "leaf_value" in node:
            rows.append((0, 0.0, -1, -1, float(node["leaf_value"])))
        else:
            rows.append((node["split_feature"], _threshold(name, node), len(nodes), len(nodes) + 1, 0.0))
            nodes += [node["left_child"], node["right_child"]]
    return Tree(*zip(*rows, strict=True))
