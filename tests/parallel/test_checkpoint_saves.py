"""Writing a checkpoint: odd paths, and disks that fail."""

import json
import math
import os
import resource
import shutil
import warnings

import pytest

import maingo as mg
from checkpoint_checks import DATA, assert_refused
from hard_models import assert_same_optimum, solved, waves
from maingo.cli import main


@pytest.fixture
def path(tmp_path):
    return tmp_path / "search.ckpt"


def test_unusable_path_is_refused_before_the_search(tmp_path):
    for bad, message in [
        (tmp_path / "missing" / "search", "cannot write.*No such"),
        (tmp_path, "no plain file"),
    ]:
        with pytest.raises(mg.CheckpointError, match=message):
            waves(9).solve(checkpoint=bad)
    with pytest.raises(mg.OptionError, match="give the path"):
        waves(9).solve(checkpoint="")
    with pytest.raises(mg.OptionError, match="must be a path"):
        waves(9).solve(checkpoint=True)


def test_failed_write_leaves_the_old_file_whole(path):
    waves(5).solve(checkpoint=path, node_limit=10)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (path.stat().st_size, limits[1]))
    try:
        assert_refused(waves(5), path, "cannot write.*too large", node_limit=500)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_folder_that_goes_missing_is_an_error_and_leaves_the_old_file_whole(tmp_path):
    folder = tmp_path / "saves"
    folder.mkdir()
    waves(5).solve(checkpoint=folder / "c", node_limit=10)
    saved = (folder / "c").read_bytes()

    def move_folder():
        if folder.exists():
            folder.rename(tmp_path / "moved")

    with pytest.raises(mg.CheckpointError, match=r"cannot write.*No such file"):
        waves(5).solve(checkpoint=folder / "c", node_limit=500, should_stop=move_folder)
    assert [file.read_bytes() for file in tmp_path.glob("*/*")] == [saved]


class Disk:
    """A folder that can be taken away in the midst of a solve, and put back."""

    def __init__(self, parent):
        self.folder, self.aside = parent / os.fsdecode(b"caf\xe9"), parent / "aside"
        self.folder.mkdir()
        self.path = self.folder / "search"

    def unplug(self, *_):
        if self.folder.exists():
            self.folder.rename(self.aside)


def test_failed_last_save_hands_over_the_result(tmp_path):
    disk = Disk(tmp_path)
    with pytest.raises(mg.CheckpointError, match=r"cannot write.*caf") as caught:
        waves(4).solve(checkpoint=disk.path, on_incumbent=disk.unplug)
    result, expected = caught.value.result, solved(waves, 4)
    assert (result.status, result.objective, result.nodes) == ("optimal", expected.objective, expected.nodes)
    with pytest.raises(mg.CheckpointError, match="cannot write") as caught:
        waves(4).solve(checkpoint=disk.path)
    assert caught.value.result is None


def test_failed_save_of_a_whole_model_hands_over_the_result(tmp_path):
    disk, model = Disk(tmp_path), mg.Model()
    n = model.integer("n", 0, 9, shape=2)
    model.constrain(n @ [2, 3] <= 11)
    model.maximize(n @ [3, 5])
    with pytest.raises(mg.CheckpointError) as caught:
        model.solve(checkpoint=disk.path, lp_solver="highs", should_stop=disk.unplug)
    assert caught.value.result.objective == 18


def test_search_outlives_failed_saves_with_one_warning(tmp_path):
    disk, reports = Disk(tmp_path), []

    def plug_in(message, *_):
        reports.append(str(message))
        disk.aside.rename(disk.folder)

    with warnings.catch_warnings():
        warnings.simplefilter("always")
        warnings.showwarning = plug_in
        result = waves(5).solve(
            checkpoint=disk.path, checkpoint_interval=0, on_incumbent=lambda _: reports or disk.unplug()
        )
    assert ["keeps its last save" in report for report in reports] == [True]
    assert_same_optimum(result, solved(waves, 5))
    assert waves(5).solve(checkpoint=disk.path).nodes == 0


def test_saves_that_keep_failing_warn_once(tmp_path):
    disk = Disk(tmp_path)
    with pytest.warns(RuntimeWarning, match="cannot write") as heard, pytest.raises(mg.CheckpointError):
        waves(5).solve(checkpoint=disk.path, checkpoint_interval=0, on_incumbent=disk.unplug)
    assert len(heard) == 1


def test_ctrl_c_stays_ctrl_c_if_its_save_fails(tmp_path):
    disk = Disk(tmp_path)

    def press(_):
        disk.unplug()
        raise KeyboardInterrupt

    with pytest.warns(RuntimeWarning, match="cannot write"), pytest.raises(mg.Interrupted) as caught:
        waves(6).solve(checkpoint=disk.path, on_incumbent=press)
    assert caught.value.result.x is not None


@pytest.fixture
def failing_disk(tmp_path, monkeypatch):
    """Each solve loses it once it has begun."""
    disk, solve = Disk(tmp_path), mg.Model.solve
    monkeypatch.setattr(mg.Model, "solve", lambda m, **options: solve(m, should_stop=disk.unplug, **options))
    return disk


def test_command_line_gives_the_result_of_a_failed_save(failing_disk, capsys):
    assert main(["solve", str(DATA / "tank.nl"), "--json", "--checkpoint", str(failing_disk.path)]) == 2
    printed = capsys.readouterr()
    assert json.loads(printed.out)["status"] == "optimal"
    assert "cannot write the checkpoint" in printed.err


def test_ampl_gets_the_answer_of_a_failed_save(tmp_path, failing_disk, capsys):
    stub = shutil.copy(DATA / "tank.nl", tmp_path)
    assert main([stub, "-AMPL", f"checkpoint={failing_disk.path}"]) == 0
    assert "objno 0 0" in (tmp_path / "tank.sol").read_text()
    assert "cannot write the checkpoint" in capsys.readouterr().err


def test_pyomo_loads_the_point_of_a_failed_save(failing_disk):
    pyo = pytest.importorskip("pyomo.environ")
    from maingo.pyomo._solver import Maingo

    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 6))
    model.cost = pyo.Objective(expr=pyo.cos(model.x))
    with pytest.raises(mg.CheckpointError, match="cannot write"):
        Maingo().solve(model, solver_options={"checkpoint": failing_disk.path})
    assert model.x.value == pytest.approx(math.pi, abs=0.02)


def test_link_permissions_and_odd_names_survive(tmp_path):
    target, link = tmp_path / os.fsdecode(b"caf\xe9 1"), tmp_path / "übrig"
    link.symlink_to(target.name)
    waves(4).solve(checkpoint=link, node_limit=5)
    target.chmod(0o600)
    waves(4).solve(checkpoint=link, node_limit=5)
    assert link.is_symlink()
    assert target.stat().st_mode & 0o777 == 0o600
    with pytest.raises(mg.CheckpointError, match=r"caf.*another model"):
        waves(3).solve(checkpoint=target)
