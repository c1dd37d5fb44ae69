"""A link over a TCP connection."""

import asyncio
import os
import socket
from typing import TypeVar, cast

from asynplex.actors.runtime import Message
from asynplex.transport.errors import TransportError, WireError
from asynplex.transport.remote.codec import Codec
from asynplex.transport.remote.control import Heartbeat, Refusal
from asynplex.transport.remote.host import LinkedHost
from asynplex.transport.remote.link import Link
from asynplex.transport.remote.settings import HEARTBEATS_PER_SILENCE
from asynplex.transport.wire.limits import FRAME_BYTES, HANDSHAKE_FRAME_BYTES
from asynplex.transport.wire.registry import Registry

M = TypeVar("M", bound=Message)

HIGH_WATER = 1 << 22  # more bytes than this waiting to go out pause the host's actors
SLICE_SECONDS = 50e-6  # for a worker with peers: their frames arrive only when the event loop has a turn
CALLER_SILENCE_FACTOR = 8  # a caller may be silent this much longer, since its loop runs user code too


class TcpLink(Link, asyncio.Protocol):
    """A link over TCP. Until a host attaches it, `send_control` and `expect` carry its set-up messages."""

    transport: asyncio.Transport

    def __init__(self, name: str) -> None:
        super().__init__(name, -1)
        self.limit = HANDSHAKE_FRAME_BYTES
        self.codec = Codec(Registry())
        self.missed_heartbeats = 0
        self.closed: asyncio.Future[None] = asyncio.get_running_loop().create_future()

    def mark_authenticated(self) -> None:
        self.limit = FRAME_BYTES

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        self.transport.set_write_buffer_limits(HIGH_WATER)

    def data_received(self, data: bytes) -> None:
        self.missed_heartbeats = 0
        if self.discards_input:
            return
        if self.feed(data) > 2 * self.limit:
            self.transport.pause_reading()
            self.end("it sent more than a frame may hold")
        self.notify()

    def connection_lost(self, error: Exception | None) -> None:
        self.end("the connection was closed" if error is None else f"the connection failed ({error})")
        if not self.closed.done():
            self.closed.set_result(None)

    def pause_writing(self) -> None:
        self.congested = True

    def resume_writing(self) -> None:
        self.congested = False
        self.notify()

    def write_bytes(self, data: bytes) -> None:
        if not self.transport.is_closing():
            self.transport.write(data)

    def close(self) -> None:
        super().close()
        if hasattr(self, "transport"):
            self.transport.abort()  # a peer that has gone silent would never take what is left

    def bare_socket(self) -> socket.socket:
        """A duplicate of the connection's socket, below any TLS. It stays open after `close`."""
        if self.transport.is_closing() or self.cause is not None:
            raise ConnectionError("the connection was closed")
        return socket.socket(fileno=os.dup(self.transport.get_extra_info("socket").fileno()))

    def send_control(self, message: Message) -> None:
        self.codec.tell(self, message)

    async def expect(self, *kinds: type[M]) -> M:
        notified = asyncio.Event()
        self.notify = notified.set
        while True:
            if not self.codec.receive(self):
                if self.cause is not None:
                    raise ConnectionError(self.cause)
                await notified.wait()
                notified.clear()
            elif isinstance(self.codec.message, kinds):
                return self.codec.message
            elif isinstance(self.codec.message, Refusal):
                reason = "".join(filter(str.isprintable, self.codec.message.reason))  # it goes to logs
                raise TransportError(f"it refused: {reason}")
            elif not isinstance(self.codec.message, Heartbeat):
                raise WireError(f"{type(self.codec.message).__name__} is out of place here")

    async def refuse(self, reason: str) -> None:
        """Say why, and give the peer a moment to read that before the connection goes."""
        self.send_control(Refusal(reason[: self.limit // 5]))
        self.discards_input = True
        self.transport.close()
        await asyncio.wait([self.closed], timeout=1)


async def keep_alive(host: LinkedHost, silence: float) -> None:
    """Set a host up for TCP links, send heartbeat frames on them, and end the links that go silent.

    Silence is counted in heartbeats and not by the clock. So if this process is paused, no peer is dropped.
    """
    host.buffered = True
    if host.index != 0 and host.span > 2:
        host.slice_seconds = SLICE_SECONDS
    while True:
        await asyncio.sleep(silence / HEARTBEATS_PER_SILENCE)
        for link in list(host.links.values()):
            assert isinstance(link, TcpLink)
            link.missed_heartbeats += 1
            if link.missed_heartbeats > HEARTBEATS_PER_SILENCE * (
                CALLER_SILENCE_FACTOR if link.peer == 0 else 1
            ):
                link.end(f"it was silent for {silence:g} s")
            else:
                host.tell(link.peer, Heartbeat())
