"""One end of an ordered stream of frames between two hosts of one session.

A frame is a 4-byte big-endian length and then that many bytes of msgpack.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.asynplex.transport.wire.reader import load
from cython.cimports.cpython.bytes import PyBytes_FromStringAndSize

from asynplex.transport.errors import WireError
from asynplex.transport.wire.buffer import Buffer
from asynplex.transport.wire.limits import FRAME_BYTES

if TYPE_CHECKING:
    from collections.abc import Callable

    from asynplex.transport.wire.reader import Reader


def ignore() -> None:
    pass


class Link:
    """One end of the connection between two hosts.

    A subclass moves the bytes, and calls `notify` when some arrive, room appears or the link ends.
    """

    def __init__(self, name: str, peer: int) -> None:
        self.name = name  # of the other end, for people
        self.peer = peer  # its host number
        self.inbound = Buffer()
        self.limit = FRAME_BYTES
        self.cause: str | None = None  # why the link ended; frames that came first can still be read
        self.congested = False  # so much waits to go out that the host's actors should pause
        self.discards_input = False  # whether all that arrives is thrown away
        self.shares_core = True  # whether the other end may have sent its latest bytes from this core
        self.notify: Callable[[], None] = ignore
        self.shared: set[int] = set()  # keys of the shared values that the other end holds
        self.last_sent: Any = None
        self.last_received: Any = None

    def write(self, data: Any, size: int) -> int:
        """Send bytes without waiting, in order."""
        self.write_bytes(PyBytes_FromStringAndSize(cython.cast(cython.p_char, data), size))
        return 0

    def write_bytes(self, data: bytes) -> None:
        raise NotImplementedError

    def transfer(self) -> bool:
        """For a link that is polled: move what bytes can be moved. Returns whether any were."""
        return False

    def flush(self) -> bool:
        """Transfer, and return whether bytes are left that only more polling will send."""
        return False

    def feed(self, data: bytes) -> int:
        """For a link that is not polled: add bytes that have arrived. Returns how many are unread."""
        self.inbound.append(data, len(data))
        return self.inbound.end - self.inbound.start

    def next_frame(self, reader: Reader) -> bool:
        """Point the reader at the next frame, if all of it is here. It is valid until more bytes arrive."""
        if self.discards_input:
            self.inbound.start = self.inbound.end
        held = self.inbound.end - self.inbound.start
        if held < 4:
            return False
        first = self.inbound.data + self.inbound.start
        size = load(first, 4)
        if size > self.limit:
            start = PyBytes_FromStringAndSize(cython.cast(cython.p_char, first), min(held, 24))
            raise WireError(f"a frame of {size} bytes is over the limit of {self.limit}; it begins {start!r}")
        if held < 4 + size:
            return False
        reader.open(first + 4, size)
        self.inbound.start += 4 + size
        return True

    def prepare_to_sleep(self) -> bool:
        """The host is about to stop polling. Returns False if it must not, because there is more to do."""
        return True

    def resume_polling(self) -> None:
        """The host is polling again."""

    def end(self, cause: str) -> None:
        if self.cause is None:
            self.cause = cause
            self.notify()

    def close(self) -> None:
        self.notify = ignore
        self.last_sent = self.last_received = None
        self.congested = False
        self.discards_input = True
        self.end("the link was closed")
