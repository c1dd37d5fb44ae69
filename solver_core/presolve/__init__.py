"""Presolve shrinks a linear program before the simplex method sees it, and postsolve restores the answer."""

from asynplex.solver_core.presolve.presolved import Presolved, presolve

__all__ = ["Presolved", "presolve"]
