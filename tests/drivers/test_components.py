"""Parts of a model that share no variable are solved one by one."""

import math

import numpy as np
import pytest

import maingo as mg
from maingo.backends.highs import Highs


def add_camel(m, k):
    x, y = m.continuous(f"x{k}", -3, 3), m.continuous(f"y{k}", -2, 2)
    m.constrain(x * y <= 1 - k % 3)
    return (4 - 2.1 * x**2 + x**4 / 3) * x**2 + x * y + (4 * y**2 - 4) * y**2 + math.sin(k) * x


def camels(count):
    m = mg.Model()
    m.minimize(sum(add_camel(m, k) for k in range(count)))
    return m


def best_camel(k):
    m = mg.Model()
    m.minimize(add_camel(m, k))
    return m.solve(abs_gap=1e-8, rel_gap=0).objective


def assert_optimum(result, expected):
    assert result.status == "optimal"
    assert result.objective == pytest.approx(expected, rel=1.1e-4, abs=1e-5)
    assert (expected - result.bound) * math.copysign(1, result.objective - result.bound) > -1e-6


@pytest.mark.parametrize("form", ["equal", "above", "below"])
def test_parts_are_found_behind_an_objective_variable(form):
    m = mg.Model()
    total, level = sum(add_camel(m, k) for k in range(12)), m.continuous("level")
    m.constrain(
        {"equal": total - level == 2, "above": -1 * level + total <= 2, "below": level + total <= 2}[form]
    )
    (m.maximize if form == "below" else m.minimize)(level)
    best = sum(map(best_camel, range(12))) - 2
    assert_optimum(m.solve(node_limit=5000), -best if form == "below" else best)


@pytest.mark.parametrize("use", ["bound", "constraint", "product"])
def test_objective_variable_with_another_use_ties_the_parts_together(use):
    m = mg.Model()
    total = sum(add_camel(m, k) for k in range(2))
    level = m.continuous("level", -1 if use == "bound" else -math.inf, math.inf)
    m.constrain(total <= (level + 100 * mg.minimum(level + 1, 0) if use == "product" else level))
    if use == "constraint":
        m.constrain(level >= -1)
    m.minimize(level)
    r = m.solve()
    assert (r.status, r.objective) == ("optimal", pytest.approx(-1, abs=0.03))


@pytest.mark.parametrize("threads", [1, 2])
def test_nodes_add_up_instead_of_multiplying(threads):
    limits = {"node_limit": 5000, "threads": threads}
    assert_optimum(camels(20).solve(**limits), sum(map(best_camel, range(20))))
    assert camels(6).solve(independent_parts=False, **limits).status == "node_limit"


def test_weights_signs_constants_and_shared_sums_reach_the_parts():
    m = mg.Model()
    a, b, c, d, e, f = (add_camel(m, k) for k in range(6))
    scale, free, n = m.parameter("scale", 1), m.continuous("free", 1, 2), m.integer("n", 0, 3)
    m.continuous("unused", 3, 4)
    shared = a + b / 3
    m.maximize(7 - scale * (shared + 2 * (shared + c) + d) - (e - free) + (-f) / (1 + scale) + n)
    weights = [9, 3, 6, 3, 1, 1 / 4]
    expected = 7 + 2 + 3 - sum(weight * best_camel(k) for k, weight in enumerate(weights))
    assert_optimum(m.solve(parameters={"scale": 3}, node_limit=3000), expected)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_large_model_needs_no_root_of_its_own(threads):
    widths = set()

    class Noting(Highs):
        def solve(self, lp, *arguments):
            widths.add(len(lp.cost))
            return super().solve(lp, *arguments)

    result = camels(50).solve(threads=threads, lp_solver=Noting, obbt="on")  # an LP at every root
    assert_optimum(result, sum(map(best_camel, range(50))))
    assert 0 < max(widths) < 20


@pytest.mark.parametrize("count", [8, 60])
def test_the_gap_closes_where_the_parts_cancel(count):
    m = mg.Model()
    m.minimize(sum(add_camel(m, k) - best_camel(k) for k in range(count)))
    r = m.solve(node_limit=20_000)
    assert r.status == "optimal"
    assert -2e-6 < r.bound <= r.objective <= r.bound + 1e-6


@pytest.mark.parametrize(("excess", "status"), [(1e-3, "infeasible"), (-1e-3, "optimal")])
def test_one_part_without_a_point_leaves_the_model_none(excess, status):
    m = camels(12)
    m.constrain(add_camel(m, 12) <= best_camel(12) - excess)
    assert m.solve(node_limit=20_000).status == status


@pytest.mark.parametrize("limit", [2, 57, 400])
def test_a_limit_within_a_part_leaves_a_valid_bound(limit):
    r = camels(20).solve(node_limit=limit)
    assert (r.status, r.nodes) == ("node_limit", limit)
    assert r.bound <= sum(map(best_camel, range(20)))


def test_hard_parts_report_progress_heed_a_stop_and_resume(tmp_path):
    m, reports = mg.Model(), []
    x = m.continuous("x", -2, 2, shape=(2, 9))
    m.minimize(mg.sin(x @ np.random.default_rng(0).normal(size=(9, 27)) + 1).sum())
    options = {"checkpoint": tmp_path / "search", "on_progress": reports.append}
    stopped = m.solve(should_stop=lambda: bool(reports) and reports[-1].seconds > 1, **options)
    assert stopped.status == "interrupted"
    assert [len(report.x) for report in reports] == [18] * len(reports)
    assert m.solve(node_limit=1, **options).bound >= stopped.bound > -math.inf
