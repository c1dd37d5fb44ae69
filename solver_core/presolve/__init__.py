"""Shrink a linear program before the simplex method sees it, and carry the answer back."""

from asynplex.solver_core.presolve.model import Abandon
from asynplex.solver_core.presolve.presolved import Presolved, presolve

__all__ = ["Abandon", "Presolved", "presolve"]
