"""Runs the examples and the manual's snippets, and keeps the manual's table of options in step.

`python tests/test_documents.py` writes that table anew.
"""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import maingo as mg

ROOT = Path(__file__).parent.parent
TANK = ROOT / "tests" / "data" / "tank.nl"
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
OPTIONS_PAGE = ROOT / "docs" / "options.md"
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
OPTION_TABLE = re.compile(r"^\| Option \|.*\n(?:\|.*\n)*", re.MULTILINE)


def snippets(page, language="python"):
    return [code for kind, code in BLOCK.findall(page.read_text(encoding="utf-8")) if kind == language]


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def option_table():
    lines = ["| Option | Default | Takes | Meaning |", "|---|---|---|---|"]
    for option in mg.describe_options():
        lines.append(f"| `{option.name}` | `{option.default}` | {option.accepts} | {option.meaning} |")
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("example", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_example_runs_to_an_answer(example, capsys):
    for extra in re.findall(r"^(?:from|import) (sklearn|pandas)\b", example.read_text("utf-8"), re.MULTILINE):
        pytest.importorskip(extra)
    runpy.run_path(str(example), run_name="__main__")
    printed = capsys.readouterr().out
    assert printed
    assert not re.search(r"^status +(?!optimal|feasible)\w", printed, re.MULTILINE)


def test_power_cycle_has_one_optimum_in_both_spaces():
    build = runpy.run_path(str(ROOT / "examples" / "power_cycle.py"))["build"]
    reduced, full = build(full_space=False).solve(), build(full_space=True).solve()
    assert reduced.status == full.status == "optimal"
    assert len(reduced.x) < len(full.x)
    assert reduced.objective == pytest.approx(full.objective, rel=2e-4)


@pytest.mark.parametrize("page", list(filter(snippets, PAGES)), ids=lambda path: path.name)
def test_snippets_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for snippet in snippets(page):
        if "SLURMCluster" in snippet:
            continue  # it has a test of its own
        for extra in re.findall(
            r"\b(sklearn|matplotlib|pyomo|pandas|scipy|torch)\b", snippet.replace("to_", "")
        ):
            pytest.importorskip(extra)
        exec(compile(snippet, str(page), "exec"), names)
    assert not list(tmp_path.iterdir())


def test_slurm_script_runs_on_a_local_cluster(tmp_path, monkeypatch, capsys):
    distributed = pytest.importorskip("distributed")

    class Cluster(distributed.LocalCluster):
        def __init__(self, **_):
            super().__init__(n_workers=1, threads_per_worker=1, processes=False, dashboard_address=None)

        def scale(self, n=1, jobs=None):
            return super().scale(n)

    monkeypatch.setitem(sys.modules, "dask_jobqueue", SimpleNamespace(SLURMCluster=Cluster))
    monkeypatch.chdir(tmp_path)
    shutil.copy(TANK, "plant.nl")
    (script,) = [code for code in snippets(ROOT / "docs" / "clusters.md") if "SLURMCluster" in code]
    exec(script, {"__name__": "__main__"})
    assert "status     optimal" in capsys.readouterr().out


def test_command_lines_run(tmp_path):
    """The other shell snippets install or measure, and take minutes."""
    lines = [line for page in PAGES for code in snippets(page, "sh") for line in code.splitlines()]
    commands = [line for line in lines if line.startswith("maingo solve")]
    (tmp_path / "models").mkdir()
    for name in ("model.nl", "models/a.nl", "models/b.nl"):
        shutil.copy(TANK, tmp_path / name)
    script = "\n".join(['maingo() { "$0" -m maingo "$@"; }', *commands, "cat results.csv"])
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    printed = subprocess.check_output(["sh", "-ec", script, sys.executable], cwd=tmp_path, env=environment)
    assert printed.count(b"optimal") == len(commands) + 1


def test_error_in_the_manual_is_the_real_one(tmp_path, monkeypatch):
    page = ROOT / "docs" / "ale.md"
    monkeypatch.chdir(tmp_path)
    Path("shares.ale").write_text(snippets(page)[0].split('"""')[1].replace("cost[i]", "costs[i]"))
    with pytest.raises(mg.FileError) as caught:
        mg.read("shares.ale")
    assert [f"{caught.value}\n"] == snippets(page, "text")


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_links_and_paths_resolve(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^#)]*)#?([^)]*)\)", prose(page)):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)
    paths = r"(?<![\w/])(?:benchmarks|examples|scripts|tests|cpp/src)/[\w/.-]*\w"
    assert [p for p in re.findall(paths, page.read_text(encoding="utf-8")) if not (ROOT / p).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_page_is_well_formed(page):
    text = page.read_text(encoding="utf-8")
    assert not re.findall(r"^\|.*\n[^|\n].*", prose(page), re.MULTILINE), "this would join the table"
    assert {kind for kind, _ in BLOCK.findall(text)} <= {"python", "cpp", "cmake", "sh", "text"}
    for code in snippets(page, "cpp"):
        assert "int main" in code or "PluginSpec" in code, (
            "test_cpp.py builds only whole programs and plug-ins"
        )
    assert page == PAGES[0] or f"(docs/{page.name})" in prose(PAGES[0])


def test_manual_lists_the_options_as_they_are():
    written = OPTION_TABLE.search(OPTIONS_PAGE.read_text(encoding="utf-8")).group()
    assert written == option_table(), "run: python tests/test_documents.py"


if __name__ == "__main__":
    text = OPTIONS_PAGE.read_text(encoding="utf-8")
    OPTIONS_PAGE.write_text(OPTION_TABLE.sub(lambda _: option_table(), text), encoding="utf-8")
