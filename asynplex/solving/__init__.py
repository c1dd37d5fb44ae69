"""Solving one problem with the actors."""

from asynplex.solving.calls import solve, solve_sync

__all__ = ["solve", "solve_sync"]
