"""Presolve shrinks a linear program before the simplex method sees it, and postsolve restores the answer."""

from asynplex.solver_core.presolve.presolved import Presolved, presolve
from asynplex.solver_core.threads.stop_flag import StopFlag as Abandon

__all__ = ["Abandon", "Presolved", "presolve"]
