"""AMPL's .nl format, after Gay, Writing .nl Files (2005) and Hooking Your Solver to AMPL (1997)."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from maingo._core import Constraint, Expr, ModelError
from maingo._model import Model
from maingo.formats._nl_expressions import Token, build, read_tokens, read_variable
from maingo.formats._nl_records import BinaryRecords, Records, TextRecords
from maingo.formats._text import FileError, text_lines

_BINARY_HEADER = re.compile(rb"b(?!\0)(?:[^\n]*\n){10}")
_BIG_ENDIAN = 2  # the header's code for IEEE arithmetic in that byte order
_SOS_SUFFIXES = {"sos", "sosno", "sosref", "ref"}
_REAL_SUFFIX = 4  # a flag in a suffix's kind


class _Header:
    def __init__(self, records: TextRecords, file_size: int) -> None:
        self.variables, self.constraints, self.objectives, _, _, logical = records.counts(3, 6)
        # Each takes a byte at least, so a false count fails here, before anything is allocated for it.
        if self.variables + self.constraints > file_size:
            records.fail("the file is too short for these counts, so it is truncated or damaged")
        if logical:
            records.refuse("logical constraints")
        if self.objectives > 1:
            records.refuse(f"multiple objectives; keep one of the {self.objectives}")
        if records.counts(2, 3)[2]:
            records.refuse("complementarity constraints")
        records.counts(2, 2)  # network constraints, which are ordinary ones
        in_constraints, in_objectives, in_both = records.counts(3, 3)
        _, functions, arithmetic = records.counts(2, 3)
        if functions:
            records.refuse("imported functions")
        self.byte_order = ">" if arithmetic == _BIG_ENDIAN else "<"

        # Variables come in blocks, by where they occur nonlinearly, and each block ends in its integers.
        binaries, integers, *nonlinear_integers = records.counts(5, 5)
        ends = [in_both, in_constraints, max(in_constraints, in_objectives), self.variables]
        self.integers: set[int] = set()
        for start, end, count in zip(
            [0, *ends], ends, [*nonlinear_integers, binaries + integers], strict=False
        ):
            if count > end - start or end > self.variables:
                records.fail(
                    "the counts of nonlinear and integer variables do not fit the number of variables"
                )
            self.integers.update(range(end - count, end))
        self.binaries = range(self.variables - integers - binaries, self.variables - integers)

        self.jacobian_size, self.gradient_size = records.counts(2, 2)
        records.counts(2, 2)  # lengths of names
        self.defined = sum(records.counts(5, 5))
        if self.defined > file_size:
            records.fail("the file is too short for these counts, so it is truncated or damaged")


@dataclass
class _Body:
    """A constraint, an objective or a defined variable: a nonlinear part plus a linear one."""

    tokens: list[Token] = field(default_factory=list)
    linear: list[Sequence[Any]] = field(default_factory=list)

    def expression(self, variables: Sequence[Expr]) -> Any:
        terms = [weight * variables[index] for index, weight in self.linear if weight]
        is_zero = isinstance(self.tokens[0], float) and self.tokens[0] == 0
        if not (is_zero and terms):
            terms.insert(0, build(self.tokens, variables))
        return sum(terms[1:], terms[0])


class _Segments:
    """All that follows the header. The segments may come in any order, so the model is built afterwards."""

    def __init__(self, header: _Header, records: Records) -> None:
        self._header = header
        self._records = records
        self._seen: set[str] = set()
        self.constraints = [_Body() for _ in range(header.constraints)]
        self.objectives = [_Body() for _ in range(header.objectives)]
        self.defined: dict[int, _Body] = {}
        self.maximize = False
        self.bounds: list[tuple[float, float]] = []
        self.ranges: list[tuple[float, float]] = []
        self.starts: dict[int, float] = {}
        while key := records.key_or_end():
            self._read(key)
        self._check_complete()

    def _read(self, key: str) -> None:
        records, header = self._records, self._header
        if key == "C":
            body = self._body(key, *records.fields("i"))
            body.tokens = read_tokens(records, self._is_variable)
        elif key == "O":
            index, sense = records.fields("ii")
            if sense not in (0, 1):
                records.fail(f"the objective's sense is {sense}; 0 minimises and 1 maximises")
            self.maximize = sense == 1
            body = self._body(key, index)
            body.tokens = read_tokens(records, self._is_variable)
        elif key in "JG":
            index, count = records.fields("ii")
            body = self._body(key, index)
            body.linear = self._linear_terms(count)
        elif key == "V":
            index, count, _ = records.fields("iii")
            records.check_index(index - header.variables, header.defined, "defined variable")
            self._once(f"V{index}")
            linear = self._linear_terms(count)
            self.defined[index] = _Body(read_tokens(records, self._is_variable), linear)
        elif key == "b":
            self.bounds = self._ranges(key, header.variables)
        elif key == "r":
            self.ranges = self._ranges(key, header.constraints)
        elif key == "x":
            for _ in range(records.check_count(*records.fields("i"))):
                index, value = records.row("id")
                self.starts[records.check_index(index, header.variables, "variable")] = value
        elif key in "dk":  # initial multipliers, and the lengths of the Jacobian's columns
            self._skip(records.fields("i")[0], layout="id" if key == "d" else "i")
        elif key == "S":
            kind, count, name = records.fields("iis")
            if name in _SOS_SUFFIXES:
                records.refuse(f"special ordered sets (SOS, suffix '{name}')")
            self._skip(count, layout="id" if kind & _REAL_SUFFIX else "ii")
        elif key in "FL":
            records.refuse("imported functions" if key == "F" else "logical constraints")
        else:
            records.fail(f"expected the start of a segment, found {key!r}")

    def _is_variable(self, index: int) -> bool:
        return 0 <= index < self._header.variables or index in self.defined

    def _once(self, segment: str) -> None:
        if segment in self._seen:
            self._records.fail(f"segment {segment} comes twice")
        self._seen.add(segment)

    def _body(self, key: str, index: int) -> _Body:
        bodies, what = (self.constraints, "constraint") if key in "CJ" else (self.objectives, "objective")
        self._once(f"{key}{index}")
        return bodies[self._records.check_index(index, len(bodies), what)]

    def _skip(self, count: int, layout: str) -> None:
        for _ in range(self._records.check_count(count)):
            self._records.row(layout)

    def _linear_terms(self, count: int) -> list[Sequence[Any]]:
        terms = []
        for _ in range(self._records.check_count(count)):
            terms.append(self._records.row("id"))
            read_variable(self._records, terms[-1][0], self._is_variable)
        return terms

    def _ranges(self, key: str, count: int) -> list[tuple[float, float]]:
        records = self._records
        records.fields("")
        self._once(key)
        ranges = []
        for _ in range(count):
            kind = records.key()
            if kind == "5":
                records.refuse("complementarity constraints")
            if kind not in "01234":
                records.fail(f"expected a kind of bound from 0 to 4, found {kind!r}")
            ends = records.fields({"0": "dd", "3": ""}.get(kind, "d"))
            ranges.append((ends[0] if kind in "024" else -math.inf, ends[-1] if kind in "014" else math.inf))
        return ranges

    def _check_complete(self) -> None:
        header = self._header
        for what, found, declared in (
            ("constraints", sum(bool(body.tokens) for body in self.constraints), header.constraints),
            ("objectives", sum(bool(body.tokens) for body in self.objectives), header.objectives),
            ("defined variables", len(self.defined), header.defined),
            ("variable bounds", len(self.bounds), header.variables),
            ("constraint bounds", len(self.ranges), header.constraints),
            ("Jacobian entries", sum(len(body.linear) for body in self.constraints), header.jacobian_size),
            ("gradient entries", sum(len(body.linear) for body in self.objectives), header.gradient_size),
        ):
            if found < declared:
                self._records.fail(f"the file is truncated: it has {found} of its {declared} {what}")


def _open(path: Path) -> tuple[_Header, Records]:
    data = path.read_bytes()
    binary_header = _BINARY_HEADER.match(data)
    text = TextRecords(path, text_lines(binary_header.group() if binary_header else data))
    form = text.key_or_end()
    if form not in ("b", "g"):
        text.fail("this is no .nl file, which begins with g or b" if form else "the file is empty")
    header = _Header(text, len(data))
    if binary_header:
        return header, BinaryRecords(path, data, binary_header.end(), header.byte_order)
    if form == "b":
        text.fail("this binary .nl file is truncated, or was saved as text; write it again")
    return header, text


def _names(path: Path, suffix: str, counts: Sequence[int]) -> list[str] | None:
    """Return the lines of the file with that suffix beside the model, if there is one."""
    for candidate in (path.with_suffix(suffix), path.with_suffix(suffix.upper())):
        if candidate.is_file():
            names = [name for line in text_lines(candidate.read_bytes()) if (name := line.strip())]
            if len(names) not in counts:
                raise FileError(
                    f"{candidate} has {len(names)} names where {path.name} needs {counts[0]}; "
                    "write it again with the model, or delete it"
                )
            return names
    return None


def read_nl(path: Path) -> Model:
    header, records = _open(path)
    segments = _Segments(header, records)
    variable_names = _names(path, ".col", [header.variables]) or [f"x{j}" for j in range(header.variables)]
    row_names = _names(path, ".row", [header.constraints + header.objectives, header.constraints])

    model = Model(path.stem.encode(errors="replace").decode())
    rows = []
    for j, (name, (lower, upper)) in enumerate(zip(variable_names, segments.bounds, strict=True)):
        ends = (max(lower, 0.0), min(upper, 1.0)) if j in header.binaries else (lower, upper)
        rows.append((name, *ends, j in header.integers, segments.starts.get(j), 1.0))
    place = "variables"
    try:
        variables: list[Expr] = [*model._add_variables(rows, allow_crossed_bounds=True)]
        variables += [Expr(0)] * header.defined
        for index, body in segments.defined.items():
            place = f"defined variable {index}"
            variables[index] = body.expression(variables)
        for i, (body, (lower, upper)) in enumerate(zip(segments.constraints, segments.ranges, strict=True)):
            place = f"constraint {i}"
            model.constrain(
                Constraint(lower, body.expression(variables), upper), row_names[i] if row_names else None
            )
        for body in segments.objectives:
            place = "objective"
            (model.maximize if segments.maximize else model.minimize)(body.expression(variables))
    except ModelError as error:
        raise FileError(f"{path}, {place}: {error}") from None
    return model
