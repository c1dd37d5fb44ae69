"""Wrappers that make any file object rewindable, limit its size, and let a blocked read be cancelled."""

from __future__ import annotations

import io
import os
import select
import threading
from collections.abc import Callable
from typing import IO, Any, TypeVar

from asynplex.solver_core.formats.progress import CURRENT, ReadProgress, checkpoint

CHUNK_BYTES = 2**17
WAIT_SECONDS = 0.02  # between checkpoints, while a stream has nothing to give

Answer = TypeVar("Answer")


def call_interruptibly(call: Callable[[], Answer]) -> Answer:
    """Make a call that may block for ever. If the read is cancelled, the call is left in a daemon thread."""
    if CURRENT.get() is None:
        return call()
    answers: list[Answer] = []
    errors: list[BaseException] = []

    def attempt() -> None:
        try:
            answers.append(call())
        except BaseException as error:
            errors.append(error)

    thread = threading.Thread(target=attempt, name="asynplex-stream", daemon=True)
    thread.start()
    while thread.is_alive():
        checkpoint()
        thread.join(WAIT_SECONDS)
    if errors:
        raise errors.pop()
    return answers[0]


def next_chunk(stream: Any) -> Any:
    """Read some data.

    A pipe is polled, since a thread left in its `read` would hold a lock that `close` needs.
    """
    is_buffered = type(stream) is io.BufferedReader
    if CURRENT.get() is None or isinstance(stream, io.BytesIO | io.StringIO):
        return stream.read(CHUNK_BYTES)
    if type(stream.raw if is_buffered else stream) is not io.FileIO:
        return call_interruptibly(lambda: stream.read(CHUNK_BYTES))
    poll = select.poll()
    poll.register(stream, select.POLLIN)
    while not poll.poll(1000 * WAIT_SECONDS):
        checkpoint()
    return (stream.read1 if is_buffered else stream.read)(CHUNK_BYTES)


class RewindableStream:
    """A byte stream that keeps a copy of what it has read, so that it can seek. Text is encoded in UTF-8."""

    def __init__(self, stream: IO[Any], copy: IO[bytes]) -> None:
        self.stream, self.copy = stream, copy
        self.is_text = self.ended = False

    def seek(self, offset: int) -> int:
        return self.copy.seek(offset)

    def read(self, size: int) -> bytes:
        data = self.copy.read(size)
        while len(data) < size and not self.ended:
            checkpoint()
            fresh = next_chunk(self.stream)
            if fresh is None:
                raise BlockingIOError("the stream is non-blocking, and has no data yet")
            if isinstance(fresh, str):
                self.is_text, fresh = True, fresh.encode(errors="surrogateescape")
            self.ended = not fresh
            try:
                self.copy.seek(-self.copy.write(fresh), os.SEEK_CUR)
            except OSError as error:
                raise OSError(error.errno, f"cannot keep a temporary copy: {error.strerror}") from None
            data += self.copy.read(size - len(data))
        return data


class SizeLimitedStream(io.BufferedIOBase):
    """A stream that counts the bytes read from it, and raises `OverflowError` beyond `max_bytes`.

    Each layer of compression has its own, since a decompressor may consume any amount and produce nothing.
    """

    def __init__(self, stream: Any, max_bytes: int, progress: ReadProgress | None = None) -> None:
        self.stream, self.max_bytes, self.progress = stream, max_bytes, progress
        self.position = self.seek(0)

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        assert whence == os.SEEK_SET
        self.stream.seek(offset)
        self.position = offset
        return offset

    def read(self, size: int | None = -1) -> bytes:
        assert size is not None and size >= 0
        checkpoint()
        data: bytes = self.stream.read(size)
        self.position += len(data)
        if self.position > self.max_bytes:
            raise OverflowError
        if self.progress is not None:
            self.progress.position = self.position
        return data
