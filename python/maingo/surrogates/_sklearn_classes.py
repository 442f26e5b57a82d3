"""Recognises scikit-learn's objects without importing it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar

from maingo._core import ModelError
from maingo._intrinsics import Array
from maingo.surrogates._operands import sample, unknown

Rule = TypeVar("Rule")


def name_of(thing: Any) -> str:
    """Return the name of its class, with the module unless that is scikit-learn."""
    kind = type(thing)
    return kind.__name__ if kind.__module__.startswith("sklearn.") else f"{kind.__module__}.{kind.__name__}"


def rule_for(thing: Any, rules: Mapping[str, Rule], role: str) -> Rule:
    if name_of(thing) not in rules:
        raise unknown(role, name_of(thing), rules)
    return rules[name_of(thing)]


def fitted_inputs(estimator: Any, x: Array) -> Array:
    if not any(name.endswith("_") for name in vars(estimator)):  # scikit-learn's own test
        raise ModelError(f"this {name_of(estimator)} is not fitted; call its fit method first")
    return sample(x, getattr(estimator, "n_features_in_", None), f"this {name_of(estimator)}")
