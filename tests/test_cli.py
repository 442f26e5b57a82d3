import json
import subprocess
import sys
from pathlib import Path

import pytest

import maingo as mg
from maingo.cli import main

TANK = Path(__file__).parent / "data" / "tank.nl"


def solve(capsys, *arguments):
    code = main(["solve", *map(str, arguments)])
    return code, *capsys.readouterr()


def test_program_prints_the_result():
    done = subprocess.run([sys.executable, "-m", "maingo", "solve", TANK], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith("status     optimal\n")


def test_json_is_alone_on_the_standard_output(capsys):
    code, out, err = solve(capsys, TANK, "--json", "--log", "--rel-gap=1e-6", "--no-dbbt", "--obbt", "off")
    report = json.loads(out)
    assert (code, report["status"]) == (0, "optimal")
    assert report["objective"] <= report["bound"]
    assert report["gap"] <= 1e-6
    assert {"nodes", "seconds"} < set(report)
    assert report["variables"] == pytest.approx({"x0": 4, "x1": 1, "x2": 2, "x3": 1}, abs=1e-4)
    assert "nodes" in err


def test_infeasible_model_is_a_finished_solve_with_strict_json(capsys, tmp_path):
    (tmp_path / "crossed.nl").write_text(TANK.read_text().replace("0 0 4\n", "0 4 0\n"))
    code, out, _ = solve(capsys, tmp_path / "crossed.nl", "--json")
    report = json.loads(out, parse_constant=pytest.fail)
    assert (code, report["status"], report["objective"], report["variables"]) == (0, "infeasible", None, {})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.nl"], "cannot read missing.nl"),
        (["short.nl"], "truncated"),
        ([TANK, "--timelimit", "3"], "did you mean '--time-limit'"),
        ([TANK, "--time-limit", "-3"], "must be a number >= 0"),
        ([TANK, "--time-limit", "1,5"], "not '1,5'"),
        ([TANK, "--branching", "widest"], "one of auto"),
    ],
)
def test_bad_input_exits_with_2_and_one_line(capsys, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    Path("short.nl").write_text(TANK.read_text()[:700])
    code, out, err = solve(capsys, *arguments)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_ctrl_c_prints_the_result_so_far(capsys, monkeypatch):
    result = mg.read(TANK).solve(node_limit=0)

    def interrupted(*_, **__):
        raise mg.Interrupted(result)

    monkeypatch.setattr(mg.Model, "solve", interrupted)
    assert solve(capsys, TANK) == (130, f"{result}\n", "")


def test_help_has_a_flag_for_every_option(capsys):
    with pytest.raises(SystemExit):
        main(["solve", "--help"])
    printed = capsys.readouterr().out
    assert all("--" + option.name.replace("_", "-") in printed for option in mg.describe_options())
