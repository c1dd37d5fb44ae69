"""The whole solve."""

from asynplex.solver_core.arrays import StatusArray
from asynplex.solver_core.program import LinearProgram
from asynplex.solver_core.simplex.start import Settings
from asynplex.solver_core.strategy.epoch import Plan
from asynplex.solver_core.strategy.stage import Stage


def plan(program: LinearProgram, settings: Settings, basis: StatusArray | None, presolve: bool) -> Plan:
    """Yields each epoch for the actors to run, is sent how it ended, and returns the outcome."""
    return (yield from Stage(program, settings).solve(basis))
