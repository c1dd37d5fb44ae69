"""Read a model from asynchronous code."""

import asyncio
import threading
from typing import Any

from asynplex.solver_core.formats import read
from asynplex.solver_core.formats.progress import ReadProgress, track_progress
from asynplex.solver_core.formats.source import File
from asynplex.solver_core.problem import Problem


async def read_async(source: File, relax: bool = False, **options: Any) -> Problem:
    """Run `read` in a thread. Cancelling the call also stops the thread, which frees what it has read."""
    cancelled = threading.Event()

    def stop_if_cancelled(_: ReadProgress) -> None:
        if cancelled.is_set():
            raise asyncio.CancelledError

    def read_until_cancelled() -> Problem:
        with track_progress(stop_if_cancelled):
            return read(source, relax, **options)

    try:
        return await asyncio.to_thread(read_until_cancelled)
    finally:
        cancelled.set()
