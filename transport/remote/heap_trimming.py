"""A worker that falls idle gives its free memory back, or it would stay at the size of its worst moment."""

import asyncio
import ctypes
from collections.abc import Sized

IDLE_SECONDS = 0.5


def trim_heap() -> None:
    if trim := getattr(
        ctypes.CDLL(None), "malloc_trim", None
    ):  # glibc's; other C libraries release memory unasked
        trim(0)


class HeapTrimmer:
    """Trims the heap once a worker has had no sessions for a moment."""

    def __init__(self, sessions: Sized) -> None:
        self.sessions = sessions
        self.alarm: asyncio.TimerHandle | None = None

    def note_end(self) -> None:
        """One of the sessions has ended."""
        if self.alarm is not None:
            self.alarm.cancel()
        self.alarm = asyncio.get_running_loop().call_later(IDLE_SECONDS, self.trim_if_idle)

    def trim_if_idle(self) -> None:
        if not self.sessions:
            trim_heap()
