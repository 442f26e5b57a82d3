"""The includes of the C++ core point one way, as the tables in docs/architecture.md say."""

import graphlib
import re
from pathlib import Path

ROOT = Path(__file__).parent.parent
SOURCE = ROOT / "cpp" / "src"
FILES = sorted(path for path in SOURCE.rglob("*") if path.is_file())

# A function's public form stands beside its mathematics, and makes a node of the graph.
EXEMPT = {("functions", "model/expr_access.hpp")}


def includes(path):
    return re.findall(r'^#include "(.+)"', path.read_text(encoding="utf-8"), re.MULTILINE)


def documented_layers():
    """Per folder, all that it may use: those in its row, and what they may use."""
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    section = page.partition("\n## Layers\n")[2].partition("\n## ")[0]
    may_use = {}
    for folder, uses in re.findall(r"^\| `([\w/]+)` \|.*\|(.*)\|$", section, re.MULTILINE):
        may_use[folder] = {folder}.union(*(may_use[used] for used in re.findall(r"`(.+?)`", uses)))
    return may_use


def folder_of(name):
    return Path(name).parent.as_posix()


def test_every_folder_is_documented():
    assert {folder_of(path.relative_to(SOURCE)) for path in FILES} == set(documented_layers())


def test_folders_use_only_those_below_them():
    may_use = documented_layers()
    upward = [
        (str(path), name)
        for path in FILES
        for folder in [folder_of(path.relative_to(SOURCE))]
        for name in includes(path)
        if folder_of(name) not in {"maingo", *may_use[folder]} and (folder, name) not in EXEMPT
    ]
    assert upward == []


def test_headers_form_no_cycle_and_all_are_used():
    graph = {path.relative_to(SOURCE).as_posix(): includes(path) for path in FILES}
    graphlib.TopologicalSorter(graph).prepare()
    used = {name for path in (ROOT / "cpp").rglob("*.*") for name in includes(path)}
    assert [name for name in graph if name.endswith(".hpp") and name not in used] == []


def test_public_headers_stand_alone_and_are_all_in_maingo_hpp():
    folder = ROOT / "cpp" / "include" / "maingo"
    headers = {f"maingo/{path.name}" for path in folder.iterdir()}
    assert {name for path in folder.iterdir() for name in includes(path)} <= headers
    assert {"maingo/maingo.hpp", *includes(folder / "maingo.hpp")} == headers
