"""Checkpoints for compiled loops.

Each step of a long loop calls `periodic_checkpoint`, which the .pxd file defines inline. Once in 2**17 steps
that takes the GIL and runs a checkpoint.
"""

from asynplex.solver_core.formats.progress import checkpoint


def checkpoint_with_gil() -> int:
    checkpoint()
    return 0
