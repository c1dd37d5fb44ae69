"""Model files."""

from asynplex.solver_core.formats.reading import read

__all__ = ["read"]
