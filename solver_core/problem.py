"""A linear program as users state it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from asynplex.solver_core.program import LinearProgram


class Problem:
    """Optimise `c @ x + offset` with `row_lower <= A @ x <= row_upper` and `col_lower <= x <= col_upper`."""

    def __init__(
        self,
        c: ArrayLike,
        A: Any,
        row_lower: ArrayLike = -np.inf,
        row_upper: ArrayLike = np.inf,
        col_lower: ArrayLike = 0.0,
        col_upper: ArrayLike = np.inf,
        maximize: bool = False,
        offset: float = 0.0,
        *,
        row_names: Sequence[str] | None = None,
        col_names: Sequence[str] | None = None,
    ) -> None:
        from scipy.sparse import csc_array

        self.A = csc_array(A, dtype=np.float64, copy=True)
        self.A.sum_duplicates()
        self.A.eliminate_zeros()
        rows, columns = self.A.shape
        self.c = np.broadcast_to(np.array(c, np.float64), columns)
        self.row_lower = np.broadcast_to(np.array(row_lower, np.float64), rows)
        self.row_upper = np.broadcast_to(np.array(row_upper, np.float64), rows)
        self.col_lower = np.broadcast_to(np.array(col_lower, np.float64), columns)
        self.col_upper = np.broadcast_to(np.array(col_upper, np.float64), columns)
        self.maximize = maximize
        self.offset = offset
        self.row_names = row_names
        self.col_names = col_names


def to_program(problem: Problem) -> LinearProgram:
    """The same problem as a minimisation: costs and offset change sign if it maximises."""
    sense = -1.0 if problem.maximize else 1.0
    return LinearProgram(
        cost=sense * problem.c,
        start=problem.A.indptr.astype(np.int32),
        index=problem.A.indices.astype(np.int32),
        value=problem.A.data,
        lower=np.concatenate([problem.col_lower, problem.row_lower]),
        upper=np.concatenate([problem.col_upper, problem.row_upper]),
        offset=sense * problem.offset,
    )
