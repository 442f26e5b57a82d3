"""LP and MPS files, which HiGHS parses."""

from __future__ import annotations

import math
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import highspy

from maingo._core import Constraint, Expr, ModelError, Variable
from maingo._model import Model
from maingo.formats._assembly import Names, constraint_name, new_model
from maingo.formats._limits import MAX_COUNT
from maingo.formats._text import FileError, number_advice, printable, read_text

# By default HiGHS drops coefficients up to 1e-9, and refuses or overrides large ones. These are its extremes.
_OPTIONS = {
    "log_to_console": False,
    "small_matrix_value": 1e-12,
    "large_matrix_value": math.inf,
    "infinite_cost": math.inf,
}

# Any other warning says that HiGHS ignored or guessed something.
_HARMLESS = re.compile(r"the coefficients are summed|with spaces")
_PLACE = re.compile(r"^ *--> .*:(\d+):(\d+)$", re.MULTILINE)
_BAD_NUMBER = re.compile(r"Illegal [\w ]+ \((\S+)\)")
_UNNAMED_ROW = re.compile(r"HiGHS_R\d+")
_LONGEST_LINE = 200  # of a message


def _explain(path: Path, text: str, message: str) -> str:
    """Put a message of HiGHS in the form of ours."""
    reason = message.partition(":")[2].strip().partition("\n")[0]
    place = ""
    if found := _PLACE.search(message):
        place, (line, column) = f", line {found[1]}, column {found[2]}", map(int, found.groups())
        before, after = "".join(text.split("\n")[line - 1 : line]), ""
        before, after = before[: column - 1], before[column - 1 :]
        if re.search(r"\d,\d", before[-_LONGEST_LINE:] + after[:2]):
            reason += number_advice(",")
        elif not after[:1].isascii():
            reason += number_advice(after[:1])
        elif advice := message.partition("= help: ")[2].strip():
            reason += f"; {advice}"
    elif (found := _BAD_NUMBER.search(message)) and (word := re.search(rf"\s{re.escape(found[1])}\s", text)):
        place = f", line {text.count(chr(10), 0, word.end() - 1) + 1}"
        reason += number_advice(found[1])
    return f"{path}{place}: HiGHS cannot read this as it is written: {printable(reason[:_LONGEST_LINE])}"


def _parse(path: Path, suffix: str) -> Any:
    """Have HiGHS read a clean copy, since it knows only UTF-8 and goes by the name's ending."""
    text = read_text(path) + "\n"
    if text.isspace():
        raise FileError(f"{path}: the file is empty")
    highs = highspy.Highs()
    complaints: list[str] = []

    def listen(event: Any) -> None:
        if event.data_out.log_type in (highspy.HighsLogType.kWarning, highspy.HighsLogType.kError):
            complaints.append(event.message)

    for name, value in _OPTIONS.items():
        highs.setOptionValue(name, value)
    highs.cbLogging.subscribe(listen)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / f"model{suffix}"
        copy.write_bytes(text.encode())
        status = highs.readModel(str(copy))
    for message in complaints:
        if status == highspy.HighsStatus.kError or not _HARMLESS.search(message):
            raise FileError(_explain(path, text, message.replace(str(copy), path.name)))
    if status == highspy.HighsStatus.kError:
        raise FileError(f"{path}: HiGHS cannot read this file")
    return highs.getModel()


def _entries(matrix: Any) -> Iterator[tuple[int, int, float]]:
    """Yield the row, the column and the value of each nonzero in a matrix that is stored by columns."""
    starts, rows, values = matrix.start_, matrix.index_, matrix.value_
    for column in range(len(starts) - 1):
        for k in range(starts[column], starts[column + 1]):
            if values[k]:
                yield rows[k], column, values[k]


def _total(terms: list[Any]) -> Any:
    return sum(terms[1:], terms[0]) if terms else Expr(0)


def _add_variables(model: Model, lp: Any) -> list[Variable]:
    kinds = lp.integrality_ or [highspy.HighsVarType.kContinuous] * lp.num_col_
    rows = []
    for name, lower, upper, kind in zip(lp.col_names_, lp.col_lower_, lp.col_upper_, kinds, strict=True):
        if kind not in (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger):
            raise ModelError(
                f"maingo does not support semi-continuous variables such as {name!r}; use a binary variable"
            )
        rows.append((name, lower, upper, kind == highspy.HighsVarType.kInteger, None, 1.0))
    return model._add_variables(rows, allow_crossed_bounds=True)


def _build(model: Model, parsed: Any) -> None:
    lp = parsed.lp_
    if max(lp.num_col_, lp.num_row_) > MAX_COUNT:
        raise ModelError(f"the model has more variables or constraints than the limit of {MAX_COUNT:,}")
    x = _add_variables(model, lp)
    rows: list[list[Expr]] = [[] for _ in range(lp.num_row_)]
    for i, j, value in _entries(lp.a_matrix_):
        rows[i].append(value * x[j])
    names = Names()
    labels = lp.row_names_ or [""] * lp.num_row_
    for label, lower, terms, upper in zip(labels, lp.row_lower_, rows, lp.row_upper_, strict=True):
        name = None if not label or _UNNAMED_ROW.fullmatch(label) else names.unique(constraint_name(label))
        model.constrain(Constraint(lower, _total(terms), upper), name)
    terms = [float(cost) * variable for cost, variable in zip(lp.col_cost_, x, strict=True) if cost]
    # The objective has x'Qx / 2, and Q is stored as a triangle.
    terms += [
        value / 2 * x[i] ** 2 if i == j else value * (x[i] * x[j])
        for i, j, value in _entries(parsed.hessian_)
    ]
    objective = _total([*terms, lp.offset_] if lp.offset_ else terms)
    (model.maximize if lp.sense_ == highspy.ObjSense.kMaximize else model.minimize)(objective)


def _read(path: Path, suffix: str) -> Model:
    parsed, model = _parse(path, suffix), new_model(path, {})
    try:
        _build(model, parsed)
    except ModelError as error:
        raise FileError(f"{path}: {error}") from None
    return model


def read_lp(path: Path) -> Model:
    return _read(path, ".lp")


def read_mps(path: Path) -> Model:
    return _read(path, ".mps")
