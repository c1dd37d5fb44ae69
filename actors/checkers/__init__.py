"""Checks of the protocol's invariants, made from outside: the roles know nothing of them."""

from asynplex.actors.checkers.checker import Violation
from asynplex.actors.checkers.invariants import Invariants

__all__ = ["Invariants", "Violation"]
