"""The trees, forests and boosted trees of scikit-learn, XGBoost and LightGBM. No library is imported."""

from __future__ import annotations

from typing import Any

import numpy as np

from maingo._core import Expr, ModelError
from maingo._intrinsics import Array
from maingo.surrogates import _lightgbm, _tree_sklearn, _xgboost
from maingo.surrogates._operands import operands, sample
from maingo.surrogates._tree_ensemble import labels_refused

_CLASSES = {"sklearn": _tree_sklearn.CLASSES, "xgboost": _xgboost.CLASSES, "lightgbm": _lightgbm.CLASSES}
_METHODS = {"sklearn": _tree_sklearn.methods, "xgboost": _xgboost.methods, "lightgbm": _lightgbm.methods}


def _library(model: Any) -> str:
    return type(model).__module__.partition(".")[0]


def is_tree_model(model: Any) -> bool:
    """A subclass is none, since it may predict otherwise."""
    return type(model).__name__ in _CLASSES.get(_library(model), ())


def predict(model: Any, rows: Array) -> Any:
    """Return the prediction for each row of a matrix, in the shape that the library gives."""
    return _apply(model, "predict", rows)


def decision_function(model: Any, rows: Array) -> Any:
    """Return the raw scores, which XGBoost calls margins."""
    return _apply(model, "decision_function", rows)


def predict_proba(model: Any, rows: Array) -> Any:
    """Return the probabilities of the classes; for a forest with several outputs, a list of such matrices."""
    return _apply(model, "predict_proba", rows)


def _input_count(model: Any) -> int:
    name = type(model).__name__
    if name == "Booster":
        return int(model.num_features() if _library(model) == "xgboost" else model.num_feature())
    if not hasattr(model, "n_features_in_"):
        raise ModelError(f"this {name} is not fitted; call its fit method first")
    return int(model.n_features_in_)


def _apply(model: Any, method: str, rows: Array) -> Any:
    name, count = type(model).__name__, _input_count(model)
    methods = _METHODS[_library(model)](model)
    if method not in methods:
        if method == "predict":
            raise labels_refused(name)
        raise ModelError(f"this {name} has no {method}; use {' or '.join(methods)}")
    results = []
    for row in rows:
        x = [each if isinstance(each, Expr) else float(each) for each in sample(row, count, f"this {name}")]
        if not all(isinstance(each, Expr) or np.isfinite(each) for each in x):
            raise ModelError(f"an input of this {name} is NaN or infinite; missing values are not supported")
        results.append(methods[method](x))
    if results and isinstance(results[0], list):
        return [operands(np.array(output)) for output in zip(*results, strict=True)]
    return operands(np.array(results))
