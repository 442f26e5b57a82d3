"""Each structure of a model with choices is presolved for itself, however the choices are written."""

import itertools

import pytest

import maingo as mg


def alternatives(exp, a, b, left, made, size, rate):
    """The balances of a stirred tank, a tube and a bypass, for A -> B -> C."""
    return [
        [a - left - rate * size * left, made - b - rate * size * left + 0.4 * rate**2 * size * made],
        [left - a * exp(-rate * size), made - (b + a - left) * exp(-0.45 * rate**2 * size)],
        [left - a, made - b, size],
    ]


BOUNDS = [(0, 1), (0, 1), (0, 4), (0.2, 2)]
PRICES = [0.005, 0.03, 0]
MAX_LPS = 4000


def reactors(style, room=0.0):
    m, a, b, cost = mg.Model(), 1, 0, 0
    for unit in range(2):
        state = [m.continuous(f"x{unit}{k}", *bounds) for k, bounds in enumerate(BOUNDS)]
        cases = alternatives(mg.exp, a, b, *state)
        if style == "either":
            chosen = m.either(*([balance == 0 for balance in case] for case in cases))
        else:
            chosen = m.binary(f"y{unit}", shape=3)
            m.constrain(chosen.sum() == 1)
            for on, case in zip(chosen, cases, strict=True):
                for balance in case:
                    if style == "only_if":
                        m.constrain(balance == 0, only_if=on)
                    else:
                        m.constrain([sign * balance <= 12.3 * (1 - on) + room for sign in (1, -0.7)])
        a, b, cost = state[0], state[1], cost + PRICES @ chosen + 0.01 * state[2]
    m.minimize(cost - b)
    return m


@pytest.fixture(scope="module")
def optimum():
    """The best of all structures, each written by hand in its reduced space."""

    def solve(kinds):
        m, a, b, cost = mg.Model(), 1, 0, 0
        for unit, kind in enumerate(kinds):
            size, rate = m.continuous(f"V{unit}", 0, 4), m.continuous(f"k{unit}", 0.2, 2)
            left = a * mg.exp(-rate * size) if kind else a / (1 + rate * size)
            share = mg.exp(-0.45 * rate**2 * size) if kind else 1 / (1 + 0.4 * rate**2 * size)
            a, b, cost = left, (b + a - left) * share, cost + PRICES[kind] + 0.01 * size
        m.minimize(cost - b)
        return m.solve().objective

    return min(solve(kinds) for count in (1, 2) for kinds in itertools.product(range(2), repeat=count))


def check(r, optimum):
    assert r.status == "optimal"
    assert r.bound <= optimum
    assert r.objective == pytest.approx(optimum, rel=1e-4)
    assert r.statistics["LP"].calls < MAX_LPS


@pytest.mark.parametrize("style", ["either", "only_if", "big M"])
@pytest.mark.parametrize("options", [{}, {"logic_rows": False}, {"threads": 2}], ids=str)
def test_few_lps_suffice(style, options, optimum):
    check(reactors(style).solve(**options), optimum)


def test_tree_alone_needs_more_lps():
    assert reactors("big M").solve(presolve=False).statistics["LP"].calls > MAX_LPS


def test_rows_with_room_are_no_equality(optimum):
    r = reactors("big M", room=1e-3).solve(node_limit=1500)
    assert r.bound <= r.objective < optimum - 1e-3


def test_search_resumes_from_checkpoints(tmp_path, optimum):
    m = reactors("either")
    results = [m.solve(node_limit=limit, checkpoint=tmp_path / "saved") for limit in (1000, 2000, 30_000)]
    assert (results[0].status, results[0].nodes) == ("node_limit", 1000)
    assert all(r.bound <= optimum for r in results)
    check(results[-1], optimum)


@pytest.mark.parametrize("transformation", ["gdp.bigm", "gdp.hull"])
def test_disjunctions_that_pyomo_has_transformed(transformation, tmp_path, optimum):
    pyo, gdp = pytest.importorskip("pyomo.environ"), pytest.importorskip("pyomo.gdp")
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(2), range(4), bounds=lambda m, unit, k: BOUNDS[k])
    m.price = pyo.Var(range(2), bounds=(0, 1))

    def disjunction(m, unit):
        inlet = (m.x[0, 0], m.x[0, 1]) if unit else (1, 0)
        cases = alternatives(pyo.exp, *inlet, *m.x[unit, :])
        return [
            [m.price[unit] == price, *(balance == 0 for balance in case)]
            for price, case in zip(PRICES, cases, strict=True)
        ]

    m.choice = gdp.Disjunction(range(2), rule=disjunction)
    m.cost = pyo.Objective(expr=sum(m.price[:]) + 0.01 * sum(m.x[:, 2]) - m.x[1, 1])
    pyo.TransformationFactory(transformation).apply_to(m)
    m.write(str(tmp_path / "reactors.nl"))
    check(mg.read(tmp_path / "reactors.nl").solve(), optimum)
