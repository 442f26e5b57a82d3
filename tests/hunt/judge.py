"""What a point is worth in exact arithmetic. Nothing here rests on maingo."""

import math
from typing import NamedTuple

import mpmath

from hunt.specimen import MPMATH

EXACTLY = mpmath.mpf(10) ** -45  # a residual that Newton's method has brought this low belongs to a root
NEWTON_STEPS = 8


class Verdict(NamedTuple):
    point: list
    values: list
    objective: mpmath.mpf  # infinite outside the bounds or the domain, and then so is the violation
    violation: mpmath.mpf


def excess(row, value):
    return value - max(row.lower, min(row.upper, value))


def assess(specimen, point, lifted=None):
    """`lifted` maps nodes to the values of variables that stand for them, and should equal them."""
    point = [mpmath.mpf(x) for x in point]
    residuals = []

    def replace(node, value):
        if not lifted or node not in lifted:
            return value
        residuals.append(value - lifted[node])
        return mpmath.mpf(lifted[node])

    values = specimen.values(MPMATH, point, replace)
    residuals += [excess(row, values[row.body]) for row in specimen.rows]
    objective = values[specimen.objective]
    is_admissible = all(
        v.lower <= x <= v.upper and (not v.is_integer or x == mpmath.floor(x))
        for v, x in zip(specimen.variables, point, strict=True)
    )
    if not is_admissible or any(map(mpmath.isnan, [objective, *residuals])):
        return Verdict(point, values, mpmath.inf, mpmath.inf)
    return Verdict(point, values, objective, max(map(abs, residuals), default=mpmath.mpf(0)))


def newton_step(specimen, verdict, rows, free):
    """The shortest step of the free variables that puts each row's linearisation at its nearest limit."""
    jacobian = mpmath.matrix(len(rows), len(free))
    for column, j in enumerate(free):
        moved = list(verdict.point)
        moved[j] += (increment := (abs(moved[j]) + 1e-12) * mpmath.mpf(10) ** -30)
        values = specimen.values(MPMATH, moved)
        for k, row in enumerate(rows):
            jacobian[k, column] = (values[row.body] - verdict.values[row.body]) / increment
    residuals = mpmath.matrix([excess(row, verdict.values[row.body]) for row in rows])
    return -jacobian.T * mpmath.lu_solve(jacobian * jacobian.T, residuals)


def make_exact(specimen, verdict):
    """Return an exactly feasible point near one that leans on the tolerance, or None."""
    free = [j for j, v in enumerate(specimen.variables) if not v.is_integer and v.lower < v.upper]
    held = set()
    for _ in range(NEWTON_STEPS):
        if verdict.violation <= EXACTLY:
            return verdict
        held |= {
            row for row in specimen.rows if row.lower == row.upper or excess(row, verdict.values[row.body])
        }
        if verdict.violation == math.inf or len(held) > len(free):
            return None
        try:
            step = newton_step(specimen, verdict, sorted(held), free)
        except (ZeroDivisionError, TypeError):  # singular, or at the edge of the domain
            return None
        point = list(verdict.point)
        for j, change in zip(list(free), step, strict=True):
            lower, upper, _ = specimen.variables[j]
            point[j] = max(lower, min(upper, point[j] + change))
            if point[j] in (lower, upper):
                free.remove(j)
        verdict = assess(specimen, point)
    return None
