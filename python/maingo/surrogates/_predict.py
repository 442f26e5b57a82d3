"""The entries for models that another library has trained."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial
from typing import Any

from maingo._core import ModelError
from maingo._intrinsics import Array
from maingo.surrogates import _onnx, _sklearn, _sklearn_classifiers, _torch, _trees
from maingo.surrogates._columns import on_categories, table
from maingo.surrogates._operands import Method, for_each_sample

_SKLEARN = {
    "predict": _sklearn.predict,
    "decision_function": _sklearn_classifiers.decision_function,
    "predict_proba": _sklearn_classifiers.predict_proba,
}


def predict(trained: Any, x: Any, *, return_std: bool = False) -> Any:
    """Return what a trained model predicts for the inputs `x`, which are expressions or numbers.

    `trained` is a regressor or pipeline of scikit-learn, XGBoost or LightGBM, a PyTorch module, or an ONNX
    model or its path. A flat `x` is one sample; otherwise its first axis counts the samples. A categorical
    input is a category, an integer variable, or a mapping from categories to binary variables.
    With `return_std`, a Gaussian process gives the pair (mean, standard deviation).
    """
    if not return_std:
        return _call("predict", trained, x)
    if "sklearn" not in _libraries(trained):
        raise ModelError(f"return_std needs a GaussianProcessRegressor, not a {type(trained).__name__}")
    return _of_table(_sklearn.posterior, trained, x)


def decision_function(classifier: Any, x: Any) -> Any:
    """Return a classifier's scores for the inputs `x`, which are given as for `predict`.

    They have the values and the shape of the library's method of this name. For a network they are the
    logits: its outputs before a final softmax or sigmoid.
    """
    return _call("decision_function", classifier, x)


def predict_proba(classifier: Any, x: Any) -> Any:
    """Return the probability of each class for the inputs `x`, which are given as for `predict`.

    A network of PyTorch or ONNX must end in a softmax, a log-softmax or a sigmoid.
    """
    return _call("predict_proba", classifier, x)


def _libraries(trained: Any) -> set[str]:
    return {kind.__module__.partition(".")[0] for kind in type(trained).__mro__}


def _of_table(method: Callable[[Any, Array], Any], trained: Any, x: Any) -> Any:
    return for_each_sample(partial(on_categories, partial(method, trained)), table(trained, x))


def _call(method: Method, trained: Any, x: Any) -> Any:
    libraries = _libraries(trained)
    if "sklearn" in libraries or _trees.is_tree_model(trained):
        return _of_table(_SKLEARN[method], trained, x)
    if "torch" in libraries:
        return _torch.run(trained, x, method)
    if isinstance(trained, (str, os.PathLike)) or type(trained).__name__ == "ModelProto":
        return _onnx.Graph(trained, method).run(x)
    raise TypeError(
        f"cannot predict with a {type(trained).__name__}; give a model of scikit-learn, XGBoost or LightGBM, "
        "a PyTorch module, or an ONNX model or its path. For plain arrays, use network or GaussianProcess"
    )
