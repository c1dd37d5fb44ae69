"""Degenerate programs that are built around a known optimal point, and checks of a basis by dense algebra."""

from typing import NamedTuple

import numpy as np

from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.crossover.crossover import Crossover
from asynplex.solver_core.form.interior import InteriorPoint
from tests.solver_core.programs import full_matrix, program_of, sparse_normal


def around_a_point(A, rng, between, noise=0.0):
    """A program with an optimum at which about this share of the variables are between their bounds."""
    columns = A.shape[1]
    x = rng.normal(size=columns)
    value = np.concatenate([x, A @ x])
    is_between, side = rng.random(len(value)) < between, rng.choice([-1.0, 1.0], len(value))
    reduced = np.where(is_between, 0.0, side * rng.uniform(0.1, 2, len(value)))
    below, above = (
        np.where(rng.random(len(value)) < 0.4, np.inf, rng.uniform(0.1, 2, len(value))) for _ in "lu"
    )
    is_fixed = ~is_between & (rng.random(len(value)) < 0.3)
    lower = np.where(is_fixed | (reduced > 0), value, value - below)
    upper = np.where(is_fixed | (reduced < 0), value, value + above)
    program = program_of(
        A,
        c=reduced[:columns] + A.T @ reduced[columns:],
        col_lower=lower[:columns],
        col_upper=upper[:columns],
        row_lower=lower[columns:],
        row_upper=upper[columns:],
    )
    value, reduced = (each + noise * rng.normal(size=len(each)) for each in (value, reduced))
    return program, InteriorPoint(value, reduced)


def degenerate_program(seed, between, rows=40, columns=70, density=0.1, noise=0.0):
    rng = np.random.default_rng(seed)
    return around_a_point(sparse_normal(rng, rows, columns, density), rng, between, noise)


def finished(program, point):
    crossover = Crossover(program, point)
    crossover.advance(np.inf)
    assert crossover.is_finished
    return crossover


class Violations(NamedTuple):
    primal: float
    dual: float


def violations(program, status):
    """The largest infeasibilities of a basis, which must be nonsingular and have no variable at infinity."""
    matrix, cost, is_basic = full_matrix(program), program.cost_by_variable, status == BasisStatus.BASIC
    basis = matrix[:, is_basic]
    assert is_basic.sum() == program.rows == (np.linalg.matrix_rank(basis) if program.rows else 0)
    at_lower, at_upper = status == BasisStatus.AT_LOWER, status == BasisStatus.AT_UPPER
    value = np.select([at_lower, at_upper], [program.lower, program.upper])
    assert np.isfinite(value).all()
    value[is_basic] = np.linalg.solve(basis, -matrix @ value)
    reduced = cost - np.linalg.solve(basis.T, cost[is_basic]) @ matrix
    gain = np.select([at_lower, at_upper], [-reduced, reduced], abs(reduced)) * (
        program.lower < program.upper
    )
    excess = np.maximum(program.lower - value, value - program.upper)
    return Violations(excess.max(initial=0.0), gain.max(initial=0.0))
