"""Models of thousands of variables. Limits on nodes, not on time, say that each ends at its root."""

import re

import numpy as np
import pytest
import scipy.sparse
import scipy.sparse.linalg

import maingo as mg


def tridiagonal(size, diagonal=2.5, bound=1.0):
    m = mg.Model()
    x = m.continuous("x", -bound, bound, shape=size)
    costs = np.random.default_rng(0).normal(size=size)
    form = (diagonal * x * x).sum() - (2 * x[:-1] * x[1:]).sum() + mg.dot(costs, x)
    matrix = scipy.sparse.diags([-2.0, 2 * diagonal, -2.0], [-1, 0, 1], (size, size), format="csc")
    return m, x, form, -0.5 * costs @ scipy.sparse.linalg.spsolve(matrix, costs)


def on_off_units(units):
    random = np.random.default_rng(0)
    m = mg.Model()
    load, is_on = m.continuous("load", 0, 4, shape=units), m.binary("on", shape=units)
    m.constrain([*(load <= 4 * is_on), load.sum() >= units / 2])
    m.minimize((random.uniform(1, 2, units) * load * load + random.uniform(1, 3, units) * is_on).sum())
    return m


def oscillator(steps):
    m = mg.Model()
    x, v = (m.continuous(name, -4, 4, shape=steps + 1) for name in "xv")
    u = m.continuous("u", -1, 1, shape=steps)
    m.constrain([x[0] == 1, v[0] == 0, *(x[1:] == x[:-1] + 0.05 * v[:-1])])
    m.constrain(v[1:] == v[:-1] + 0.05 * ((1 - x[:-1] ** 2) * v[:-1] - x[:-1] + u))
    m.minimize((x**2).sum() + (u**2).sum())
    return m, u


@pytest.mark.parametrize("options", [{}, {"lp_solver": "builtin"}])
@pytest.mark.parametrize("bound", [20.0, np.inf])
def test_sparse_convex_qp_is_proven(bound, options):
    m, _, form, optimum = tridiagonal(3000, bound=bound)
    m.minimize(form)
    r = m.solve(node_limit=1, **options)
    assert (r.status, r.certified) == ("optimal", True)
    assert r.bound <= optimum
    assert r.objective == pytest.approx(optimum, rel=1e-6)


def test_sparse_quadratic_that_is_barely_indefinite_is_not_taken_for_convex():
    m, x, _, _ = tridiagonal(400)
    m.minimize((1.999 * x * x).sum() - (2 * x[:-1] * x[1:]).sum() - 0.001 * x[0] * x[0])
    wave = np.sin(np.pi * np.arange(1, 401) / 401)
    assert (
        m.solve(node_limit=1, nlp_solver="none", obbt_root_rounds=0).bound <= m.evaluate(wave).objective < 0
    )


def test_sparse_convex_constraint_is_proven():
    m, x, form, optimum = tridiagonal(600, bound=20.0)
    m.constrain(form <= 0.5 * optimum)
    m.maximize(x.sum())
    assert m.solve(node_limit=1).status == "optimal"


def test_separable_units_are_solved_at_the_root():
    assert on_off_units(2000).solve(node_limit=1).status == "optimal"


def test_local_solve_of_a_long_control_problem_converges():
    """The oscillator comes to rest, so further steps cost nothing."""
    r = oscillator(2000)[0].solve_local()
    assert r.converged
    assert r.objective == pytest.approx(oscillator(400)[0].solve_local().objective, rel=1e-4)


def test_simulation_of_thousands_of_equations():
    m, u = oscillator(1000)
    m.constrain(u == 0.5 * np.cos(0.1 * np.arange(1000)))
    position, speed = 1.0, 0.0
    for k in range(1000):
        push = (1 - position**2) * speed - position + 0.5 * np.cos(0.1 * k)
        position, speed = position + 0.05 * speed, speed + 0.05 * push
    assert m.simulate().x[1000] == pytest.approx(position, abs=1e-3)


def test_losses_of_a_ring_of_lines_are_seen_to_be_positive():
    """Only the minors of the lifted products tie a line's two flows together."""
    size = 120
    m = mg.Model()
    voltage, supply = m.continuous("v", -1.1, 1.1, shape=size), m.continuous("p", -5, 5, shape=size)
    before, after = np.roll(voltage, 1), np.roll(voltage, -1)
    m.constrain(supply - 0.1 == 10 * (2 * voltage * voltage - voltage * before - voltage * after))
    m.minimize(supply.sum())
    r = m.solve(node_limit=1)
    assert (r.status, r.objective) == ("optimal", pytest.approx(0.1 * size, rel=1e-4))


def test_lp_with_split_free_variables_is_proven_without_a_search():
    random = np.random.default_rng(0)
    m = mg.Model()
    plus, minus = (m.continuous(name, 0, np.inf, shape=30) for name in ("plus", "minus"))
    errors = m.continuous("errors", 0, np.inf, shape=80)
    matrix, data = random.normal(size=(80, 30)), random.normal(size=80)
    residuals = matrix @ plus - matrix @ minus - data
    m.constrain([*(residuals <= errors), *(-residuals <= errors)])
    m.minimize(errors.sum())
    r = m.solve()
    assert (r.status, r.certified, "relaxations" in r.times) == ("optimal", True, False)


@pytest.mark.parametrize("threads", [1, 2])
def test_log_tells_of_presolve_the_root_and_the_finders(capfd, threads):
    m, _ = oscillator(250)
    incumbents = []
    r = m.solve(node_limit=1, obbt_root_rounds=0, log=True, threads=threads, on_incumbent=incumbents.append)
    lines = capfd.readouterr().out.splitlines()
    assert lines[0] == "minimize; variables: 752 (0 integer); constraints: 502"
    assert re.fullmatch(r"presolved; variables: 74\d \(0 integer\); constraints: \d+", lines[1])
    remarks = [line[62:] for line in lines[3:] if line[62:]]
    assert remarks[0] == "* cold starts"
    assert [remark for remark in remarks if remark.startswith("root")][:2] == ["root: convex", "root: LP"]
    assert incumbents[-1].objective == r.objective
    assert all(len(line) <= 80 for line in lines)


def test_log_gives_the_gap_as_rel_gap_means_it(capfd):
    m = mg.Model()
    x = m.continuous("x", -5, 5, shape=15)
    m.minimize(1e-3 * np.sin(np.random.default_rng(0).normal(size=(30, 15)) @ x).sum())
    r = m.solve(node_limit=1, log=True)
    shown = float(capfd.readouterr().out.splitlines()[-1].split()[3])
    assert shown == pytest.approx((r.objective - r.bound) / abs(r.objective), rel=0.01)
    assert shown > 10 * r.gap
