"""A problem, or its difference from an earlier one, as plain arrays that can cross to a worker.

The caller makes every change to its own copy of a problem first. It then sends the difference between that
and the version that the worker holds. So it does not matter how many changes the worker has missed.
Names never cross.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from asynplex.solver_core.inputs.compressed import CscMatrix, from_columns, keeping_columns, keeping_rows
from asynplex.solver_core.inputs.fields import COLUMNS, ROWS
from asynplex.solver_core.names import Mask, Numbering
from asynplex.solver_core.numerics.arrays import FloatArray, IndexArray
from asynplex.solver_core.problem import VECTORS, Problem, matrix_of, numbering_of

SHORT_VECTOR = 256  # a changed vector of up to this length is quicker to send whole than to compare
# A matrix is sent whole if more of its entries have changed than this number plus this share of them all.
FEW_ENTRIES = 32
FEW_ENTRIES_SHARE = 0.1

Keys = NDArray[np.int64]  # of entries: their positions in the dense matrix, counted down the columns


class MatrixData(NamedTuple):
    """A sparse matrix by columns."""

    rows: int
    start: IndexArray
    row: IndexArray
    value: FloatArray

    @staticmethod
    def of(matrix: CscMatrix) -> "MatrixData":
        return MatrixData(matrix.rows, matrix.start, matrix.index, matrix.value)

    def build(self) -> CscMatrix:
        return from_columns(self.rows, len(self.start) - 1, self.start, self.row, self.value)


class ProblemData(NamedTuple):
    """A whole problem."""

    matrix: MatrixData
    vectors: tuple[FloatArray, ...]  # in the order of `VECTORS`
    maximize: bool
    offset: float

    @staticmethod
    def of(problem: Problem) -> "ProblemData":
        vectors = tuple([getattr(problem, name) for name in VECTORS])
        matrix = MatrixData.of(matrix_of(problem).entries)
        return ProblemData(matrix, vectors, problem.maximize, problem.offset)

    def build(self, neighbour: Problem | None = None) -> Problem:
        """The problem shares the neighbour's matrix if the two are equal, as those of scenarios often are."""
        arguments: dict[str, Any] = dict(zip(VECTORS, self.vectors, strict=True))
        arguments |= {"maximize": self.maximize, "offset": self.offset}
        A = self.matrix.build()
        if neighbour is not None and are_equal(A, matrix_of(neighbour).entries):
            return neighbour.replace(**arguments)
        return Problem(A=A, **arguments)


class MatrixDifference(NamedTuple):
    """The edits that turn one matrix into another, in the order in which they are made."""

    removed_rows: IndexArray
    removed_columns: IndexArray
    changed_entries: tuple[IndexArray, IndexArray, FloatArray] | None  # their rows, columns and values
    added_rows: MatrixData | None
    added_columns: MatrixData | None

    def apply(self, problem: Problem) -> Problem:
        """The costs and bounds of added rows and columns are left at their defaults."""
        if len(self.removed_rows):
            problem = problem.without_rows(self.removed_rows)
        if len(self.removed_columns):
            problem = problem.without_columns(self.removed_columns)
        if self.changed_entries is not None:
            rows, columns, values = (part.tolist() for part in self.changed_entries)
            problem = problem.replace(A=dict(zip(zip(rows, columns, strict=True), values, strict=True)))
        if self.added_rows is not None:
            problem = problem.with_rows(self.added_rows.build())
        if self.added_columns is not None:
            A = self.added_columns.build()
            problem = problem.with_columns(np.zeros(A.columns), A)
        return problem


class VectorDifference(NamedTuple):
    """New values for the costs or for one vector of bounds. With no `positions`, they replace it whole."""

    name: str
    positions: IndexArray | None
    values: FloatArray

    def apply(self, problem: Problem) -> FloatArray:
        if self.positions is None:
            return self.values
        vector: FloatArray = getattr(problem, self.name).copy()
        vector[self.positions] = self.values
        return vector


class Difference(NamedTuple):
    """What turns one problem into another. It is applied by ordinary edits, so a warm start survives it."""

    matrix: MatrixDifference | None
    vectors: tuple[VectorDifference, ...]
    maximize: bool
    offset: float

    def apply(self, problem: Problem) -> Problem:
        if self.matrix is not None:
            problem = self.matrix.apply(problem)
        changes: dict[str, Any] = {vector.name: vector.apply(problem) for vector in self.vectors}
        if (self.maximize, self.offset) != (problem.maximize, problem.offset):
            changes |= {"maximize": self.maximize, "offset": self.offset}
        return problem.replace(**changes) if changes else problem


def difference(old: Problem, new: Problem) -> Difference | None:
    """Returns None if the matrices have so little in common that the new problem should be sent whole."""
    matrix, kept = None, {}
    if matrix_of(old) is not matrix_of(new):
        kept_rows, kept_columns = map(survivors, numbering_of(old), numbering_of(new))
        matrix = matrix_difference(matrix_of(old).entries, matrix_of(new).entries, kept_rows, kept_columns)
        if matrix is None:
            return None
        for axis, mask in (ROWS, kept_rows), (COLUMNS, kept_columns):
            if not mask.all():
                kept.update(dict.fromkeys(axis.vectors, mask))
    vectors = []
    for name in VECTORS:
        before, after = getattr(old, name), getattr(new, name)
        if name in kept:
            before = before[kept[name]]
        if after is not before:
            vectors.append(vector_difference(name, before, after))
    return Difference(matrix, tuple(vectors), new.maximize, new.offset)


def survivors(old: Numbering, new: Numbering) -> Mask:
    """Which of the old rows, or columns, are to become the first of the new ones.

    Any choice gives a correct difference, since the entries are compared afterwards. This one follows
    `without_rows` and `without_columns`, so that the difference is small and the basis stays good.
    """
    kept = np.zeros(old.size, bool)
    if old.size:
        positions = old.numbers.searchsorted(new.numbers).clip(max=old.size - 1)
        kept[positions[old.numbers[positions] == new.numbers]] = True
    return kept


def vector_difference(name: str, old: FloatArray, new: FloatArray) -> VectorDifference:
    if len(new) > SHORT_VECTOR:
        positions = where(old != new[: len(old)])
        if len(new) > len(old):
            positions = np.concatenate((positions, np.arange(len(old), len(new), dtype=np.int32)))
        if 2 * len(positions) < len(new):
            return VectorDifference(name, positions, new[positions])
    return VectorDifference(name, None, new)


def matrix_difference(
    old: CscMatrix, new: CscMatrix, kept_rows: Mask, kept_columns: Mask
) -> MatrixDifference | None:
    is_old_row = np.arange(new.rows) < np.count_nonzero(kept_rows)
    is_old_column = np.arange(new.columns) < np.count_nonzero(kept_columns)
    removed_rows, removed_columns = where(~kept_rows), where(~kept_columns)
    added_rows = added_columns = changed_entries = None
    if not is_old_column.all():
        added_columns = MatrixData.of(keeping_columns(new, ~is_old_column))
        new = keeping_columns(new, is_old_column)
    if not is_old_row.all():
        added_rows = MatrixData.of(keeping_rows(new, ~is_old_row))
        new = keeping_rows(new, is_old_row)
    if len(removed_rows):
        old = keeping_rows(old, kept_rows)
    if len(removed_columns):
        old = keeping_columns(old, kept_columns)
    if not are_equal(old, new):
        changed_entries = entries_that_differ(old, new)
        if len(changed_entries[0]) > FEW_ENTRIES + FEW_ENTRIES_SHARE * len(new.value):
            return None
    return MatrixDifference(removed_rows, removed_columns, changed_entries, added_rows, added_columns)


def where(mask: Mask) -> IndexArray:
    return mask.nonzero()[0].astype(np.int32)


def are_equal(first: CscMatrix, second: CscMatrix) -> bool:
    return (
        first.rows == second.rows
        and np.array_equal(first.start, second.start)
        and np.array_equal(first.index, second.index)
        and np.array_equal(first.value, second.value)
    )


def entries_that_differ(old: CscMatrix, new: CscMatrix) -> tuple[IndexArray, IndexArray, FloatArray]:
    """Compare two matrices of one shape. An entry that the new one lacks gets the value 0."""
    old_keys, new_keys = entry_keys(old), entry_keys(new)
    is_changed = values_at(new_keys, old_keys, old.value) != new.value
    removed = old_keys[values_at(old_keys, new_keys, new.value) == 0.0]
    columns, rows = np.divmod(np.concatenate([new_keys[is_changed], removed]), new.rows)
    values = np.concatenate([new.value[is_changed], np.zeros(len(removed))])
    return rows.astype(np.int32), columns.astype(np.int32), values


def entry_keys(matrix: CscMatrix) -> Keys:
    """The key of each entry, in rising order."""
    first_keys = np.arange(matrix.columns, dtype=np.int64) * matrix.rows
    return first_keys.repeat(np.diff(matrix.start)) + matrix.index


def values_at(wanted: Keys, keys: Keys, values: FloatArray) -> FloatArray:
    positions = keys.searchsorted(wanted)
    return np.where(np.append(keys, -1)[positions] == wanted, np.append(values, 0.0)[positions], 0.0)
