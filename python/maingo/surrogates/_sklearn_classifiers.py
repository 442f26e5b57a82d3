"""The scores and probabilities of scikit-learn's classifiers. Each is known by its exact class."""

from __future__ import annotations

import itertools
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from maingo import functions as fn
from maingo._arrays import softmax
from maingo._core import Expr, ModelError
from maingo._intrinsics import Array
from maingo.surrogates import _sklearn, _trees
from maingo.surrogates._network import sparse_sums
from maingo.surrogates._operands import operands, unknown
from maingo.surrogates._sklearn_classes import (
    coefficients,
    fitted_columns,
    fitted_inputs,
    has_base,
    name_of,
    rule_for,
)
from maingo.surrogates._sklearn_kernels import pair_margins

Rules = dict[str, Callable[[Any, Array], Any]]

_LOGISTIC = ("LogisticRegression", "LogisticRegressionCV")
_LINEAR = (
    *_LOGISTIC,
    *("LinearDiscriminantAnalysis", "LinearSVC", "RidgeClassifier", "RidgeClassifierCV"),
    *("SGDClassifier", "Perceptron", "PassiveAggressiveClassifier"),
)
_WRAPPERS = ("OneVsRestClassifier", "CalibratedClassifierCV")  # they hand categories on
_CALIBRATE = "use decision_function, or train it within a CalibratedClassifierCV"


def decision_function(estimator: Any, x: Array) -> Any:
    model, x = _sklearn.last_step(estimator, x)
    if _trees.is_tree_model(model):
        return _sklearn.of_trees(_trees.decision_function, model, x)
    if name_of(model) == "CalibratedClassifierCV":
        raise ModelError("a CalibratedClassifierCV has no decision_function; use predict_proba")
    return _apply(_SCORES, model, x)


def predict_proba(estimator: Any, x: Array) -> Any:
    model, x = _sklearn.last_step(estimator, x)
    if _trees.is_tree_model(model):
        return _sklearn.of_trees(_trees.predict_proba, model, x)
    if name_of(model) in ("SVC", "NuSVC") and hasattr(model, "predict_proba"):
        raise ModelError(
            f"the probabilities of this {name_of(model)} are not supported: libsvm finds them by an "
            f"iteration that stops some 0.005 short of Platt's formula, even for two classes; {_CALIBRATE}"
        )
    if name_of(model) in _SCORES and not hasattr(model, "predict_proba"):
        raise ModelError(f"this {name_of(model)} has no predict_proba; {_CALIBRATE}")
    return _apply(_PROBABILITIES, model, x)


def _apply(rules: Rules, model: Any, x: Array) -> Any:
    if name_of(model) not in rules and has_base(model, "RegressorMixin"):
        raise ModelError(f"this {name_of(model)} is no classifier; use mg.surrogates.predict")
    rule = rule_for(model, rules, "classifier")
    return rule(model, (fitted_columns if name_of(model) in _WRAPPERS else fitted_inputs)(model, x))


def _single_or_all(scores: Any) -> Any:
    """Two classes share one score, which is positive for the second."""
    scores = operands(scores)
    return scores[0] if len(scores) == 1 else scores


def _linear(model: Any, x: Array) -> Any:
    return _single_or_all(_sklearn.linear(model, x))


def _logits(mlp: Any, x: Array) -> Any:
    return _single_or_all(_sklearn.last_layer(mlp, x))


def _support_vectors(svc: Any, x: Array) -> Any:
    count = len(svc.classes_)
    if count == 2:
        return _sklearn.support_vector_sum(svc, x)
    similarities = _sklearn.support_vector_kernels(svc, x)
    margins = pair_margins(coefficients(svc.dual_coef_, svc), svc.n_support_, similarities) + svc.intercept_
    if svc.decision_function_shape == "ovo":
        return margins
    pairs = list(itertools.combinations(range(count), 2))
    signs = np.array([[(k == i) - (k == j) for i, j in pairs] for k in range(count)], dtype=float)
    votes = sparse_sums(signs, np.arange(len(pairs)), fn.step(margins)) + np.arange(count)
    sums = sparse_sums(signs, np.arange(len(pairs)), margins)
    # Ties are broken by s / (3 (|s| + 1)). As two rising terms, it has exact bounds.
    return votes + (1 / (1 + fn.relu(-sums)) - 1 / (1 + fn.relu(sums))) / 3


def _one_against_rest(model: Any, x: Array) -> Any:
    if not hasattr(model, "decision_function"):
        raise ModelError("this OneVsRestClassifier has no decision_function; use predict_proba")
    return _single_or_all([decision_function(each, x) for each in model.estimators_])


def _of_logits(logits: Any) -> Any:
    return softmax(logits) if np.ndim(logits) else fn.sigmoid(operands([-logits, logits]))


def _of_separate_logits(logits: Any) -> Any:
    """Return the sigmoids over their sum, in a form that cannot be 0 / 0."""
    return softmax(-fn.softplus(-logits)) if np.ndim(logits) else _of_logits(logits)


def _shares(weights: Array, otherwise: float) -> Any:
    """Return the probabilities of two classes from one weight, or else each weight over the sum of all."""
    if len(weights) == 1:
        return operands([1 - weights[0], weights[0]])
    total = weights.sum()
    if isinstance(total, Expr):
        return fn.if_then_else(total <= 0, otherwise, weights / total)
    return weights / total if total else np.full(len(weights), otherwise)


def _logistic_regression(model: Any, x: Array) -> Any:
    """Before scikit-learn 1.8, an option and the solver chose between a softmax and a sigmoid per class."""
    logits, scheme = _linear(model, x), getattr(model, "multi_class", "auto")
    if scheme == "multinomial":
        return _of_logits(logits if np.ndim(logits) else 2 * logits)
    version = tuple(int(part) for part in sys.modules["sklearn"].__version__.split(".")[:2])
    is_binary_solver = model.solver == "liblinear" or (model.solver == "newton-cholesky" and version < (1, 6))
    return (_of_separate_logits if scheme == "ovr" or is_binary_solver else _of_logits)(logits)


def _stochastic_gradient(model: Any, x: Array) -> Any:
    scores = _linear(model, x)
    if model.loss != "modified_huber":
        return _of_separate_logits(scores)
    return _shares((fn.clip(operands(scores), -1, 1) + 1) / 2, 1 / len(model.classes_))


def _perceptron(mlp: Any, x: Array) -> Any:
    logits = _logits(mlp, x)
    is_multilabel = mlp.out_activation_ == "logistic" and mlp.n_outputs_ > 1
    return fn.sigmoid(logits) if is_multilabel else _of_logits(logits)


def _shares_against_rest(model: Any, x: Array) -> Any:
    weights = operands([predict_proba(each, x)[1] for each in model.estimators_])
    return weights if model.multilabel_ and len(weights) > 1 else _shares(weights, 0.0)


def _calibrated(model: Any, x: Array) -> Any:
    if model.method not in ("sigmoid", "isotonic"):
        raise unknown("calibration", repr(model.method), ("sigmoid", "isotonic"))
    folds = [_calibrated_fold(fold, x) for fold in model.calibrated_classifiers_]
    return sum(folds[1:], folds[0]) / len(folds)


def _calibrated_fold(fold: Any, x: Array) -> Any:
    count, inner = len(fold.classes), fold.estimator
    if len(inner.classes_) != count:
        raise ModelError("a fold of this CalibratedClassifierCV lacks a class; train it on stratified folds")
    if hasattr(inner, "decision_function"):
        scores = operands(decision_function(inner, x))
    else:
        scores = predict_proba(inner, x)[1 if count == 2 else 0 :]
    pairs = list(zip(fold.calibrators, scores, strict=False))
    if fold.method == "sigmoid":
        logits = [-(float(platt.a_) * score + float(platt.b_)) for platt, score in pairs]
        return _of_separate_logits(_single_or_all(logits))
    return _shares(operands([_isotonic(curve, score) for curve, score in pairs]), 1 / count)


def _isotonic(curve: Any, score: Any) -> Any:
    knots, values = curve.X_thresholds_, curve.y_thresholds_
    return fn.interp(score, knots, values) if len(knots) > 1 else float(values[0])


_SCORES: Rules = {
    **dict.fromkeys(_LINEAR, _linear),
    "MLPClassifier": _logits,
    **dict.fromkeys(("SVC", "NuSVC"), _support_vectors),
    "OneClassSVM": _sklearn.support_vector_sum,
    "OneVsRestClassifier": _one_against_rest,
}

_PROBABILITIES: Rules = {
    **dict.fromkeys(_LOGISTIC, _logistic_regression),
    "LinearDiscriminantAnalysis": lambda model, x: _of_logits(_linear(model, x)),
    "SGDClassifier": _stochastic_gradient,
    "MLPClassifier": _perceptron,
    "OneVsRestClassifier": _shares_against_rest,
    "CalibratedClassifierCV": _calibrated,
}
