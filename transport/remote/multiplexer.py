"""Many links over one, for a worker that has a single channel, such as its standard input and output.

Each inner link is a numbered stream of `Packet`s. A stream from one worker to another is relayed by the
caller. Acknowledgements pass through the relay like data, so a slow reader pauses only its own writer.
"""

import asyncio
import itertools
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from asynplex.transport.errors import WireError
from asynplex.transport.remote.channel import HIGH_WATER, SEND_BYTES, LoopLink
from asynplex.transport.remote.codec import Codec
from asynplex.transport.remote.control import Packet
from asynplex.transport.remote.link import Link
from asynplex.transport.wire.limits import FRAME_BYTES
from asynplex.transport.wire.registry import Registry

# Stray text, such as a login banner, reads as a length above this. So it is refused, and not waited on.
FIRST_FRAME_BYTES = 1 << 24

Receiver = Callable[[Packet], None]


class Multiplexer:
    """One end of the outer link. Only `open` may be called from outside the event loop that made it.

    `on_open` is called with the first packet of each stream that the other end opens.
    """

    def __init__(self, link: Link, is_caller: bool, on_open: Callable[["Multiplexer", Packet], None]) -> None:
        self.link = link
        self.on_open = on_open
        self.loop = asyncio.get_running_loop()
        self.codec = Codec(Registry())
        self.numbers = itertools.count(is_caller, 2)  # so that the two ends never choose the same
        self.streams: dict[int, Receiver] = {}
        self.ended = asyncio.Event()
        link.limit, link.notify = FIRST_FRAME_BYTES if is_caller else FRAME_BYTES, self.read_packets
        self.loop.call_soon(self.read_packets)

    def open(self, name: str, address: str = "") -> "StreamLink":
        """A new link to the other end. Given an address, the other end relays it to that worker."""
        link = StreamLink(name, self, next(self.numbers))
        call_in(self.loop, self.begin, Packet(link.stream, "open", address), link.deliver)
        return link

    def accept(self, name: str, opening: Packet) -> "StreamLink":
        link = StreamLink(name, self, opening.stream)
        self.streams[link.stream] = link.deliver
        return link

    def relay(self, opening: Packet, to: "Multiplexer | None") -> None:
        """Join a stream that the other end has opened to a new stream of another multiplexer."""
        if to is None:
            return self.send(Packet(opening.stream, "close", "it has left the pool"))
        onward = next(to.numbers)
        self.streams[opening.stream] = lambda packet: to.send(replace(packet, stream=onward))
        to.begin(Packet(onward, "open", ""), lambda packet: self.send(replace(packet, stream=opening.stream)))

    def begin(self, opening: Packet, receiver: Receiver) -> None:
        self.streams[opening.stream] = receiver
        self.send(opening)
        if self.link.cause is not None:
            self.close()

    def send(self, packet: Packet) -> None:
        if packet.kind == "close":
            self.streams.pop(packet.stream, None)
        self.codec.tell(self.link, packet)

    def read_packets(self) -> None:
        try:
            while self.codec.receive(self.link):
                if not isinstance(packet := self.codec.message, Packet):
                    raise WireError(f"{packet!r:.200} is out of place here")
                self.link.limit = FRAME_BYTES
                if packet.kind == "open":
                    self.on_open(self, packet)
                elif receiver := self.streams.get(packet.stream):
                    if packet.kind == "close":
                        del self.streams[packet.stream]
                    receiver(packet)
        except WireError as error:
            self.link.discards_input = True
            self.link.end(f"it sent a bad frame: {error}")
        if self.link.cause is not None:
            self.close()

    def close(self) -> None:
        self.link.close()
        self.ended.set()
        while self.streams:
            stream, receiver = self.streams.popitem()
            receiver(Packet(stream, "close", str(self.link.cause)))


class StreamLink(LoopLink):
    """An inner link. Its event loop need not be that of its multiplexer."""

    def __init__(self, name: str, multiplexer: Multiplexer, stream: int) -> None:
        super().__init__(name)
        self.multiplexer = multiplexer
        self.stream = stream
        self.in_flight = self.unacknowledged = 0  # bytes that we have sent, and bytes that we have received

    def send(self, packet: Packet) -> None:
        if not self.closed.done():
            call_in(self.multiplexer.loop, self.multiplexer.send, packet)

    def deliver(self, packet: Packet) -> None:
        call_in(self.loop, self.on_packet, packet)

    def write_bytes(self, data: bytes) -> None:
        for start in range(0, len(data), SEND_BYTES):
            self.send(Packet(self.stream, "data", data[start : start + SEND_BYTES]))
        self.in_flight += len(data)
        self.congested = self.in_flight > HIGH_WATER and self.cause is None

    def on_packet(self, packet: Packet) -> None:
        if isinstance(packet.value, bytes):
            self.data_received(packet.value)
            self.unacknowledged += len(packet.value)
            if self.unacknowledged >= HIGH_WATER // 2:
                self.send(Packet(self.stream, "ack", self.unacknowledged))
                self.unacknowledged = 0
        elif isinstance(packet.value, int):
            self.in_flight -= packet.value
            self.congested &= self.in_flight > HIGH_WATER
            self.notify()
        else:
            self.mark_closed()
            self.end(packet.value)

    def close(self) -> None:
        self.send(Packet(self.stream, "close", "the link was closed"))
        super().close()
        self.mark_closed()


def call_in(loop: asyncio.AbstractEventLoop, function: Callable[..., None], *arguments: object) -> None:
    """Call the function in that event loop: at once if it is the one that is running."""
    if loop is asyncio._get_running_loop():
        function(*arguments)
    else:
        with suppress(RuntimeError):  # it has closed, and its links with it
            loop.call_soon_threadsafe(function, *arguments)
