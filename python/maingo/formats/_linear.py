"""LP and MPS files, which HiGHS parses."""

from __future__ import annotations

import contextlib
import locale
import math
import re
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import highspy

from maingo._core import Constraint, Expr, ModelError, Variable
from maingo._model import Model
from maingo.formats._assembly import Names, constraint_name, new_model
from maingo.formats._limits import MAX_COUNT
from maingo.formats._text import DASHES, FileError, number_advice, printable, quoted, read_text

# By default HiGHS drops coefficients up to 1e-9, and refuses or overrides large ones. These are its extremes.
_OPTIONS = {
    "log_to_console": False,
    "small_matrix_value": 1e-12,
    "large_matrix_value": math.inf,
    "infinite_cost": math.inf,
}

# Any other warning says that HiGHS ignored or guessed something.
_HARMLESS = "the coefficients are summed"
_FIXED_FORMAT = "with spaces"  # a name has them, so the file is read again by columns

_PLACE = re.compile(r"^ *--> .*:(\d+):(\d+)$", re.MULTILINE)
_BAD_NUMBER = re.compile(r"Illegal [\w ]+ \((\S+)\)")
_QUOTED_LINE = re.compile(r'[Ll]ine "([^"]+)"')
_UNNAMED_ROW = re.compile(r"HiGHS_R\d+")
_LONGEST_REASON = 200
_LOCALE_LOCK = threading.Lock()

# Slips that HiGHS would read as something else.
_SIGN_IN_NAME = re.compile(rf"^,[0-9]|[{DASHES}]")
# The second byte of a Japanese or Chinese letter in its code page may be that of a backslash.
_COMMENT_IN_NAME = re.compile(r"^[^\\\n]*[^\x00-\x7f]\\", re.MULTILINE)
_BAD_SENSE = re.compile(r"^OBJSENSE\s+(?!MAX|MIN|NAME|ROWS|\*)(\S+)", re.MULTILINE | re.IGNORECASE)
_FIXED_NUMBER = re.compile(r"(?:[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)?")
_FIXED_NUMBER_FIELDS = (slice(22, 39), slice(47, 72))  # with the gaps around them
_FIXED_SECTIONS = ("NAME", "OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "ENDATA")


def _line_of(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def _reason(message: str) -> str:
    first_line = message.partition(":")[2].strip().partition("\n")[0]
    return printable(" ".join(first_line.split())[:_LONGEST_REASON])


def _explain(text: str, message: str) -> str:
    """Put a message of HiGHS in the form of ours, from after the file's name."""
    place = advice = ""
    if found := _PLACE.search(message):
        line, column = map(int, found.groups())
        place, content = f", line {line}, column {column}", "".join(text.split("\n")[line - 1 : line])
        if re.search(r"\d,\d", content[: column + 1]):
            advice = number_advice(",")
        elif any(dash in content[:column] for dash in DASHES):
            advice = number_advice(DASHES)
        elif help_text := message.partition("= help: ")[2].strip():
            advice = f"; {printable(help_text[:_LONGEST_REASON])}"
    elif (found := _BAD_NUMBER.search(message)) and (
        word := re.search(rf"\s({re.escape(found[1])})\s", text)
    ):
        place, advice = f", line {_line_of(text, word.start(1))}", number_advice(found[1])
    elif (found := _QUOTED_LINE.search(message)) and text.count(found[1]) == 1:
        place = f", line {_line_of(text, text.index(found[1]))}"
    return f"{place}: HiGHS cannot read this as it is written: {_reason(message)}{advice}"


def _check_fixed_format(path: Path, text: str, cause: str) -> None:
    """Here HiGHS stops at the first odd character of a number, and knows a section by its initial."""
    for number, line in enumerate(text.split("\n"), 1):
        if line.startswith("*") or not line.strip() or "'MARKER'" in line:
            continue
        if not line[0].isspace():
            faults = [] if line.startswith(_FIXED_SECTIONS) else [f"{quoted(line)} is no supported section"]
        else:
            words = [line.encode()[field].decode(errors="replace").strip() for field in _FIXED_NUMBER_FIELDS]
            faults = [
                f"{quoted(w)} is not a number{number_advice(w)}"
                for w in words
                if not _FIXED_NUMBER.fullmatch(w)
            ]
        if faults:
            raise FileError(f"{path}, line {number}: {faults[0]} ({cause})")


@contextlib.contextmanager
def _decimal_points() -> Iterator[None]:
    """Under a locale with a decimal comma, HiGHS reads 4.5 as 4. All threads share the locale."""
    with _LOCALE_LOCK:
        users_locale = locale.setlocale(locale.LC_NUMERIC)
        locale.setlocale(locale.LC_NUMERIC, "C")
        try:
            yield
        finally:
            locale.setlocale(locale.LC_NUMERIC, users_locale)


def _run_highs(text: str, suffix: str) -> tuple[Any, list[str]]:
    """Return what HiGHS reads, and its complaints. It knows only UTF-8, and goes by the name's ending."""
    highs = highspy.Highs()
    complaints: list[str] = []

    def listen(event: Any) -> None:
        if event.data_out.log_type in (highspy.HighsLogType.kWarning, highspy.HighsLogType.kError):
            complaints.append(event.message.replace(folder, ""))

    for name, value in _OPTIONS.items():
        highs.setOptionValue(name, value)
    highs.cbLogging.subscribe(listen)
    with tempfile.TemporaryDirectory() as folder, _decimal_points():
        copy = Path(folder) / f"model{suffix}"
        copy.write_bytes(text.encode())
        if highs.readModel(str(copy)) == highspy.HighsStatus.kError:
            complaints.append("ERROR: it gives no reason")
    return highs.getModel(), [message for message in complaints if _HARMLESS not in message]


def _parse(path: Path, suffix: str) -> Any:
    text = read_text(path).replace("\u00a0", " ") + "\n"
    if text.isspace():
        raise FileError(f"{path}: the file is empty")
    if suffix == ".mps" and (sense := _BAD_SENSE.search(text)):
        raise FileError(
            f"{path}, line {_line_of(text, sense.start(1))}: write MAX or MIN, not {quoted(sense[1])}"
        )
    if suffix == ".lp" and not text.isascii() and (comment := _COMMENT_IN_NAME.search(text)):
        raise FileError(
            f"{path}, line {_line_of(text, comment.start())}: a backslash would cut a name short; "
            "save the file as UTF-8, and put a space before each comment"
        )
    parsed, complaints = _run_highs(text, suffix)
    cause = ""
    for message in complaints:
        if _FIXED_FORMAT not in message:
            raise FileError(f"{path}{_explain(text, message)}" + (f" ({cause})" if cause else ""))
        cause = cause or f"the file is read by fixed columns, since: {_reason(message)}"
    if cause:
        _check_fixed_format(path, text, cause)
    for name in parsed.lp_.col_names_ if suffix == ".lp" else ():
        if _SIGN_IN_NAME.search(name):
            place = f"{path}, line {_line_of(text, text.find(name))}"
            raise FileError(f"{place}: {quoted(name)} would be the name of a variable{number_advice(name)}")
    return parsed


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
                f"semi-continuous variables such as {quoted(name)} are not supported; use a binary variable"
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
    model = new_model(path, {})
    try:
        _build(model, _parse(path, suffix))
    except FileError:
        raise
    except ModelError as error:
        raise FileError(f"{path}: {error}") from None
    except UnicodeDecodeError:
        raise FileError(f"{path}: HiGHS cut a name inside a character; shorten it, or use ASCII") from None
    return model


def read_lp(path: Path) -> Model:
    return _read(path, ".lp")


def read_mps(path: Path) -> Model:
    return _read(path, ".mps")
