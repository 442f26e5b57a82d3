"""Checks the inputs and the trained numbers that a surrogate is given."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from maingo import _inputs, _registry
from maingo._arrays import wrap
from maingo._core import ModelError
from maingo._intrinsics import Array

Method = Literal["predict", "decision_function", "predict_proba"]

NO_PROBABILITIES = (
    "this model ends in no softmax, log-softmax or sigmoid; if its outputs are logits, apply mg.softmax or "
    "mg.sigmoid to those of decision_function"
)


def operands(x: Any) -> Array:
    """Return an array of floats, or an ExprArray if there is an expression among the inputs."""
    checked: Array = wrap(np.atleast_1d(_registry.checked("a surrogate", "each input", x)))
    return checked


def sample(x: Any, size: int | None, owner: str) -> Array:
    """Return the inputs for one prediction, of which `owner` takes `size`."""
    values = operands(x)
    if values.ndim != 1 or size not in (None, len(values)):
        count = "its" if size is None else size
        raise ModelError(f"{owner} takes a flat list of {count} inputs, not one of shape {values.shape}")
    return values


def stacked(results: list[Any]) -> Any:
    """Gather the results of several samples in one array or, if each has several, in as many."""
    if isinstance(results[0], (tuple, list)):
        return type(results[0])(stacked(list(part)) for part in zip(*results, strict=True))
    return operands(np.array(results))


def for_each_sample(function: Callable[[Array], Any], x: Array) -> Any:
    if x.ndim == 1:
        return function(x)
    if x.ndim > 2 or len(x) == 0:
        raise ModelError(f"x has shape {x.shape}; give a flat list, or a matrix with a row per sample")
    return stacked([function(row) for row in x])


def trained(values: Any, what: str, dimensions: int | None = None) -> Array:
    """Return a copy of finite numbers, in double precision."""
    numbers = _inputs.number_array(values, f"each of {what}").copy()
    if dimensions not in (None, numbers.ndim):
        raise ModelError(f"{what} must be an array with {dimensions} axes, not of shape {numbers.shape}")
    if not np.isfinite(numbers).all():
        raise ModelError(f"{what} hold NaN or an infinity; check the data and the training")
    return numbers


def one_each(values: Any, count: int, what: str) -> Array:
    """Return `count` finite numbers, from that many or from one for all."""
    numbers = trained(values, what)
    if numbers.shape not in ((), (1,), (count,)):
        raise ModelError(f"{what} have shape {numbers.shape}; give one number, or a flat list of {count}")
    return np.broadcast_to(numbers, count)


def predicts_labels(name: str) -> ModelError:
    return ModelError(
        f"this {name} is a classifier, and a label is no expression; use mg.surrogates.decision_function "
        "or mg.surrogates.predict_proba, and compare the scores of the classes"
    )


def unknown(kind: str, name: object, known: Any) -> ModelError:
    return ModelError(f"the {kind} {name} is not supported; these are: {', '.join(sorted(known))}")
