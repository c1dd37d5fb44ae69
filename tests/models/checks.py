"""Checks a verdict on a model of the collection, with no code of the solver's."""

import numpy as np

from tests.certificates import ROUNDING, Unproved, largest, require, sides, verify

VERDICTS = ("optimal", "infeasible", "unbounded")
SCALED_TOLERANCE = 1e-6
SCALED_RAY = 1e-12  # ten times the solver's 1e-13, because the scaling here is not the one that it chose


def accuracy_of(result):
    """Results of earlier releases have no such field, and always claim full accuracy."""
    return str(getattr(result, "accuracy", None) or "full")


def fault_in(family, problem, result):
    """Why this verdict is false, or None if it has the family's status and its vectors prove it.

    The status is compared too, because a ray can pass as a proof when its margin is only the data's rounding.
    """
    if result.status != family.status:
        return f"{result.status}, but the model was built to be {family.status}"
    try:
        if accuracy_of(result) == "full":
            verify(problem, result)
        else:
            (verify_scaled_optimum if result.status == "optimal" else verify_scaled_ray)(problem, result)
    except Unproved as error:
        return f"{result.status}, but {error}"
    return None


def equilibration(magnitudes):
    """Factors that bring the largest entry of each row to 1, and then that of each column."""
    row_largest = magnitudes.max(axis=1).toarray().ravel()
    rows = 1 / np.where(row_largest > 0, row_largest, 1)
    column_largest = magnitudes.multiply(rows[:, None]).max(axis=0).toarray().ravel()
    return rows, 1 / np.where(column_largest > 0, column_largest, 1)


def verify_scaled_point(problem, x, unit):
    """Returns the values of the columns and rows, and the sizes of their terms."""
    values, terms = np.r_[x, problem.A @ x], np.r_[abs(x), abs(problem.A) @ abs(x)]
    excess = largest(abs(values - np.clip(values, *sides(problem))) / (unit + terms))
    require(excess <= SCALED_TOLERANCE, f"x breaks a scaled bound or row by {excess:.1e}")
    return values, terms


def verify_scaled_ray(problem, result):
    """Raise `Unproved` unless the ray holds once each entry may be off by a tiny share of the largest."""
    ray, magnitudes, (lower, upper) = result.ray, abs(problem.A), sides(problem)
    rows, columns = equilibration(magnitudes)
    if result.status == "unbounded":
        verify_scaled_point(problem, result.x, np.r_[columns, 1 / rows])
        step = np.r_[ray, problem.A @ ray]
        error = SCALED_RAY * largest(abs(ray) / columns) * np.r_[0 * columns, magnitudes @ columns]
        require(
            np.isinf(np.where(step < 0, lower, upper)[abs(step) > error]).all(), "the ray runs into a bound"
        )
        margin, terms = problem.c @ ray * (1 if problem.maximize else -1), abs(problem.c) @ abs(ray)
    else:
        weight = np.r_[problem.A.T @ ray, -ray]
        counts = abs(weight) > SCALED_RAY * largest(abs(ray) / rows) * np.r_[magnitudes.T @ rows, 0 * rows]
        products = weight[counts] * np.where(weight > 0, upper, lower)[counts]
        margin, terms = -products.sum(), abs(products).sum()
    require(margin > 1e-9 * terms, f"the ray's margin is {margin:.1e}")


def verify_scaled_optimum(problem, result):
    """Raise `Unproved` unless the result is optimal to ordinary tolerances on the equilibrated problem."""
    x, y, magnitudes = result.x, result.row_duals, abs(problem.A)
    require(np.isfinite(x).all() and np.isfinite(y).all(), "x or the duals are not finite")
    rows, columns = equilibration(magnitudes)
    unit, (lower, upper) = np.r_[columns, 1 / rows], sides(problem)

    values, terms = verify_scaled_point(problem, x, unit)
    mismatch = abs(problem.c @ x + problem.offset - result.objective)
    require(mismatch <= 1e-12 * (abs(problem.c) @ abs(x) + abs(problem.offset)), "the objective is not x's")

    dual = np.r_[problem.c - problem.A.T @ y, y] * (-1 if problem.maximize else 1)
    costs = abs(problem.c * columns)[problem.c != 0]
    dual_unit = max(1.0, np.median(costs) if len(costs) else 0) / unit
    dual_terms = np.r_[abs(problem.c) + magnitudes.T @ abs(y), abs(y)]
    counts = abs(dual) > SCALED_TOLERANCE * (dual_unit + dual_terms)
    bound = np.where(dual > 0, lower, upper)[counts]
    require(np.isfinite(bound).all(), "a scaled dual has the wrong sign")
    gap = abs(dual[counts]) @ abs(values[counts] - bound)
    allowed = SCALED_TOLERANCE * (1 + abs(problem.c @ x)) + ROUNDING * (dual_terms @ terms)
    require(gap <= allowed, f"the duality gap is {gap:.1e}")
