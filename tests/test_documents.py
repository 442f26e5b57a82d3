"""Runs the examples and the manual's snippets, and keeps the manual's table of options in step.

`python tests/test_documents.py` writes that table anew.
"""

import re
import runpy
from pathlib import Path

import pytest

import maingo as mg

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
OPTIONS_PAGE = ROOT / "docs" / "options.md"
OPTION_TABLE = re.compile(r"^\| Option \|.*\n(?:\|.*\n)*", re.MULTILINE)


def python_snippets(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def option_table():
    lines = ["| Option | Default | Takes | Meaning |", "|---|---|---|---|"]
    for option in mg.describe_options():
        lines.append(f"| `{option.name}` | `{option.default}` | {option.accepts} | {option.meaning} |")
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("example", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_example_runs_to_an_answer(example, capsys):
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


@pytest.mark.parametrize("page", list(filter(python_snippets, PAGES)), ids=lambda path: path.name)
def test_snippets_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for snippet in python_snippets(page):
        for extra in re.findall(r"\b(sklearn|matplotlib)\b", snippet):
            pytest.importorskip(extra)
        exec(compile(snippet, str(page), "exec"), names)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([\w./-]+)(?:#[\w-]+)?\)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_manual_lists_the_options_as_they_are():
    written = OPTION_TABLE.search(OPTIONS_PAGE.read_text(encoding="utf-8")).group()
    assert written == option_table(), "run: python tests/test_documents.py"


if __name__ == "__main__":
    text = OPTIONS_PAGE.read_text(encoding="utf-8")
    OPTIONS_PAGE.write_text(OPTION_TABLE.sub(lambda _: option_table(), text), encoding="utf-8")
