import _thread
import math
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import maingo as mg


def two_valleys():
    m = mg.Model()
    x = m.continuous("x", -2, 2)
    m.output("cube", x**3)
    m.output("undefined", mg.log(x - 5))
    m.maximize(3 * x**2 - x**4 - x)
    return m, x


def endless():
    """A model with points everywhere, and far too many valleys to finish."""
    m = mg.Model()
    x = m.continuous("x", -5, 5, shape=25)
    m.minimize(np.sin(np.random.default_rng(0).normal(size=(60, 25)) @ x).sum())
    return m


def test_result_is_in_the_models_own_sense():
    m, x = two_valleys()
    r = m.solve()
    assert r.status is mg.Status.optimal
    assert f"{r.status} {r.structure}" == "optimal NLP"
    assert r.objective == pytest.approx(3.513905, rel=1e-4)
    assert r.objective <= r.bound
    assert r.gap == (r.bound - r.objective) / r.objective
    assert r.certified
    assert r.x.tolist() == [r[x]]
    assert r[[x, 2 * x, 7]].tolist() == [r[x], 2 * r[x], 7]
    assert r.outputs["cube"] == pytest.approx(r[x] ** 3)
    assert math.isnan(r.outputs["undefined"])


def test_printed_result_has_status_structure_and_point():
    printed = str(two_valleys()[0].solve())
    for part in ("status     optimal", "objective  3.51", "structure  NLP", "x = -1.3", "cube = -2.2"):
        assert part in printed


def test_result_without_a_point_says_so():
    m, x = two_valleys()
    m.constrain(x**2 >= 5)
    r = m.solve()
    assert (r.status, r.x, r.objective, r.gap) == ("infeasible", None, -math.inf, math.inf)
    assert math.isnan(r.outputs["cube"])
    with pytest.raises(mg.ModelError, match="'infeasible'"):
        r[x]


def test_unproven_result_names_the_variable_to_bound():
    m = mg.Model()
    far = m.continuous("far", 0)
    m.minimize(far * mg.sin(far) + m.continuous("near", 0, 1))
    r = m.solve(time_limit=20)
    assert (r.status, r.unbounded_variables) == ("unproven", ["far"])
    assert r.open_box["far"][1] == math.inf
    assert "give finite bounds to\n  far" in str(r)


def test_result_refuses_a_variable_declared_later():
    m, x = two_valleys()
    r = m.solve()
    late = m.continuous("late")
    for expr in (late, late + x, m.parameter("p", 1)):
        with pytest.raises(mg.ModelError, match="after the solve"):
            r[expr]


def test_solve_prints_only_when_asked(capfd):
    m, _ = two_valleys()
    m.solve()
    assert capfd.readouterr() == ("", "")
    m.solve(log=True)
    lines = capfd.readouterr().out.splitlines()
    assert lines[1].split() == ["nodes", "open", "best", "bound", "gap", "seconds"]
    assert lines[2].split("* ")[1] in ("relaxed point", "multistart")
    assert lines[-1].endswith("optimal")


def test_ctrl_c_keeps_the_best_point_and_bound():
    m = endless()
    # The timer's thread can run only because the solve releases the GIL.
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        m.solve(time_limit=60)
    assert isinstance(caught.value, mg.Interrupted)
    r = caught.value.result
    assert r.status == "interrupted"
    assert r.bound <= r.objective == m.evaluate(r.x).objective


def test_model_may_change_while_it_is_being_solved():
    m = endless()
    started = threading.Event()

    class Log:
        def write(self, _):
            started.set()

        def flush(self):
            pass

    with pytest.MonkeyPatch.context() as patch, ThreadPoolExecutor(1) as pool:
        patch.setattr(sys, "stdout", Log())
        solving = pool.submit(m.solve, time_limit=0.3, log=True)
        assert started.wait(60)
        m.constrain(m.continuous("more", 0, 1, shape=2000) >= 2)
        r = solving.result()
    assert (r.status, len(r.x)) == ("time_limit", 25)


def test_small_solves_import_nothing():
    script = """
import sys
import maingo as mg
m = mg.Model()
x, n = m.continuous("x", 0, 3), m.integer("n", 0, 3)
m.constrain(x + n <= 3.5)
before = set(sys.modules)
for objective in (x + 2 * n, x * n):
    m.maximize(objective)
    assert m.solve().status == "optimal"
assert set(sys.modules) == before and "highspy" not in before, set(sys.modules) - before
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
