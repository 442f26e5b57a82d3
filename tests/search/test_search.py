"""The search as a user sees it: statuses, limits, targets, and that each technique earns its place."""

import itertools
import math

import mpmath
import numpy as np
import pytest

import maingo as mg
import maingo.nlp
from maingo.nlp import NlpSolution


def network(sizes, activation=mg.tanh, seed=0):
    random = np.random.default_rng(seed)
    m = mg.Model()
    x = values = m.continuous("x", -1, 1, shape=sizes[0])
    for n, width in itertools.pairwise(sizes):
        values = activation(
            random.normal(0, 2.5 / math.sqrt(n), (width, n)) @ values + random.normal(0, 1, width)
        )
    m.minimize(random.normal(0, 1, sizes[-1]) @ values + 3 * (x**2).sum())  # keeps the optimum inside
    return m


def packing(points=4):
    m = mg.Model()
    x, y = m.continuous("x", 0, 1, shape=points), m.continuous("y", 0, 1, shape=points)
    distance = m.continuous("distance", 0, 2)
    for i, j in itertools.combinations(range(points), 2):
        m.constrain((x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2 >= distance)
    m.maximize(distance)
    return m


def pooling():
    """Haverly's first problem; the best profit is 400."""
    m = mg.Model()
    a, b, c1, c2, p1, p2 = (m.continuous(name, 0, 300) for name in ("a", "b", "c1", "c2", "p1", "p2"))
    sulphur = m.continuous("sulphur", 1, 3)
    m.constrain(a + b == p1 + p2)
    m.constrain(3 * a + b == sulphur * p1 + sulphur * p2)
    m.constrain(sulphur * p1 + 2 * c1 <= 2.5 * (p1 + c1))
    m.constrain(sulphur * p2 + 2 * c2 <= 1.5 * (p2 + c2))
    m.constrain(p1 + c1 <= 100)
    m.constrain(p2 + c2 <= 200)
    m.maximize(9 * (p1 + c1) + 15 * (p2 + c2) - 6 * a - 16 * b - 10 * (c1 + c2))
    return m


def fixed_charge():
    random = np.random.default_rng(3)
    m = mg.Model()
    flow, used = m.continuous("flow", 0, shape=(5, 6)), m.binary("used", shape=(5, 6))
    m.constrain(flow <= 30 * used)
    m.constrain(flow.sum(axis=0) == random.integers(5, 20, 6))
    m.constrain(flow.sum(axis=1) <= 22)
    m.minimize(
        (random.integers(20, 60, (5, 6)) * used + random.uniform(1, 3, (5, 6)) * flow).sum()
        + mg.exp(0.05 * flow[0, 0])
    )
    return m


def camel():
    m = mg.Model()
    x, y = m.continuous("x", -3, 3), m.continuous("y", -2, 2)
    n = m.integer("n", 0, 4)
    m.constrain(x * n + y <= 1)
    m.minimize((4 - 2.1 * x**2 + x**4 / 3) * x**2 + x * y + (4 * y**2 - 4) * y**2 + mg.cos(2 * n + x))
    return m


SETTINGS = [
    {option.name: choice}
    for option in mg.describe_options()
    for choice in option.choices
    if option.name not in ("nlp_solver", "instruction_set") and choice != "auto"
] + [
    *(
        {name: False}
        for name in ("presolve", "propagation", "dbbt", "integer_cuts", "subgradient_tightening")
    ),
    {"instruction_set": "portable"},
    {"nlp_solver": "none"},
    {"obbt_root_rounds": 0, "root_starts": 0},
    {"obbt_min_improvement": 0.5, "seed": 7},
]


@pytest.mark.parametrize("setting", SETTINGS, ids=str)
@pytest.mark.parametrize(
    "build", [pooling, camel, lambda: network([2, 12])], ids=["pooling", "camel", "network"]
)
def test_every_option_gives_the_same_optimum(build, setting):
    expected = build().solve()
    r = build().solve(**setting)
    assert r.status == expected.status == "optimal"
    assert r.objective == pytest.approx(expected.objective, rel=2e-4)


def test_taylor_models_bound_the_root_of_a_tiny_model_unless_an_lp_is_asked_for():
    m = mg.Model()
    x, y = m.continuous("x", -3, 3), m.continuous("y", -3, 3)
    m.minimize(mg.sin(3 * x) * mg.cos(2 * y) + 0.1 * (x - y) ** 2)
    optimum = m.solve(taylor_models="off")
    root = m.solve(node_limit=1, debug_point=optimum.x)
    assert -math.inf < root.bound <= optimum.objective <= root.objective + 1e-4
    assert "Taylor models" in root.times
    assert "relaxations" not in root.times
    assert "relaxations" in m.solve(node_limit=1, linearization="kelley").times
    assert "relaxations" in m.solve(node_limit=1, obbt="on").times


PLAIN = {
    "layer_bounds": "off",
    "lifting": "off",
    "taylor_models": "off",
    "obbt": "off",
    "probing": "off",
    "obbt_root_rounds": 0,
    "linearization": "midpoint",
}
LIFTED = {**PLAIN, "lifting": "on"}


@pytest.mark.parametrize(
    ("build", "without", "change"),
    [
        (lambda: network([4, 20]), PLAIN, {"taylor_models": "on"}),
        (
            lambda: network([2, 10, 10]),
            {**PLAIN, "subgradient_tightening": False},
            {"subgradient_tightening": True},
        ),
        (lambda: network([4, 20]), {**PLAIN, "dbbt": False}, {"dbbt": True}),
        (lambda: network([4, 20]), PLAIN, {"linearization": "kelley"}),
        (lambda: network([4, 20]), PLAIN, {"linearization": "simplex"}),
        (lambda: network([4, 20]), PLAIN, {"linearization": "random"}),
        (lambda: network([4, 20]), {**PLAIN, "linearization": "simplex"}, {"obbt": "on"}),
        (lambda: network([4, 20]), {**PLAIN, "linearization": "simplex"}, {"probing": "on"}),
        (camel, {**PLAIN, "propagation": False}, {"propagation": True}),
        (pooling, {**LIFTED, "presolve": False}, {"obbt_root_rounds": 5}),
        (pooling, {**PLAIN, "presolve": False, "branching": "absolute_diameter"}, {"branching": "auto"}),
        (fixed_charge, {**LIFTED, "integer_cuts": False}, {"integer_cuts": True}),
        (fixed_charge, {**PLAIN, "node_limit": 10**5}, {"lifting": "on"}),
    ],
    ids=lambda value: "" if callable(value) or len(value) > 1 else str(value),
)
def test_technique_saves_nodes(build, without, change):
    assert build().solve(**{**without, **change}).nodes < build().solve(**without).nodes


@pytest.mark.parametrize(
    "change",
    [
        {"node_selection": "depth_first"},
        {"node_selection": "breadth_first"},
        {"branching": "relative_diameter"},
        {"branching_point": "relaxation"},
        {"branching_point": "incumbent"},
        {"linearization": "incumbent"},
    ],
    ids=str,
)
def test_choice_changes_the_search(change):
    def trace(**options):
        r = network([4, 20]).solve(**{**PLAIN, **options}, node_limit=40)
        return r.nodes, r.bound

    assert trace(**change) != trace()


def test_priority_decides_which_variable_is_split():
    def bound_after_splits(priority):
        m = mg.Model()
        x, y = m.continuous("x", -2, 2, priority=priority), m.continuous("y", -2, 2)
        m.minimize(10 * mg.sin(3 * x) * x + 0.01 * mg.sin(3 * y) * y)
        return m.solve(
            **PLAIN, branching="relative_diameter", propagation=False, dbbt=False, node_limit=15
        ).bound

    assert bound_after_splits(1e6) > bound_after_splits(1e-6)


def test_a_search_repeats_exactly():
    first, second = (packing(5).solve(node_limit=1500) for _ in range(2))
    assert (first.nodes, first.objective, first.bound) == (second.nodes, second.objective, second.bound)


@pytest.mark.parametrize(
    ("limit", "status"),
    [
        ({"node_limit": 50}, "node_limit"),
        ({"memory_limit": 0.02}, "memory_limit"),
        ({"time_limit": 0.05}, "time_limit"),
    ],
)
def test_a_limit_keeps_the_point_and_a_valid_bound(limit, status):
    r = packing(9).solve(**limit)
    assert r.status == status
    assert r.objective <= 0.25 + 1e-5 <= r.bound  # nine points pack as a grid
    assert r.nodes <= limit.get("node_limit", math.inf)


def test_targets_stop_the_search_early():
    assert packing(9).solve(first_feasible=True).status == "feasible"
    reached = packing(9).solve(target_objective=0.2)
    assert (reached.status, reached.objective >= 0.2) == ("feasible", True)
    bounded = packing(9).solve(target_bound=1.5)
    assert bounded.status in ("feasible", "unproven")
    assert 0.25 <= bounded.bound <= 1.5


def test_relaxation_only_constraint_tightens_but_is_not_checked():
    def solve(with_hint):
        m = mg.Model()
        x = m.continuous("x", -2, 2)
        m.minimize(mg.sin(5 * x) * x)
        if with_hint:
            m.constrain(x >= 1.5, relaxation_only=True)
        return m.solve(node_limit=0).bound, m.evaluate({x: 0.0}).feasible

    assert solve(True)[1]
    assert solve(True)[0] > solve(False)[0]


@pytest.mark.parametrize(
    ("miss", "tolerance", "status"),
    [(5e-7, None, "optimal"), (5e-6, None, "infeasible"), (5e-6, 1e-4, "optimal")],
)
def test_infeasible_means_beyond_the_tolerance(miss, tolerance, status):
    m = mg.Model()
    x = m.continuous("x", -1, 1)
    m.constrain(mg.cosh(x) <= 1 - miss, tolerance=tolerance)
    m.minimize(x)
    assert m.solve().status == status


@pytest.mark.parametrize(
    "state",
    [
        lambda m, x, y: (m.constrain(3 * x - 7 * y == 1), m.minimize(x + mg.tanh(y))),
        lambda m, x, y: (m.constrain(x * y >= 1), m.maximize(x**2 + y)),
        lambda m, x, y: (m.constrain(x - y <= 2), m.constrain(x + y >= 0), m.maximize(x)),
    ],
)
def test_unbounded_comes_with_a_feasible_point(state):
    m = mg.Model()
    state(m, m.continuous("x"), m.integer("y"))
    r = m.solve()
    assert r.status == "unbounded"
    assert m.evaluate(r.x).feasible


def test_a_far_optimum_is_not_taken_for_a_ray():
    m = mg.Model()
    x = m.continuous("x", 0)
    m.minimize(1e-14 * x**2 - x)
    r = m.solve()
    assert r.status != "unbounded"
    assert r.bound <= -2.5e13 <= r.objective * (1 - 1e-12)


def test_unproven_names_the_variable_to_bound():
    m = mg.Model()
    x, y = m.continuous("x", 1), m.continuous("y", 0, 1)
    m.minimize(x * (mg.sin(x) + 1) - x * mg.sin(x) + y - mg.log(x) - x)
    r = m.solve()
    assert (r.status, r.bound) == ("unproven", -math.inf)
    assert list(r.unbounded_variables) == ["x"]


def test_a_full_space_network_gets_the_reduced_search():
    random = np.random.default_rng(1)
    weights, biases, last = random.normal(0, 2, (25, 2)), random.normal(0, 1, 25), random.normal(0, 1, 25)
    full, reduced = mg.Model(), mg.Model()
    sums, outputs = full.continuous("z", shape=25), full.continuous("h", -1, 1, shape=25)
    full.constrain(sums == weights @ full.continuous("x", -1, 1, shape=2) + biases)
    full.constrain(outputs == mg.tanh(sums))
    full.minimize(last @ outputs)
    reduced.minimize(last @ mg.tanh(weights @ reduced.continuous("x", -1, 1, shape=2) + biases))
    r, expected = full.solve(), reduced.solve()
    assert r.objective == pytest.approx(expected.objective, rel=2e-4)
    assert r.nodes <= 2 * expected.nodes
    assert full.evaluate(r.x).violation < 1e-12


def test_convex_quadratic_and_signomial_need_no_spatial_branching():
    random = np.random.default_rng(2)
    factor = random.normal(0, 1, (20, 15))
    gram = factor.T @ factor
    m = mg.Model()
    x, y = m.continuous("x", shape=15), m.continuous("y", 1, 10, shape=8)
    m.constrain(sum(gram[i, j] * x[i] * x[j] for i in range(15) for j in range(15)) <= 1)
    m.minimize(x.sum() + 500 * math.prod(y**-0.4) + y.sum())
    r = m.solve()
    share = (200 * 1.0) ** (1 / 4.2)  # where 0.4 * 500 * y**-3.2 = y
    assert (r.status, r.nodes) == ("optimal", 1)
    assert r.objective == pytest.approx(10.5 * share - math.sqrt(np.linalg.inv(gram).sum()), rel=1e-4)


def random_graph(random, library, leaves):
    pool = list(leaves)
    for _ in range(8):
        a, b = (pool[k] for k in random.integers(len(pool), size=2))
        c = float(random.uniform(-2, 2))
        choices = [
            lambda a, b, c: a * b,
            lambda a, b, c: c * a + b / 3,
            lambda a, b, c: a / (1 + b**2),
            lambda a, b, c: library.exp(library.sin(a)) * c,
            lambda a, b, c: library.log(1 + a**2) - b,
            lambda a, b, c: library.tanh(a - c) ** 3,
            lambda a, b, c: library.sqrt(abs(a - b)),
        ]
        pool.append(choices[random.integers(len(choices))](a, b, c))
    return sum(pool[-3:])


@pytest.mark.parametrize("seed", range(60))
def test_relaxations_of_random_graphs_enclose_exact_values(seed):
    random = np.random.default_rng([seed, 1])
    middle, radius = random.uniform(-2, 2, 3), [0, 1e-9, 0.1, 3, 1e4][seed % 5] * random.uniform(0, 1, 3)
    m = mg.Model()
    x = list(m.continuous("x", shape=3))
    point = middle + radius * random.uniform(-1, 1, 3)
    box = dict(zip(x, zip(middle - radius, middle + radius, strict=True), strict=True))
    r = m.relax(random_graph(np.random.default_rng(seed), mg, x), box, dict(zip(x, point, strict=True)))
    slack = 1e-11 * (1 + abs(r.lower) + abs(r.upper))  # the values at the point are rounded to nearest
    for share in [*itertools.product((-1, 1), repeat=3), *random.uniform(-1, 1, (10, 3))]:
        sample = middle + radius * np.array(share)
        with mpmath.workdps(60):
            value = random_graph(np.random.default_rng(seed), mpmath, map(mpmath.mpf, sample))
        assert r.lower <= value <= r.upper
        assert r.convex + np.dot(r.convex_subgradient, sample - point) - slack <= value
        assert r.concave + np.dot(r.concave_subgradient, sample - point) + slack >= value


def test_debug_point_must_be_feasible_and_then_changes_nothing():
    assert camel().solve(debug_point=[0.1, -0.7, 2]).objective == camel().solve().objective
    with pytest.raises(mg.OptionError, match="must meet every constraint"):
        camel().solve(debug_point=[3, 2, 4])


def test_a_deep_chain_solves_without_recursion():
    m = mg.Model()
    x = state = m.continuous("x", -1, 1)
    for _ in range(25_000):
        state = 0.5 * mg.tanh(state) + 0.1 * x
    m.minimize(state + x**2)
    assert m.solve().status == "optimal"


def test_neighborhood_search_finds_better_points_sooner():
    random = np.random.default_rng(0)
    m = mg.Model()
    x = m.binary("x", shape=150)
    first, second = random.integers(150, size=(2, 450))
    m.minimize(random.normal(0, 1, 450) @ ((2 * x[first] - 1) * (2 * x[second] - 1)))
    without, with_it = (m.solve(node_limit=400, neighborhood_search=on) for on in (False, True))
    assert with_it.objective < without.objective
    assert without.bound <= with_it.objective


def test_a_variable_that_carries_the_objective_may_be_held_up_by_a_domain():
    m = mg.Model()
    x, level = m.continuous("x", -2, 2), m.continuous("level")
    total = level + 0.5 * x
    m.constrain(level >= mg.sin(9 * x) - 2 + 10 * mg.step(x - 1.9))
    m.minimize(total + 0 * mg.sqrt(total))
    assert m.solve().bound <= 0


def test_iteration_limits_reach_the_local_solver():
    limits_seen = set()

    class Recording:
        def solve(self, program, start, limits):
            limits_seen.add(limits.iterations)
            return maingo.nlp.NlpSolution(x=start)

    network([4, 20]).solve(nlp_solver=Recording(), root_nlp_iterations=17, tree_nlp_iterations=5)
    assert limits_seen == {17, 5}


def test_multistart_ends_once_the_root_is_closed():
    class Counter:
        searches = 0

        def solve(self, nlp, start, limits):
            self.searches += 1
            return NlpSolution(start)

    m = mg.Model()
    x, y = m.continuous("x", 1, 4), m.continuous("y", 2, 4)
    m.minimize(x * y + x)
    by_default, on_request = Counter(), Counter()
    assert m.solve(nlp_solver=by_default).objective == m.solve(nlp_solver=on_request, root_starts=3).objective
    assert by_default.searches <= 1
    assert on_request.searches == 3
