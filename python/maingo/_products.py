"""Products of arrays and sparse matrices. SciPy is never imported, so it stays optional."""

from __future__ import annotations

import sys
from typing import Any, TypeAlias

import numpy as np

from maingo._core import Expr, ModelError, Variable, matrix_times, sparse_times
from maingo._registry import checked

_Array: TypeAlias = np.ndarray[Any, Any]

# The sum of a row without entries. A product of vectors knows it by its identity, and leaves it out where it
# meets a variable, so that x @ Q @ x has terms only for the nonzeros of Q.
_EMPTY_SUM = Expr(0.0)


def is_sparse(value: object) -> bool:
    module = sys.modules.get("scipy.sparse")
    return module is not None and bool(module.issparse(value))


def object_vector(items: list[Any]) -> _Array:
    """Return the items as a vector. np.array would take longer, to ask each whether it is a sequence."""
    return np.fromiter(items, dtype=object, count=len(items))


def _refuse_entry(name: str, index: tuple[Any, ...], value: float) -> None:
    fault = "NaN; replace or drop the missing data" if np.isnan(value) else "infinite; write a finite number"
    raise ModelError(f"the entry {name}[{', '.join(map(str, index))}] of this matrix product is {fault}")


class _DenseRows:
    """The rows of a matrix of numbers, or of its transpose. A vector is one row."""

    def __init__(self, matrix: _Array, name: str, *, transposed: bool) -> None:
        for index in np.argwhere(~np.isfinite(matrix))[:1]:
            _refuse_entry(name, tuple(index), matrix[tuple(index)])
        self._rows = np.ascontiguousarray(np.atleast_2d(matrix.T if transposed else matrix))

    def times(self, terms: list[Any]) -> _Array:
        return object_vector(matrix_times(self._rows, terms))


class _SparseRows:
    """The same for a sparse matrix. Repeated entries are added up and zeros dropped, in a copy."""

    def __init__(self, matrix: Any, name: str, *, transposed: bool) -> None:
        entries = matrix.tocoo()
        is_transposed = transposed and matrix.ndim == 2
        rows, columns = (entries.col, entries.row) if is_transposed else (entries.row, entries.col)
        height, width = (1, *(matrix.shape[::-1] if is_transposed else matrix.shape))[-2:]
        places, place_of_entry = np.unique(rows.astype(np.int64) * width + columns, return_inverse=True)
        sums = np.bincount(place_of_entry, checked("dot", name, entries.data, is_parameter=True), len(places))
        for entry in np.flatnonzero(~np.isfinite(sums)[place_of_entry])[:1]:
            index = (entries.row[entry], entries.col[entry])[-matrix.ndim :]
            _refuse_entry(name, index, sums[place_of_entry[entry]])
        rows, self._columns = np.divmod(places[sums != 0], max(width, 1))
        self._lengths = np.bincount(rows, minlength=height)
        self._weights = sums[sums != 0]

    def times(self, terms: list[Any]) -> _Array:
        sums = np.full(len(self._lengths), _EMPTY_SUM, dtype=object)
        has_entries = self._lengths > 0
        found = sparse_times(self._lengths[has_entries], self._columns, self._weights, terms)
        sums[has_entries] = object_vector(found)
        return sums


def _numbers_times(numbers: Any, name: str, terms: _Array, *, transposed: bool) -> _Array:
    """Return numbers @ terms, or numbers.T @ terms."""
    rows = (_SparseRows if is_sparse(numbers) else _DenseRows)(numbers, name, transposed=transposed)
    height = numbers.shape[1:] if transposed else numbers.shape[:-1]
    product = np.empty((*(height or (1,)), *terms.shape[1:]), dtype=object)
    for column in np.ndindex(terms.shape[1:]):
        entries = (slice(None), *column)
        product[entries] = rows.times(terms[entries].tolist())
    return product.reshape(height + terms.shape[1:])


def matmul(a: _Array, b: _Array) -> Any:
    """Return a @ b for dense arrays. Checkpoints rest on its graph, in which a vector's zeros are terms."""
    matrix, vector = (a, b) if b.dtype == object else (b.T, a)
    if matrix.dtype.kind in "biuf" and matrix.ndim == 2 and vector.shape == matrix.shape[1:]:
        return object_vector(matrix_times(matrix, vector.tolist()))
    if a.dtype == b.dtype == object and a.ndim == 1 and a.shape == b.shape:
        vanishes = [
            (u is _EMPTY_SUM and isinstance(v, Variable)) or (v is _EMPTY_SUM and isinstance(u, Variable))
            for u, v in zip(a.tolist(), b.tolist(), strict=True)
        ]
        if any(vanishes):
            kept = np.logical_not(vanishes)
            return np.matmul(a[kept], b[kept]) if kept.any() else _EMPTY_SUM
    return np.matmul(a, b)


def _operand(name: str, value: Any) -> Any:
    """Return a sparse matrix, an array of floats, or an array of objects that stands for expressions."""
    if is_sparse(value):
        return value
    if isinstance(value, np.ndarray) and value.dtype == object and not value.size:
        return np.asarray(value)
    return checked("dot", name, value)


def product(a: Any, b: Any) -> Any:
    """Return mg.dot(a, b), with a plain array of objects for an array of expressions."""
    a, b = _operand("a", a), _operand("b", b)
    if not {a.ndim, b.ndim} <= {1, 2}:
        raise ModelError(
            f"a matrix product takes vectors and matrices, not the shapes {a.shape} and {b.shape}; "
            "multiply by a single number or expression with *"
        )
    if a.shape[-1] != b.shape[0]:
        raise ModelError(
            f"the shapes {a.shape} and {b.shape} of this matrix product do not match: "
            "the last length of the first must equal the first length of the second"
        )
    if (a.dtype == object) == (b.dtype == object):
        return matmul(a, b) if a.dtype == object else a @ b
    if b.dtype == object:
        return _numbers_times(a, "a", b, transposed=False)[()]
    return _numbers_times(b, "b", a.T, transposed=True).T[()]
