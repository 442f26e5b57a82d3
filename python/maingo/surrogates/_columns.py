"""The inputs of a model that was trained on a table, whose columns may have names and hold categories."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Hashable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import numpy as np

from maingo import functions as fn
from maingo._core import Expr, ModelError, Variable
from maingo._inputs import unmasked
from maingo._intrinsics import Array
from maingo._products import object_vector
from maingo.surrogates._operands import operands

# What must be positive for the sample at hand to hold only categories.
_CONDITIONS: ContextVar[dict[Hashable, Any]] = ContextVar("conditions")


def require_positive(key: Hashable, value: Any) -> None:
    """Leave the prediction undefined where the value is not positive. Equal keys mean equal conditions."""
    _CONDITIONS.get().setdefault(key, value)


def on_categories(method: Callable[[Array], Any], x: Array) -> Any:
    """Apply the method to a sample. The result is undefined at what is no category.

    The conditions go on the result and not on the codes, since a model may ignore a column.
    """
    conditions: dict[Hashable, Any] = {}
    token = _CONDITIONS.set(conditions)
    try:
        result = method(x)
    finally:
        _CONDITIONS.reset(token)
    if not conditions:
        return result
    guard = sum(0 * fn.log(value) for value in conditions.values())
    return (
        type(result)(part + guard for part in result) if isinstance(result, (tuple, list)) else result + guard
    )


@dataclass(frozen=True, eq=False)
class Choice:
    """An input that takes the category whose indicator is 1. Each indicator is 0 or 1."""

    categories: list[Any]
    indicators: list[Any]

    def select(self, rows: Array) -> list[Any]:
        """Return the row of the chosen category. Exactly one must be chosen."""
        count = sum(self.indicators)
        require_positive((id(self.indicators), "some"), count - 0.5)
        require_positive((id(self.indicators), "one"), 1.5 - count)
        return [
            sum(weight * on for weight, on in zip(column, self.indicators, strict=True) if weight)
            for column in rows.T.tolist()
        ]


class SparseColumns(np.ndarray[Any, Any]):
    """Marks inputs that a pipeline hands on as a sparse matrix."""


def table(model: Any, x: Any) -> Array:
    """Return the sample or the samples, with the columns in the order of training."""
    x = _in_order(x, getattr(model, "feature_names_in_", getattr(model, "feature_names", None)))
    try:
        return operands(x)
    except TypeError:
        entries = np.atleast_1d(np.array(unmasked(x), dtype=object))
    items = [_chosen(item) if isinstance(item, Mapping) else item for item in entries.flat]
    return object_vector(items).reshape(entries.shape)


def numeric(x: Array) -> Array:
    """Return the inputs for a step that takes no categories. A choice among numbers is one of them."""
    if x.dtype != object:
        return np.asarray(x)
    return operands(object_vector([_number(item) for item in x.tolist()]))


def _number(item: Any) -> Any:
    if isinstance(item, np.bool_):
        return float(item)
    if not isinstance(item, Choice):
        return item
    for category in item.categories:
        if not isinstance(category, numbers.Real) or not np.isfinite(float(category)):
            raise ModelError(f"no encoder turns the category {category!r} into a number; check its column")
    return item.select(np.array(item.categories, dtype=float)[:, None])[0]


def _in_order(x: Any, names: Any) -> Any:
    """Pick the columns of a mapping, a Series or a DataFrame by name, if the model knows any of its names."""
    if not hasattr(x, "keys"):
        return x
    names = [] if names is None else list(names)
    if not any(name in x for name in names):
        if not isinstance(x, Mapping):
            return x
        expected = f"are {', '.join(names)}" if names else "have no names, so give a list"
        raise ModelError(f"x is a mapping, whose keys must name the columns; those of this model {expected}")
    if missing := [name for name in names if name not in x]:
        raise ModelError(f"x lacks the columns {', '.join(missing)}")
    return [x[name] for name in names] if isinstance(x, Mapping) else x[names]


def _chosen(indicators: Mapping[Any, Any]) -> Any:
    """Return a Choice or, for indicators that are numbers, as from a result, the chosen category."""
    for category, on in indicators.items():
        is_binary = isinstance(on, Variable) and on.is_integer and on.lower >= 0 and on.upper <= 1
        if not is_binary and not (isinstance(on, numbers.Real) and on in (0, 1)):
            raise ModelError(f"the category {category!r} needs a binary variable of its own, not {on}")
    if any(isinstance(on, Expr) for on in indicators.values()):
        return Choice(list(indicators), list(indicators.values()))
    chosen = [category for category, on in indicators.items() if on]
    if len(chosen) != 1:
        raise ModelError(f"exactly one of the categories {list(indicators)} must be chosen")
    return chosen[0]
