"""Stopping a search and resuming it."""

import _thread
import json
import math
import os
import shutil
import signal
import subprocess
import sys
import threading
from dataclasses import replace

import numpy as np
import pytest

import maingo as mg
from checkpoint_checks import DATA, stored_model
from checkpoint_format import MAGIC, load, store
from hard_models import assert_same_optimum, assert_valid_bound, cut, solved, waves, waves_below
from maingo.cli import main

INF = math.inf


@pytest.fixture
def path(tmp_path):
    return tmp_path / "search.ckpt"


# On two threads the cut soon gets the lifted space, whose few nodes need smaller parts.
@pytest.mark.parametrize(
    ("build", "size", "threads", "divisor"),
    [(waves, 5, 1, 5), (waves, 5, 2, 5), (cut, 21, 1, 5), (cut, 21, 2, 40)],
)
def test_search_in_many_parts_reaches_the_optimum_without_starting_over(path, build, size, threads, divisor):
    optimum = solved(build, size)
    parts = [build(size).solve(checkpoint=path, node_limit=optimum.nodes // divisor, threads=threads)]
    # Parts that started over would never end. Each learns its branching anew, which takes more nodes.
    while parts[-1].status == "node_limit" and len(parts) < 50:
        assert_valid_bound(parts[-1], optimum)
        parts.append(build(size).solve(checkpoint=path, node_limit=optimum.nodes // divisor, threads=threads))
    assert len(parts) > 2
    assert_same_optimum(parts[-1], optimum)
    assert [part.gap for part in parts] == sorted((part.gap for part in parts), reverse=True)
    assert list(path.parent.iterdir()) == [path]


def equal_machines():
    m = mg.Model()
    is_here = [[m.binary(f"x{job}_{k}") for k in range(4)] for job in range(9)]
    for machines in is_here:
        m.constrain(sum(machines) == 1)
    loads = [sum(math.sqrt(1 + job / 3) * is_here[job][k] for job in range(9)) for k in range(4)]
    m.minimize(sum(mg.exp(load) for load in loads) - 200)
    return m


@pytest.mark.parametrize("symmetries", [(True, True), (True, False), (False, True)])
def test_a_search_goes_on_whether_or_not_the_last_part_broke_symmetries(path, symmetries):
    optimum = equal_machines().solve()
    no_points = {"root_starts": 0, "nlp_solver": "none", "dynamic_programming": False}
    first = equal_machines().solve(checkpoint=path, node_limit=40, symmetry=symmetries[0], **no_points)
    assert first.status == "node_limit"
    second = equal_machines().solve(checkpoint=path, symmetry=symmetries[1], dynamic_programming=False)
    assert_same_optimum(second, optimum)


def test_saving_does_not_change_the_search_and_a_finished_one_is_not_repeated(path):
    first = waves(4).solve(checkpoint=path, checkpoint_interval=0)
    again = waves(4).solve(checkpoint=str(path))
    assert first.nodes == solved(waves, 4).nodes
    assert (again.status, again.nodes, again.bound) == ("optimal", 0, first.bound)
    assert again.x.tolist() == first.x.tolist()


@pytest.mark.parametrize(
    "stop",
    [{"time_limit": 0}, {"node_limit": 0}, {"should_stop": lambda: True}],
    ids=["time", "nodes", "request"],
)
def test_stop_before_the_root_loses_nothing(path, stop):
    waves(4).solve(checkpoint=path, **stop)
    earlier = waves(4).solve(checkpoint=path, node_limit=300)
    nodes = len(load(path).nodes)
    idle = waves(4).solve(checkpoint=path, **stop)
    assert (idle.objective, idle.bound, len(load(path).nodes)) == (earlier.objective, earlier.bound, nodes)
    assert_same_optimum(waves(4).solve(checkpoint=path), solved(waves, 4))


def test_ctrl_c_saves(path):
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(mg.Interrupted) as interruption:
        waves(9).solve(checkpoint=path)
    result, saved = interruption.value.result, load(path)
    assert (saved.objective, saved.bound, saved.point) == (result.objective, result.bound, result.x.tolist())
    assert saved.nodes


@pytest.mark.parametrize("threads", [1, 2])
def test_killed_run_resumes_to_the_same_optimum(path, threads):
    # The child hangs at its first poll after a save, so it cannot finish first.
    script = f"""
import os, time
from hard_models import waves
def hang(): os.path.exists({str(path)!r}) and (print(flush=True), time.sleep(600))
waves(6).solve(checkpoint={str(path)!r}, checkpoint_interval=0.02, threads={threads}, should_stop=hang)
"""
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen([sys.executable, "-c", script], env=environment, stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        child.kill()
    assert child.returncode == -signal.SIGKILL
    assert load(path).nodes
    path.with_name(path.name + ".partial-123").write_bytes(MAGIC)  # as a kill during a save leaves
    assert_same_optimum(waves(6).solve(checkpoint=path), solved(waves, 6))
    assert list(path.parent.iterdir()) == [path]


OTHER_WAYS = [{"lifting": "on"}, {"lifting": "off"}, {"presolve": False}, {"node_selection": "depth_first"}]


@pytest.mark.parametrize("first", OTHER_WAYS, ids=str)
@pytest.mark.parametrize("second", OTHER_WAYS, ids=str)
def test_tree_carries_over_to_another_presolve_and_space(path, first, second):
    optimum = stored_model().solve()
    part = stored_model().solve(checkpoint=path, node_limit=12, nlp_solver="none", **first)
    assert part.status == "node_limit"
    assert_same_optimum(stored_model().solve(checkpoint=path, nlp_solver="none", **second), optimum)


def test_checkpoint_of_the_first_release_resumes(path):
    shutil.copy(DATA / "search_v1.ckpt", path)
    saved, optimum = load(path), stored_model().solve()
    assert -saved.objective < optimum.objective - 0.01  # so the optimum has to come from the nodes
    assert not all(is_variable for is_variable, *_ in saved.coordinates)
    peek = stored_model().solve(checkpoint=path, node_limit=0)
    assert (peek.objective, peek.bound) == pytest.approx((-saved.objective, -saved.bound))
    assert_same_optimum(stored_model().solve(checkpoint=path), optimum)


@pytest.mark.parametrize("chosen", range(3))
def test_foreign_tree_may_hold_any_one_of_symmetric_optima(path, chosen):
    """Fails if symmetry breaking or dual fixing acts on a tree that grew under another presolve."""
    model = mg.Model()
    pick, free = model.binary("pick", shape=3), model.continuous("free", 0, 1)
    model.constrain(pick.sum() == 1)
    model.constrain(free + pick.sum() <= 3)
    model.minimize(-(mg.exp(2 * pick) * mg.cos(pick)).sum())
    optimum = model.solve()
    model.solve(checkpoint=path, node_limit=0)
    box = [(True, j, float(j == chosen), float(j == chosen)) for j in range(3)] + [(True, 3, 0.4, 0.6)]
    foreign = replace(load(path), formulation=1, coordinates=box, nodes=[(-INF, 1, False, [])])
    store(path, foreign)
    resumed = model.solve(checkpoint=path, root_starts=0, nlp_solver="none")
    assert_same_optimum(resumed, optimum)
    assert not load(path).is_fully_widened  # or the tree was lost, and only the second search found a point


def test_ranges_of_a_foreign_tape_are_ignored(path):
    waves(3).solve(checkpoint=path, node_limit=1, lifting="on", nlp_solver="none")
    saved = load(path)
    nonsense = [(*c[:2], 1e3, 2e3) if not c[0] else c for c in saved.coordinates]
    assert nonsense != saved.coordinates
    store(path, replace(saved, formulation=saved.formulation ^ 1, coordinates=nonsense))
    assert_same_optimum(waves(3).solve(checkpoint=path, lifting="on", nlp_solver="none"), solved(waves, 3))


def test_nodes_that_overlap_without_their_foreign_ranges_are_searched_once(path):
    waves(3).solve(checkpoint=path, node_limit=0, lifting="on")
    saved = load(path)
    store(path, replace(saved, formulation=saved.formulation ^ 1, nodes=100 * saved.nodes))
    resumed = waves(3).solve(checkpoint=path)
    assert_same_optimum(resumed, solved(waves, 3))
    assert resumed.nodes < 3 * solved(waves, 3).nodes


@pytest.mark.parametrize("limit", [100, None])
def test_tighter_gap_is_proven_anew_where_the_old_one_has_pruned(path, limit):
    loose = waves(4).solve(checkpoint=path, rel_gap=0.3, node_limit=limit, nlp_solver="none")
    assert loose.objective > solved(waves, 4).objective + 0.01
    assert_same_optimum(waves(4).solve(checkpoint=path), solved(waves, 4))


def test_another_gap_by_mistake_does_not_cost_the_tree(path):
    waves(4).solve(checkpoint=path, rel_gap=0.01, node_limit=500)
    before = load(path)
    waves(4).solve(checkpoint=path, node_limit=0, rel_gap=0.1, presolve=False)
    assert waves(4).solve(checkpoint=path, rel_gap=10).status == "optimal"
    assert load(path) == before
    waves(4).solve(checkpoint=path, node_limit=1)
    assert len(load(path).nodes) > len(before.nodes) / 2


def narrowly_infeasible():
    model = mg.Model()
    x = model.continuous("x", 0, 3)
    model.constrain(mg.sin(x) >= 1 + 1e-4)
    model.minimize(x)
    return model


def test_verdicts_follow_the_tolerance_of_the_resumed_solve(path):
    assert narrowly_infeasible().solve(checkpoint=path).status == "infeasible"
    again = narrowly_infeasible().solve(checkpoint=path, feasibility_tol=1e-7)
    assert (again.status, again.nodes) == ("infeasible", 0)
    assert narrowly_infeasible().solve(checkpoint=path, feasibility_tol=1e-3).x is not None
    with pytest.warns(RuntimeWarning, match="misses feasibility_tol"):
        assert narrowly_infeasible().solve(checkpoint=path).status == "infeasible"


def test_proof_of_infeasibility_resumes_through_both_widenings(path):
    model = waves_below(4, solved(waves, 4).objective - 0.01)
    limit, widenings = model.solve().nodes // 6, []
    while (result := model.solve(checkpoint=path, node_limit=limit)).status == "node_limit":
        widenings.append(load(path).is_fully_widened)
        assert len(widenings) < 20
    assert result.status == "infeasible"
    assert widenings == sorted(widenings)
    assert set(widenings) == {False, True}


def test_unproven_and_unbounded_models_keep_their_status(path):
    model = mg.Model()
    x = model.continuous("x", 1)
    model.minimize(mg.log(x) * mg.sin(x))
    for _ in range(2):
        result = model.solve(checkpoint=path)
        assert (result.status, result.bound, result.unbounded_variables) == ("unproven", -INF, ["x"])
    path.unlink()
    model.minimize(-x)
    assert [model.solve(checkpoint=path).status for _ in range(2)] == ["unbounded", "unbounded"]


def test_model_that_highs_solves_whole_keeps_its_best_point(path):
    model = mg.Model()
    take = model.binary("take", shape=40)
    weights = np.arange(3.0, 43)
    model.constrain(weights @ take <= 200)
    model.maximize(np.sqrt(weights) @ take)
    first = model.solve(checkpoint=path)
    assert "whole model" in first.times
    assert model.solve(checkpoint=path, time_limit=0).objective == first.objective
    assert_same_optimum(model.solve(checkpoint=path, lp_solver="builtin"), first)


def test_command_line_resumes_and_reports_a_bad_file(path, capsys):
    command = ["solve", str(DATA / "tank.nl"), "--json", "--checkpoint", str(path)]
    reports = []
    for extra in (["--node-limit", "0"], [], []):
        assert main([*command, *extra]) == 0
        reports.append(json.loads(capsys.readouterr().out))
    assert [report["status"] for report in reports] == ["node_limit", "optimal", "optimal"]
    assert reports[2]["nodes"] == 0
    path.write_text("notes")
    assert main(command) == 2
    assert "another kind of file" in capsys.readouterr().err
