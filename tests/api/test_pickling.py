"""Models, expressions and results through pickle."""

import copy
import itertools
import math
import os
import pickle
import random
from pathlib import Path

import numpy as np
import pytest

import maingo as mg
from maingo import _core, _pickling
from steam_definitions import DOMAINS, state_of

FIXTURE = Path(__file__).parents[1] / "data" / "model_and_results_v1.pickle"
FUZZ_TRIALS = 300 * int(os.environ.get("MAINGO_TRIALS", "1"))


def through_pickle(value):
    return pickle.loads(pickle.dumps(value))


def plant():
    m = mg.Model("plant é")
    x = m.continuous("x", -3, [2, 3], shape=2, start=0.5, priority=2)
    price = m.parameter("price", [1.5, 0.25])
    duty = mg.exp(x[0]) * price[0] + mg.maximum(x[1], 0.3)
    n = m.integer("n", 1, 4 * price[0])
    m.constrain(x <= 1.75, name="cap", tolerance=1e-7)
    m.constrain(duty * n <= 12)
    m.constrain(n <= 50, relaxation_only=True)
    m.output("squares", x**2)
    m.maximize(mg.sin(3 * x[0]) - (n - 2.4) ** 2 + mg.assume_range(duty, 0, math.inf) / (2 + price[1]))
    return m, x, duty


def stored_fields(model):
    return _core.ModelState.of(model._model).fields()


@pytest.mark.parametrize("duplicate", [through_pickle, copy.deepcopy])
def test_copy_solves_exactly_as_the_original(duplicate):
    m, x, duty = plant()
    m2, x2, duty2 = duplicate((m, x, duty))
    assert stored_fields(m2) == stored_fields(m)
    r, r2 = (model.solve(parameters={"price": [0.3, 1]}) for model in (m, m2))
    assert (r2.status, r2.objective, r2.bound, r2.nodes) == ("optimal", r.objective, r.bound, r.nodes)
    assert (r2[duty2], r2[x2].tolist()) == (r[duty], r[x].tolist())
    assert r2.outputs["squares"].tolist() == r.outputs["squares"].tolist()
    assert x2[0] is m2.variables[0]


def test_copy_is_a_model_of_its_own_that_may_grow():
    m, x, _ = plant()
    m2, limit = through_pickle((m, x[0] <= -1))
    m2.constrain(limit)
    assert m2.solve().x[0] <= -1 + 1e-6 < m.solve().x[0]
    with pytest.raises(mg.ModelError, match="duplicate name 'cap'"):
        m2.constrain(limit, name="cap")
    with pytest.raises(mg.ModelError, match="another model"):
        m.constrain(limit)


def test_results_keep_every_field_and_evaluate_expressions():
    m, _, duty = plant()
    results = [m.solve(parameters={"price": [1, 1]}), m.solve(node_limit=0), m.solve_local(starts=5)]
    copies, duty2 = through_pickle((results, duty))
    for result, copied in zip(results, copies, strict=True):
        assert type(copied) is type(result)
        assert repr(_core.result_fields(copied._result)) == repr(_core.result_fields(result._result))
        assert str(copied) == str(result)
    assert copies[0][duty2] == results[0][duty]
    assert copies[2].multipliers["cap"].shape == (2,)
    assert [optimum.objective for optimum in copies[2].optima] == [o.objective for o in results[2].optima]
    assert through_pickle(mg.Interrupted(results[0])).result.objective == results[0].objective


@pytest.mark.parametrize("intrinsic", _core.intrinsics(), ids=lambda entry: entry.name)
def test_every_intrinsic_is_restored(intrinsic):
    m = mg.Model()
    x = iter(m.continuous("x", shape=8))
    fresh = {"argument": lambda: next(x), "arguments": lambda: [next(x) for _ in range(3)]}
    pairs = zip(intrinsic.kinds, intrinsic.example, strict=True)
    m.minimize(intrinsic(*(fresh[kind]() if kind in fresh else example for kind, example in pairs)))
    m2 = through_pickle(m)
    assert stored_fields(m2) == stored_fields(m)
    points = [[t] * 8 for t in (0.4, 1.3, 350)]
    if intrinsic.name in DOMAINS:
        points.append(np.resize(state_of(intrinsic.name, [0.3, 0.5]), 8))
    values = [[model.evaluate(point).objective for point in points] for model in (m, m2)]
    assert np.array_equal(*values, equal_nan=True)
    assert not np.isnan(values).all()


class Saddle(mg.ExternalFunction):
    def __init__(self, tilt):
        self.tilt = tilt

    def value(self, x):
        return self.tilt * x[0] - x[1]

    def gradient(self, x):
        return [self.tilt, -1]

    def relax(self, lower, upper, point):
        return self.value(point), self.value(point), self.gradient(point), self.gradient(point)


def test_external_functions_travel_by_their_own_pickles():
    m = mg.Model()
    x, y = m.continuous("x", 0, 1), m.continuous("y", 0, 2)
    m.minimize(Saddle(3)(x, y) + Saddle(-5)(x, y) + mg.UnivariateFunction(math.exp, math.exp, "convex")(x))
    assert through_pickle(m).solve().objective == pytest.approx(-4 + 2 - 2 * math.log(2), abs=1e-3)
    m.minimize(mg.UnivariateFunction(lambda t: t, lambda t: 1, "convex")(x))
    with pytest.raises((pickle.PicklingError, AttributeError), match="lambda"):
        pickle.dumps(m)


class Flowsheet(mg.Model):
    def __init__(self, limit):
        super().__init__("flowsheet")
        self.flow = self.continuous("flow", 0, limit)
        self.maximize(self.flow)


def test_subclass_keeps_its_attributes():
    m = through_pickle(Flowsheet(7))
    assert (type(m), m.name, m.solve()[m.flow]) == (Flowsheet, "flowsheet", 7)


def test_deep_chain_needs_no_recursion():
    m = mg.Model()
    e = x = m.continuous("x", 0, 1)
    for _ in range(50_000):
        e = 0.5 * e + x
    m.minimize(e)
    assert through_pickle(m).evaluate([0.25]).objective == 0.5


def test_later_version_is_refused():
    with pytest.raises(mg.ModelError, match=r"version 3.*upgrade"):
        _pickling.load_state(3, stored_fields(plant()[0]))


def test_damaged_graph_is_refused_or_is_a_model():
    fields = stored_fields(plant()[0])
    words = np.frombuffer(fields["nodes"], "<u4")
    rng = random.Random(0)
    refusals = 0
    for _ in range(500):
        damaged = words[: rng.choice([None, None, rng.randrange(len(words))])].copy()
        if len(damaged) == len(words):
            damaged[rng.randrange(len(words))] = rng.choice([rng.randrange(12), 2**32 - 1])
        try:
            _core.ModelState(fields | {"nodes": damaged.tobytes()}).model().evaluate([0, 0, 1], {}, [])
        except mg.ModelError:
            refusals += 1
    assert refusals > 300


def damaged(value, rng):
    """The same with one thing changed, somewhere inside."""
    if isinstance(value, dict):
        key = rng.choice(list(value))
        return value | {key: damaged(value[key], rng)}
    if isinstance(value, list) and (not value or rng.random() < 0.3):
        return rng.choice([[], value[1:], value * 2])
    if isinstance(value, list | tuple):
        k = rng.randrange(len(value))
        return type(value)([*value[:k], damaged(value[k], rng), *value[k + 1 :]])
    if rng.random() < 0.1:
        return rng.choice([None, "x[0]", -1, 2**64])
    if isinstance(value, bytes):
        k = rng.randrange(len(value))
        return value[:k] + bytes([rng.choice([0, 1, 2, 127, 255])]) + value[k + 1 :]
    if isinstance(value, bool):
        return not value
    if isinstance(value, int):
        return rng.choice([rng.randrange(30), 2**32 - 1])
    if isinstance(value, str):
        return rng.choice(["", "n", "unproven", "exp", "\x1b"])
    return rng.choice([-1, 1]) * rng.choice([0.0, 5e-324, 0.5, 7.0, 1e19, 1e308, math.inf, math.nan])


def test_damaged_declarations_are_refused_or_solved():
    fields = stored_fields(plant()[0])
    refusals = 0
    for seed in range(FUZZ_TRIALS):
        m = mg.Model()
        try:
            m._model = _core.ModelState(damaged(fields, random.Random(seed))).model()
        except mg.ModelError:
            refusals += 1
            continue
        result = m.solve(node_limit=3)
        assert str(result.status) in repr(result)
        assert result.x is None or m.evaluate(result.x).feasible
    assert FUZZ_TRIALS / 10 < refusals < FUZZ_TRIALS * 0.9


def test_damaged_results_are_refused_or_read():
    m, _, duty = plant()
    cut_short = m.solve(node_limit=1, abs_gap=0, rel_gap=0)
    assert cut_short.open_box
    refusals = 0
    for seed, original in zip(range(FUZZ_TRIALS), itertools.cycle([cut_short, m.solve_local(starts=3)])):
        load, (version, state, fields, names) = original.__reduce__()
        try:
            result = load(version, state, damaged(fields, random.Random(seed)), names)
            assert str(result.status) in repr(result)
            assert all(share > 0 for _, share in result.explain_gap().terms)
            assert isinstance(result[duty], float)
        except mg.ModelError:
            refusals += 1
    assert FUZZ_TRIALS / 50 < refusals < FUZZ_TRIALS * 0.9


def test_pickle_of_version_1_opens():
    m, duty, result, local = pickle.loads(FIXTURE.read_bytes())
    assert stored_fields(m)["nodes"] == stored_fields(plant()[0])["nodes"]
    assert m.solve().objective == pytest.approx(result.objective, rel=2e-4)
    assert result[duty] == pytest.approx(1.5 * math.exp(result.x[0]) + max(result.x[1], 0.3))
    assert (result.status, local.converged, local.multipliers["cap"].shape) == ("optimal", True, (2,))


def test_pickle_of_version_2_opens():
    """It holds a model with logic, a removed handle, and results from before that edit."""
    m, cap, ranked, roots, robust = pickle.loads(
        FIXTURE.with_name("edits_and_results_v2.pickle").read_bytes()
    )
    assert [c.name for c in m.constraints] == ["size", "route", "route[0][0]", "route[1][0]"]
    assert m.solve().objective == pytest.approx(9)
    assert [s.objective for s in ranked.solutions] == pytest.approx([5, 1])
    assert ranked.dual(cap) == pytest.approx(-1)
    assert (roots.complete, roots[0].box["size"].tolist()) == (True, pytest.approx([5, 5]))
    assert robust.worst_cases == [{"room": 4}]
