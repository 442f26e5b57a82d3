"""One search on an executor: real Dask workers on loopback, and pools that misbehave."""

import _thread
import concurrent.futures as cf
import logging
import os
import signal
import threading

import pytest

import maingo as mg
from checkpoint_format import load
from hard_models import assert_same_optimum, assert_valid_bound, cut, solved, waves, waves_below
from linked_models import pumps
from maingo._cluster import search_subtrees


class Inline(cf.Executor):
    """Runs each task as it is submitted, unless `fate` has another end for it."""

    _max_workers = 4

    def __init__(self, fate=lambda number, future: False):
        self.fate = fate
        self.futures = []

    def submit(self, function, *arguments):
        future = cf.Future()
        self.futures.append(future)
        if not self.fate(len(self.futures), future):
            future.set_result(function(*arguments))
        return future


class Watched:
    """A Dask client whose tasks run inside `wrapper(number, *arguments)`."""

    def __init__(self, client, wrapper):
        self.client = client
        self.wrapper = wrapper
        self.count = 0

    def __getattr__(self, name):
        return getattr(self.client, name)

    def submit(self, function, *arguments, **keywords):
        assert function is search_subtrees
        self.count += 1
        return self.client.submit(self.wrapper, self.count, *arguments, **keywords)


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": logging.CRITICAL}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def test_dask_workers_share_the_tree(client, tmp_path):
    def noting(number, *arguments):
        (tmp_path / str(os.getpid())).touch()
        return search_subtrees(*arguments)

    result = waves(6).solve(executor=Watched(client, noting))
    assert_same_optimum(result, solved(waves, 6))
    assert {int(file.name) for file in tmp_path.iterdir()} == set(client.run(os.getpid).values())


def test_dask_workers_share_the_nodes_of_a_decomposition(client):
    watched = Watched(client, lambda number, *arguments: search_subtrees(*arguments))
    result = pumps(150).solve(executor=watched, node_limit=1000)
    assert watched.count > 0
    expected = pumps(150).solve()
    assert result.status == expected.status == "optimal"
    assert max(result.bound, expected.bound) <= min(result.objective, expected.objective)


def test_parameters_and_external_lambdas_reach_dask_workers(client):
    model = waves(6)
    square = mg.UnivariateFunction(lambda x: x * x, lambda x: 2 * x, "convex")
    model.constrain(square(model.variables[0]) <= model.parameter("reach", 0.0))
    result = model.solve(executor=client, parameters={"reach": 9}, node_limit=solved(waves, 6).nodes // 3)
    assert (result.status, result.nodes) == ("node_limit", solved(waves, 6).nodes // 3)
    assert_valid_bound(result, solved(waves, 6))


def test_killed_dask_worker_costs_no_subtree(client, tmp_path):
    marker = tmp_path / "killed"

    def dying_once(number, *arguments):
        answer = search_subtrees(*arguments)
        if number == 1 and not marker.exists():
            marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return answer

    optimum = solved(waves, 6)
    result = waves(6).solve(executor=Watched(client, dying_once), nlp_solver="none")
    assert marker.exists()
    assert_same_optimum(result, optimum)


def test_closed_dask_client_costs_no_subtree(client):
    own = type(client)(client.scheduler.address, set_as_default=False)
    watched = Watched(own, lambda number, *arguments: search_subtrees(*arguments))
    with pytest.warns(RuntimeWarning, match="lost a task"):
        result = waves(6).solve(executor=watched, should_stop=lambda: watched.count and own.close() and False)
    assert_same_optimum(result, solved(waves, 6))


def test_lost_tasks_run_here():
    def lose_some(number, future):
        if number % 2 == 1:
            future.set_exception(cf.BrokenExecutor() if number > 1 else cf.CancelledError())
        return future.done()

    executor = Inline(lose_some)
    with pytest.warns(RuntimeWarning, match="lost a task") as warnings:
        result = cut(22).solve(executor=executor, nlp_solver="none", neighborhood_search=False)
    assert len(warnings) == 1
    assert len(executor.futures) > 2
    assert_same_optimum(result, solved(cut, 22))


def test_stop_cancels_the_tasks_under_way_and_saves_their_nodes(tmp_path):
    path, optimum = tmp_path / "search", solved(waves, 6)
    executor = Inline(lambda number, future: True)  # no task ever ends
    saves = []

    def should_stop():
        if executor.futures:
            saves.append(load(path))
        return len(saves) == 3

    options = {"checkpoint": path, "checkpoint_interval": 0, "nlp_solver": "none"}
    stopped = waves(6).solve(executor=executor, should_stop=should_stop, **options)
    assert stopped.status == "interrupted"
    assert all(future.cancelled() for future in executor.futures)
    assert (len(saves[-1].nodes), saves[-1].bound) == (len(load(path).nodes), stopped.bound)
    assert_valid_bound(stopped, optimum)
    assert_same_optimum(waves(6).solve(executor=Inline(), checkpoint=path), optimum)


def test_limits_end_a_search_whose_tasks_never_return():
    silent = Inline(lambda number, future: True)
    assert waves(8).solve(executor=silent, time_limit=0.6).status == "time_limit"
    threading.Timer(0.6, _thread.interrupt_main).start()
    with pytest.raises(mg.Interrupted) as interruption:
        waves(8).solve(executor=silent)
    assert interruption.value.result.bound < interruption.value.result.objective


def test_infeasibility_is_proven_across_tasks():
    executor = Inline()
    model = waves_below(6, solved(waves, 6).objective - 2.5)
    assert model.solve(executor=executor).status == "infeasible"
    assert executor.futures


def test_short_search_sends_no_task():
    executor = Inline()
    assert waves(3).solve(executor=executor).nodes == solved(waves, 3).nodes
    assert not executor.futures


def test_error_of_a_task_reaches_the_caller():
    def fail(number, future):
        future.set_exception(ModuleNotFoundError("No module named 'maingo'"))
        return True

    with pytest.raises(ModuleNotFoundError):
        waves(7).solve(executor=Inline(fail))


def test_bad_executor_or_model_is_refused_at_once():
    with pytest.raises(mg.OptionError, match="give a Dask client"):
        waves(2).solve(executor="localhost:8786")
    model = mg.Model()
    model.minimize(
        mg.UnivariateFunction(lambda x: x * x, lambda x: 2 * x, "convex")(model.continuous("x", 0, 1))
    )
    with pytest.raises(mg.ModelError, match="does not pickle"):
        model.solve(executor=Inline())
