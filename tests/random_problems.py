"""Small seeded LPs of the kinds that break simplex codes, and SciPy's verdict on them."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csc_array

from asynplex.solver_core.problem import Problem
from tests.rational import exact_answer

KINDS = ("bounded", "degenerate", "free", "infeasible", "unbounded", "empty", "scaled", "arbitrary")


def bounds_around(random, point, probabilities, max_distance):
    """Each pair is lower only, upper only, both, fixed or free, with these probabilities."""
    shape = random.choice(5, len(point), p=probabilities)
    below, above = random.integers(0, max_distance + 1, (2, len(point))) * (shape != 3)
    return (
        np.where((shape == 1) | (shape == 4), -np.inf, point - below),
        np.where((shape == 0) | (shape == 4), np.inf, point + above),
    )


def duals_within(random, lower, upper, zeros):
    dual = random.integers(-4, 5, len(lower)) * (random.random(len(lower)) >= zeros)
    return np.where(np.isfinite(np.where(dual > 0, lower, upper)), dual, 0.0)


def random_problem(kind, seed, size=12):
    """Data are small integers, so that ties are common and no verdict depends on a tolerance."""
    random = np.random.default_rng([KINDS.index(kind), seed])
    rows, columns = random.integers(0, 4, 2) if kind == "empty" else random.integers(2, size + 1, 2)
    density = random.uniform(0.0, 0.5) if kind == "empty" else random.uniform(1.5, 7) / max(columns, 7)
    degenerate = kind == "degenerate"
    entries = (
        random.integers(-1, 2, (rows, columns)) if degenerate else random.integers(-5, 6, (rows, columns))
    )
    A = entries * (random.random((rows, columns)) < density).astype(float)
    if degenerate:
        A[-1], A[:, -1] = A[0], A[:, 0]

    point = random.integers(-3, 4, columns).astype(float)
    probabilities = [0.1, 0.1, 0.1, 0.0, 0.7] if kind == "free" else [0.45, 0.1, 0.3, 0.05, 0.1]
    col_lower, col_upper = bounds_around(random, point, probabilities, 1 if degenerate else 4)
    row_lower, row_upper = bounds_around(
        random, A @ point, [0.25, 0.3, 0.15, 0.25, 0.05], 0 if degenerate else 5
    )
    y = duals_within(random, row_lower, row_upper, 0.3)
    c = A.T @ y + duals_within(random, col_lower, col_upper, 0.7 if degenerate else 0.2)

    if kind in ("arbitrary", "empty"):
        c = random.integers(-4, 5, columns).astype(float)
        shift = random.integers(-6, 7, rows) * (random.random(rows) < 0.3)
        row_lower, row_upper = row_lower + shift, row_upper + shift
    elif kind == "infeasible":  # the last row asks for less than the others imply
        y[-1] = 0
        A[-1] = A.T @ y
        implied = y[y != 0] @ np.where(y > 0, row_lower, row_upper)[y != 0]
        row_lower[-1], row_upper[-1] = -np.inf, implied - 1
    elif kind == "unbounded":  # remove every bound that blocks one direction
        ray = random.integers(-2, 3, columns) * (random.random(columns) < 0.4)
        ray[0] = 1
        col_upper[ray > 0], col_lower[ray < 0] = np.inf, -np.inf
        row_upper[A @ ray > 0], row_lower[A @ ray < 0] = np.inf, -np.inf
        c[0] -= c @ ray + 1
    elif kind == "scaled":  # powers of two keep the data exact
        column_scale, row_scale = 2.0 ** random.integers(-8, 9, columns), 2.0 ** random.integers(-8, 9, rows)
        A, c = row_scale[:, None] * A * column_scale, c * column_scale
        col_lower, col_upper = col_lower / column_scale, col_upper / column_scale
        row_lower, row_upper = row_lower * row_scale, row_upper * row_scale

    maximize = bool(random.integers(2))
    offset = float(random.integers(-9, 10))
    return Problem(-c if maximize else c, A, row_lower, row_upper, col_lower, col_upper, maximize, offset)


def packing_problem(rows=8000):
    """Feasible at the origin. Any simplex method needs about `rows` pivots or more to reach its optimum."""
    random, columns, entries = np.random.default_rng(0), 2 * rows, 6
    places = random.integers(0, rows, columns * entries), np.repeat(np.arange(columns), entries)
    A = csc_array((random.uniform(0.5, 1.5, columns * entries).round(2), places), shape=(rows, columns))
    return Problem(random.uniform(0.9, 1.1, columns).round(3), A, row_upper=1, maximize=True)


def reference(problem):
    """The status and objective that SciPy's HiGHS finds or, where it has no answer, the exact ones."""
    if len(problem.c) == 0:  # SciPy wants a column
        feasible = (problem.row_lower <= 0).all() and (problem.row_upper >= 0).all()
        return ("optimal", problem.offset) if feasible else ("infeasible", None)
    sense = -1 if problem.maximize else 1
    rows = LinearConstraint(problem.A, problem.row_lower, problem.row_upper)
    bounds = Bounds(problem.col_lower, problem.col_upper)
    answer = milp(sense * problem.c, constraints=rows, bounds=bounds)
    if answer.status == 0:
        return "optimal", sense * answer.fun + problem.offset
    # HiGHS does not always tell infeasible from unbounded, but without costs only the first is possible.
    costless = milp(np.zeros(len(problem.c)), constraints=rows, bounds=bounds)
    if costless.status == 2:
        return "infeasible", None
    if costless.status == 0 and "unbounded" in answer.message.lower():
        return "unbounded", None
    return exact_answer(problem)
