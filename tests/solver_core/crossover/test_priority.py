"""The counted work of crossover on a model with a capacity that takes part in every hour."""

import numpy as np
from scipy import sparse

from asynplex.solver_core.form.interior import InteriorPoint
from tests.solver_core.crossover.points import finished
from tests.solver_core.programs import program_of


def hourly_plants(hours):
    """In each hour a solar plant gives its capacity's share, and two others meet the rest of the demand.

    One of those shares a budget with the capacity. Nothing has a cost, so the capacity is not unique, and a
    push that moves it moves every hour.
    """
    rng, each = np.random.default_rng(0), sparse.eye_array(hours)
    sun = rng.uniform(0.5, 1.0, (hours, 1))
    A = sparse.block_array([[sun, each, each], [np.ones((1, 1)), np.ones((1, hours)), None]], format="csc")
    x = np.r_[1000.0, rng.uniform(0.001, 0.002, 2 * hours)]
    value = np.r_[x, A @ x]
    program = program_of(A, row_lower=value[len(x) :], row_upper=value[len(x) :])
    return program, InteriorPoint(value, np.zeros(len(value)))


def test_a_dense_column_does_not_make_every_push_dense():
    """A dense push would take several units of work for each hour."""
    hours = 8000
    crossover = finished(*hourly_plants(hours))
    assert crossover.pushes == hours
    assert crossover.work / crossover.pushes < 2.0 * hours
