"""scikit-learn's trees, forests and boosting. Each is known by its exact class."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from maingo import functions as fn
from maingo._arrays import softmax
from maingo._core import ModelError
from maingo._intrinsics import Array
from maingo.surrogates import _tree_ensemble as ensemble
from maingo.surrogates._operands import operands, unknown
from maingo.surrogates._sklearn_classes import name_of
from maingo.surrogates._tree_ensemble import Method, Tree, squeezed

_FORESTS = ("DecisionTree", "ExtraTree", "RandomForest", "ExtraTrees")
CLASSES = frozenset(
    family + task
    for family in (*_FORESTS, "GradientBoosting", "HistGradientBoosting")
    for task in ("Regressor", "Classifier")
)

# From the raw scores to the prediction, or to the probabilities of the classes.
_INVERSE_LINKS: dict[str, Callable[[Array], Any]] = {
    "IdentityLink": squeezed,
    "LogLink": lambda scores: fn.exp(scores[0]),
    "LogitLink": lambda scores: ensemble.both_classes(scores[0]),
    "HalfLogitLink": lambda scores: ensemble.both_classes(2 * scores[0]),
    "MultinomialLogit": softmax,
}


def methods(model: Any) -> dict[str, Method]:
    name = name_of(model)
    # Before that version the leaves of a classifier hold counts, and boosting has no links.
    if sys.modules["sklearn"].__version__.startswith(("0.", "1.0.", "1.1.", "1.2.", "1.3.")):
        raise ModelError(f"this {name} needs scikit-learn 1.4 or later")
    is_classifier = name.endswith("Classifier")
    if name.startswith(_FORESTS):
        return {"predict_proba": _votes(model)} if is_classifier else {"predict": _mean(model)}
    scores = _histogram_scores(model) if name.startswith("Hist") else _boosted_scores(model)
    link = type(model._loss.link).__name__
    if link not in _INVERSE_LINKS:
        raise unknown("link", link, _INVERSE_LINKS)
    if not is_classifier:
        return {"predict": lambda x: _INVERSE_LINKS[link](scores(x))}
    return {
        "decision_function": lambda x: squeezed(scores(x)),
        "predict_proba": lambda x: _INVERSE_LINKS[link](scores(x)),
    }


def _tree(estimator: Any, output: int = 0, column: int = 0, scale: float = 1.0) -> Tree:
    """Its inputs are rounded to single precision, and compared with thresholds in double precision."""
    if np.any(getattr(estimator, "is_categorical_", None)):
        raise ensemble.categories_refused(name_of(estimator))
    nodes = estimator.tree_
    return Tree(
        nodes.feature.tolist(),
        ensemble.single_precision_thresholds(nodes.threshold),
        nodes.children_left.tolist(),
        nodes.children_right.tolist(),
        (scale * nodes.value[:, output, column]).tolist(),
    )


def _average(model: Any, output: int, column: int) -> Method:
    trees = [_tree(member, output, column) for member in getattr(model, "estimators_", [model])]
    return lambda x: ensemble.total(trees, x) / len(trees)


def _mean(model: Any) -> Method:
    outputs = [_average(model, output, 0) for output in range(model.n_outputs_)]
    return lambda x: squeezed(operands([output(x) for output in outputs]))


def _votes(model: Any) -> Method:
    """The leaves hold the shares of the classes. Several outputs give a list, with an array for each."""
    outputs = [
        [_average(model, output, column) for column in range(count)]
        for output, count in enumerate(np.atleast_1d(model.n_classes_))
    ]

    def probabilities(x: list[Any]) -> Any:
        shares = [operands([share(x) for share in classes]) for classes in outputs]
        return shares[0] if len(shares) == 1 else shares

    return probabilities


def _initial_scores(model: Any) -> Method:
    init, name = model.init_, name_of(model.init_)
    is_constant = name in ("DummyRegressor", "DummyClassifier") and init.strategy != "stratified"
    if isinstance(init, str) or is_constant:
        offsets = model._raw_predict_init(np.zeros((1, model.n_features_in_)))[0].tolist()
        return lambda x: offsets
    if name in CLASSES and name.endswith("Regressor") and not name.startswith("Hist"):
        predict = methods(init)["predict"]
        return lambda x: [predict(x)]
    raise ensemble.feature_refused(
        name_of(model), f"the init estimator {name}", "use a constant, or a tree or a forest of regressors"
    )


def _boosted_scores(model: Any) -> Method:
    groups = [[_tree(each, scale=model.learning_rate) for each in column] for column in model.estimators_.T]
    offsets = _initial_scores(model)
    return lambda x: ensemble.scores(groups, offsets(x), x)


def _histogram_tree(nodes: Array) -> Tree:
    """Its inputs stay in double precision, and its leaves include the learning rate."""
    return Tree(
        nodes["feature_idx"].tolist(),
        nodes["num_threshold"].tolist(),
        np.where(nodes["is_leaf"], -1, nodes["left"].astype(int)).tolist(),
        nodes["right"].tolist(),
        nodes["value"].tolist(),
    )


def _histogram_scores(model: Any) -> Method:
    if np.any(model.is_categorical_):
        raise ensemble.categories_refused(name_of(model))
    columns = zip(*model._predictors, strict=True)
    groups = [[_histogram_tree(predictor.nodes) for predictor in column] for column in columns]
    offsets = np.ravel(model._baseline_prediction).tolist()
    return lambda x: ensemble.scores(groups, offsets, x)
