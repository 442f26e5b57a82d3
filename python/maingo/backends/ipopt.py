"""Ipopt through cyipopt, with exact sparse Hessians."""

from __future__ import annotations

from typing import Any, TypeVar

import cyipopt
import numpy as np
from numpy.typing import NDArray

from maingo.nlp import NlpLimits, NlpSolution, NonlinearProgram

Vector = NDArray[np.float64]
Value = TypeVar("Value")

_CONVERGED = (0, 1)  # Solve_Succeeded and Solved_To_Acceptable_Level
_FEASIBLE_SQUARE_PROBLEM = 6  # Feasible_Point_Found
_MOST_ITERATIONS = 2**31 - 1

# Ipopt aims for this share of the feasibility tolerance.
_AIMED_SHARE = 0.01

_OPTIONS = {
    "print_level": 0,
    "sb": "yes",  # no banner
    "option_file_name": "",  # or a stray ipopt.opt would change the answer
    "bound_relax_factor": 0.0,  # bounds must hold exactly
    "mu_strategy": "adaptive",
}


def _defined(value: Value | None) -> Value:
    if value is None:
        raise cyipopt.CyIpoptEvaluationError  # on which Ipopt shortens its step
    return value


class _Callbacks:
    """The program under the method names that cyipopt looks for."""

    def __init__(self, nlp: NonlinearProgram) -> None:
        self._nlp = nlp
        self.iterations = 0

    def objective(self, x: Vector) -> float:
        return _defined(self._nlp.values(x))[0]

    def constraints(self, x: Vector) -> Vector:
        return _defined(self._nlp.values(x))[1]

    def gradient(self, x: Vector) -> Vector:
        return _defined(self._nlp.derivatives(x))[0]

    def jacobian(self, x: Vector) -> Vector:
        return _defined(self._nlp.derivatives(x))[1]

    def jacobianstructure(self) -> Any:
        return self._nlp.jacobian_pattern

    def hessian(self, x: Vector, multipliers: Vector, objective_weight: float) -> Vector:
        return _defined(self._nlp.hessian(x, objective_weight, multipliers))

    def hessianstructure(self) -> Any:
        return self._nlp.hessian_pattern

    def intermediate(self, _phase: int, iteration: int, *_progress: float) -> bool:
        self.iterations = iteration
        return not self._nlp.should_stop()


class Ipopt:
    def solve(self, nlp: NonlinearProgram, start: Vector, limits: NlpLimits, /) -> NlpSolution:
        callbacks = _Callbacks(nlp)
        problem = cyipopt.Problem(
            n=len(start),
            m=len(nlp.constraint_lower),
            problem_obj=callbacks,
            lb=nlp.lower,
            ub=nlp.upper,
            cl=nlp.constraint_lower,
            cu=nlp.constraint_upper,
        )
        own = {
            "max_iter": min(limits.iterations, _MOST_ITERATIONS),
            "constr_viol_tol": _AIMED_SHARE * limits.feasibility_tolerance,
            "acceptable_constr_viol_tol": limits.feasibility_tolerance,
        }
        for name, value in (_OPTIONS | own).items():
            problem.add_option(name, value)
        x, report = problem.solve(start)
        converged = report["status"] in (*_CONVERGED, _FEASIBLE_SQUARE_PROBLEM)
        return NlpSolution(x, converged, report["mult_g"], callbacks.iterations)
