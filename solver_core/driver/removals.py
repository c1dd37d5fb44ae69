"""A basis for an LP that has lost some basic columns, or some rows that were not basic.

Such an edit leaves too few or too many basic variables. Here they are exchanged beforehand, in the old LP,
by the ratio tests of crossover. A lost column leaves the basis by a dual push, which keeps dual feasibility.
A lost row's logical enters it by a primal push, which keeps primal feasibility. If INVERT is left to choose,
the solve that follows takes about twice as many pivots.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.crossover.pushes import Pushes
from asynplex.solver_core.crossover.tableau import TableauColumns, TableauRows
from asynplex.solver_core.factor.factorised_basis import FactorisedBasis
from asynplex.solver_core.factor.invert import Inverter
from asynplex.solver_core.form.scaling import Scaled
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.numerics.arrays import IndexArray, StatusArray
from asynplex.solver_core.simplex.fresh import FreshBasis
from asynplex.solver_core.threads.stop_flag import StopFlag

BASIC, AT_LOWER, AT_UPPER, AT_ZERO = map(np.int8, BasisStatus)
FAR = 1e12  # the length of a push, in scaled units, so that some variable blocks it if any can
MAX_WORK = 2e7  # of each run of pushes. INVERT repairs whatever is left


def after_removals(
    old: Scaled,
    known: FactorisedBasis,
    program: LinearProgram,
    status: StatusArray,
    source: IndexArray,
    stop: StopFlag,
) -> StatusArray:
    """Mend `status`, the statuses that the `known` basis of `old` gives to the variables of `program`.

    `source` has the old number of each of those variables, or -1 if it is new.
    """
    assert known.value is not None
    kept = np.flatnonzero(source >= 0)
    origin, columns = source[kept], old.program.columns
    is_lost, is_column = np.ones(len(old.unit), bool), np.arange(len(old.unit)) < columns
    is_lost[origin] = False
    # The old matrix gets the new costs and bounds, and each lost variable stays where it was.
    lower, upper, cost = known.value.copy(), known.value.copy(), old.program.cost_by_variable.copy()
    unit = old.unit[origin]
    lower[origin], upper[origin] = program.lower[kept] / unit, program.upper[kept] / unit
    cost[origin] = program.cost_by_variable[kept] * unit / old.cost_unit
    before = replace(old.program, cost=cost[:columns], lower=lower, upper=upper)
    before.share_matrix(old.program)
    state = np.full(len(old.unit), AT_LOWER)
    state[known.basic], state[origin] = BASIC, status[kept]

    inverter = Inverter(before.matrix, stop)
    if (leaving := is_lost & is_column & (state == BASIC)).any():
        state = pushed_out(before, FreshBasis(before, inverter, state), leaving, stop)
    if (entering := is_lost & ~is_column & (state != BASIC)).any():
        state = pushed_in(before, FreshBasis(before, inverter, state), entering, is_lost & ~is_column, stop)
    mended = status.copy()
    mended[kept] = state[origin]
    return mended


def pushed_out(
    program: LinearProgram, basis: FreshBasis, leaving: NDArray[np.bool_], stop: StopFlag
) -> StatusArray:
    """Each of these basic columns leaves as it would in the dual method, if it were fixed at zero."""
    status, queue = basis.status.copy(), np.flatnonzero(leaving).astype(np.int32)
    dependent = np.flatnonzero((status != BASIC) & (program.lower < program.upper)).astype(np.int32)
    least = np.where(leaving | (status == AT_UPPER), -np.inf, 0.0)
    most = np.where(leaving | (status == AT_LOWER), np.inf, 0.0)
    reduced = np.clip(basis.reduced_costs(program.cost_by_variable), least, most)
    tableau = TableauRows(program, basis.factors, basis.basic, dependent)
    target = np.where(basis.value[queue] > 0.0, -FAR, FAR)
    pushes = Pushes(tableau, dependent, reduced, least, most, queue, target, MAX_WORK, stop)
    pushes.advance(MAX_WORK)
    status[dependent] = BASIC
    nonbasic = pushes.result()[0]
    status[nonbasic] = np.where(leaving, AT_LOWER, basis.status)[nonbasic]
    return status


def pushed_in(
    program: LinearProgram,
    basis: FreshBasis,
    entering: NDArray[np.bool_],
    is_free: NDArray[np.bool_],
    stop: StopFlag,
) -> StatusArray:
    """Each of these logicals enters as it would in the primal method, if its row were free."""
    status, queue = basis.status.copy(), np.flatnonzero(entering).astype(np.int32)
    lower, upper = np.where(is_free, -np.inf, program.lower), np.where(is_free, np.inf, program.upper)
    target = np.where(basis.reduced_costs(program.cost_by_variable)[queue] > 0.0, -FAR, FAR)
    tableau, value = TableauColumns(program, basis.factors), np.clip(basis.value, lower, upper)
    pushes = Pushes(tableau, basis.basic, value, lower, upper, queue, target, MAX_WORK, stop)
    pushes.advance(MAX_WORK)
    basic, value = pushes.result()
    status[basis.basic] = np.where(value == upper, AT_UPPER, AT_LOWER)[basis.basic]
    status[basic] = BASIC
    return status
