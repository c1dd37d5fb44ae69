import numpy as np
import pytest

from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.driver.crash import logical_vertex
from asynplex.solver_core.factor.invert import Inverter
from asynplex.solver_core.primal.iterate import PrimalIterate
from asynplex.solver_core.simplex.fresh import FreshBasis
from asynplex.solver_core.simplex.start import Settings, Start
from tests.solver_core.programs import Walk, bounded_program, program_of

inf = np.inf


def first_change(column, lower=-inf, upper=inf, col_upper=inf):
    """CHUZR as the one column of an unscaled problem rises from zero. Row i is variable 1 + i."""
    program = program_of(np.c_[column], c=[-1.0], row_lower=lower, row_upper=upper, col_upper=col_upper)
    fresh = FreshBasis(program, Inverter(program.matrix), logical_vertex(program).status)
    ones = np.ones(len(program.lower))
    start = Start(Settings(), fresh.status, fresh.basic, fresh.factors, fresh.value, ones, ones, ones, ones)
    iterate = PrimalIterate(program, start)
    iterate.ftran(0)
    assert iterate.is_attractive(0.0)
    return iterate.chuzr()


def test_the_first_bound_met_blocks():
    change = first_change([1, -2, 1], lower=[-inf, -4, -inf], upper=[3, inf, 5])
    assert (change.leaving, change.leaving_status, change.step) == (2, BasisStatus.AT_LOWER, 2.0)


def test_a_near_tie_goes_to_the_larger_pivot():
    assert first_change([0.001, 1], upper=[0.001, 1 + 1e-6]).leaving == 2
    assert first_change([0.001, 1], upper=[0.001, 1 + 1e-3]).leaving == 1


def test_a_column_that_meets_its_own_bound_first_flips():
    change = first_change([1], upper=[3], col_upper=2)
    assert (change.leaving, change.position, change.leaving_status, change.step) == (
        0,
        -1,
        BasisStatus.AT_UPPER,
        2,
    )


def test_nothing_blocks_a_ray():
    assert first_change([1, -1], lower=[-1, -inf], upper=[inf, 1]) is None


def test_a_column_with_only_a_tiny_pivot_is_rejected():
    change = first_change([1e-7, 1], upper=[0, 5])
    assert (change.leaving, change.step) == (-1, 0.0)


def test_phase_one_passes_breakpoints_while_infeasibility_falls():
    assert first_change([1, 1, 1], lower=[1, 2, 3]).step == 3.0
    # From 2 on, the last row would gain infeasibility faster than the third loses it.
    assert first_change([1, 1, 1, -1.5], lower=[1, 2, 3, 1]).step == 2.0


def test_a_long_step_stops_where_a_feasible_variable_would_stop_being_so():
    assert first_change([1, 1, 1], lower=[1, 3, -inf], upper=[inf, inf, 2.5]).leaving == 3
    change = first_change([1, 1], lower=[1, 3], upper=[2, inf])
    assert (change.leaving, change.leaving_status, change.step) == (1, BasisStatus.AT_UPPER, 2.0)


@pytest.mark.parametrize("seed", range(5))
def test_infeasibility_and_then_the_objective_never_rise(seed):
    walk = Walk(bounded_program(seed), cost_weight=0.0)
    objective, infeasibility = walk.iterate.point.progress()
    for _ in walk:
        before, (objective, infeasibility) = (objective, infeasibility), walk.iterate.point.progress()
        assert infeasibility <= before[1] + 1e-6
        assert before[1] > 0 or objective <= before[0] + 1e-9
    assert infeasibility == 0
