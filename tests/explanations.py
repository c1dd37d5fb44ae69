"""Checks a conflict, a repair or an unbounded ray with the exact simplex method."""

import numpy as np

from asynplex import Problem
from tests.certificates import require, verify_direction, verify_farkas
from tests.rational import exact_answer


def as_solved(problem):
    """The problem as the solver sees it: each column with an infinite cost is fixed, and its cost is zero."""
    cost = -problem.c if problem.maximize else problem.c
    lower, upper = problem.col_lower, problem.col_upper
    return problem.replace(
        c=np.where(abs(cost) >= 1e20, 0, problem.c),
        col_lower=np.where(cost <= -1e20, np.maximum(lower, upper), lower),
        col_upper=np.where(cost >= 1e20, np.minimum(lower, upper), upper),
    )


def keeping(problem, rows, columns):
    """The problem with no costs, and only the limits in these mappings of names to sides."""
    problem, bounds = as_solved(problem), {}
    for axis, members, names in (("row", rows, problem.row_names), ("col", columns, problem.col_names)):
        for side, absent in (("lower", -np.inf), ("upper", np.inf)):
            is_kept = np.array([members.get(name) in (side, "both") for name in names], bool)
            bounds[f"{axis}_{side}"] = np.where(is_kept, getattr(problem, f"{axis}_{side}"), absent)
    return problem.replace(c=0, **bounds)


def without_each(problem, conflict):
    """Yield each member's name, with the problem that the other members form."""
    for name in conflict.rows:
        yield name, keeping(problem, {**conflict.rows, name: None}, conflict.columns)
    for name in conflict.columns:
        yield name, keeping(problem, conflict.rows, {**conflict.columns, name: None})


def is_feasible(problem):
    return exact_answer(problem)[0] != "infeasible"


def verify_conflict(problem, conflict):
    verify_farkas(conflict.problem, conflict.ray)
    require(not is_feasible(keeping(problem, conflict.rows, conflict.columns)), "the members can all hold")
    for name, rest in without_each(problem, conflict) if conflict.minimal else ():
        require(is_feasible(rest), f"{name} is not needed")


def verify_runaway(problem, runaway, meant=None):
    """`meant` is the problem before a change of units, whose rounding can turn a gain of 0 into 1e-16."""
    steps = np.array([runaway.columns.get(name, 0) for name in problem.col_names])
    verify_direction(problem, steps)
    problem = problem if meant is None else meant
    bounds = {name: getattr(problem, name) for name in ("row_lower", "row_upper", "col_lower", "col_upper")}
    cone = problem.replace(**{name: np.where(np.isfinite(bound), 0, bound) for name, bound in bounds.items()})
    for j in np.flatnonzero(steps) if runaway.minimal else ():
        moves = (steps != 0) & (np.arange(len(steps)) != j)
        rest = cone.replace(
            col_lower=np.where(moves, cone.col_lower, 0), col_upper=np.where(moves, cone.col_upper, 0)
        )
        require(exact_answer(rest)[0] == "optimal", f"{problem.col_names[j]} is not needed")


def elastic_problem(problem, weights):
    """The textbook elastic program: a row and a column for each limit. `weights` has a pair per variable."""
    A = np.vstack([np.eye(len(problem.c)), problem.A.toarray()])
    limits = np.r_[problem.col_lower, problem.row_lower, -problem.col_upper, -problem.row_upper]
    weights = np.transpose(weights).ravel()
    return Problem(
        np.r_[np.zeros(len(problem.c)), np.where(np.isfinite(weights), weights, 0)],
        np.c_[np.vstack([A, -A]), np.eye(len(limits))],
        row_lower=limits,
        col_lower=np.r_[np.full(len(problem.c), -np.inf), np.zeros(len(limits))],
        col_upper=np.r_[np.full(len(problem.c), np.inf), np.where(np.isfinite(weights), np.inf, 0)],
    )
