"""Which method to start with. The reasons are counts, so a choice is the same every time.

A method is at its best when its own kind of feasibility is there from the start. When neither kind is, or
both are, the dual is the better guess: its pivots are cheaper, above all on large sparse models, and it
seldom stalls. The exception is a wide LP with few boxed columns, where it has long rows to price and little
to flip.
"""

import numpy as np

from asynplex.solver_core.driver.crash import Crash
from asynplex.solver_core.driver.dual_method import DualMethod, dual_start
from asynplex.solver_core.driver.edge_weights import with_new_rows
from asynplex.solver_core.driver.workspace import Workspace
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.simplex.start import Settings

SMALL = 500  # rows, below which the primal's single epoch and fewer pivots outweigh their cost
WIDE = 3  # columns for each row


def choose_cold(workspace: Workspace, settings: Settings) -> DualMethod | None:
    """Factorises a first basis for the method that it chooses. None stands for the primal method."""
    program, crash = workspace.huge.without, Crash(workspace.huge.without)
    logical, is_auto = crash.logical_statuses(), settings.method == "auto"
    if settings.method == "primal" or (is_auto and not is_nearly_dual_feasible(program, crash)):
        status = crash.statuses() if settings.crash else logical
        if not is_auto or suits_primal(program, crash):
            workspace.factorise(status, quick=True)
            return None
    elif is_auto and is_wide(program) and (at_first := crash.infeasibilities()) > 10 * few(program):
        status = crash.statuses()
        if 10 * crash.infeasibilities() < at_first:  # the crash has done most of phase 1
            workspace.factorise(status, quick=True)
            start = dual_start(workspace, settings)
            is_boxed = np.isfinite(program.upper - program.lower)[: program.columns].mean() > 0.5
            # If it has nothing left to gain, only feasibility is lacking, and the duals all tie.
            if not (start.wrong_signs or start.flips) or (
                crash.infeasibilities() <= few(program) and not is_boxed
            ):
                return None
    workspace.factorise(logical, quick=True)
    dual = DualMethod(workspace, settings, dual_start(workspace, settings), phase_one=True)
    return dual if dual.has_work() else None


def few(program: LinearProgram) -> int:
    return 2 + program.rows // 500


def is_wide(program: LinearProgram) -> bool:
    return program.columns > WIDE * program.rows


def is_nearly_dual_feasible(program: LinearProgram, crash: Crash) -> bool:
    """At the logical basis. Presolve often spoils a few signs, which matter less among many costs."""
    among_costs = int(np.count_nonzero(program.cost)) // 100 if program.rows >= SMALL else 0
    return crash.wrong_signs() <= max(few(program), among_costs)


def suits_primal(program: LinearProgram, crash: Crash) -> bool:
    """For an LP whose costs have wrong signs, once the crash has been made."""
    is_feasible = crash.infeasibilities() <= few(program) * is_wide(program)
    return program.rows < SMALL or (program.columns >= program.rows and is_feasible)


def takes_dual(program: LinearProgram, settings: Settings) -> bool:
    """What `choose_cold` will say of an LP with wrong signs, which presolve then mends where it can."""
    if settings.method != "auto" or program.rows < SMALL:
        return settings.method == "dual"
    crash = Crash(program)
    crash.statuses()
    return not suits_primal(program, crash)


def choose_warm(
    workspace: Workspace, settings: Settings, weight: FloatArray | None, is_given: bool = False
) -> DualMethod | None:
    """The method for the latest basis.

    New bounds or rows suit the dual, and new costs or columns the primal.
    """
    is_forced = is_given and settings.method == "dual"
    infeasible = workspace.basis.infeasibilities(settings.primal_tolerance)
    if settings.method == "primal" or not (infeasible or is_forced):
        return None
    start = dual_start(workspace, settings)
    if is_given and weight is not None and not workspace.basis.known.prices:  # new rows void the prices
        weight = with_new_rows(workspace.basis, weight, settings.primal_tolerance)
    if is_forced and (infeasible or start.wrong_signs or start.flips):
        return DualMethod(workspace, settings, start, not 0 < start.wrong_signs <= infeasible, weight)
    return DualMethod(workspace, settings, start, False, weight) if start.wrong_signs < infeasible else None
