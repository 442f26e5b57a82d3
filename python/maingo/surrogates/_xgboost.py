"""XGBoost's boosters and their scikit-learn wrappers, read from the JSON form of the model."""

from __future__ import annotations

import json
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

CLASSES = frozenset(
    ("Booster", "XGBRegressor", "XGBRFRegressor", "XGBRanker", "XGBClassifier", "XGBRFClassifier")
)


def _same(value: Any) -> Any:
    return value


# For each objective: from base_score to a margin, and from the margins to a prediction that is no label.
_OBJECTIVES: dict[str, tuple[Callable[[float], float], Callable[[Array], Any] | None]] = {
    **dict.fromkeys(
        (
            *("reg:squarederror", "reg:squaredlogerror", "reg:pseudohubererror", "reg:absoluteerror"),
            *("reg:quantileerror", "rank:pairwise", "rank:ndcg", "rank:map", "binary:logitraw"),
        ),
        (_same, _same),
    ),
    **dict.fromkeys(("reg:logistic", "binary:logistic"), (lambda p: math.log(p / (1 - p)), fn.sigmoid)),
    **dict.fromkeys(
        ("count:poisson", "reg:gamma", "reg:tweedie", "survival:cox", "survival:aft"), (math.log, fn.exp)
    ),
    "multi:softprob": (_same, softmax),
    "multi:softmax": (_same, None),
    "binary:hinge": (_same, None),
}


def methods(model: Any) -> dict[str, Method]:
    name = type(model).__name__
    learner = json.loads((model if name == "Booster" else model.get_booster()).save_raw("json"))["learner"]
    objective = learner["objective"]["name"]
    if objective not in _OBJECTIVES:
        raise unknown("objective", objective, _OBJECTIVES)
    to_margin, to_prediction = _OBJECTIVES[objective]
    groups = _groups(model, learner)
    base_scores = np.float32(json.loads(learner["learner_model_param"]["base_score"]))
    offsets = [to_margin(score) for score in np.broadcast_to(base_scores, len(groups)).tolist()]

    def margins(x: list[Any]) -> Array:
        return ensemble.scores(groups, offsets, x)

    found: dict[str, Method] = {"decision_function": lambda x: squeezed(margins(x))}
    if to_prediction is not None and not name.endswith("Classifier"):
        found["predict"] = lambda x: squeezed(to_prediction(margins(x)))
    if objective.startswith("multi:"):
        found["predict_proba"] = lambda x: softmax(margins(x))
    elif objective.endswith(":logistic") and len(groups) == 1:
        found["predict_proba"] = lambda x: ensemble.both_classes(margins(x)[0])
    elif objective.endswith(":logistic"):
        found["predict_proba"] = lambda x: fn.sigmoid(margins(x))
    return found


def _groups(model: Any, learner: dict[str, Any]) -> list[list[Tree]]:
    """Return the trees of each output. A wrapper stops at the best iteration, and a Booster does not."""
    name, booster = type(model).__name__, learner["gradient_booster"]
    if booster["name"] not in ("gbtree", "dart"):
        raise ensemble.feature_refused(name, f"the booster {booster['name']}", "use gbtree or dart")
    missing = getattr(model, "missing", None)
    if missing is not None and not math.isnan(missing):
        raise ensemble.feature_refused(name, f"missing={missing}", "mark missing values by NaN")
    forest = booster.get("gbtree", booster)["model"]
    count = len(forest["trees"])
    if name != "Booster" and "best_iteration" in learner["attributes"]:
        count = forest["iteration_indptr"][int(learner["attributes"]["best_iteration"]) + 1]
    weights = booster.get("weight_drop") or forest.get("weight_drop") or [1.0] * count
    sizes = learner["learner_model_param"]
    groups: list[list[Tree]] = [[] for _ in range(max(int(sizes["num_class"]), int(sizes["num_target"])))]
    for k in range(count):
        groups[forest["tree_info"][k]].append(_tree(name, forest["trees"][k], weights[k]))
    return groups


def _tree(name: str, nodes: dict[str, Any], weight: float) -> Tree:
    """An input goes left if it is below the threshold in single precision. Leaves share their array."""
    if int(nodes["tree_param"]["size_leaf_vector"]) > 1:
        raise ensemble.feature_refused(name, "a multi_output_tree", "use one_output_per_tree")
    if nodes["categories_nodes"]:
        raise ensemble.categories_refused(name)
    numbers = np.array(nodes["split_conditions"], dtype=np.float32).astype(float)
    return Tree(
        nodes["split_indices"],
        ensemble.single_precision_thresholds(numbers, strict=True),
        nodes["left_children"],
        nodes["right_children"],
        (weight * numbers).tolist(),
    )
