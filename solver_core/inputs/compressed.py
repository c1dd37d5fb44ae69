"""Matrices in compressed sparse column (CSC) form, made from a caller's arrays or by editing another.

SciPy takes about 100 µs for each of these steps however small the matrix, which is as long as a re-solve. The
functions that Python can call return a canonical matrix: its row indices rise within each column, no entry is
zero, and its arrays are read-only. Sizes must fit 32 bits.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
import numpy as np
from cython.cimports.asynplex.solver_core.inputs.scans import doubles, flags, ints
from cython.cimports.libc.math import fabs
from cython.cimports.libc.string import memcpy

from asynplex.solver_core.inputs.scans import read_only

if TYPE_CHECKING:
    from asynplex.solver_core.names import Mask
    from asynplex.solver_core.numerics.arrays import Doubles, FloatArray, IndexArray, Ints

INDEX = np.dtype(np.int32)


class CscMatrix:
    """A sparse matrix whose column j is `index` and `value` over `start[j]:start[j + 1]`.

    `starts`, `indices` and `values` are C pointers into those three arrays.
    """

    rows: int
    columns: int
    start: IndexArray
    index: IndexArray
    value: FloatArray
    starts: Ints
    indices: Ints
    values: Doubles

    def make_read_only(self) -> CscMatrix:
        read_only(self.start)
        read_only(self.index)
        read_only(self.value)
        return self

    def copy(self, to: int, source: CscMatrix, first: int, stop: int) -> None:
        memcpy(self.indices + to, source.indices + first, 4 * (stop - first))
        memcpy(self.values + to, source.values + first, 8 * (stop - first))

    def is_canonical(self) -> bool:
        for j in range(self.columns):
            for e in range(self.starts[j], self.starts[j + 1]):
                if self.values[e] == 0.0 or (e > self.starts[j] and self.indices[e - 1] >= self.indices[e]):
                    return False
        return True

    def sum_duplicates(self) -> int:
        """Add up adjacent entries in the same row, drop zeros, and return the number of entries left."""
        e, kept = 0, 0
        for j in range(self.columns):
            while e < self.starts[j + 1]:
                i, total = self.indices[e], 0.0
                while e < self.starts[j + 1] and self.indices[e] == i:
                    total += self.values[e]
                    e += 1
                if total != 0.0:
                    self.indices[kept], self.values[kept] = i, total
                    kept += 1
            self.starts[j + 1] = kept
        return kept

    def transposed(self) -> CscMatrix:
        """The transpose, which is canonical even if this matrix is not."""
        entries, counts = self.starts[self.columns], np.zeros(self.rows + 1, INDEX)
        count = ints(counts, self.rows + 1)
        with cython.nogil:
            for e in range(entries):
                count[self.indices[e] + 1] += 1
        other = allocate_from_counts(self.columns, self.rows, counts)
        with cython.nogil:
            for j in range(self.columns):
                for e in range(self.starts[j], self.starts[j + 1]):
                    to = other.starts[self.indices[e] + 1]
                    other.starts[self.indices[e] + 1] += 1
                    other.indices[to], other.values[to] = j, self.values[e]
            kept = other.sum_duplicates()
        if kept < entries:
            index, value = other.index[:kept].copy(), other.value[:kept].copy()
            other = wrap_arrays(other.rows, other.columns, counts, index, value)
        return other.make_read_only()


def wrap_arrays(
    rows: int, columns: int, start: IndexArray, index: IndexArray, value: FloatArray
) -> CscMatrix:
    matrix = CscMatrix.__new__(CscMatrix)
    matrix.rows, matrix.columns, matrix.start, matrix.index, matrix.value = rows, columns, start, index, value
    matrix.starts = ints(start, columns + 1)
    matrix.indices, matrix.values = ints(index, len(index)), doubles(value, len(index))
    return matrix


def allocate(rows: int, columns: int, entries: int) -> CscMatrix:
    return wrap_arrays(
        rows, columns, np.empty(columns + 1, INDEX), np.empty(entries, INDEX), np.empty(entries)
    )


def allocate_from_counts(rows: int, columns: int, counts: IndexArray) -> CscMatrix:
    """Allocate a matrix with `counts[j + 1]` entries in column j.

    Until that column is full, `starts[j + 1]` is the position of its next entry.
    """
    count, entries = ints(counts, columns + 1), 0
    for j in range(columns):
        entries += count[j + 1]
        count[j + 1] = entries - count[j + 1]
    return wrap_arrays(rows, columns, counts, np.empty(entries, INDEX), np.empty(entries))


def checked(rows: int, columns: int, start: IndexArray, index: IndexArray, value: FloatArray) -> CscMatrix:
    """Wrap the arrays, and raise `ValueError` if any pointer or index in them is out of range."""
    if len(start) != columns + 1 or len(index) != len(value):
        raise ValueError("its arrays have the wrong lengths")
    matrix = wrap_arrays(rows, columns, start, index, value)
    if matrix.starts[0] != 0 or matrix.starts[columns] > len(index):
        raise ValueError("its index pointers do not span its entries")
    for j in range(columns):
        if matrix.starts[j] > matrix.starts[j + 1]:
            raise ValueError("its index pointers fall")
    entries = matrix.starts[columns]
    for e in range(entries):
        if not 0 <= matrix.indices[e] < rows:
            raise ValueError(f"it has the index {matrix.indices[e]}, outside range({rows})")
    return (
        matrix
        if entries == len(index)
        else wrap_arrays(rows, columns, start, index[:entries], value[:entries])
    )


def from_columns(
    rows: int, columns: int, start: IndexArray, index: IndexArray, value: FloatArray
) -> CscMatrix:
    """Make a matrix from CSC arrays, which it may keep without copying them."""
    matrix = checked(rows, columns, start, index, value)
    return matrix.make_read_only() if matrix.is_canonical() else matrix.transposed().transposed()


def from_rows(rows: int, columns: int, start: IndexArray, index: IndexArray, value: FloatArray) -> CscMatrix:
    return checked(columns, rows, start, index, value).transposed()


def from_dense(dense: FloatArray) -> CscMatrix:
    """Make a matrix from a dense array in C order, which no other thread may change meanwhile."""
    rows, columns = cython.cast(cython.long, len(dense)), cython.cast(cython.long, dense.shape[1])
    given, counts = doubles(dense, rows * columns), np.zeros(columns + 1, INDEX)
    count = ints(counts, columns + 1)
    with cython.nogil:
        for i in range(rows):
            for j in range(columns):
                count[j + 1] += given[i * columns + j] != 0.0
    matrix = allocate_from_counts(rows, columns, counts)
    with cython.nogil:
        for i in range(rows):
            for j in range(columns):
                if given[i * columns + j] != 0.0:
                    to = matrix.starts[j + 1]
                    matrix.starts[j + 1] += 1
                    matrix.indices[to], matrix.values[to] = i, given[i * columns + j]
    return matrix.make_read_only()


def vstack(top: CscMatrix, bottom: CscMatrix) -> CscMatrix:
    columns = top.columns
    if bottom.columns != columns:
        raise ValueError("the matrices differ in width")
    both = allocate(top.rows + bottom.rows, columns, top.starts[columns] + bottom.starts[columns])
    for j in range(columns + 1):
        both.starts[j] = top.starts[j] + bottom.starts[j]
    copied = 0  # top's entries move in runs, between the columns that gain any
    for j in range(columns):
        if bottom.starts[j] < bottom.starts[j + 1]:
            both.copy(copied + bottom.starts[j], top, copied, top.starts[j + 1])
            copied = top.starts[j + 1]
            for e in range(bottom.starts[j], bottom.starts[j + 1]):
                both.indices[copied + e] = top.rows + bottom.indices[e]
                both.values[copied + e] = bottom.values[e]
    both.copy(copied + bottom.starts[columns], top, copied, top.starts[columns])
    return both.make_read_only()


def hstack(left: CscMatrix, right: CscMatrix) -> CscMatrix:
    if left.rows != right.rows:
        raise ValueError("the matrices differ in height")
    old, new = left.starts[left.columns], right.starts[right.columns]
    both = allocate(left.rows, left.columns + right.columns, old + new)
    memcpy(both.starts, left.starts, 4 * cython.cast(cython.long, left.columns))
    for j in range(right.columns + 1):
        both.starts[left.columns + j] = old + right.starts[j]
    both.copy(0, left, 0, old)
    both.copy(old, right, 0, new)
    return both.make_read_only()


def keeping_rows(matrix: CscMatrix, kept: Mask) -> CscMatrix:
    is_kept, renumbered = flags(kept, matrix.rows), np.empty(matrix.rows, INDEX)
    new_row, rows, entries = ints(renumbered, matrix.rows), 0, 0
    for i in range(matrix.rows):
        new_row[i] = rows
        rows += is_kept[i] != 0
    for e in range(matrix.starts[matrix.columns]):
        entries += is_kept[matrix.indices[e]] != 0
    rest, to = allocate(rows, matrix.columns, entries), 0
    rest.starts[0] = 0
    for j in range(matrix.columns):
        for e in range(matrix.starts[j], matrix.starts[j + 1]):
            if is_kept[matrix.indices[e]]:
                rest.indices[to], rest.values[to] = new_row[matrix.indices[e]], matrix.values[e]
                to += 1
        rest.starts[j + 1] = to
    return rest.make_read_only()


def keeping_columns(matrix: CscMatrix, kept: Mask) -> CscMatrix:
    is_kept, columns, entries = flags(kept, matrix.columns), 0, 0
    for j in range(matrix.columns):
        if is_kept[j]:
            columns += 1
            entries += matrix.starts[j + 1] - matrix.starts[j]
    rest, k = allocate(matrix.rows, columns, entries), 0
    rest.starts[0] = 0
    for j in range(matrix.columns):
        if is_kept[j]:
            rest.copy(rest.starts[k], matrix, matrix.starts[j], matrix.starts[j + 1])
            rest.starts[k + 1] = rest.starts[k] + matrix.starts[j + 1] - matrix.starts[j]
            k += 1
    return rest.make_read_only()


def with_entries(
    matrix: CscMatrix, start: IndexArray, index: IndexArray, value: FloatArray
) -> tuple[CscMatrix, float]:
    """Replace some entries. The new ones come in CSC form with rising rows, and a zero removes an entry.

    Also returns the largest factor by which an entry has grown or shrunk, without becoming zero.
    """
    new = checked(matrix.rows, matrix.columns, start, index, value)
    most = matrix.starts[matrix.columns] + new.starts[new.columns]
    both, to, largest = allocate(matrix.rows, matrix.columns, most), 0, 1.0
    both.starts[0] = 0
    for j in range(matrix.columns):
        e, end = matrix.starts[j], matrix.starts[j + 1]
        for k in range(new.starts[j], new.starts[j + 1]):
            while e < end and matrix.indices[e] < new.indices[k]:
                both.indices[to], both.values[to] = matrix.indices[e], matrix.values[e]
                to, e = to + 1, e + 1
            if e < end and matrix.indices[e] == new.indices[k]:
                ratio = fabs(new.values[k] / matrix.values[e]) if new.values[k] != 0.0 else 1.0
                largest, e = max(largest, ratio, 1.0 / ratio), e + 1
            if new.values[k] != 0.0:
                both.indices[to], both.values[to] = new.indices[k], new.values[k]
                to += 1
        both.copy(to, matrix, e, end)
        to += end - e
        both.starts[j + 1] = to
    exact = wrap_arrays(both.rows, both.columns, both.start, both.index[:to].copy(), both.value[:to].copy())
    return exact.make_read_only(), largest
