"""Good points found without a solver: all of them where there are few, else a dense sample."""

import itertools
import math

import numpy as np

from hunt.specimen import ARRAYS
from hunt.statement import TOLERANCE

SAMPLES = 800
MOST_ENUMERATED = 3000


def is_enumerable(specimen):
    sizes = [v.upper - v.lower + 1 if v.is_integer else math.inf for v in specimen.variables]
    return math.prod(sizes) <= MOST_ENUMERATED


def sample(specimen, centre, rng):
    """Each coordinate is uniform, a bound, 0, or at any distance from 1e-12 to 1e12 of the centre's."""
    if is_enumerable(specimen):
        ranges = [np.arange(v.lower, v.upper + 1) for v in specimen.variables]
        return np.array(list(itertools.product(*ranges))).T
    lower, upper, is_integer = np.array(specimen.variables).T[:, :, None]
    shape = (len(specimen.variables), SAMPLES)
    centre = np.array(centre)[:, None]
    low, high = np.where(lower > -np.inf, lower, centre - 10), np.where(upper < np.inf, upper, centre + 10)
    near = centre + rng.normal(size=shape) * 10 ** rng.uniform(-12, 1, SAMPLES)
    far = centre + rng.normal(size=shape) * 10 ** rng.uniform(-12, 12, shape)
    kinds = [low + rng.random(shape) * (high - low)] * 4 + [low, high, 0, centre, far]
    points = np.choose(rng.integers(len(kinds), size=shape), kinds)
    points[:, : SAMPLES // 4] = near[:, : SAMPLES // 4]
    return np.clip(np.where(is_integer, np.round(points), points), lower, upper)


def best_points(specimen, centre, rng):
    """The best two that look feasible, and the best that needs the tolerance."""
    points = sample(specimen, centre, rng)
    with np.errstate(all="ignore"):
        values = specimen.values(ARRAYS, points)
        violation = np.zeros(points.shape[1])
        for row in specimen.rows:
            body = values[row.body]
            violation = np.maximum(violation, np.abs(body - np.clip(body, row.lower, row.upper)))
    objective = values[specimen.objective]
    ranked = np.argsort(objective)
    ranked = ranked[np.isfinite(objective[ranked])]
    feasible = ranked[violation[ranked] == 0]
    leaning = ranked[(violation[ranked] > 0) & (violation[ranked] <= TOLERANCE)]
    return points[:, [*feasible[:2], *leaning[:1]]].T.tolist()
