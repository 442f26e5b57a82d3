"""Fits, flowsheets and implicit states are solved to the optimum of an independent method, in few nodes."""

import itertools

import numpy as np
import pytest
from scipy import optimize

import maingo as mg
import process_models as models

GAPS = {"abs_gap": 1e-6, "rel_gap": 1e-4}


def assert_proves(result, least):
    assert result.status == "optimal"
    assert result.bound <= least + 1e-9
    assert result.objective == pytest.approx(least, abs=1e-6, rel=1e-4)


def least_misfit(case, steps, method):
    rates, start, truth, box = models.KINETICS[case]
    data = models.measurements(case)

    def residuals(p):
        rows = mg.odeint(lambda y, _: rates(y, p), start, models.TIMES, steps=steps, method=method)
        return (np.array(rows, dtype=float) - data)[1:].ravel()

    return 2 * optimize.least_squares(residuals, truth, bounds=np.transpose(box), ftol=1e-12).cost


@pytest.mark.parametrize(
    ("case", "method"), [("series", "euler"), ("series", "rk4"), ("cracking", "implicit")]
)
def test_a_fit_through_an_integrator(case, method):
    result = models.integrated_fit(case, 100, method).solve(node_limit=5000, **GAPS)
    assert_proves(result, least_misfit(case, 100, method))


@pytest.mark.parametrize("outer", [mg.sqrt, lambda s: 15 * mg.log(s / 30), lambda s: s**0.25])
def test_a_rising_function_around_a_fit_costs_few_nodes(outer):
    m = models.integrated_fit("series", 100, "euler")
    plain = m.solve(**GAPS)
    m.minimize(outer(m.objective))
    result = m.solve(node_limit=2 * plain.nodes, debug_point=plain.x, **GAPS)
    assert_proves(result, outer(least_misfit("series", 100, "euler")))


@pytest.mark.parametrize(
    ("case", "bounds"),
    [("series", (0, 1.1)), ("series", (None, None)), ("cracking", (0, 1.1)), ("cracking", (0, None))],
)
def test_a_fit_by_collocation_needs_few_nodes(case, bounds, tmp_path):
    pytest.importorskip("pyomo")
    models.collocated_fit(case, bounds).write(str(tmp_path / "fit.nl"))
    result = mg.read(tmp_path / "fit.nl").solve(node_limit=5000, **GAPS)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(least_misfit(case, 200, "rk4"), rel=0.02)


def test_a_fit_to_sorted_data_with_outliers_counts_every_point():
    u, a, measured = models.rate_data(1000)
    measured[[3, 500, 998]] += 4
    fitted = optimize.least_squares(lambda p: models.rate_law(p, u, a) - measured, [1.5, 12, 1.2], ftol=1e-12)
    assert_proves(models.rate_fit(u, a, measured).solve(node_limit=5000, **GAPS), 2 * fitted.cost)


def test_an_exact_fit_but_for_one_point_is_closed():
    u, a, _ = models.rate_data(300)
    measured = models.rate_law([1.5, 12, 1.2], u, a)
    measured[7] += 1
    result = models.rate_fit(u, a, measured).solve(node_limit=5000, **GAPS)
    assert result.status == "optimal"
    assert 0.9 < result.bound < 1


def test_a_flash_with_a_recycle_is_solved_as_without_presolve_and_far_sooner():
    torn = models.flash_with_recycle().solve(node_limit=5000, **GAPS)
    assert torn.status == "optimal"
    written = models.flash_with_recycle().solve(presolve=False, node_limit=torn.nodes, **GAPS)
    assert written.status == "node_limit"
    assert written.objective <= torn.bound
    assert torn.objective == pytest.approx(written.objective, rel=1e-4)


def steady_states(feed, ignition):
    """Of x - feed = ignition x^2 (1 - x), within [0, 1]."""
    roots = np.roots([ignition, -ignition, 1, -feed])
    return [root.real for root in roots if abs(root.imag) < 1e-12 and 0 <= root.real <= 1]


@pytest.mark.parametrize("pattern", [(0, 0, 0, 0), (2, 0, 2, 1), (1, 1, 1, 1), (0, 1, 2, 2)])
def test_each_steady_state_of_each_tank_can_be_the_optimum(pattern):
    """Sixteen autocatalytic tanks in series have three steady states each."""
    targets = []
    for choice in itertools.islice(itertools.cycle(pattern), 16):
        targets.append(sorted(steady_states(0.01 + 0.02 * (targets or [0])[-1], 6))[choice])
    m = mg.Model()
    ignition, x = m.continuous("ignition", 5, 7), [m.continuous(f"x{k}", 0, 1) for k in range(16)]
    for earlier, own in itertools.pairwise([0, *x]):
        m.constrain(own - 0.01 - 0.02 * earlier == ignition * own**2 * (1 - own))
    m.minimize(
        sum((own - target) ** 2 for own, target in zip(x, targets, strict=True)) + (ignition - 6) ** 2 - 1
    )
    result = m.solve(debug_point=[6, *targets], node_limit=20_000, root_starts=0, **GAPS)
    assert_proves(result, -1)


def test_what_a_tank_converts_is_bounded_as_inflow_less_outflow():
    result = models.tank_cascade(2).solve(**GAPS)
    written = models.tank_cascade(2).solve(presolve=False, **GAPS)
    assert result.objective == pytest.approx(written.objective, rel=1e-4)
    assert result.nodes < 0.8 * written.nodes


def test_the_taylor_model_of_a_mole_fraction_has_its_exact_range():
    m = mg.Model()
    a, b, c = (m.continuous(name, 0.01, 10) for name in "abc")
    m.maximize(a / (a + b + c) - 1e-9 * mg.exp(b))
    result = m.solve(node_limit=1, **GAPS)
    assert result.bound == pytest.approx(10 / 10.02, abs=1e-6)
