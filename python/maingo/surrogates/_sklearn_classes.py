"""Recognises scikit-learn's objects without importing it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar

from maingo._core import ModelError
from maingo._intrinsics import Array
from maingo.surrogates._columns import numeric
from maingo.surrogates._operands import trained, unknown

Rule = TypeVar("Rule")


def name_of(thing: Any) -> str:
    """Return the name of its class, with the module unless that is scikit-learn."""
    kind = type(thing)
    return kind.__name__ if kind.__module__.startswith("sklearn.") else f"{kind.__module__}.{kind.__name__}"


def has_base(thing: Any, name: str) -> bool:
    return any(kind.__name__ == name for kind in type(thing).__mro__)


def rule_for(thing: Any, rules: Mapping[str, Rule], role: str) -> Rule:
    if name_of(thing) not in rules:
        raise unknown(role, name_of(thing), rules)
    return rules[name_of(thing)]


def fitted_columns(estimator: Any, x: Array) -> Array:
    """Check the count of the inputs, which may still be categories."""
    if not any(name.endswith("_") for name in vars(estimator)):  # scikit-learn's own test
        raise ModelError(f"this {name_of(estimator)} is not fitted; call its fit method first")
    size = getattr(estimator, "n_features_in_", len(x))
    if x.shape != (size,):
        raise ModelError(
            f"this {name_of(estimator)} takes a flat list of {size} inputs, not one of shape {x.shape}"
        )
    return x


def fitted_inputs(estimator: Any, x: Array) -> Array:
    return numeric(fitted_columns(estimator, x))


def coefficients(values: Any, estimator: Any) -> Array:
    dense = values.toarray() if hasattr(values, "toarray") else values
    return trained(dense, f"the coefficients of this {name_of(estimator)}")
