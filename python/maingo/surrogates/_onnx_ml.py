"""The operators of the domain ai.onnx.ml, in which skl2onnx writes scikit-learn's models."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from maingo import functions as fn
from maingo._arrays import norm, softmax
from maingo._intrinsics import Array
from maingo.surrogates._onnx_shapes import whole
from maingo.surrogates._operands import operands, trained
from maingo.surrogates._sklearn_kernels import pair_margins, pairwise
from maingo.surrogates._tensors import matmul


def _refuse_transform(post_transform: bytes) -> None:
    if post_transform != b"NONE":
        raise ValueError(f"the post_transform {post_transform!r} is not supported")


def _linear_regressor(
    x: Array, coefficients: Any, intercepts: Any = 0.0, targets: int = 1, post_transform: bytes = b"NONE"
) -> Any:
    _refuse_transform(post_transform)
    return matmul(x, np.reshape(coefficients, (targets, -1)).T) + np.array(intercepts)


def _linear_classifier(
    x: Array,
    coefficients: Any,
    intercepts: Any = 0.0,
    post_transform: bytes = b"NONE",
    multi_class: int = 0,
    classlabels_ints: Any = (),
    classlabels_strings: Any = (),
) -> tuple[None, Any]:
    """The first output is the label, which is no expression."""
    count = len(classlabels_ints or classlabels_strings)
    if len(coefficients) != count * x.shape[-1]:
        raise ValueError("it needs a row of coefficients for each class")
    scores = _linear_regressor(np.atleast_2d(x), coefficients, intercepts, count)
    if post_transform in (b"SOFTMAX", b"LOGISTIC"):
        return None, softmax(scores, -1) if post_transform == b"SOFTMAX" else fn.sigmoid(scores)
    _refuse_transform(post_transform)
    return None, scores


def _similarities(x: Array, support_vectors: Any, kernel_type: bytes, kernel_params: Any) -> Any:
    (row,) = np.atleast_2d(x)
    points = trained(support_vectors, "the support vectors").reshape(-1, len(row))
    return pairwise(kernel_type.decode().lower(), row, points, *kernel_params)


def _svm_regressor(
    x: Array,
    coefficients: Any,
    rho: Any,
    support_vectors: Any = (),
    n_supports: int = 0,
    kernel_type: bytes = b"LINEAR",
    kernel_params: Any = (0, 0, 0),
    one_class: int = 0,
    post_transform: bytes = b"NONE",
) -> Any:
    _refuse_transform(post_transform)
    if one_class:
        raise ValueError("one_class gives a label, which is no expression")
    terms = _similarities(x, support_vectors, kernel_type, kernel_params) if n_supports else x.ravel()
    return (np.array([coefficients]) @ terms + rho[0])[None]


def _svm_classifier(
    x: Array,
    coefficients: Any,
    rho: Any,
    support_vectors: Any = (),
    vectors_per_class: Any = (),
    kernel_type: bytes = b"LINEAR",
    kernel_params: Any = (0, 0, 0),
    prob_a: Any = (),
    prob_b: Any = (),
    post_transform: bytes = b"NONE",
    classlabels_ints: Any = (),
    classlabels_strings: Any = (),
) -> tuple[None, Any]:
    _refuse_transform(post_transform)
    if prob_a or prob_b:
        raise ValueError("its probabilities come from an iteration; export it without probability=True")
    similarities = _similarities(x, support_vectors, kernel_type, kernel_params)
    duals = np.reshape(coefficients, (-1, len(similarities)))
    margins = pair_margins(duals, vectors_per_class, similarities) + np.array(rho)
    return None, operands([-margins[0], margins[0]] if len(margins) == 1 else margins)[None]


def _normalizer(x: Array, **attributes: Any) -> Any:
    """A row of zeros stays as it is."""
    kind = attributes.get("norm", b"MAX")
    if kind not in (b"L1", b"L2"):
        raise ValueError(f"the norm {kind!r} is not supported")
    return x / fn.maximum(np.expand_dims(np.asarray(norm(x, int(kind[1:]), -1)), -1), np.finfo(float).tiny)


def _extract(x: Array, indices: Array) -> Array:
    return np.atleast_2d(np.take(x, np.ravel(whole(indices)), -1))


MACHINE_LEARNING: dict[str, Callable[..., Any]] = {
    "Scaler": lambda x, offset=0.0, scale=1.0: (x - np.array(offset)) * np.array(scale),
    "Normalizer": _normalizer,
    "ArrayFeatureExtractor": _extract,
    "LinearRegressor": _linear_regressor,
    "LinearClassifier": _linear_classifier,
    "SVMRegressor": _svm_regressor,
    "SVMClassifier": _svm_classifier,
    "ZipMap": lambda x, classlabels_int64s=(), classlabels_strings=(): x,  # the columns keep their order
}
