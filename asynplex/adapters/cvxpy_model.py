"""Translates a CVXPY problem to a `Problem`, and maps its rows and columns back to CVXPY's objects."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

import cvxpy
import numpy as np
from cvxpy import settings
from scipy.sparse import diags_array

from asynplex.adapters.building import build
from asynplex.adapters.conflicts import Origin
from asynplex.solver_core.problem import Problem


def translate(data: dict[str, Any]) -> Problem:
    """CVXPY's rows are equations A x = b, then inequalities A x <= b."""
    b, lower, upper = data[settings.B], data[settings.LOWER_BOUNDS], data[settings.UPPER_BOUNDS]
    return build(
        data[settings.C],
        data[settings.A],
        (np.where(np.arange(len(b)) < data["dims"].zero, b, -np.inf), b),
        (-np.inf if lower is None else lower, np.inf if upper is None else upper),
        "row {} of CVXPY's reduced problem".format,
        "column {}".format,
    )


class BlockMap:
    """A map from the index of a row or a column to its `Origin`.

    Each `reduced` constraint or variable is one block of indices. `own` has the user's items with their
    names, by id, and `others` is the prefix for the names of the rest.
    """

    def __init__(self, reduced: Sequence[Any], own: dict[int, tuple[str, Any]], others: str) -> None:
        self.reduced, self.own, self.others = reduced, own, others
        sizes = [item.size for item in reduced]
        self.starts = np.cumsum([0, *sizes]).tolist()
        self.is_own = np.repeat(np.array([item.id in own for item in reduced], bool), sizes)

    def __call__(self, position: int) -> Origin:
        block = bisect_right(self.starts, position) - 1
        reduced, offset = self.reduced[block], position - self.starts[block]
        if reduced.id not in self.own:
            return Origin(f"{self.others}{position}", None)
        name, item = self.own[reduced.id]
        if reduced.size != item.size:  # of a symmetric or sparse variable, CVXPY keeps only some entries
            return Origin(f"{name}.stored[{offset}]", item)
        index = tuple(map(int, np.unravel_index(offset, item.shape, order="F")))
        return Origin(f"{name}{list(index) or ''}", item, index)


class Reduction:
    """A CVXPY problem's constraints, reduced to a `problem` with no objective.

    `background` marks the columns, and then the rows, that CVXPY added.
    """

    def __init__(self, original: Any, solver: Any) -> None:
        constraints = original.constraints
        # Its variables must all be there for their bounds, even if no constraint has them.
        no_objective = cvxpy.Minimize(
            sum(0 * cvxpy.sum(v) for v in [*original.variables(), cvxpy.Variable()])
        )
        data, chain, inverse = cvxpy.Problem(no_objective, constraints).get_problem_data(solver)
        self.row = BlockMap(
            inverse[-1][solver.EQ_CONSTR] + inverse[-1][solver.NEQ_CONSTR],
            {c.id: (c.label or f"constraints[{k}]", c) for k, c in enumerate(constraints)},
            "cvxpy_row",
        )
        program, new_ids = data[settings.PARAM_PROB], chain.compose_var_id_map()
        self.column = BlockMap(
            sorted(program.variables, key=lambda v: program.var_id_to_col[v.id]),
            {key: (v.name(), v) for v in original.variables() for key in new_ids.get(v.id, [v.id])},
            "cvxpy_var",
        )
        self.problem = with_signs_restored(with_bounds_restored(translate(data), self.row.is_own))
        self.background = ~np.concatenate([self.column.is_own, self.row.is_own])


def with_bounds_restored(problem: Problem, is_own: Any) -> Problem:
    """An added row with one entry comes from a variable's attributes, such as `nonneg`. Make it a bound."""
    A = problem.A.tocsr()
    rows = np.flatnonzero(~is_own & (np.diff(A.indptr) == 1) & np.isinf(problem.row_lower))
    columns, entries = A.indices[A.indptr[rows]], A.data[A.indptr[rows]]
    lower, upper, row_upper = problem.col_lower.copy(), problem.col_upper.copy(), problem.row_upper.copy()
    np.maximum.at(lower, columns[entries < 0], (row_upper[rows] / entries)[entries < 0])
    np.minimum.at(upper, columns[entries > 0], (row_upper[rows] / entries)[entries > 0])
    row_upper[rows] = np.inf
    return problem.replace(col_lower=lower, col_upper=upper, row_upper=row_upper)


def with_signs_restored(problem: Problem) -> Problem:
    """Negate each row that has no positive entry, since CVXPY turns `x >= 1` into `-x <= -1`."""
    is_negated = (problem.A > 0).sum(axis=1) == 0
    return problem.replace(
        A=diags_array(np.where(is_negated, -1.0, 1.0)) @ problem.A,
        row_lower=np.where(is_negated, -problem.row_upper, problem.row_lower),
        row_upper=np.where(is_negated, -problem.row_lower, problem.row_upper),
    )
