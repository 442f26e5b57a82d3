"""Models of whole mixtures: activity coefficients, and a cubic equation of state."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from maingo import _core, _inputs
from maingo._arrays import wrap
from maingo._core import Expr, ModelError
from maingo._intrinsics import Array, Numbers, Operand, Terms
from maingo._registry import checked


class _Operands:
    """Converts the operands of one call, and gives plain numbers back if they all were."""

    def __init__(self, function: str) -> None:
        self._function = function
        self._has_expression = False

    def _flat(self, name: str, value: Any, dimensions: int) -> tuple[list[Expr], tuple[int, ...]]:
        given = checked(self._function, name, _inputs.listed(value))
        if given.ndim != dimensions or len(set(given.shape)) > 1:
            wanted = ("a single value", "a flat list", "a square matrix")[dimensions]
            raise ModelError(f"{name} of {self._function} must be {wanted}, not of shape {given.shape}")
        self._has_expression |= given.dtype == object
        return _inputs.expressions(given, name)

    def scalar(self, name: str, value: Any) -> Expr:
        return self._flat(name, value, 0)[0][0]

    def fractions(self, x: Any) -> list[Expr]:
        return self._flat("x", x, 1)[0]

    def matrix(self, name: str, value: Any) -> list[Expr]:
        return self._flat(name, value, 2)[0]

    def result(self, value: Expr) -> Any:
        return value if self._has_expression else _core.number_of(value)

    def results(self, values: Sequence[Expr]) -> Any:
        if self._has_expression:
            return wrap(np.array(values, dtype=object))
        return np.array([_core.number_of(value) for value in values])


def _pair_numbers(function: str, name: str, value: Any, count: int) -> Array:
    """Return a number for each pair of components, from a matrix or from one number for all."""
    given = checked(function, name, value, is_parameter=True)
    if given.shape not in ((), (count, count)):
        raise ModelError(
            f"{name} of {function} must be one number or a {count} by {count} matrix, "
            f"not of shape {given.shape}"
        )
    return np.broadcast_to(given, (count, count))


def nrtl_log_gamma(x: Terms, tau: Sequence[Terms] | Array, alpha: float | Sequence[Numbers] | Array) -> Any:
    """The logarithms of the NRTL activity coefficients of a liquid with the mole fractions x.

    `tau[i][j]` may be expressions, with 0 on the diagonal. `alpha` is one number, or a matrix of them.
    """
    operands = _Operands("nrtl_log_gamma")
    fractions = operands.fractions(x)
    alphas = _pair_numbers("nrtl_log_gamma", "alpha", alpha, len(fractions)).ravel().tolist()
    return operands.results(_core.nrtl_log_gamma(fractions, operands.matrix("tau", tau), alphas))


def wilson_log_gamma(x: Terms, lambdas: Sequence[Terms] | Array) -> Any:
    """The logarithms of Wilson's activity coefficients of a liquid with the mole fractions x.

    `lambdas[i][j]` is the weight of x[j] in the sum around component i. They may be expressions, with 1 on
    the diagonal.
    """
    operands = _Operands("wilson_log_gamma")
    fractions = operands.fractions(x)
    return operands.results(_core.wilson_log_gamma(fractions, operands.matrix("lambdas", lambdas)))


class PengRobinson:
    """The equation of state of Peng and Robinson for a mixture, with the van der Waals mixing rule.

    Temperatures are in K, and pressures in the unit of `critical_p`. `interaction` is the symmetric matrix of
    the k_ij, or one number for all unlike pairs. Each method takes the mole fractions x, a temperature t and
    a pressure p. The compressibility z is a variable of your model, which `residual` ties to them.
    """

    def __init__(
        self,
        critical_t: Numbers,
        critical_p: Numbers,
        acentric: Numbers,
        interaction: float | Sequence[Numbers] | Array = 0.0,
    ) -> None:
        data = []
        for name, value in {"critical_t": critical_t, "critical_p": critical_p, "acentric": acentric}.items():
            numbers = checked("PengRobinson", name, value, is_parameter=True)
            if numbers.ndim != 1:
                raise ModelError(f"{name} of PengRobinson must be a flat list, with a number per component")
            data.append(numbers.tolist())
        pairs = _pair_numbers("PengRobinson", "interaction", interaction, len(data[0])).copy()
        if np.asarray(interaction).ndim == 0:
            np.fill_diagonal(pairs, 0)
        self._data = *data, pairs
        self._equation = _core.PengRobinson(data[0], data[1], data[2], pairs.ravel().tolist())

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._data

    def mixing(self, x: Terms, t: Operand, p: Operand) -> tuple[Any, Any]:
        """The dimensionless attraction A and covolume B of the mixture."""
        operands = _Operands("mixing")
        a, b = self._equation.mixing(*_state(operands, x, t, p))
        return operands.result(a), operands.result(b)

    def residual(self, z: Operand, x: Terms, t: Operand, p: Operand, derivative: int = 0) -> Any:
        """The cubic in z, which is 0 at a state of the mixture; or its first or second derivative."""
        if isinstance(derivative, bool) or derivative not in (0, 1, 2):
            raise ModelError(f"derivative of residual must be 0, 1 or 2, not {derivative!r}")
        operands = _Operands("residual")
        state = operands.scalar("z", z), *_state(operands, x, t, p)
        return operands.result(self._equation.residual(*state, int(derivative)))

    def log_phi(self, z: Operand, x: Terms, t: Operand, p: Operand) -> Any:
        """The logarithms of the fugacity coefficients, for z > B."""
        operands = _Operands("log_phi")
        return operands.results(self._equation.log_phi(operands.scalar("z", z), *_state(operands, x, t, p)))

    def departure_enthalpy(self, z: Operand, x: Terms, t: Operand, p: Operand) -> Any:
        """The enthalpy less that of the ideal gas, in J/mol."""
        operands = _Operands("departure_enthalpy")
        state = operands.scalar("z", z), *_state(operands, x, t, p)
        return operands.result(self._equation.departure_enthalpy(*state))


def _state(operands: _Operands, x: Terms, t: Operand, p: Operand) -> tuple[list[Expr], Expr, Expr]:
    return operands.fractions(x), operands.scalar("t", t), operands.scalar("p", p)
