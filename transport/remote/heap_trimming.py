"""A worker that falls idle gives its free memory back, or it would stay at the size of its worst moment."""

import ctypes

IDLE_SECONDS = 0.5


def trim_heap() -> None:
    """This needs glibc. Other C libraries release memory unasked."""
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)
