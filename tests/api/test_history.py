"""The course of a search, where its time went, and the plots."""

import io
import pickle

import numpy as np
import pytest

import maingo as mg


def waves(sense="minimize"):
    m = mg.Model()
    x = m.continuous("x", -3, 3, shape=3)
    getattr(m, sense)(np.sin(np.random.default_rng(0).normal(size=(12, 3)) @ x * 2).sum())
    return m


@pytest.fixture
def ax():
    return pytest.importorskip("matplotlib.figure").Figure().subplots()


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(("sense", "sign"), [("minimize", 1), ("maximize", -1)])
def test_history_closes_in_on_the_result(sense, sign, threads):
    r = waves(sense).solve(threads=threads)
    history = r.history
    assert [column[-1] for column in history] == [r.seconds, r.nodes, r.objective, r.bound]
    for rising in (history.seconds, history.nodes, -sign * history.objective, sign * history.bound):
        assert (rising[1:] >= rising[:-1]).all()
    assert 3 <= len(set(history.bound)) <= len(history.nodes) < 300 < r.nodes


@pytest.mark.parametrize("threads", [1, 2])
def test_times_add_up_and_name_only_what_ran(threads):
    r = waves().solve(threads=threads, obbt="on")  # which asks for an LP
    assert sum(r.times.values()) == pytest.approx(r.seconds)
    assert {"presolve", "relaxations", "Taylor models", "local searches"} <= set(r.times)
    assert not {"whole model", "integer cuts", "neighborhoods"} & set(r.times)
    assert "Taylor models" not in waves().solve(taylor_models="off", node_limit=50).times
    assert repr(r.times).splitlines()[-1].split()[::2] == ["total", "100%"]
    assert "<code>Taylor models</code>" in r.times._repr_html_()


def test_history_and_times_survive_pickling():
    r = waves().solve(node_limit=40)
    twin = pickle.loads(pickle.dumps(r))
    np.testing.assert_array_equal(twin.history, r.history)
    assert (twin.times, twin.open_box, repr(twin)) == (r.times, r.open_box, repr(r))


def test_plot_shows_the_best_value_and_the_bound(ax):
    r = waves().solve()
    lines = {line.get_label(): line.get_ydata() for line in r.plot(ax).lines}
    assert (lines["best point"][-1], lines["bound"][-1]) == (r.objective, r.bound)
    assert ax.get_ylim()[0] < r.bound <= r.objective < ax.get_ylim()[1]
    assert ax.get_title().startswith("optimal after")


@pytest.mark.filterwarnings("error")
def test_plot_needs_no_point_but_a_search(ax):
    m = waves()
    m.constrain(m.variables[0] >= 4)
    m.solve().plot(ax).figure.savefig(io.BytesIO())
    assert ax.get_title().startswith("infeasible")
    assert [text.get_text() for text in ax.texts] == ["no point, and no finite bound"]
    with pytest.raises(mg.ModelError, match=r"only m\.solve\(\) records one"):
        m.solve_local().plot(ax)


def test_plotted_relaxations_enclose_the_function(ax):
    m = mg.Model()
    x, y = m.continuous(r"$\x$", -9, 9), m.continuous("y", 0, 1)
    m.plot_relaxation(y * mg.sqrt(x) + mg.sin(3 * x), x, {x: (-1, 2)}, {y: 0.5}, ax=ax)
    ax.figure.savefig(io.BytesIO())  # fails if the name is taken for a formula
    grid = ax.lines[0].get_xdata()
    lines = {line.get_label(): line.get_ydata()[grid >= 0] for line in ax.lines}
    assert (grid[0], grid[-1]) == (-1, 2)
    assert all(np.isnan(line.get_ydata()[grid < 0]).all() for line in ax.lines)
    grid = grid[grid >= 0]
    assert lines["function"] == pytest.approx(0.5 * np.sqrt(grid) + np.sin(3 * grid))
    assert (lines["convex relaxation"] <= lines["function"]).all()
    assert (lines["concave relaxation"] >= lines["function"]).all()


def test_plot_of_a_relaxation_says_what_it_lacks():
    m = mg.Model()
    x, free = m.continuous("x", 0, 1, shape=2), m.continuous("free")
    with pytest.raises(mg.ModelError, match="finite range for free"):
        m.plot_relaxation(free**2, free)
    with pytest.raises(mg.ModelError, match=r"no value for variable 'x\[1\]'"):
        m.plot_relaxation(x[0] * x[1], "x[0]")
    with pytest.raises(mg.ModelError, match="along one variable"):
        m.plot_relaxation(x[0] * x[1], x)
