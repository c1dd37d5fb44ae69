"""Starts a solve from what is known of a tool's model: its last solve, or the values of its variables."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from asynplex.options import Options
from asynplex.result import Result
from asynplex.solver_core.basis import Basis, BasisStatus
from asynplex.solver_core.numerics.arrays import FloatArray, StatusArray
from asynplex.solver_core.problem import VECTORS, Problem, matrix_of, size_of
from asynplex.solving import solve_sync

Keys = NDArray[np.integer[Any]]  # distinct numbers that identify rows or columns from solve to solve

LEAST_SIZE_TO_EDIT = 2000  # a smaller problem is scaled and factorised sooner than its matrix is compared
MOST_EDITED = 0.1  # entries for each column: with more, editing one by one costs more than it saves
AT_BOUND = 1e-9  # a value with this relative distance from a bound is taken to be at it


@dataclass(frozen=True)
class LastSolve:
    """The `result` of a model's last solve, with the keys that its rows and columns had."""

    result: Result
    row_keys: Keys
    col_keys: Keys

    def resume(self, problem: Problem, row_keys: Keys, col_keys: Keys) -> tuple[Problem, Basis]:
        """A problem equal to the model's new `problem`, and the last basis as it applies to that.

        If it can, it makes the problem by editing the last one. The basis then brings its scaling, factors
        and weights to the new solve.
        """
        earlier, basis = self.result.problem, self.result.basis
        rows, columns = removed(self.row_keys, row_keys), removed(self.col_keys, col_keys)
        if rows is not None and columns is not None:
            earlier = earlier.without_rows(rows) if rows else earlier
            earlier = earlier.without_columns(columns) if columns else earlier
            if (edited := with_matrix_of(problem, earlier)) is not None:
                data = {name: getattr(problem, name) for name in (*VECTORS, "maximize", "offset")}
                return edited.replace(**data), basis
        return problem, Basis(
            matched(basis.col_status, self.col_keys, col_keys, BasisStatus.AT_LOWER),
            matched(basis.row_status, self.row_keys, row_keys, BasisStatus.BASIC),
        )


def solve_from(problem: Problem, basis: Basis | None, options: Options) -> Result:
    """Solve from `basis`, unless the options give another or name a method that makes its own start."""
    if "basis" not in options and options.get("method") not in ("barrier", "paper"):
        options = options | {"basis": basis}
    return solve_sync(problem, **options)


def removed(old_keys: Keys, keys: Keys) -> list[int] | None:
    """The positions of the old keys that are gone. It is None unless the rest still come first, in order."""
    if keys is old_keys or np.array_equal(keys[: len(old_keys)], old_keys):
        return []
    is_kept = np.isin(old_keys, keys)
    kept = old_keys[is_kept]
    return np.flatnonzero(~is_kept).tolist() if np.array_equal(keys[: len(kept)], kept) else None


def matched(statuses: StatusArray, old_keys: Keys, keys: Keys, default: BasisStatus) -> StatusArray:
    _, old_positions, positions = np.intersect1d(old_keys, keys, assume_unique=True, return_indices=True)
    found = np.full(len(keys), default, np.int8)
    found[positions] = statuses[old_positions]
    return found


def with_matrix_of(problem: Problem, earlier: Problem) -> Problem | None:
    """Edit `earlier` to have the matrix of `problem`, which is no smaller. None if that would not pay."""
    if matrix_of(earlier).equals(matrix_of(problem)):
        return earlier
    if size_of(problem) < LEAST_SIZE_TO_EDIT:
        return None
    A, (m, n) = problem.A, earlier.A.shape
    block: Any = A if A.shape == (m, n) else A[:m, :n]
    rows, columns = (block != earlier.A).nonzero()
    if len(rows) > MOST_EDITED * n:
        return None
    if len(rows):
        positions = zip(rows.tolist(), columns.tolist(), strict=True)
        earlier = earlier.replace(
            A=dict(zip(positions, np.ravel(block[rows, columns]).tolist(), strict=True))
        )
    return earlier if block is A else earlier.with_columns(problem.c[n:], A[:m, n:]).with_rows(A[m:])


def basis_near(problem: Problem, values: list[float | None]) -> Basis | None:
    """A guess at the basis of a point, in which what lies strictly within its bounds is basic.

    A column with no value is put at a bound. If no column has a value, there is no guess.
    """
    given = np.array(values, float)
    is_known = np.isfinite(given)
    if not is_known.any():
        return None
    x = np.clip(np.where(is_known, given, 0), problem.col_lower, problem.col_upper)
    columns = statuses_at(x, abs(x), problem.col_lower, problem.col_upper)
    columns[~is_known & (columns == BasisStatus.BASIC)] = BasisStatus.AT_LOWER
    activities, sizes = np.asarray(problem.A @ x), np.asarray(abs(problem.A) @ abs(x))
    return Basis(columns, statuses_at(activities, sizes, problem.row_lower, problem.row_upper))


def statuses_at(values: FloatArray, sizes: FloatArray, lower: FloatArray, upper: FloatArray) -> StatusArray:
    margin = AT_BOUND * (1 + sizes)
    conditions = [values - lower <= margin, upper - values <= margin]
    return np.select(conditions, [BasisStatus.AT_LOWER, BasisStatus.AT_UPPER], BasisStatus.BASIC).astype(
        np.int8
    )
