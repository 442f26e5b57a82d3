"""Write what follows from the C++ registry.

That is maingo/functions.py, maingo/thermo.py, the list in maingo/numbers.hpp and the tables of the manual.
"""

from __future__ import annotations

import re
from pathlib import Path

from maingo._core import Intrinsic, intrinsics

ROOT = Path(__file__).resolve().parent.parent
LINE_LENGTH = 110
MODULES = {
    "functions": "The intrinsic functions. Each takes expressions, numbers and arrays of either.",
    "thermo": "Property correlations of process engineering. Units are those of the parameters.",
}
# What `thermo` also exports, from maingo/_mixtures.py.
MIXTURES = ("PengRobinson", "nrtl_log_gamma", "wilson_log_gamma")
GENERATED_FROM_HERE = "// scripts/generate_functions.py writes the list below.\n"
ANNOTATIONS = {"argument": "Operand", "parameter": "float", "arguments": "Terms", "parameters": "Numbers"}


def short_name(entry: Intrinsic) -> str:
    """Return the name without its namespace."""
    return entry.name.removeprefix("thermo.")


def definition(entry: Intrinsic) -> str:
    """Return the Python function. With one argument, its result has the type of that argument."""
    kinds = (entry.fitted or entry).kinds
    is_unary = kinds.count("argument") == 1 and "arguments" not in kinds
    annotations = {**ANNOTATIONS, "argument": "Value"} if is_unary else ANNOTATIONS
    names = entry.operand_names.split(", ")
    operands = ", ".join(f"{name}: {annotations[kind]}" for name, kind in zip(names, kinds, strict=True))
    operands = operands.replace("condition: Operand", "condition: Condition")
    result = "Value" if is_unary else "Any"
    head = f"def {short_name(entry)}({operands}) -> {result}:"
    if len(head) > LINE_LENGTH:
        if len(f"    {operands}") > LINE_LENGTH:
            operands = operands.replace(", ", ",\n    ") + ","
        head = f"def {short_name(entry)}(\n    {operands}\n) -> {result}:"
    call = f'apply("{entry.name}", {entry.operand_names})'
    value = f'cast("Value", {call})' if is_unary else call
    return f'{head}\n    """{entry.doc}"""\n    return {value}\n'


def module(summary: str, entries: list[Intrinsic], mixtures: tuple[str, ...]) -> str:
    """Return the text of one module."""
    body = "\n\n".join(definition(entry) for entry in entries)
    typing = ", ".join(name for name in ("Any", "cast") if name in body)
    types = "".join(
        f"{name}, " for name in ("Condition", "Numbers", "Operand", "Terms", "Value") if f": {name}" in body
    )
    names = sorted([*map(short_name, entries), *mixtures], key=natural_order)
    exported = "".join(f'    "{name}",\n' for name in names)
    imports = f"from maingo._mixtures import {', '.join(mixtures)}\n" if mixtures else ""
    return (
        f'"""{summary}"""\n\n# Written by scripts/generate_functions.py from the registry.\n\n'
        f"from typing import {typing}\n\nfrom maingo._intrinsics import {types}apply\n{imports}\n"
        f"__all__ = [\n{exported}]\n\n\ndef __dir__() -> list[str]:\n    return __all__\n\n\n{body}"
    )


def natural_order(name: str) -> str:
    """Sort digits by their value."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(4), name)


def number_overloads(header: str) -> str:
    """Return maingo/numbers.hpp, with a line for each function that its first part does not cover."""
    head, marker, rest = header.partition(GENERATED_FROM_HERE)
    covered = {*re.findall(r"std::(\w+)", head), "if_then_else"}
    lines = {"": "", "thermo": ""}
    for entry in intrinsics():
        namespace, _, name = entry.name.rpartition(".")
        if name not in covered:
            lines[namespace] += f"MAINGO_ON_{'LISTS' if 'arguments' in entry.kinds else 'NUMBERS'}({name})\n"
    listed = f"{lines['']}\nnamespace thermo {{\n{lines['thermo']}}}  // namespace thermo\n"
    return f"{head}{marker}{listed}\n{rest[rest.index('#undef') :]}"


def generated_files() -> dict[Path, str]:
    """Return what each generated file should hold."""
    page = ROOT / "docs" / "functions.md"
    header = ROOT / "cpp" / "include" / "maingo" / "numbers.hpp"
    steam_page = ROOT / "docs" / "properties.md"
    files = {path: path.read_text() for path in (page, steam_page)}
    files[header] = number_overloads(header.read_text())
    tables = {"functions": "", "thermo": "", "steam": ""}
    for entry in intrinsics():
        table = "steam" if "steam" in entry.name else entry.name.rpartition(".")[0] or "functions"
        tables[table] += f"| `{short_name(entry)}({entry.operand_names})` | {entry.doc} |\n"
    for name, rows in tables.items():
        path = steam_page if name == "steam" else page
        table = f"<!-- {name} -->\n\n| Function | Value |\n|---|---|\n{rows}"
        files[path] = re.sub(rf"<!-- {name} -->\n\n?(\|.*\n)*", table, files[path])
    for name, summary in MODULES.items():
        entries = [entry for entry in intrinsics() if entry.name.startswith("thermo.") == (name == "thermo")]
        mixtures = MIXTURES if name == "thermo" else ()
        files[ROOT / "python" / "maingo" / f"{name}.py"] = module(summary, entries, mixtures)
    return files


if __name__ == "__main__":
    for path, text in generated_files().items():
        path.write_text(text)
