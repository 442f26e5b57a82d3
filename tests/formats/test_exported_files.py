"""The LP, MPS and GAMS files that are written mean the model, to maingo and to other programs."""

import math
import random

import numpy as np
import pytest

import maingo as mg
from function_definitions import arity, with_arguments
from maingo import _core
from steam_definitions import DOMAINS, state_of

NAMES = [
    "x", "X", "x[0]", "x(0)", "x_0", "flow rate", "flow_rate", "2nd", "e1", "inflow", "nan", "end", "st",
    "RHS", "name", "Größe", "表", "a:b", "$c", "*", "free", "min", "MARKER", "S1", "sum", "objvar", "m",
    "y" * 300, "y" * 301, "exp", "BND", "obj",
]  # fmt: skip

pytestmark = pytest.mark.filterwarnings("error")


def random_model(seed, *, logic=True, quadratic=True):
    """Return a bounded model with awkward names."""
    rng = random.Random(seed)
    m = mg.Model(rng.choice(NAMES))
    names = rng.sample(NAMES, 6)
    labels = rng.sample([name for name in NAMES if name != names[2]], 5)
    p = m.parameter("p", 2.0)
    b = m.binary(names[0])
    n = m.integer(names[1], rng.choice([-3, -0.5, 0]), rng.choice([1, 2.5, 4]))
    ends = rng.choice([(2, 5), (1.5, 4), (-4, -2)])
    s = m.semicontinuous(names[2], *ends, integer=rng.random() < 0.4)
    xs = [
        b,
        n,
        s,
        *(m.continuous(name, rng.choice([-4, -2, 0]), rng.choice([0, 3, p])) for name in names[3:5]),
    ]
    xs.append(m.continuous(names[5], -math.inf, rng.choice([math.inf, -1])))
    m.constrain(xs[-1] >= -5)
    m.constrain(xs[-1] <= 5)

    def linear():
        return sum(
            rng.choice([-3, -1, 0.5, 1, p, mg.sqrt(p)]) * x for x in rng.sample(xs, 3)
        ) / p + rng.randint(-1, 1)

    def body():
        return (
            linear() + (linear() * linear() - linear() ** 2) / 4
            if quadratic and rng.random() < 0.3
            else linear()
        )

    for label in labels[:3]:
        condition = rng.choice([None, b, 1 - b]) if logic else None
        row = body()
        m.constrain(rng.choice([row <= 2, row >= -2, row <= 0, row == 1]), label, only_if=condition)
    if logic:
        rng.choice([m.sos1, m.sos2])([*rng.sample(xs[1:], 3), rng.choice([xs[3], xs[4] - 1])], labels[3])
        if rng.random() < 0.5:
            m.complementary(rng.choice(xs[1:5]), linear() + 2, labels[4])
    rng.choice([m.minimize, m.maximize])(body() + 7)
    return m


def optimum(m):
    r = m.solve(time_limit=60, rel_gap=1e-6, abs_gap=1e-5)
    assert r.status in ("optimal", "infeasible")
    return r.objective if r.status == "optimal" else None


def same(value):
    return None if value is None else pytest.approx(value, abs=2e-3)


def scip_optimum(path):
    scip = pytest.importorskip("pyscipopt").Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    assert scip.getStatus() in ("optimal", "infeasible")
    return scip.getObjVal() if scip.getStatus() == "optimal" else None


def highs_optimum(path):
    highspy = pytest.importorskip("highspy")
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    status = highs.modelStatusToString(highs.getModelStatus())
    assert status in ("Optimal", "Infeasible")
    return highs.getObjectiveValue() if status == "Optimal" else None


@pytest.fixture
def written(tmp_path):
    def write(m, ending):
        m.write(tmp_path / f"model.{ending}")
        return tmp_path / f"model.{ending}"

    return write


@pytest.mark.parametrize("ending", ["lp", "mps", "gms"])
@pytest.mark.parametrize("seed", range(10))
def test_maingo_reads_the_same_optimum(written, ending, seed):
    m = random_model(seed)
    assert optimum(mg.read(written(m, ending))) == same(optimum(m))


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("seed", range(10, 20))
def test_scip_reads_the_same_optimum(written, ending, seed):
    m = random_model(seed)
    assert scip_optimum(written(m, ending)) == same(optimum(m))


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("seed", range(20, 30))
def test_highs_reads_the_same_optimum(written, ending, seed):
    m = random_model(seed, logic=False, quadratic=False)
    assert highs_optimum(written(m, ending)) == same(optimum(m))


@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_highs_reads_a_quadratic_objective(written, ending):
    m = mg.Model()
    x, y = m.continuous("x", -5, 5, shape=2)
    m.minimize((x - y - 1) ** 2 + (y - 2) ** 2 - x)
    assert highs_optimum(written(m, ending)) == same(-3.5)


@pytest.mark.parametrize("ending", ["lp", "mps", "gms"])
def test_names_are_valid_unique_and_kept_where_they_can_be(written, ending):
    m = mg.Model()
    xs = [m.continuous(name, 0, upper) for upper, name in enumerate(NAMES, 1)]
    m.maximize(sum(xs))
    again = mg.read(written(m, ending)).variables[: len(xs)]
    assert [x.upper for x in again] == [x.upper for x in xs]
    assert [again[k].name for k in (0, 4, 6)] == ["x", "x_0", "flow_rate"]


@pytest.mark.parametrize("ending", ["lp", "mps", "gms"])
def test_unusual_models_keep_their_optimum(written, ending):
    m = mg.Model()
    m.minimize(3)
    assert optimum(mg.read(written(m, ending))) == same(3)
    s, b = m.semicontinuous("s", 2), m.binary("b")
    m.constrain(s >= 1, only_if=b)
    m.constrain(s >= 9, only_if=1 - b)
    m.constrain(s - s <= 1)
    m.minimize(s)
    for lower, upper, expected in ((0, 1, 2), (1, 1, 2), (0, 0, 9)):
        b.lower, b.upper = 0, 1
        b.lower, b.upper = lower, upper
        assert optimum(mg.read(written(m, ending))) == same(expected)
    m.integer("n", 0.2, 0.8)
    assert optimum(mg.read(written(m, ending))) is None


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize(
    ("body", "message"),
    [
        (mg.exp, "the constraint 'c' has exp; write the model as .nl"),
        (lambda x: x * x * x, "more than two variables|other than a square"),
        (lambda x: 1 / x, "a division by a variable"),
        (lambda x: x + 1e25, "1e20 or more"),
        (lambda x: (1e200 * x + 1) ** 2, "finite coefficients"),
    ],
)
def test_what_the_format_lacks_is_refused_and_the_old_file_stays(tmp_path, ending, body, message):
    m, path = mg.Model(), tmp_path / f"model.{ending}.gz"
    m.constrain(body(m.continuous("x", 1, 2)) <= 1, "c")
    path.write_text("old")
    with pytest.raises(mg.ModelError, match=message):
        m.write(path)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_shared_linear_terms_are_multiplied_out_once(written):
    m = mg.Model()
    a, b = m.continuous("x", 0, 1, shape=2)
    for _ in range(200):
        a, b = (a + b) / 2, (a - b) * 1
    m.minimize(a * b)
    expected = pytest.approx(m.evaluate([0.5, 1]).objective, rel=1e-12)
    assert mg.read(written(m, "lp")).evaluate([0.5, 1]).objective == expected


def test_gams_text(written):
    m = mg.Model()
    x, n = m.continuous("x", 1, 3), m.integer("n", 0, start=4)
    m.constrain(mg.log(x) - (n - x) ** 3 / x**1.5 <= 2, "limit")
    m.maximize(x * (n + 1))
    assert written(m, "gms").read_text().splitlines() == [
        "$offdigit",
        "",
        "Variables x, n, objvar;",
        "Integer Variables n;",
        "Equations limit, objective;",
        "",
        "limit.. log(x) - power(n - x, 3)/(x**1.5) =L= 2;",
        "objective.. objvar =E= x*(n + 1);",
        "",
        "x.lo = 1; x.up = 3; x.l = 2;",
        "n.lo = 0; n.up = inf; n.l = 4;",
        "",
        "Model m / all /;",
        "Solve m using MINLP maximizing objvar;",
    ]


@pytest.mark.parametrize("entry", _core.intrinsics(), ids=lambda entry: entry.name)
def test_gams_has_the_values_of_each_function(written, entry):
    rng, compared = np.random.default_rng(1), 0
    m = mg.Model()
    xs = m.continuous("x", -1e4, 1e4, shape=arity(entry))
    m.constrain(entry(*with_arguments(entry, xs)) <= 0, "c")
    points = [scale * rng.uniform(low, 1, arity(entry)) for scale, low in [(1, -1), (3, 0.1), (500, 0.6)] * 3]
    if entry.name in DOMAINS:
        points = [state_of(entry.name, rng.random(2)) for _ in range(3)]
    for point in points:
        xs.start = point
        if abs(value := m.evaluate(point).residuals["c"]) < 1e100:
            assert residuals_at_the_levels(written(m, "gms"))["c"] == pytest.approx(
                value, rel=1e-9, abs=1e-13
            )
            compared += 1
    assert compared >= 2


def test_gams_refuses_an_external_function_by_name(written):
    m = mg.Model()
    m.minimize(mg.UnivariateFunction(math.expm1, math.exp, "convex")(m.continuous("x", 0, 1)))
    with pytest.raises(mg.ModelError, match="GAMS cannot express the external function"):
        written(m, "gms")


def residuals_at_the_levels(path):
    m = mg.read(path)
    return dict(m.evaluate([x.start or 0.0 for x in m.variables]).residuals)


def iterated(step, count):
    m = mg.Model()
    x = y = m.continuous("x", 0.1, 0.9, start=0.3)
    for _ in range(count):
        y = step(y)
    return m, x, y


@pytest.mark.parametrize(
    "step", [lambda y: mg.sin(y) + y * mg.cos(y), lambda y: mg.signed_square(y) + 0.1, mg.sin]
)
def test_gams_file_grows_in_proportion_to_the_model(written, step):
    m, _, y = iterated(step, 300)
    m.constrain(y <= 0, "c")
    path = written(m, "gms")
    assert path.stat().st_size < 60_000
    assert max(map(len, path.read_text().splitlines())) < 200
    residuals = residuals_at_the_levels(path)
    assert residuals.pop("c") == pytest.approx(m.evaluate([0.3]).residuals["c"])
    assert max(map(abs, residuals.values())) < 1e-12


def test_gams_gives_no_variable_to_what_may_be_undefined(written):
    m, x, y = iterated(lambda y: y * y + mg.sqrt(y - 0.5), 6)
    m.constrain(y >= 9, only_if=m.binary("b"))
    m.minimize(x)
    assert optimum(mg.read(written(m, "gms"))) == same(0.1)
    m, x, y = iterated(lambda y: y * y + mg.sqrt(y - 0.5), 40)
    m.minimize(mg.if_then_else(x >= 0.5, y, 0))
    with pytest.raises(mg.ModelError, match="defined only under a condition"):
        written(m, "gms")
