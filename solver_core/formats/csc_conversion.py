"""Sorts a builder's entries, which are in the file's order, into costs and a matrix in CSC form.

These are counting sorts. NumPy's sorts are slower, and cannot be cancelled.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
import numpy as np
from cython.cimports.asynplex.solver_core.formats.checkpoints import periodic_checkpoint
from cython.cimports.asynplex.solver_core.inputs.compressed import wrap_arrays
from cython.cimports.asynplex.solver_core.inputs.scans import doubles, ints

from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats.messages import quote

if TYPE_CHECKING:
    from asynplex.solver_core.formats.model_builder import ModelBuilder
    from asynplex.solver_core.inputs.compressed import CscMatrix
    from asynplex.solver_core.numerics.arrays import Doubles, FloatArray, IndexArray, Ints


def to_costs_and_matrix(builder: ModelBuilder) -> tuple[FloatArray, CscMatrix]:
    """Take the builder's entries, and drop its bounds and names of the rows that are not constraints."""
    matrix = by_columns(builder)
    costs = np.zeros(matrix.columns)
    cost = doubles(costs, matrix.columns)
    with cython.nogil:
        rows = number_constraints(builder)
        entries = keep_constraints(builder, matrix, cost)
        builder.rows.keep(builder.is_constraint.item)
    matrix.index.resize(entries, refcheck=False)
    matrix.value.resize(entries, refcheck=False)
    return costs, wrap_arrays(rows, matrix.columns, matrix.start, matrix.index, matrix.value).make_read_only()


def is_in_order(builder: ModelBuilder) -> bool:
    """Whether the entries come row by row, or column by column with their rows rising."""
    row, column = builder.entry_row.item, builder.entry_column.item
    by_row = by_column = True
    for e in range(1, builder.entry_row.count):
        periodic_checkpoint(e)
        falls = row[e] < row[e - 1]
        by_row &= not falls
        by_column &= column[e] > column[e - 1] or (column[e] == column[e - 1] and not falls)
        if not by_row and not by_column:
            return False
    return True


def find_starts(keys: Ints, entries: int, starts: Ints, count: int) -> int:
    """Set `starts[k + 1]`, which must be zero, to where key k begins.

    The caller advances that as it places the entries, so it ends up at the start of key k + 1.
    """
    for e in range(entries):
        periodic_checkpoint(e)
        starts[keys[e] + 1] += 1
    total = 0
    for k in range(count):
        periodic_checkpoint(k)
        total += starts[k + 1]
        starts[k + 1] = total - starts[k + 1]
    return 0


def order_by_row(builder: ModelBuilder) -> IndexArray:
    row, entries = builder.entry_row.item, builder.entry_row.count
    order, start = np.empty(entries, np.int32), np.zeros(builder.rows.count + 1, np.int32)
    ordered, starts = ints(order, entries), ints(start, builder.rows.count + 1)
    with cython.nogil:
        find_starts(row, entries, starts, builder.rows.count)
        for e in range(entries):
            periodic_checkpoint(e)
            ordered[starts[row[e] + 1]] = e
            starts[row[e] + 1] += 1
    return order


def by_columns(builder: ModelBuilder) -> CscMatrix:
    """The matrix of all entries, even zeros and repeats, sorted by the builder's row index in each column."""
    column, entries, columns = builder.entry_column.item, builder.entry_column.count, builder.columns.count
    with cython.nogil:
        in_order = is_in_order(builder)
    order = np.empty(0, np.int32) if in_order else order_by_row(builder)
    ordered = ints(order, len(order))
    arrays = np.zeros(columns + 1, np.int32), np.empty(entries, np.int32), np.empty(entries)
    matrix: CscMatrix = wrap_arrays(builder.rows.count, columns, arrays[0], arrays[1], arrays[2])
    with cython.nogil:
        find_starts(column, entries, matrix.starts, columns)
        for k in range(entries):
            periodic_checkpoint(k)
            e = k if in_order else ordered[k]
            to = matrix.starts[column[e] + 1]
            matrix.starts[column[e] + 1] += 1
            matrix.indices[to], matrix.values[to] = builder.entry_row.item[e], builder.entry_value.item[e]
        builder.entry_row.clear(4)
        builder.entry_column.clear(4)
        builder.entry_value.clear(8)
    return matrix


def number_constraints(builder: ModelBuilder) -> int:
    """Compact the constraints' bounds, number them from 1 in `is_constraint`, and return their count."""
    count = 0
    for row in range(builder.rows.count):
        periodic_checkpoint(row)
        if builder.is_constraint.item[row]:
            builder.row_lower.item[count] = builder.row_lower.item[row]
            builder.row_upper.item[count] = builder.row_upper.item[row]
            count += 1
            builder.is_constraint.item[row] = count
    builder.row_lower.count = builder.row_upper.count = count
    return count


def keep_constraints(builder: ModelBuilder, matrix: CscMatrix, costs: Doubles) -> int:
    """Move the objective's entries to `costs`, compact the constraints' nonzeros, and return their count."""
    e = kept = 0
    for j in range(matrix.columns):
        periodic_checkpoint(j)
        last_row = -1
        while e < matrix.starts[j + 1]:
            periodic_checkpoint(e)
            row, value = matrix.indices[e], matrix.values[e]
            if row == last_row:  # a parser detects a repeat only while a column's entries are together
                refuse_repeat(builder, row, j)
            if value != 0.0 and row == builder.objective:
                costs[j] = value
            elif value != 0.0 and builder.is_constraint.item[row]:
                matrix.indices[kept], matrix.values[kept] = builder.is_constraint.item[row] - 1, value
                kept += 1
            last_row = row
            e += 1
        matrix.starts[j + 1] = kept
    return kept


def refuse_repeat(builder: ModelBuilder, row: int, column: int) -> int:
    row_name = quote(builder.rows.name(row)[: builder.rows.length(row)])
    column_name = quote(builder.columns.name(column)[: builder.columns.length(column)])
    raise InputError(
        f"column {column_name} has two entries in row {row_name}; readers disagree on which counts"
    )
