"""The benchmarks stay runnable, and hand other solvers the model that maingo solves. Nothing is timed."""

import math
from pathlib import Path

import pytest

import maingo as mg


@pytest.fixture
def benchmarks(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parent.parent / "benchmarks")
    import models
    import peers

    return models.MODELS, peers


@pytest.mark.parametrize("name", ["relu_4_20_20", "gp_lcb_3_25", "kinetics_30", "reactors_2", "gibbs_5"])
def test_translated_model_has_the_same_value_at_the_optimum(benchmarks, name):
    builders, peers = benchmarks
    model = builders[name]()
    result = model.solve()
    graph = peers.Graph(model)
    functions = peers.completed({name: getattr(math, name) for name in ("exp", "log", "sqrt")})
    objective, rows = graph.translate(list(result.x), functions)
    assert result.status == "optimal"
    assert graph.sense * objective == pytest.approx(result.objective, abs=1e-9)
    assert all(lower - 1e-6 <= body <= upper + 1e-6 for lower, body, upper in rows)


def test_each_form_of_the_wide_model_is_read_as_that_model(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(Path(__file__).parent.parent / "benchmarks")
    import files

    point = [0.7] * 12  # equal values, since a file has its own order of variables
    expected = files.wide_model(12).evaluate(point)
    for path in files.wide_files(12, tmp_path).values():
        found = mg.read(path).evaluate(point)
        assert (found.objective, found.violation) == pytest.approx((expected.objective, expected.violation))


# The optima are maingopy's, and each limit on nodes is about three times what is needed.
@pytest.mark.parametrize(
    ("name", "optimum", "nodes"), [("basic", -33881.0, 60), ("regenerative", -33829.7, 450)]
)
def test_steam_cycle_is_solved_in_few_nodes(monkeypatch, name, optimum, nodes):
    monkeypatch.syspath_prepend(Path(__file__).parent.parent / "benchmarks")
    import steam

    for run in (steam.through_the_layer, steam.native):
        found = run(name)
        assert found.is_solved
        assert found.objective == pytest.approx(optimum, rel=1e-4)
        assert found.nodes < nodes
