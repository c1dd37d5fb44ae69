"""Give freed memory back to the system.

The C library keeps what each thread frees for that thread. The actors and the steps between epochs may run on
different ones, and a solve's peak would be the sum of theirs: a fifth more, on large models.
"""

import ctypes

LARGE = 50_000  # entries of the matrix


def give_back_memory(entries: int) -> None:
    """Call this after a step on a matrix of this many entries. Only glibc has, or needs, `malloc_trim`."""
    if entries > LARGE and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
