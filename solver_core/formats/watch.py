"""The former name of `progress`, which benchmarks/uploads.py still imports."""

from asynplex.solver_core.formats.progress import track_progress as watching

__all__ = ["watching"]
