"""Local searches of more variables than suit dense algebra."""

import numpy as np
import pytest

import maingo as mg
from maingo.backends.highs import Highs

LARGE = 1200


def projection(size):
    """The nearest point of a sphere to a target, which is returned too."""
    target = np.random.default_rng(0).uniform(0.5, 1.5, size)
    m = mg.Model()
    x = m.continuous("x", -2, 2, shape=size, start=0.1)
    m.constrain((x**2).sum() == size / 4, "sphere")
    m.minimize(((x - target) ** 2).sum())
    return m, target


def logistic_steps(size):
    m = mg.Model()
    x = m.continuous("x", 0, 2, shape=size + 1)
    m.constrain(x[0] == 0.1)
    m.constrain(x[1:] == x[:-1] + 5 / size * x[:-1] * (1 - x[1:]))
    return m


@pytest.mark.parametrize("size", [400, LARGE])
def test_optimum_and_multiplier_on_a_curved_row(size):
    m, target = projection(size)
    stretch = np.linalg.norm(target) / np.sqrt(size / 4)
    r = m.solve_local()
    assert r.converged
    assert r.x == pytest.approx(target / stretch, abs=1e-3)
    assert r.multipliers["sphere"] == pytest.approx(stretch - 1, rel=1e-2)


def test_a_tiny_objective_is_minimised_as_well_as_any():
    m, target = projection(LARGE)
    m.minimize(1e-14 * ((np.array(m.variables) - target) ** 2).sum())
    assert m.solve_local().x == pytest.approx(target / np.linalg.norm(target) * np.sqrt(LARGE / 4), abs=1e-2)


def test_simulation_of_a_long_recurrence():
    level = 0.1
    for _ in range(LARGE):
        level = level * (1 + 5 / LARGE) / (1 + 5 / LARGE * level)
    assert logistic_steps(LARGE).simulate().x[-1] == pytest.approx(level, abs=1e-4)


def test_steps_retreat_from_outside_the_domain():
    m = mg.Model()
    x = m.continuous("x", -5, 5, shape=LARGE, start=1)
    m.minimize((4 * x - np.log(x)).sum())
    assert m.solve_local().x == pytest.approx(0.25, abs=1e-3)


def test_curved_valleys_are_followed_to_their_ends():
    m = mg.Model()
    x, y = m.continuous("x", -2, 2, shape=160), m.continuous("y", -2, 2, shape=160)
    m.minimize((100 * (y - x**2) ** 2 + (1 - x) ** 2).sum())
    r = m.solve_local()
    assert r.converged
    assert r.x == pytest.approx(1, abs=1e-5)


def test_few_iterations_do_not_pass_for_convergence():
    m = mg.Model()
    x = m.continuous("x", -2, 2, shape=LARGE, start=-1)
    m.minimize((100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum())
    r = m.solve_local(root_nlp_iterations=2)
    assert (r.status, r.converged) == ("feasible", False)


def test_rows_that_cannot_be_met_give_no_point():
    m, _ = projection(LARGE)
    m.constrain(sum(m.variables) >= LARGE)
    assert m.solve_local().x is None


def test_global_solve_has_a_point_before_its_first_relaxation():
    relaxations, incumbents = [], []
    m, target = projection(LARGE)

    class Watching(Highs):
        def solve(self, lp, limits):
            relaxations.append(len(incumbents))
            return super().solve(lp, limits)

    r = m.solve(
        lp_solver=Watching,
        convex_relaxation=False,
        node_limit=1,
        obbt_root_rounds=0,
        on_incumbent=incumbents.append,
    )
    assert relaxations[0] > 0
    assert r.objective == pytest.approx((np.linalg.norm(target) - np.sqrt(LARGE / 4)) ** 2, rel=1e-5)
