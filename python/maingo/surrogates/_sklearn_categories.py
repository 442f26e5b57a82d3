"""scikit-learn's encoders and its imputer, which look at an input's category and not at its size."""

from __future__ import annotations

import numbers
import warnings
from typing import Any

import numpy as np

from maingo import functions as fn
from maingo._core import Expr, ModelError, Variable
from maingo._intrinsics import Array
from maingo._products import object_vector
from maingo.surrogates._columns import Choice, require_positive
from maingo.surrogates._sklearn_classes import name_of


def encode(encoder: Any, x: Array) -> Array:
    columns = [_encoded(_Column(encoder, index), item) for index, item in enumerate(x.tolist())]
    return object_vector([code for column in columns for code in column])


class _Column:
    """One input of an encoder. Its codes come from the encoder itself, so every option has its effect."""

    def __init__(self, encoder: Any, index: int) -> None:
        self._encoder, self._index = encoder, index
        self.categories = encoder.categories_[index].tolist()
        self.takes_unknown = getattr(encoder, "handle_unknown", None) != "error"
        label = encoder.feature_names_in_[index] if hasattr(encoder, "feature_names_in_") else index
        self.name = f"column {label!r} of this {name_of(encoder)}"

    def check(self, values: list[Any]) -> None:
        for value in values:
            if value in self.categories or (_is_nan(value) and any(map(_is_nan, self.categories))):
                continue
            fault = f"{value!r} is no category of {self.name}, which has {self.categories}"
            if not self.takes_unknown:
                raise ModelError(fault)
            warnings.warn(f"{fault}; it is encoded as unknown", stacklevel=2)

    def codes(self, values: list[Any]) -> Array:
        """Return a row for each value."""
        encoder = self._encoder
        rows = np.tile(object_vector([known[0] for known in encoder.categories_]), (len(values), 1))
        rows[:, self._index] = object_vector(values)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # of unnamed columns and unknown categories
            try:
                codes = encoder.transform(rows)
            except (TypeError, ValueError) as error:
                raise ModelError(f"{self.name} cannot encode {values}: {error}") from error
        codes = np.asarray(codes.toarray() if hasattr(codes, "toarray") else codes, dtype=float)
        count = rows.shape[1]
        widths = getattr(encoder, "_n_features_outs", [codes.shape[1] // count] * count)
        return np.split(codes, np.cumsum(widths), axis=1)[self._index]

    def finite_codes(self, values: list[Any]) -> Array:
        codes = self.codes(values)
        if not np.isfinite(codes).all():
            raise ModelError(f"{self.name} encodes one of {values} as NaN, which no expression can be")
        return codes


def _encoded(column: _Column, item: Any) -> list[Any]:
    if isinstance(item, Choice):
        column.check(item.categories)
        return item.select(column.finite_codes(item.categories))
    if isinstance(item, Expr):
        return _encoded_integer(column, item)
    column.check([item])
    return list(column.codes([item])[0].tolist())


def _encoded_integer(column: _Column, variable: Expr) -> list[Any]:
    """Return codes that hold for every whole number, since the bounds of a variable may yet change."""
    known: list[Any] = sorted(
        value for value in column.categories if isinstance(value, numbers.Real) and value == value
    )
    is_whole = bool(known) and all(value % 1 == 0 for value in known)
    if not (is_whole and isinstance(variable, Variable) and variable.is_integer):
        raise ModelError(
            f"{column.name} takes one of {column.categories}, or a mapping from them to binary variables"
            f"{', or an integer variable' if is_whole else ''}; it got {variable}"
        )
    knots = sorted({float(value) + shift for value in known for shift in (-1, 0, 1)})
    if column.takes_unknown:
        return [fn.interp(variable, knots, codes) for codes in column.finite_codes(knots).T]
    require_positive((id(variable), *known), fn.interp(variable, knots, np.isin(knots, known)) - 0.5)
    if len(known) == 1:
        return list(column.finite_codes(known)[0].tolist())
    return [fn.interp(variable, known, codes) for codes in column.finite_codes(known).T]


def _is_nan(value: Any) -> bool:
    return type(value).__name__ == "NAType" or (isinstance(value, numbers.Real) and value != value)


def impute(imputer: Any, x: Array) -> Array:
    fills = imputer.statistics_.tolist()
    pairs = [
        _imputed(item, imputer.missing_values, fill) for item, fill in zip(x.tolist(), fills, strict=True)
    ]
    keeps_all = imputer.keep_empty_features
    kept = [value for (value, _), fill in zip(pairs, fills, strict=True) if keeps_all or not _is_nan(fill)]
    flagged = imputer.indicator_.features_ if imputer.add_indicator else []
    return object_vector(kept + [pairs[index][1] for index in flagged])


def _imputed(item: Any, marker: Any, fill: Any) -> tuple[Any, Any]:
    """Return the input or its replacement, and what is 1 if it is missing and else 0."""
    if isinstance(item, Choice):
        values, flags = zip(*(_imputed(category, marker, fill) for category in item.categories), strict=True)
        return Choice(list(values), item.indicators), item.select(np.array(flags)[:, None])[0]
    if not isinstance(item, Expr):
        is_missing = _is_nan(item) if _is_nan(marker) else not _is_nan(item) and item == marker
        return (fill, 1.0) if is_missing else (item, 0.0)
    if _is_nan(marker) or not isinstance(marker, numbers.Real):
        return item, 0.0
    is_marker = fn.abs(item - float(marker)) <= 0
    value = item if _is_nan(fill) else fn.if_then_else(is_marker, fill, item)
    return value, fn.if_then_else(is_marker, 1.0, 0.0)
