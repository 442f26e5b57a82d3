"""A slice of the hunt for wrong answers, proof that it can fail, and the cases that it has found."""

import collections
import itertools
import math
import types

import pytest

import maingo as mg
from hunt.catalogue import generate
from hunt.logic import CONSTRUCTS, LogicHunt
from hunt.roots import RootHunt
from hunt.specimen import EXPRESSIONS, INTRINSICS
from hunt.stalls import find_stall
from hunt.statement import build, plain
from hunt.trees import TreeHunt
from hunt.trial import Fault, Hunt
from maingo._core import slack_of


def test_no_answer_is_wrong():
    hunt = Hunt()
    for seed in range(600):
        try:
            hunt.examine(seed)
        except Fault as fault:
            pytest.fail(f"seed {seed}\n{generate(seed)}\n{fault}")
    assert hunt.counts["status optimal"] > 0.7 * hunt.counts["solves"]
    assert all(hunt.counts[f"status {name}"] for name in ("infeasible", "unbounded", "unproven"))


@pytest.mark.parametrize(
    ("kind", "count"),
    [
        ("bounded", 100),
        ("big_m", 100),
        ("recursion", 8),
        ("process", 20),
        ("fit", 15),
        ("implicit", 15),
        ("collocation", 10),
        ("flowsheet", 10),
        ("steam", 25),
        ("divergent", 100),
        ("symmetric", 30),
        ("layout", 20),
        ("portfolio", 10),
        ("power_flow", 10),
        ("banded", 30),
        ("separable", 10),
        ("superstructure", 3),
        ("linked", 20),
        ("network", 40),
        ("kernel_sum", 25),
    ],
)
def test_no_answer_is_wrong_and_no_search_stalls(kind, count):
    hunt = Hunt()
    for seed in range(count):
        try:
            hunt.examine(seed, kind)
        except Fault as fault:
            pytest.fail(f"seed {seed}\n{generate(seed, kind)}\n{fault}")
    assert hunt.counts["status optimal"] > 0.25 * hunt.counts["solves"]


def examine_each(hunt, count):
    for seed in range(count):
        hunt.examine(seed)
    return hunt.counts


def test_no_answer_with_logic_is_wrong():
    counts = examine_each(LogicHunt(), 500)
    assert counts["status optimal"] > 0.5 * counts["solves"]
    assert all(counts[f"models with {name}"] for name in CONSTRUCTS)


def test_no_answer_with_trees_is_wrong():
    counts = examine_each(TreeHunt(), 200)
    assert counts["status optimal"] > 0.6 * counts["solves"]


def test_a_threshold_on_the_wrong_side_is_caught():
    def strict(condition, if_true, if_false):
        return mg.if_then_else(-slack_of(condition) >= 0, if_false, if_true)

    functions = types.SimpleNamespace(
        **{name: getattr(mg, name) for name in mg.__all__} | {"if_then_else": strict}
    )
    with pytest.raises(Fault, match=r"is worth|with the bound"):
        examine_each(TreeHunt(variations=0, functions=functions), 200)


def test_no_planted_root_is_lost():
    counts = examine_each(RootHunt(), 100)
    assert counts["status optimal"] > 0.7 * counts["models"]


@pytest.mark.parametrize(
    "fault",
    [{"floor": mg.ceil}, {"interp": lambda x, *table: mg.assume_range(mg.interp(x, *table), -2, math.inf)}],
)
def test_the_grid_catches_a_planted_fault(fault):
    functions = types.SimpleNamespace(**{name: getattr(mg, name) for name in mg.__all__} | fault)
    with pytest.raises(Fault, match=r"is worth|with the bound|debug"):
        examine_each(LogicHunt(variations=0, functions=functions), 500)


def test_a_lost_root_is_caught():
    with pytest.raises(Fault, match="is lost"):
        examine_each(RootHunt(lambda model: model.constrain(model.variables[0] <= 1.5)), 50)


def test_a_planted_stall_is_flagged():
    """Without a gap to spare, a search for an inner optimum does not end."""
    counts = collections.Counter()
    crippled = {"abs_gap": 0, "rel_gap": 0}
    assert any(find_stall(generate(seed, "bounded"), counts, **crippled) for seed in range(40))


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(7115, id="feasible only within the tolerance"),
        pytest.param(13691, id="a jump between branches that meet elsewhere"),
        pytest.param(17798, id="a jump at the edge of the widening"),
    ],
)
def test_models_with_selections_do_not_stall(seed):
    specimen = generate(seed, "bounded")
    assert build(specimen, plain(specimen)).solve(node_limit=1000).status == "optimal"


def test_the_neighbours_of_a_stuck_node_leave_room_for_a_better_point():
    specimen = generate(13496, "bounded")  # the optimum is the limit of a quotient 0 / 0
    assert build(specimen, plain(specimen)).solve().status == "optimal"


def test_a_constraint_that_the_lp_point_meets_takes_no_blame_from_the_objective():
    assert find_stall(generate(19573, "bounded"), collections.Counter()) is None


def test_a_search_that_is_stuck_without_a_point_looks_elsewhere():
    specimen = generate(2673, "bounded")  # the base of a power underflows on most of the box
    assert build(specimen, plain(specimen)).solve().status == "optimal"


def test_underflow_in_an_equality_narrows_no_variable_away():
    hunt = Hunt()
    hunt.examine(228855)  # a vapour pressure of 1e-160 is a coefficient of its Taylor models
    assert hunt.counts["solves with a debug point"] == 3


def test_highs_looping_on_a_node_lp_does_not_hold_up_the_search():
    specimen = generate(244948)  # a pole gives a column the bound 4.5e15
    model = build(specimen, plain(specimen), EXPRESSIONS)
    assert model.solve(lp_solver="highs", node_limit=25, time_limit=120).status == "node_limit"


def test_no_point_of_scip_beats_a_bound():
    pytest.importorskip("pyscipopt")
    hunt = Hunt(variations=0, scip_period=1)
    for seed in range(60):
        hunt.examine(seed)
    assert hunt.counts["models with a point from SCIP"] > 15


def test_the_generator_uses_every_intrinsic():
    used = set()
    for specimen in [*map(generate, range(2000)), *(generate(seed, "steam") for seed in range(150))]:
        count = len(specimen.variables)
        used |= {specimen.steps[node - count].name for node in specimen.needed_nodes() if node >= count}
    assert used >= set(INTRINSICS)


PLANTED_FAULTS = {
    "a range that is too narrow": {"sin": lambda x, _: mg.assume_range(mg.sin(x), -0.99, 0.99)},
    "a wrong sign": {"product": lambda x, y: mg.assume_range(x * y, -1, math.inf)},
    "a lost domain": {"sqrt": lambda x, _: mg.sqrt(mg.relu(x))},
    "a lost branch": {"abs": lambda x, _: mg.sqrt(x) ** 2},
    "a value that is a little off": {"exp": lambda x, _: 1.0001 * mg.exp(x)},
}


@pytest.mark.parametrize("fault", PLANTED_FAULTS)
def test_the_judge_alone_catches_a_planted_fault(fault):
    hunt = Hunt(variations=0, functions=EXPRESSIONS | PLANTED_FAULTS[fault], watches=False)
    (name,) = PLANTED_FAULTS[fault]
    seeds = (seed for seed in range(3000) if any(step.name == name for step in generate(seed).steps))

    def examine_all():
        for seed in seeds:
            hunt.examine(seed)

    with pytest.raises(Fault, match=r"bad point|bound beaten|feasible within"):
        examine_all()


@pytest.mark.parametrize("lifting", ["on", "off"])
@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("limit", [0.0, 0.5, 2.5, 3.999])
def test_a_fractional_limit_on_a_whole_expression_gives_no_false_cut(limit, presolve, lifting):
    for body in (lambda a, b: b, lambda a, b: b - a):
        m = mg.Model()
        a, b = m.integer("a", 0, 7), m.integer("b", 0, 9)
        m.constrain(body(a, b) <= limit)

        def cost(a, b, body=body):
            return body(a, b) ** 2 - 9 * body(a, b) + a * a

        m.minimize(cost(a, b))
        best = min((cost(*x), x) for x in itertools.product(range(8), range(10)) if body(*x) <= limit)
        r = m.solve(presolve=presolve, lifting=lifting, nlp_solver="none", debug_point=best[1])
        assert r.bound <= r.objective == best[0]


@pytest.mark.parametrize("edge", [mg.sqrt, lambda e: e**1.5, lambda e: mg.acos(1 - e), mg.xlogx])
def test_a_point_that_only_rounding_puts_in_a_domain_is_refused(edge):
    m = mg.Model()
    n = m.integer("n", 0, 10)
    m.maximize(n + 1e-3 * edge(1 - 0.1 * n))  # the double 0.1 is a little more than a tenth
    r = m.solve()
    assert r[n] == 9


def test_a_point_exactly_on_the_edge_of_a_domain_is_accepted():
    m = mg.Model()
    n, x = m.integer("n", 0, 9), m.continuous("x", 0.1, 0.1)
    m.minimize(mg.sqrt(n / 3 - 1) + mg.sqrt(x * n - 3 * x) + mg.sqrt((mg.exp(x) - mg.exp(0.1 * n / 3)) ** 2))
    r = m.solve()
    assert (r.status, r[n]) == ("optimal", 3)
