"""Models whose blocks a few variables link."""

import concurrent.futures as cf
import math
import re

import pytest

import maingo as mg
from linked_models import balances, demands, noisy_inputs, pumps, reactors, waves
from maingo.compat import maingopy as mp


def calls(result, technique):
    found = re.search(rf"^{technique} +([\d,]+)", str(result.statistics), re.MULTILINE)
    return int(found[1].replace(",", "")) if found else 0


def assert_same_optimum(result, expected):
    assert result.status == expected.status == "optimal"
    assert result.bound <= expected.objective + 1e-6
    assert expected.bound <= result.objective + 1e-6


@pytest.mark.parametrize("build", [reactors, balances, pumps, waves, demands, noisy_inputs])
def test_decomposition_agrees_with_the_plain_search(build):
    model = build(4 if build is noisy_inputs else 3, 1)
    plain = model.solve(decomposition="off", abs_gap=1e-2, node_limit=3000)
    result = model.solve(decomposition="on", abs_gap=1e-2, debug_point=plain.x)
    assert calls(result, "block bounds") > calls(plain, "block bounds") == 0
    assert result.status == "optimal"
    assert plain.bound - 1e-6 <= result.objective <= plain.objective + 1e-2
    assert result.bound <= plain.objective + 1e-6


@pytest.mark.parametrize("build", [reactors, balances, pumps, waves, demands])
@pytest.mark.parametrize("blocks", [15, 100])
def test_many_blocks_need_few_nodes(build, blocks):
    result = build(blocks, 2).solve(rel_gap=1e-3, node_limit=20_000 if blocks < 100 else 500)
    assert result.status == "optimal"
    assert calls(result, "block bounds") < 500


@pytest.mark.parametrize(
    "form",
    [
        {"full_space": True},
        {"copies": True},
        {"objective_variable": "equal"},
        {"objective_variable": "above", "full_space": True, "copies": True},
    ],
)
def test_way_of_writing_does_not_matter(form):
    options = {"decomposition": "on", "node_limit": 200}
    assert_same_optimum(reactors(12, **form).solve(**options), reactors(12).solve(**options))


def test_model_from_pyomo_is_decomposed(tmp_path):
    pyo = pytest.importorskip("pyomo.environ")
    m = pyo.ConcreteModel()
    m.s = pyo.RangeSet(60)
    m.size = pyo.Var(bounds=(0.5, 4))
    m.feed, m.gain, m.profit = pyo.Var(m.s, bounds=(0, 3)), pyo.Var(m.s), pyo.Var()
    m.gains = pyo.Constraint(
        m.s, rule=lambda m, s: m.gain[s] == pyo.sin(m.size * m.feed[s] + s) - m.feed[s] / 2
    )
    m.total = pyo.Constraint(expr=m.profit == sum(m.gain.values()) / 60 - 0.3 * pyo.sqrt(m.size))
    m.objective = pyo.Objective(expr=m.profit, sense=pyo.maximize)
    m.write(str(tmp_path / "linked.nl"))
    result = mg.read(tmp_path / "linked.nl").solve(node_limit=300)
    assert result.status == "optimal"
    assert calls(result, "block bounds") > 0


def test_worst_case_is_a_link():
    m = mg.Model()
    x, worst = m.continuous("x", 0.5, 3), m.continuous("worst", -10, 10)
    for s, y in enumerate(m.continuous("y", 0, 3, shape=100)):
        m.constrain(mg.sin(x * y + s) + 0.3 * y + 0.1 * x <= worst)
    m.minimize(worst)
    result = m.solve(rel_gap=1e-2, node_limit=500)
    assert result.status == "optimal"
    assert calls(result, "block bounds") > 0


def test_two_stage_model_of_maingopy_is_decomposed():
    class Model(mp.TwoStageModel):
        def get_variables(self):
            return [mp.OptimizationVariable(mp.Bounds(0.5, 3)) for _ in range(1 + self.Ns)]

        def f1_func(self, x):
            return 0.3 * mp.sqrt(x[0])

        def f2_func(self, x, y, p):
            return mp.sin(x[0] * y[0] + p[0]) + y[0] / 4

    model = Model(1, 1, [[s] for s in range(100)])
    solver = mp.MAiNGO(model)
    for name, value in [("BAB_maxIterations", 300), ("loggingDestination", 0), ("writeResultFile", 0)]:
        solver.set_option(name, value)
    assert solver.solve() == mp.GLOBALLY_OPTIMAL


def test_blocks_that_need_different_links_make_the_model_infeasible():
    m = mg.Model()
    x = m.continuous("x", 0, 6)
    y = m.continuous("y", 0, 1, shape=4)
    for shift, own in zip([0, 1.5, 3, 4.5], y, strict=True):
        m.constrain(mg.sin(x + shift) * own * (1 - own) >= 0.05)
    m.minimize(x + y.sum())
    result = m.solve(decomposition="on", propagation=False)
    assert result.status == "infeasible"
    assert calls(result, "block bounds") > 0


def test_plain_search_takes_over_where_the_blocks_cannot_close_the_gap():
    """The blocks do not see the lower bound of the objective variable, at which the optimum lies."""
    m = mg.Model()
    n, z = m.integer("n", 1, 2), m.continuous("z", -1.5, 10)
    y = m.continuous("y", 0, 4, shape=4)
    m.constrain(z >= mg.sin(n * y).sum() + n)
    m.minimize(z + mg.sqrt(n))
    result = m.solve(decomposition="on")
    assert (result.status, result.objective) == ("optimal", pytest.approx(-0.5, abs=1e-4))
    assert calls(result, "block bounds") > 0


def test_decomposition_whose_bound_lags_is_kept_while_its_tree_is_narrow():
    m = mg.Model()
    rate, half, inhibition = m.continuous("a", 0, 10), m.continuous("b", 0.1, 10), m.continuous("c", 0, 1)
    misfit = 0
    for k in range(30):
        x = 0.3 + 0.23 * k
        y = 3 * x / (1.2 + x + 0.05 * x * x) + 0.07 * math.sin(7 * k * k)
        x += 0.07 * math.cos(5 * k * k)
        true_x = m.continuous(f"x{k}", x - 0.15, x + 0.15)
        misfit += (true_x - x) ** 2 + (rate * true_x / (half + true_x + inhibition * true_x**2) - y) ** 2
    m.minimize(400 * misfit)
    assert m.solve(node_limit=2000).status == "optimal"


def test_convex_model_is_not_decomposed():
    m = mg.Model()
    x, y = m.continuous("x", -5, 5), m.continuous("y", -5, 5, shape=100)
    m.minimize(sum(mg.exp(own - x) + (own - math.sin(s)) ** 2 for s, own in enumerate(y)) + 9 * x**2)
    result = m.solve()
    assert result.status == "optimal"
    assert calls(result, "block bounds") == 0


def test_number_of_threads_changes_nothing():
    results = [reactors(50).solve(threads=threads) for threads in (1, 2, 5)]
    assert len({(r.status, r.nodes, r.objective, r.bound) for r in results}) == 1


def test_exception_in_a_block_reaches_the_caller():
    def failing(x):
        seen.append(x)
        if len(seen) > 5000:
            raise KeyError("in a block")
        return x * x

    seen = []
    square = mg.UnivariateFunction(failing, lambda x: 2 * x, "convex")
    model = waves(100)
    for variable in model.variables[2:]:
        model.constrain(square(variable) <= 4)
    with pytest.raises(KeyError, match="in a block"):
        model.solve(threads=2)


@pytest.mark.parametrize("blocks", [12, 50])
def test_checkpoint_resumes_the_decomposition(tmp_path, blocks):
    model, options = pumps(blocks), {"decomposition": "on" if blocks < 50 else "auto"}
    whole = model.solve(**options)
    runs = []
    while not runs or runs[-1].status == "node_limit":
        assert len(runs) < whole.nodes
        runs.append(model.solve(checkpoint=tmp_path / "search", node_limit=5, **options))
        assert runs[-1].bound <= whole.objective
    assert len(runs) > 2
    assert all(calls(run, "block bounds") > 0 == calls(run, "LP") for run in runs)
    assert_same_optimum(runs[-1], whole)


def test_checkpoint_passes_between_both_kinds_of_search(tmp_path):
    model = pumps(4)
    assert (
        model.solve(checkpoint=tmp_path / "search", decomposition="on", node_limit=3).status == "node_limit"
    )
    assert_same_optimum(model.solve(checkpoint=tmp_path / "search", decomposition="off"), model.solve())


def test_executor_shares_the_nodes():
    class Counting(cf.ThreadPoolExecutor):
        tasks = 0

        def submit(self, *arguments, **keywords):
            self.tasks += 1
            return super().submit(*arguments, **keywords)

    with Counting(2) as executor:
        result = waves(100).solve(executor=executor, node_limit=2000)
    assert executor.tasks > 1
    assert_same_optimum(result, waves(100).solve())
