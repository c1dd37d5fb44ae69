"""Channels, which are what a transport's author supplies, and the links that carry frames over them."""

import asyncio
import math
import os
import socket
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from contextlib import suppress
from contextvars import Context

from asynplex.transport.remote.link import Link
from asynplex.transport.remote.settings import HEARTBEATS_PER_SILENCE

HIGH_WATER = 1 << 22  # more bytes than this waiting to go out pause the host's actors
SEND_BYTES = 1 << 18  # the most that a channel is given at once

PUMPS: set[asyncio.Task[None]] = set()  # the event loop keeps only weak references to its tasks


class Channel(ABC):
    """One end of a two-way connection that delivers bytes in order, each exactly once.

    It is used in the event loop that made it. At most one `send` and one `receive` are in progress at a time.
    """

    @abstractmethod
    async def send(self, data: bytes) -> None:
        """Send all of the bytes. Wait while the other end is too far behind."""

    @abstractmethod
    async def receive(self) -> bytes:
        """Wait for some bytes. Once the other end has closed or died, return `b""` or raise."""

    @abstractmethod
    async def close(self) -> None:
        """Close this end without waiting for the other. Any `send` or `receive` has been cancelled."""


class StreamChannel(Channel):
    """A channel over a pair of asyncio streams, such as those of a socket or of a subprocess's pipes."""

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        if not (hasattr(reader, "read") and hasattr(writer, "drain")):
            found = f"{type(reader).__name__} and {type(writer).__name__}"
            raise TypeError(f"StreamChannel takes a StreamReader and then a StreamWriter, not {found}")
        self.reader = reader
        self.writer = writer

    async def send(self, data: bytes) -> None:
        self.writer.write(data)
        await self.writer.drain()

    async def receive(self) -> bytes:
        return await self.reader.read(SEND_BYTES)

    async def close(self) -> None:
        if not self.writer.is_closing():
            self.writer.transport.abort()
        if source := getattr(self.reader, "_transport", None):  # a pipe has one for each direction
            source.close()
        await asyncio.sleep(0)  # descriptors close in the next turn of the loop


class LoopLink(Link):
    """A link whose bytes are moved by the event loop, and not by polling."""

    def __init__(self, name: str) -> None:
        super().__init__(name, -1)
        self.loop = asyncio.get_running_loop()
        self.closed: asyncio.Future[None] = self.loop.create_future()  # done when it holds no resources
        self.on_bytes: Callable[[bytes], None] | None = None  # if this is set, the link carries no frames
        self.timer: asyncio.TimerHandle | None = None
        self.missed_heartbeats = 0

    def data_received(self, data: bytes) -> None:
        self.missed_heartbeats = 0
        if self.on_bytes is not None:
            self.on_bytes(data)
        elif not self.discards_input:
            if self.feed(data) > 2 * self.limit:
                self.discards_input = True
                self.end("it sent more than a frame may hold")
            self.notify()

    def repeat(self, seconds: float, action: Callable[[], None]) -> None:
        """Call `action` at this interval until the link is closed. A link has one such action at most."""

        def tick() -> None:
            self.repeat(seconds, action)
            action()

        if self.cause is None:
            self.timer = self.loop.call_later(seconds, tick, context=Context())

    def close(self) -> None:
        super().close()
        if self.timer is not None:
            self.timer.cancel()

    def mark_closed(self) -> None:
        if not self.closed.done():
            self.closed.set_result(None)

    def end_after_sending(self) -> None:
        """Close once all that was written has gone, if the medium can. Otherwise the peer will close."""

    def descriptor(self) -> int | None:
        """That of the socket beneath, if there is one and bytes may be written straight to it."""
        return None

    def duplicate_socket(self) -> socket.socket | None:
        """A duplicate of that socket, which stays open after `close`."""
        descriptor = self.descriptor() if self.cause is None else None
        return None if descriptor is None else socket.socket(fileno=os.dup(descriptor))

    def set_keepalive(self, seconds: float) -> None:
        """Over TCP, make the system end the link if the peer's machine acknowledges nothing for this long."""
        if (descriptor := self.descriptor()) is None:
            return
        interval = min(math.ceil(seconds / HEARTBEATS_PER_SILENCE), 3600)
        options = {
            "TCP_KEEPIDLE": interval,
            "TCP_KEEPALIVE": interval,  # macOS's name for the same
            "TCP_KEEPINTVL": interval,
            "TCP_KEEPCNT": HEARTBEATS_PER_SILENCE,
            "TCP_USER_TIMEOUT": round(1000 * min(seconds, 1e6)),
        }
        connection = socket.socket(fileno=descriptor)
        with suppress(OSError):  # it is not TCP, or has closed
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            for name in options.keys() & dir(socket):
                connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), options[name])
        connection.detach()


class ChannelLink(LoopLink):
    """A link over a `Channel`, with one task that sends and one that receives."""

    def __init__(self, name: str, channel: Channel) -> None:
        super().__init__(name)
        self.channel = channel
        self.unsent = bytearray()
        self.has_unsent, self.is_closing = asyncio.Event(), asyncio.Event()
        PUMPS.add(task := self.loop.create_task(self.pump(), context=Context()))
        task.add_done_callback(PUMPS.discard)

    async def pump(self) -> None:
        tasks = [asyncio.create_task(self.send_all()), asyncio.create_task(self.receive_all())]
        for task in tasks:
            task.add_done_callback(self.on_stopped)
        try:
            await self.is_closing.wait()
        finally:
            for task in tasks:
                task.cancel()
            try:
                await asyncio.wait(tasks)
                with suppress(OSError):
                    await self.channel.close()
            finally:
                self.mark_closed()

    def on_stopped(self, task: asyncio.Task[None]) -> None:
        error = None if task.cancelled() else task.exception()
        self.end("the channel was closed" if error is None else f"the channel failed ({error!r})")

    async def send_all(self) -> None:
        while await self.has_unsent.wait():
            await self.channel.send(data := bytes(self.unsent[:SEND_BYTES]))
            del self.unsent[: len(data)]
            if not self.unsent:
                self.has_unsent.clear()
            if self.congested and len(self.unsent) <= HIGH_WATER // 2:
                self.congested = False
                self.notify()

    async def receive_all(self) -> None:
        while data := await self.channel.receive():
            self.data_received(bytes(data))

    def write_bytes(self, data: bytes) -> None:
        if self.cause is None:
            self.unsent += data
            self.congested |= len(self.unsent) > HIGH_WATER
            self.has_unsent.set()

    def descriptor(self) -> int | None:
        if type(self.channel) is not StreamChannel or self.unsent:  # a subclass may change the bytes
            return None
        writer = self.channel.writer
        connection = writer.get_extra_info("socket")
        is_plain = connection is not None and not writer.get_extra_info("sslcontext")
        return connection.fileno() if is_plain and not writer.is_closing() else None

    def close(self) -> None:
        super().close()
        self.is_closing.set()


async def until_closed(links: Iterable[object]) -> None:
    """Wait a moment for closed links to free what they hold, since their loop may be about to stop."""
    if closing := [link.closed for link in links if isinstance(link, LoopLink)]:
        await asyncio.wait(closing, timeout=1)


def as_link(channel: Channel | Link, name: str) -> Link:
    """Our own transports supply links and not channels, which saves a task switch on each hop."""
    if not isinstance(channel, Channel | Link):
        raise TypeError(f"expected a Channel, not {channel!r:.80}")
    return channel if isinstance(channel, Link) else ChannelLink(name, channel)
