"""A stop is heeded before the search too, and reaches the tasks of an executor. Nothing is timed."""

import concurrent.futures as cf
import functools
import logging
import math
import os
import signal
import struct
import tempfile
import threading
import time

import pytest

import maingo as mg
from hard_models import add_waves, cut, waves
from long_models import chain
from maingo._minimize import _ENDINGS
from maingo.backends.highs import Highs
from maingo.nlp import NlpSolution


@functools.cache
def long_chain():
    return chain("call", 30_000)


@pytest.mark.parametrize(
    ("stop", "status"), [({"time_limit": 0}, "time_limit"), ({"should_stop": lambda: True}, "interrupted")]
)
@pytest.mark.parametrize("call", ["solve", "solve_local", "simulate"])
def test_stop_comes_before_a_long_model_is_compiled(call, stop, status):
    result = getattr(long_chain(), call)(**stop)
    assert (result.status, result.x, result.nodes) == (status, None, 0)
    assert result.bound == -math.inf  # presolve would have found one


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"node_limit": 0}, {"should_stop": lambda: True}])
@pytest.mark.parametrize("lp_solver", ["builtin", "highs"])
@pytest.mark.parametrize(("start", "objective"), [(2, 6), (0, None)])
def test_feasible_start_is_returned_however_early_the_stop(limit, lp_solver, start, objective):
    m = mg.Model()
    x, n = m.continuous("x", 0, 4, start=start), m.integer("n", 0, 4)
    m.constrain(x + 2 * n >= 5.5)
    m.maximize(x + 2 * n)
    r = m.solve(lp_solver=lp_solver, **limit)
    if r.status == "optimal":  # HiGHS may be done before it first looks for a stop
        assert r.objective == 12
    else:
        assert r.bound >= 12
        assert r.x is None if objective is None else r.objective == objective


def test_stopped_minimize_returns_its_start():
    found = mg.minimize(lambda x: mg.sin(5 * x[0]) + x[0] ** 2, [(-3, 3)], x0=[0], should_stop=lambda: True)
    assert (found.success, found.status, found.result.status) == (False, 1, "interrupted")
    assert found.mip_dual_bound < found.fun <= 0


def test_minimize_has_words_for_every_status():
    assert {*_ENDINGS} == {*mg.Status}


def test_stop_in_compiling_returns_what_the_checkpoint_holds(tmp_path):
    model, path = mg.Model(), tmp_path / "search"
    model.maximize(add_waves(model, 4))
    model.constrain(functools.reduce(lambda last, k: last + k * model.variables[0], range(30_000)) >= 0)
    first = model.solve(checkpoint=path, node_limit=5)
    saved = path.read_bytes()
    again = model.solve(checkpoint=path, time_limit=0)
    assert (again.status, again.objective, again.bound) == ("time_limit", first.objective, first.bound)
    assert path.read_bytes() == saved


@pytest.mark.parametrize("options", [{}, {"lifting": "on"}, {"threads": 2}], ids=str)
def test_bound_is_valid_wherever_the_stop_falls(options):
    model = mg.Model()
    x = list(model.continuous("x", -1, 1, shape=20))
    model.minimize(sum(mg.sin(k + 3 * x[k % 20]) * x[k % 19] for k in range(4000)))
    feasible = model.solve_local().objective
    for step in range(12):
        result = model.solve(time_limit=1e-3 * 1.5**step, **options)
        assert result.status == "time_limit"
        assert result.bound <= feasible


@pytest.fixture(params=["threads", "processes", "dask"])
def one_worker(request, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    if request.param == "dask":
        distributed = pytest.importorskip("distributed")
        settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": logging.CRITICAL}
        with (
            distributed.LocalCluster(n_workers=1, threads_per_worker=1, **settings) as cluster,
            distributed.Client(cluster) as client,
        ):
            yield client
    else:
        with {"threads": cf.ThreadPoolExecutor, "processes": cf.ProcessPoolExecutor}[request.param](
            1
        ) as pool:
            yield pool


class Announcing:
    """A local solver that leaves a file once a task has begun."""

    def __init__(self, path):
        self.path = path

    def solve(self, nlp, start, limits):
        self.path.touch()
        return NlpSolution(start)


def test_stop_frees_the_worker_of_a_batch(one_worker, tmp_path):
    begun = tmp_path / "begun"
    solver = functools.partial(Announcing, begun)
    results = mg.solve_batch(
        [waves(30)], executor=one_worker, nlp_solver=solver, should_stop=begun.exists, time_limit=120
    )
    assert results.status.tolist() == ["interrupted"]
    assert one_worker.submit(time.sleep, 0).result(timeout=60) is None  # a guard against a hang
    assert not list(tmp_path.glob("maingo-*"))


def test_stop_ends_a_task_of_a_search_before_its_first_node():
    class Late(cf.ThreadPoolExecutor):
        """Keeps the first task back."""

        task = None

        def submit(self, function, *arguments):
            self.task = self.task or functools.partial(function, *arguments)
            return cf.Future()

    model = cut(40)
    pool = Late(1)
    assert model.solve(executor=pool, should_stop=lambda: pool.task).status == "interrupted"
    nodes, _work, _is_unbounded = struct.unpack("<QQ?", pool.task()[-17:])  # the end of a task's result
    assert nodes == 0


@pytest.fixture
def deaf_highs(monkeypatch):
    """HiGHS does its work, sets this event, and does not return until the test is over."""
    reached, released = threading.Event(), threading.Event()
    honest = Highs._run

    def run(self):
        status = honest(self)
        reached.set()
        assert released.wait(60)
        return status

    monkeypatch.setattr(Highs, "_run", run)
    yield reached
    released.set()


def knapsack():
    model = mg.Model()
    x = model.binary("x", shape=40)
    model.constrain(sum((20 + k * k % 17) * x[k] for k in range(40)) <= 401)
    model.maximize(sum((20 + k * k % 13) * x[k] for k in range(40)))
    return model


def test_milp_keeps_its_point_if_highs_is_left_behind(deaf_highs):
    result = knapsack().solve(should_stop=deaf_highs.is_set)
    best = knapsack().solve(lp_solver="builtin")
    assert result.objective == best.objective <= result.bound


def test_ctrl_c_does_not_wait_for_highs(deaf_highs):
    def press():
        deaf_highs.wait()
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=press, daemon=True).start()
    with pytest.raises(mg.Interrupted) as caught:
        knapsack().solve()
    assert knapsack().evaluate(caught.value.result.x).feasible


def test_large_node_lp_is_left_behind(deaf_highs):
    model = mg.Model()
    x = model.continuous("x", -1, 1, shape=12_000)
    model.minimize((x[1:] * x[:-1]).sum())
    result = model.solve(should_stop=deaf_highs.is_set, lp_solver="highs", root_starts=0)
    assert result.status == "interrupted"
    assert result.bound <= -11_999
