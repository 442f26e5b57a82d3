"""scikit-learn's regressors. Each is known by its exact class, since a subclass may predict otherwise."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from maingo import functions as fn
from maingo._core import ModelError
from maingo._intrinsics import Array
from maingo.surrogates import _sklearn_kernels as kernels
from maingo.surrogates import _trees
from maingo.surrogates._columns import SparseColumns, numeric
from maingo.surrogates._gaussian_process import squared_norm
from maingo.surrogates._network import network
from maingo.surrogates._operands import operands, predicts_labels
from maingo.surrogates._sklearn_classes import (
    coefficients,
    fitted_columns,
    fitted_inputs,
    has_base,
    name_of,
    rule_for,
)
from maingo.surrogates._sklearn_transformers import (
    CROSS_DECOMPOSITIONS,
    FEEDS_TREES,
    gives_sparse,
    inverse_transform,
    latent_weights,
    transform,
)

_SEARCHES = ("GridSearchCV", "RandomizedSearchCV", "HalvingGridSearchCV", "HalvingRandomSearchCV")
_LINEAR_MODELS = (
    *("LinearRegression", "Ridge", "RidgeCV", "Lasso", "LassoCV", "ElasticNet", "ElasticNetCV"),
    *("Lars", "LarsCV", "LassoLars", "LassoLarsCV", "LassoLarsIC", "OrthogonalMatchingPursuit"),
    *("MultiTaskLasso", "MultiTaskElasticNet", "BayesianRidge", "ARDRegression", "HuberRegressor"),
    *("MultiTaskLassoCV", "MultiTaskElasticNetCV", "OrthogonalMatchingPursuitCV"),
    *("QuantileRegressor", "TheilSenRegressor", "SGDRegressor", "LinearSVR"),
)


def predict(estimator: Any, x: Array) -> Any:
    estimator, x = last_step(estimator, x)
    if hasattr(estimator, "classes_") or has_base(estimator, "ClassifierMixin"):
        raise predicts_labels(name_of(estimator))
    if _trees.is_tree_model(estimator):
        return of_trees(_trees.predict, estimator, x)
    rule = rule_for(estimator, _REGRESSORS | _WRAPPERS, "regressor")
    return rule(
        estimator, (fitted_columns if name_of(estimator) in _WRAPPERS else fitted_inputs)(estimator, x)
    )


def of_trees(method: Callable[[Any, Array], Any], model: Any, x: Array) -> Any:
    if isinstance(x, SparseColumns) and name_of(model).startswith("xgboost."):
        raise ModelError(
            f"this {type(model).__name__} gets a sparse matrix, whose zeros XGBoost takes for missing "
            "values; train it on dense columns, with sparse_threshold=0 or sparse_output=False"
        )
    rows = method(model, np.asarray(numeric(x), dtype=object)[None])
    return [each[0] for each in rows] if isinstance(rows, list) else rows[0]


def posterior(estimator: Any, x: Array) -> tuple[Any, Any]:
    """Return the mean and the standard deviation, which includes the noise of a WhiteKernel."""
    gp, x = last_step(estimator, x)
    if name_of(gp) != "GaussianProcessRegressor":
        raise ModelError(f"return_std needs a GaussianProcessRegressor, not a {name_of(gp)}")
    covariances, variance = _prior(gp, fitted_inputs(gp, x))
    explained = squared_norm(np.linalg.inv(gp.L_), covariances)
    deviation = fn.sqrt(fn.maximum(variance - explained, 0))
    scales = np.broadcast_to(gp._y_train_std, gp.alpha_[0].size)
    return _posterior_mean(gp, covariances), _squeezed(scales * deviation)


def last_step(estimator: Any, x: Array) -> tuple[Any, Array]:
    """Pass through pipelines and parameter searches, to the last estimator and its inputs."""
    if name_of(estimator) == "Pipeline":
        is_sparse = isinstance(x, SparseColumns)
        token = FEEDS_TREES.set(_trees.is_tree_model(estimator.steps[-1][1]))
        try:
            for _, step in estimator.steps[:-1]:
                x, is_sparse = transform(step, x), gives_sparse(step, is_sparse)
        finally:
            FEEDS_TREES.reset(token)
        return last_step(estimator.steps[-1][1], x.view(SparseColumns if is_sparse else np.ndarray))
    if name_of(estimator) in _SEARCHES:
        if not hasattr(estimator, "best_estimator_"):
            raise ModelError(f"this {name_of(estimator)} has no best_estimator_; fit it with refit=True")
        return last_step(estimator.best_estimator_, x)
    if name_of(estimator) == "FrozenEstimator":
        return last_step(estimator.estimator, x)
    return estimator, x


def _squeezed(outputs: Array) -> Any:
    return outputs[0] if len(outputs) == 1 else outputs


def linear(model: Any, x: Array) -> Any:
    weights = coefficients(model.coef_, model)
    outputs = np.atleast_2d(weights) @ x + coefficients(model.intercept_, model)
    return outputs[0] if weights.ndim == 1 else outputs


def last_layer(mlp: Any, x: Array) -> Array:
    """Return the outputs of a multi-layer perceptron, before their activation."""
    layers = [(weights.T, biases) for weights, biases in zip(mlp.coefs_, mlp.intercepts_, strict=True)]
    return network(layers, x, "sigmoid" if mlp.activation == "logistic" else mlp.activation)


def _perceptron(mlp: Any, x: Array) -> Any:
    outputs = last_layer(mlp, x)
    return _squeezed(fn.exp(outputs) if mlp.out_activation_ == "exp" else outputs)


def _prior(gp: Any, x: Array) -> tuple[Array, Any]:
    """Return the covariance of x with each training point, and with itself."""
    covariances, variance = kernels.covariance(gp.kernel_, x, coefficients(gp.X_train_, gp))
    return operands(np.broadcast_to(covariances, len(gp.X_train_))), variance


def _posterior_mean(gp: Any, covariances: Array) -> Any:
    weights = coefficients(gp.alpha_, gp).reshape(len(covariances), -1) * gp._y_train_std
    return _squeezed(weights.T @ covariances + gp._y_train_mean)


def support_vector_kernels(svm: Any, x: Array) -> Any:
    points = coefficients(svm.support_vectors_, svm)
    return kernels.pairwise(svm.kernel, x, points, float(svm._gamma), svm.coef0, svm.degree)


def support_vector_sum(svm: Any, x: Array) -> Any:
    weights, offset = coefficients(svm.dual_coef_, svm).ravel(), float(svm.intercept_[0])
    return weights @ support_vector_kernels(svm, x) + offset if len(weights) else offset


def _kernel_ridge(model: Any, x: Array) -> Any:
    points, weights = coefficients(model.X_fit_, model), coefficients(model.dual_coef_, model)
    if callable(model.kernel) and not model.kernel_params:
        similarities = np.broadcast_to(kernels.covariance(model.kernel, x, points)[0], len(points))
    else:
        gamma = 1 / len(x) if model.gamma is None else model.gamma
        similarities = kernels.pairwise(model.kernel, x, points, gamma, model.coef0, model.degree)
    outputs = np.atleast_2d(weights.T) @ operands(similarities)
    return outputs[0] if weights.ndim == 1 else outputs


def _cross_decomposition(model: Any, x: Array) -> Any:
    """The meaning of `coef_` has changed between versions, and that of the loadings has not."""
    weights = coefficients((model.y_loadings_ @ latent_weights(model)).T * model._y_std, model).T
    outputs = weights @ (x - model._x_mean) + model._y_mean
    return outputs[0] if getattr(model, "_predict_1d", False) else outputs


def _transformed_target(model: Any, x: Array) -> Any:
    outputs = inverse_transform(model.transformer_, operands(predict(model.regressor_, x)))
    return outputs[0] if model._training_dim == 1 else outputs


_REGRESSORS: dict[str, Callable[[Any, Array], Any]] = {
    **dict.fromkeys(_LINEAR_MODELS, linear),
    "MLPRegressor": _perceptron,
    "GaussianProcessRegressor": lambda gp, x: _posterior_mean(gp, _prior(gp, x)[0]),
    **dict.fromkeys(("SVR", "NuSVR"), support_vector_sum),
    "KernelRidge": _kernel_ridge,
    **dict.fromkeys(CROSS_DECOMPOSITIONS, _cross_decomposition),
}

# These hand their inputs on, also if they are categories.
_WRAPPERS: dict[str, Callable[[Any, Array], Any]] = {
    "MultiOutputRegressor": lambda model, x: operands([predict(each, x) for each in model.estimators_]),
    "TransformedTargetRegressor": _transformed_target,
}
