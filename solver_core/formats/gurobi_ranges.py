"""Works out which bound of a ranged row is meant in a basis file from Gurobi.

Gurobi reads a ranged row of an MPS file as an equation with a slack column, `MPS_Rg<row>`, which it measures
from the lower side if the row has type G, and otherwise from the upper. Neither the basis file nor a
`Problem` has the type. So several choices are tried. Each gives a valid basis, but only the right one is
feasible and optimal.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from asynplex.solver_core.basis import Basis, BasisStatus
from asynplex.solver_core.problem import Problem

ZERO_TOLERANCE = 1e-9  # a dual value or a violation below this, relative to the data, counts as zero
MAX_TRIALS = 200  # each costs about as much as the pivot that it may save


def with_sides_chosen(basis: Basis, problem: Problem, slack_at_upper: NDArray[np.bool_]) -> Basis:
    """The same basis, with each nonbasic ranged row at the side that suits it best."""
    from scipy.sparse import csc_array, hstack, identity
    from scipy.sparse.linalg import splu

    rows, columns = problem.A.shape
    status = np.r_[basis.col_status, basis.row_status]
    lower, upper = np.r_[problem.col_lower, problem.row_lower], np.r_[problem.col_upper, problem.row_upper]
    is_basic = status == BasisStatus.BASIC
    ranged = np.flatnonzero(~is_basic & (lower < upper) & np.isfinite(upper - lower))
    ranged = ranged[ranged >= columns]
    if not len(ranged):
        return basis

    def with_sides(at_upper: NDArray[np.bool_]) -> NDArray[np.int8]:
        chosen: NDArray[np.int8] = status.copy()
        chosen[ranged] = np.where(at_upper, BasisStatus.AT_UPPER, BasisStatus.AT_LOWER)
        return chosen

    # The guesses: the types that `write` chooses (L wherever that is exact), all of type G, and none of type
    # G.
    far = slack_at_upper[ranged - columns]
    guesses = [far ^ (upper[ranged] - (upper[ranged] - lower[ranged]) == lower[ranged]), far, ~far]
    matrix = csc_array(hstack([problem.A, -identity(rows)], format="csc"))
    try:
        factors: Any = splu(matrix[:, is_basic])
    except (RuntimeError, ValueError):  # singular, or not square: the solver will repair it
        return Basis(*np.split(with_sides(guesses[0]), [columns]))

    def violation(at_upper: NDArray[np.bool_]) -> float:
        chosen = with_sides(at_upper)
        x = np.select([chosen == BasisStatus.AT_LOWER, chosen == BasisStatus.AT_UPPER], [lower, upper])
        x[is_basic] = factors.solve(-(matrix @ x))
        excess = np.maximum(lower - x, x - upper)
        return float(excess[excess > ZERO_TOLERANCE * (1 + np.abs(x))].sum())

    costs = np.r_[-problem.c if problem.maximize else problem.c, np.zeros(rows)][is_basic]
    duals = factors.solve(costs, "T")[ranged - columns]
    is_clear = np.abs(duals) > ZERO_TOLERANCE * np.abs(costs).max()
    # The guesses without the duals suit a basis that was optimal for other costs.
    best = min([*(np.where(is_clear, duals < 0, guess) for guess in guesses), *guesses], key=violation)
    least = violation(best)
    # For a file that mixes the types, where the duals are zero.
    for k in np.flatnonzero(~is_clear)[:MAX_TRIALS]:
        if not least:
            break
        trial = best ^ (np.arange(len(best)) == k)
        if (remaining := violation(trial)) < least:
            best, least = trial, remaining
    return Basis(*np.split(with_sides(best), [columns]))
