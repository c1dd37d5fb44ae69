"""A problem's constraint matrix: checked once, and shared by the problems derived from it."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from asynplex.solver_core.errors import InputError
from asynplex.solver_core.inputs import compressed
from asynplex.solver_core.inputs.arguments import as_floats, non_finite_error
from asynplex.solver_core.inputs.compressed import CscMatrix
from asynplex.solver_core.inputs.lineage import Lineage
from asynplex.solver_core.inputs.scans import first_non_finite
from asynplex.solver_core.names import Mask
from asynplex.solver_core.numerics.arrays import IndexArray

if TYPE_CHECKING:
    from scipy.sparse import csc_array

MAX_COUNT = 2**31 - 2  # kernels index with 32-bit integers
MILD_CHANGE = 2.0**8  # the factor by which an entry may change, and leave the scaling fit for the matrix


class ConstraintMatrix:
    """A problem's matrix in CSC form, with read-only arrays, sorted row indices and no stored zeros.

    Column j is `index` and `value` over `start[j]:start[j + 1]`.
    """

    def __init__(self, entries: CscMatrix, lineage: Lineage | None = None) -> None:
        self.entries = entries
        self.rows, self.columns = entries.rows, entries.columns
        self.start, self.index, self.value = entries.start, entries.index, entries.value
        self.lineage = lineage or Lineage.new(entries.rows, entries.columns)

    def equals(self, other: ConstraintMatrix) -> bool:
        arrays = ("start", "index", "value")
        return self.rows == other.rows and all(np.array_equal(vars(self)[x], vars(other)[x]) for x in arrays)

    @cached_property
    def csc(self) -> csc_array[np.float64]:
        from scipy.sparse import csc_array

        matrix = csc_array((self.value, self.index, self.start), shape=(self.rows, self.columns))
        matrix.has_canonical_format = True
        return matrix

    def with_rows(self, added: CscMatrix) -> ConstraintMatrix:
        if added.columns != self.columns:
            raise InputError(f"the new rows have {added.columns} columns, but the problem has {self.columns}")
        check_size("A", self.rows + added.rows + self.columns, len(self.value) + len(added.value))
        if not added.rows:
            return self
        return ConstraintMatrix(compressed.vstack(self.entries, added), self.lineage.with_rows(added.rows))

    def with_columns(self, added: CscMatrix) -> ConstraintMatrix:
        if added.rows != self.rows:
            raise InputError(f"the new columns have {added.rows} rows, but the problem has {self.rows}")
        check_size("A", self.rows + self.columns + added.columns, len(self.value) + len(added.value))
        if not added.columns:
            return self
        return ConstraintMatrix(
            compressed.hstack(self.entries, added), self.lineage.with_columns(added.columns)
        )

    def keeping_rows(self, kept: Mask) -> ConstraintMatrix:
        return ConstraintMatrix(compressed.keeping_rows(self.entries, kept), self.lineage.keeping_rows(kept))

    def keeping_columns(self, kept: Mask) -> ConstraintMatrix:
        entries = compressed.keeping_columns(self.entries, kept)
        return ConstraintMatrix(entries, self.lineage.keeping_columns(kept))

    def with_entries(self, changes: dict[tuple[int, int], float]) -> ConstraintMatrix:
        """The keys of `changes` are a column's index and then a row's."""
        if not changes:
            return self
        check_size("A", 0, len(self.value) + len(changes))
        positions = sorted(changes)
        columns, rows = np.array(positions, np.int32).T.copy()
        start = columns.searchsorted(np.arange(self.columns + 1)).astype(np.int32)
        value = np.array([changes[position] for position in positions])
        entries, largest_change = compressed.with_entries(self.entries, start, rows, value)
        return ConstraintMatrix(
            entries, self.lineage.revised(columns) if largest_change <= MILD_CHANGE else None
        )


def check_size(label: str, lines: int, entries: int) -> None:
    if lines > MAX_COUNT or entries > MAX_COUNT:
        raise InputError(f"{label} is too large: at most {MAX_COUNT} entries, and as many rows plus columns")


def as_matrix(label: str, values: Any, empty_shape: tuple[int, int]) -> CscMatrix:
    """A private copy of a dense or sparse matrix. None and [] are zeros of `empty_shape`."""
    if isinstance(values, CscMatrix):
        return checked_finite(label, values)
    is_sparse = hasattr(values, "tocsc")
    if not is_sparse:
        values = as_floats(label, [] if values is None else values)
        if values.shape == (0,):
            start = np.zeros(empty_shape[1] + 1, np.int32)
            return compressed.from_columns(*empty_shape, start, np.zeros(0, np.int32), values)
    shape = values.shape
    if len(shape) != 2:
        raise InputError(f"{label} must have two dimensions, as in [[1, 2]], but has shape {shape}")
    if is_sparse:
        matrix = from_sparse(label, values)
    else:
        check_size(label, sum(shape), int(np.count_nonzero(values)) if values.size > MAX_COUNT else 0)
        matrix = compressed.from_dense(values)
    return checked_finite(label, matrix)


def checked_finite(label: str, matrix: CscMatrix) -> CscMatrix:
    if (k := first_non_finite(matrix.value)) is not None:
        column = np.searchsorted(matrix.start, k, "right") - 1
        raise non_finite_error(f"{label}[{matrix.index[k]}, {column}]", matrix.value[k])
    return matrix


def from_sparse(label: str, sparse: Any) -> CscMatrix:
    rows, columns = sparse.shape
    check_size(label, rows + columns, 0)
    try:
        if (layout := getattr(sparse, "format", None)) not in ("csc", "csr"):
            sparse, layout = by_columns(label, sparse), "csc"
        check_size(label, 0, len(sparse.data))
        convert = compressed.from_columns if layout == "csc" else compressed.from_rows
        start, index = as_indices(sparse.indptr), as_indices(sparse.indices)
        return convert(rows, columns, start, index, as_floats(label, sparse.data))
    except InputError:
        raise
    except (ValueError, IndexError) as error:
        raise InputError(f"{label} is not a well-formed sparse matrix: {error}") from None


def by_columns(label: str, sparse: Any) -> Any:
    """Convert to CSC.

    It copies first, since SciPy sorts in place, and checks the indices, which SciPy trusts.
    """
    copy = sparse.copy()
    if hasattr(copy, "check_format"):
        copy.check_format(full_check=True)
    copy = copy.tocoo()
    if copy.dtype != np.float64:
        copy.data = as_floats(label, copy.data)  # before repeats add up, which small integers overflow
    return copy.tocsc()


def as_indices(indices: Any) -> IndexArray:
    copy: IndexArray = indices.astype(np.int32, "C")
    if indices.dtype != copy.dtype and np.count_nonzero(copy != indices):
        raise ValueError("it has an index that is no 32-bit integer")
    return copy
