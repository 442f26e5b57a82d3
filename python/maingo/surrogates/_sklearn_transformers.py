"""The steps of a scikit-learn pipeline that come before its regressor or classifier."""

from __future__ import annotations

import math
import sys
import warnings
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

import numpy as np

from maingo import functions as fn
from maingo._intrinsics import Array
from maingo._products import object_vector
from maingo.surrogates._columns import numeric
from maingo.surrogates._operands import operands
from maingo.surrogates._sklearn_categories import encode, impute
from maingo.surrogates._sklearn_classes import fitted_columns, name_of, rule_for

# A principal component with less than this share of the largest deviation is rounding error.
_NOISE = 1e-12

_SELECTORS = (
    *("VarianceThreshold", "SelectKBest", "SelectPercentile", "SelectFpr", "SelectFdr", "SelectFwe"),
    *("GenericUnivariateSelect", "SelectFromModel", "RFE", "RFECV", "SequentialFeatureSelector"),
)
CROSS_DECOMPOSITIONS = ("PLSRegression", "PLSCanonical", "CCA")

# While this is set, a MinMaxScaler rounds as the library's does, which decides a threshold's side.
FEEDS_TREES = ContextVar("FEEDS_TREES", default=False)

# Each scaler is (x - centre) / scale, and these give the two.
_SCALERS: dict[str, Callable[[Any], tuple[Any, Any]]] = {
    "StandardScaler": lambda s: (s.mean_ if s.with_mean else 0.0, s.scale_ if s.with_std else 1.0),
    "RobustScaler": lambda s: (s.center_ if s.with_centering else 0.0, s.scale_ if s.with_scaling else 1.0),
    "MinMaxScaler": lambda s: (-s.min_ / s.scale_, 1 / s.scale_),
    "MaxAbsScaler": lambda s: (0.0, s.scale_),
}


def transform(step: Any, x: Array) -> Array:
    if step is None or step == "passthrough":
        return x
    if name_of(step) == "Pipeline":
        for _, part in step.steps:
            x = transform(part, x)
        return x
    if name_of(step) == "FunctionTransformer":  # this step needs no fitting
        return x if step.func is None else _function_of_columns(step, numeric(x))
    if name_of(step) == "FeatureUnion":  # only its parts do
        return _side_by_side(step, [(name, part, x) for name, part in step.transformer_list])
    if name_of(step) == "FrozenEstimator":
        return transform(step.estimator, x)
    rule = rule_for(step, _OF_NUMBERS | _OF_COLUMNS, "transformer")
    columns = fitted_columns(step, x)
    if name_of(step) in _OF_COLUMNS:
        return _OF_COLUMNS[name_of(step)](step, columns)
    return operands(rule(step, numeric(columns)))


def gives_sparse(step: Any, gets_sparse: bool) -> bool:
    """Tell whether the library's own step returns a sparse matrix."""
    name = name_of(step)
    if name == "Pipeline":
        for _, part in step.steps:
            gets_sparse = gives_sparse(part, gets_sparse)
        return gets_sparse
    if name == "FeatureUnion":
        return any(gives_sparse(part, gets_sparse) for _, part in step.transformer_list if part != "drop")
    if name == "FrozenEstimator":
        return gives_sparse(step.estimator, gets_sparse)
    if name in ("ColumnTransformer", "OneHotEncoder"):
        return bool(step.sparse_output_ if name == "ColumnTransformer" else step.sparse_output)
    return gets_sparse and name not in ("PCA", "TruncatedSVD")


def inverse_transform(step: Any, y: Array) -> Array:
    if name_of(step) == "FunctionTransformer":
        return _traced(step.inverse_func, step.inv_kw_args, y)
    centre, scale = rule_for(step, _SCALERS, "transformer of targets")(step)
    return operands(y * scale + centre)


def _traced(function: Callable[..., Any] | None, keywords: dict[str, Any] | None, x: Array) -> Array:
    return x if function is None else operands(function(x[None].copy(), **keywords or {})).ravel()


def _function_of_columns(step: Any, x: Array) -> Array:
    try:
        return _traced(step.func, step.kw_args, x)
    except (IndexError, AttributeError):
        if not hasattr(step, "feature_names_in_") or "pandas" not in sys.modules:
            raise
    # The function was fitted on a DataFrame, and needs one.
    frame = sys.modules["pandas"].DataFrame([x.tolist()], columns=step.feature_names_in_)
    return operands(step.func(frame, **step.kw_args or {})).ravel()


def _side_by_side(union: Any, parts: list[tuple[str, Any, Array]]) -> Array:
    """Join the outputs of the parts, each of which is a name, a transformer and its inputs."""
    weights = union.transformer_weights or {}
    columns: list[Any] = []
    for name, part, inputs in parts:
        if part != "drop" and len(inputs):
            outputs = transform(part, inputs)
            columns += (outputs if weights.get(name) is None else numeric(outputs) * weights[name]).tolist()
    return object_vector(columns)


def _by_column(step: Any, x: Array) -> Array:
    places = step._transformer_to_input_indices
    return _side_by_side(step, [(name, part, x[places[name]]) for name, part, _ in step.transformers_])


def latent_weights(model: Any) -> Any:
    """Return the matrix that takes the centred inputs of a cross decomposition to its scores."""
    return model.x_rotations_.T / model._x_std


def _scale(scaler: Any, x: Array) -> Any:
    centre, scale = _SCALERS[name_of(scaler)](scaler)
    multiplies = FEEDS_TREES.get() and name_of(scaler) == "MinMaxScaler"
    scaled = x * scaler.scale_ + scaler.min_ if multiplies else (x - centre) / scale
    if not getattr(scaler, "clip", False):
        return scaled
    return fn.clip(scaled, *getattr(scaler, "feature_range", (-1, 1)))


def _monomials(features: Any, x: Array) -> Any:
    powers = features.powers_.tolist()
    return [math.prod(value**k for value, k in zip(x, row, strict=True) if k) for row in powers]


def _principal_components(pca: Any, x: Array) -> Any:
    scores = pca.components_ @ (x - pca.mean_)
    if not pca.whiten:
        return scores
    deviations = np.sqrt(pca.explained_variance_)
    if (np.count_nonzero(pca.components_[deviations < _NOISE * deviations.max()], axis=1) > 1).any():
        warnings.warn(
            "this PCA whitens a component that is only rounding error, so scikit-learn's own predictions may "
            "differ from these; lower n_components, or drop the constant or dependent feature",
            stacklevel=2,
        )
    return scores / np.maximum(deviations, np.finfo(deviations.dtype).eps)  # scikit-learn's own floor


_OF_NUMBERS: dict[str, Callable[[Any, Array], Any]] = {
    **dict.fromkeys(_SCALERS, _scale),
    "PolynomialFeatures": _monomials,
    "PCA": _principal_components,
    "TruncatedSVD": lambda svd, x: svd.components_ @ x,
    **dict.fromkeys(CROSS_DECOMPOSITIONS, lambda pls, x: latent_weights(pls) @ (x - pls._x_mean)),
}

# These take categories as well as numbers.
_OF_COLUMNS: dict[str, Callable[[Any, Array], Array]] = {
    "ColumnTransformer": _by_column,
    "SimpleImputer": impute,
    **dict.fromkeys(("OneHotEncoder", "OrdinalEncoder", "TargetEncoder"), encode),
    **dict.fromkeys(_SELECTORS, lambda selector, x: x[selector.get_support()]),
}
