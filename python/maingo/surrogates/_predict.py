"""The one entry for models that another library has trained."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from maingo._core import ModelError
from maingo._intrinsics import Array
from maingo.surrogates import _onnx, _sklearn, _torch
from maingo.surrogates._operands import operands


def predict(trained: Any, x: Any, *, return_std: bool = False) -> Any:
    """Return what a trained model predicts for the inputs `x`, which are expressions or numbers.

    `trained` is a scikit-learn regressor or pipeline, a PyTorch Sequential, or an ONNX model or its path.
    A flat `x` is one sample, and a matrix has a sample in each row. With `return_std`, a Gaussian process
    gives the pair (mean, standard deviation).
    """
    predictor = _predictor(trained, return_std)
    inputs = operands(x)
    if inputs.ndim == 1:
        return predictor(inputs)
    if inputs.ndim > 2 or len(inputs) == 0:
        raise ModelError(f"x has shape {inputs.shape}; give a flat list, or a matrix with a row per sample")
    rows = [predictor(row) for row in inputs]
    return tuple(_stacked(part) for part in zip(*rows, strict=True)) if return_std else _stacked(rows)


def _stacked(rows: Any) -> Array:
    return operands(np.array(rows))


def _predictor(trained: Any, return_std: bool) -> Callable[[Array], Any]:
    libraries = {kind.__module__.partition(".")[0] for kind in type(trained).__mro__}
    if "sklearn" in libraries:
        return partial(_sklearn.posterior if return_std else _sklearn.predict, trained)
    if return_std:
        raise ModelError(f"return_std needs a GaussianProcessRegressor, not a {type(trained).__name__}")
    if "torch" in libraries:
        return partial(_torch.forward, trained)
    if isinstance(trained, (str, os.PathLike)) or type(trained).__name__ == "ModelProto":
        return _onnx.Graph(trained).run
    raise TypeError(
        f"cannot predict with a {type(trained).__name__}; give a scikit-learn regressor, a PyTorch "
        "Sequential, or an ONNX model or its path. For plain arrays, use network or GaussianProcess"
    )
