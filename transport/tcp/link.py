"""A link over a TCP connection."""

import asyncio
from typing import cast

from asynplex.transport.remote.channel import HIGH_WATER, LoopLink
from asynplex.transport.wire.limits import FRAME_BYTES, HANDSHAKE_FRAME_BYTES


class TcpLink(LoopLink, asyncio.Protocol):
    """A link over TCP. It takes only small frames until the peer has proved that it knows the token."""

    transport: asyncio.Transport

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.limit = HANDSHAKE_FRAME_BYTES

    def mark_authenticated(self) -> None:
        self.limit = FRAME_BYTES

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        self.transport.set_write_buffer_limits(HIGH_WATER)

    def connection_lost(self, error: Exception | None) -> None:
        self.end("the connection was closed" if error is None else f"the connection failed ({error})")
        self.mark_closed()

    def pause_writing(self) -> None:
        self.congested = True

    def resume_writing(self) -> None:
        self.congested = False
        self.notify()

    def write_bytes(self, data: bytes) -> None:
        if not self.transport.is_closing():
            self.transport.write(data)

    def end_after_sending(self) -> None:
        self.transport.close()

    def descriptor(self) -> int | None:
        """The socket lies below any TLS. Both ends know that, and write only heartbeats straight to it."""
        return None if self.transport.is_closing() else self.transport.get_extra_info("socket").fileno()

    def close(self) -> None:
        super().close()
        if hasattr(self, "transport"):
            self.transport.abort()  # a peer that has gone silent would never take what is left
