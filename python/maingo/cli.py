"""The command line: `maingo solve FILE [--json] [--time-limit S] ...`."""

from __future__ import annotations

import argparse
import contextlib
import io
import json
import math
import sys
from collections.abc import Callable, Sequence
from typing import Any

import maingo as mg
from maingo import _core
from maingo._ampl import number_or_text, solve_stub
from maingo._cmake import add_cmake_dir_flag

__all__ = ["main"]

_EXIT_BAD_INPUT = 2  # as argparse
_EXIT_INTERRUPTED = 130  # as a shell reports SIGINT


def _flag(option: _core.OptionInfo) -> str:
    return "--" + option.name.replace("_", "-")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="maingo", description=mg.__doc__, allow_abbrev=False)
    parser.add_argument("-v", "--version", action="version", version=f"maingo {mg.__version__}")
    parser.epilog = "As a solver for AMPL, JuMP or Pyomo: maingo STUB -AMPL [name=value ...]"
    add_cmake_dir_flag(parser)
    solve = parser.add_subparsers(dest="command", required=True).add_parser(
        "solve",
        help="solve a model to global optimality",
        usage="%(prog)s FILE [--json] [options]",
        epilog="Exit code: 0 for a finished solve, whatever its status; 2 for bad input; 130 after Ctrl-C.",
        allow_abbrev=False,
    )
    solve.add_argument("file", metavar="FILE", help="a model: .nl, ALE (.ale or .txt), .lp or .mps")
    solve.add_argument("--json", action="store_true", help="print the result as one JSON object")
    group = solve.add_argument_group("solver options")
    for option in mg.describe_options():
        form: dict[str, Any] = {"type": number_or_text, "metavar": "N" if option.type == "int" else "X"}
        if option.type == "bool":
            form = {"action": argparse.BooleanOptionalAction}
        elif option.type == "choice":
            form = {"metavar": "{" + ",".join(option.choices) + "}"}
        elif option.type == "path":
            form = {"metavar": "PATH"}
        default = "" if option.default is None else f" Default: {str(option.default).lower()}."
        group.add_argument(_flag(option), help=(option.meaning + default).replace("%", "%%"), **form)
    return parser


def _finite(number: float) -> float | None:
    return number if math.isfinite(number) else None  # JSON has no infinity


def _as_json(model: mg.Model, result: mg.Result) -> str:
    point = [] if result.x is None else result.x.tolist()
    report = {
        "status": result.status.value,
        "objective": _finite(result.objective),
        "bound": _finite(result.bound),
        "gap": _finite(result.gap),
        "nodes": result.nodes,
        "seconds": result.seconds,
        "certified": result.certified,
        "structure": result.structure.value,
        "unbounded_variables": result.unbounded_variables,
        "variables": {variable.name: value for variable, value in zip(model.variables, point, strict=False)},
    }
    return json.dumps(report, allow_nan=False)


def _solve(arguments: argparse.Namespace) -> int:
    options = {option.name: getattr(arguments, option.name) for option in mg.describe_options()}
    model = mg.read(arguments.file)
    exit_code = 0
    try:
        # With --json, the standard output holds nothing else.
        with contextlib.redirect_stdout(sys.stderr if arguments.json else sys.stdout):
            result = model.solve(**options)
    except mg.Interrupted as interruption:
        result, exit_code = interruption.result, _EXIT_INTERRUPTED
    print(_as_json(model, result) if arguments.json else result)
    return exit_code


def _bad_input(message: str) -> int:
    print(f"maingo: error: {message}", file=sys.stderr)
    return _EXIT_BAD_INPUT


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit code."""
    words = sys.argv[1:] if argv is None else argv
    if "-AMPL" in words:
        return _guarded(lambda: solve_stub(words, f"maingo {mg.__version__}"))
    arguments, unknown = _parser().parse_known_args(words)
    if unknown:
        flags = ["--json", *map(_flag, mg.describe_options())]
        word = unknown[0].partition("=")[0].encode(errors="replace").decode()
        return _bad_input(f"unknown argument {word!r}{_core.suggestion(word, flags)}")
    return _guarded(lambda: _solve(arguments))


def _guarded(command: Callable[[], int]) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may not fit the terminal's encoding
    try:
        return command()
    except KeyboardInterrupt:
        return _EXIT_INTERRUPTED
    except OSError as error:
        if error.filename is None:
            raise
        return _bad_input(f"cannot read {error.filename}: {error.strerror}")
    except (mg.CheckpointError, mg.ModelError, mg.OptionError, ImportError) as error:
        return _bad_input(str(error))
