"""The choice of the system, its predicted cost, and the limits on it."""

import tracemalloc
from math import inf

import numpy as np
import pytest
from scipy import sparse

from asynplex.solver_core.barrier.cost import Cost
from asynplex.solver_core.barrier.equality_form import equality_form
from asynplex.solver_core.barrier.planning import OverLimit, Planner, plan, planning_work
from asynplex.solver_core.barrier.reduced_matrix import ReducedPattern
from asynplex.solver_core.threads.stop_flag import StopFlag, Stopped
from tests.solver_core.barrier.barrier_runs import assert_optimal, expansion_program, run
from tests.solver_core.programs import bounded_program, program_of


def scattered_program(rows, length=6):
    """Its factor is nearly dense in any order."""
    rng, columns = np.random.default_rng(0), 2 * rows
    places = rng.integers(0, rows, columns * length), np.repeat(np.arange(columns), length)
    return program_of(sparse.csc_array((np.ones(columns * length), places), (rows, columns)), row_upper=1)


@pytest.mark.parametrize(
    ("longest", "system"), [(1, "augmented system"), (6, "partly reduced system"), (40, "normal equations")]
)
def test_every_system_reaches_the_optimum(longest, system):
    for seed in range(5):
        program = bounded_program(seed)
        planner = Planner(equality_form(program), StopFlag(), inf, inf)
        planner.consider(longest)
        assert planner.best.system == system
        assert_optimal(program, run(program, planner.best).point)


def test_the_pattern_is_that_of_the_product():
    A = np.random.default_rng(0).random((30, 50)) < 0.12
    pattern = ReducedPattern(equality_form(program_of(1.0 * A, row_upper=1)), 4, inf, StopFlag())
    kept, start, index = pattern.arrays()
    is_long = A.sum(axis=0) > 4
    found = sparse.csc_array((np.ones(len(index)), index, start), (30, 30 + len(kept))).toarray()
    assert kept.tolist() == np.flatnonzero(is_long).tolist()
    assert np.array_equal(found, np.hstack([np.tril(A[:, ~is_long] @ A[:, ~is_long].T, -1), A[:, is_long]]))


def test_dense_columns_and_rows_cost_in_proportion():
    small, large = plan(expansion_program(500)), plan(expansion_program(5000))
    assert large.iteration_work < 12 * small.iteration_work
    assert large.memory < 12 * small.memory


def test_a_wide_dense_matrix_gets_the_normal_equations():
    A = np.random.default_rng(0).random((60, 2000))
    assert plan(program_of(A, row_upper=1)).system == "normal equations"


def test_a_tall_dense_matrix_gets_a_small_factor():
    A = np.random.default_rng(0).random((2000, 30))
    assert plan(program_of(A, row_upper=1)).analysis.nonzeros < 1.1 * A.size


def test_the_predictions_are_near_the_counts():
    program = expansion_program(500)
    chosen = plan(program)
    assert 1 / 3 < run(program, chosen).last.work / chosen.total_work < 3
    assert 1 / 3 < chosen.planning_work / planning_work(program) < 3


def test_a_limit_is_named_and_respected():
    program = scattered_program(400)
    free = plan(program)
    assert plan(program, work_limit=free.total_work / 10).limit == "work"
    assert plan(program, memory_limit=free.memory / 3).limit == "memory"
    within = plan(program, work_limit=2 * free.total_work, memory_limit=2 * free.memory)
    assert within.total_work <= 2 * free.total_work and within.memory <= 2 * free.memory


@pytest.mark.parametrize("limits", [{"work_limit": 1e8}, {"memory_limit": 2e7}])
def test_a_huge_pattern_is_never_formed(limits):
    program = scattered_program(3000, length=100)  # the normal equations have 4.5 million entries
    tracemalloc.start()
    outcome = plan(program, **limits)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert isinstance(outcome, OverLimit)
    assert outcome.planning_work < planning_work(program)
    assert peak < 50 * len(program.value)


def test_planning_can_be_stopped():
    stop = StopFlag()
    stop.set()
    with pytest.raises(Stopped):
        plan(scattered_program(400), stop)


def test_a_dearer_factorisation_allows_more_correctors():
    correctors = [Cost(ratio, 1.0).correctors for ratio in (0.1, 2, 8, 1000)]
    assert correctors == sorted(set(correctors))
    assert correctors[0] == 1


def test_tiny_entries_do_not_distort_the_scaling():
    A = np.random.default_rng(0).uniform(0.5, 2, (20, 30))
    A[0, :10] = 1e-12
    unit = equality_form(program_of(A, row_upper=1)).unit[:30]
    assert unit.max() < 2 * unit.min()
