"""Progress reports and cancellation for a read.

Every stage calls `checkpoint` every few milliseconds. That is Python code, so it also lets other threads and
signal handlers run.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import chain, islice
from typing import TypeVar

ITEMS_PER_CHECKPOINT = 2**12  # of a loop in Python
NUMBERS_PER_CHECKPOINT = 2**19  # of a NumPy operation

Item = TypeVar("Item")


@dataclass(eq=False, repr=False)
class ReadProgress:
    """How many bytes of the stored file have been read. Each new pass over the file starts again from 0."""

    on_checkpoint: Callable[[ReadProgress], None]
    position: int = 0
    size: int | None = None  # unknown for a stream


CURRENT: ContextVar[ReadProgress | None] = ContextVar("read progress", default=None)


@contextmanager
def track_progress(on_checkpoint: Callable[[ReadProgress], None]) -> Iterator[None]:
    """Make reads in this context call `on_checkpoint` from their own thread. It may raise to cancel one."""
    token = CURRENT.set(ReadProgress(on_checkpoint))
    try:
        yield
    finally:
        CURRENT.reset(token)


def checkpoint() -> None:
    if progress := CURRENT.get():
        progress.on_checkpoint(progress)


def with_checkpoints(items: Iterable[Item]) -> Iterator[Item]:
    """Yield the same items, with a checkpoint before each batch."""
    remaining = iter(items)

    def batch() -> list[Item]:
        checkpoint()
        return list(islice(remaining, ITEMS_PER_CHECKPOINT))

    return chain.from_iterable(iter(batch, []))


def checkpointed_slices(length: int, size: int = NUMBERS_PER_CHECKPOINT) -> Iterator[slice]:
    """Slices that cover `range(length)`, with a checkpoint before each."""
    for start in range(0, length, size):
        checkpoint()
        yield slice(start, start + size)
