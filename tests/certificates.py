"""Proves a verdict from the problem's data alone. It shares no code with the solver's own checks."""

import numpy as np

FEASIBILITY = 1e-6  # how far a value or a dual may stray, relative to 1 + its bound or cost
GAP = 1e-7  # between the primal and dual objectives, relative
RAY_NOISE = 1e-9  # the part of a ray that may point the wrong way, relative to its largest entry
ROUNDING = 1e-12  # of a sum, relative to the sum of its terms' sizes


class Unproved(AssertionError):
    pass


def require(holds, complaint):
    if not holds:
        raise Unproved(complaint)


def largest(values):
    return np.max(values, initial=0.0)


def verify(problem, result):
    """Raise `Unproved` unless the result's vectors prove its status."""
    if result.status == "optimal":
        verify_point(problem, result.x)
        verify_duals(problem, result)
    elif result.status == "infeasible":
        verify_farkas(problem, result.ray)
    elif result.status == "unbounded":
        verify_point(problem, result.x)
        verify_direction(problem, result.ray)
    else:
        raise Unproved(f"{result.status} is no verdict")


def sides(problem):
    """Lower and upper bounds of the columns, then the rows."""
    return np.r_[problem.col_lower, problem.row_lower], np.r_[problem.col_upper, problem.row_upper]


def verify_point(problem, x):
    require(np.isfinite(x).all(), "x is not finite")
    lower, upper = sides(problem)
    value = np.r_[x, problem.A @ x]
    nearest = np.clip(value, lower, upper)
    rounding = ROUNDING * np.r_[abs(x), abs(problem.A) @ abs(x)]
    excess = largest((abs(value - nearest) - rounding) / (1 + abs(nearest)))
    require(excess <= FEASIBILITY and (lower <= upper).all(), f"x breaks a bound by {excess:.1e}")


def verify_duals(problem, result):
    x, y = result.x, result.row_duals
    scale = 1 + abs(problem.c @ x)
    require(abs(problem.c @ x + problem.offset - result.objective) <= GAP * scale, "the objective is not x's")

    reduced = problem.c - problem.A.T @ y
    allowed = FEASIBILITY * (1 + abs(problem.c)) + ROUNDING * (abs(problem.A).T @ abs(y))
    require((abs(reduced - result.reduced_costs) <= allowed).all(), "reduced costs are not c - A'y")

    dual = np.r_[reduced, y] * (-1 if problem.maximize else 1)
    bound = np.where(dual > 0, *sides(problem))
    open_ended = np.isinf(bound)
    excess = largest((abs(dual) / np.r_[allowed, np.full(len(y), FEASIBILITY)])[open_ended])
    require(excess <= 1, f"a dual has the wrong sign, by {excess:.1f} times what is allowed")
    gap = abs(dual[~open_ended] @ (np.r_[x, problem.A @ x] - bound)[~open_ended]) / scale
    require(gap <= GAP, f"the duality gap is {gap:.1e}")


def verify_farkas(problem, y):
    lower, upper = sides(problem)
    if (lower > upper).any():
        return  # crossed bounds are their own proof
    require(y is not None and largest(abs(y)) > 0, "there is no ray")
    y = y / largest(abs(y))
    weight = np.r_[problem.A.T @ y, -y]  # weight @ (x, A x) is zero for every x
    bound = np.where(weight > 0, upper, lower)
    open_ended = np.isinf(bound)
    size = np.r_[1 + abs(problem.A).T @ abs(y), np.ones(len(y))]
    excess = largest((abs(weight) / size)[open_ended])
    require(excess <= RAY_NOISE, f"the ray leans on an infinite bound by {excess:.1e}")
    terms = weight[~open_ended] * bound[~open_ended]
    require(terms.sum() < -ROUNDING * abs(terms).sum(), f"the ray leaves room: {terms.sum():.1e}")


def verify_direction(problem, ray):
    require(ray is not None and largest(abs(ray)) > 0, "there is no ray")
    ray = ray / largest(abs(ray))
    step = np.r_[ray, problem.A @ ray]
    blocked = np.isfinite(np.where(step < 0, *sides(problem)))
    size = np.r_[np.ones(len(ray)), 1 + abs(problem.A) @ abs(ray)]
    excess = largest((abs(step) / size)[blocked])
    require(excess <= RAY_NOISE, f"the ray runs into a bound at a rate of {excess:.1e}")
    gain = problem.c @ ray * (1 if problem.maximize else -1)
    require(gain > ROUNDING * (abs(problem.c) @ abs(ray)), "the ray does not improve the objective")
