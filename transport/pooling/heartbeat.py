"""The heartbeat channel: a connection on which a worker shows that it is alive, with or without a run.

It carries single bytes, from the worker to the transport. Thread heartbeats come from a thread that needs no
GIL, and loop heartbeats come from the event loop. So a frozen worker sends neither, and a worker that is in a
long step sends only thread heartbeats. That thread can write only to a socket, so over any other medium
there are only loop heartbeats.
"""

import asyncio
import os
import socket
import threading
from collections import Counter
from contextlib import suppress

from asynplex.transport.pooling.heartbeat_thread import run_heartbeat_thread
from asynplex.transport.remote.channel import LoopLink
from asynplex.transport.remote.link import Link
from asynplex.transport.remote.opening import until_ended

THREAD_HEARTBEAT, LOOP_HEARTBEAT, ACK = b".tr"  # `ACK` says that a worker process has received a link
THREAD_HEARTBEAT_SECONDS = 0.1
LOOP_HEARTBEAT_SECONDS = 0.25


class HeartbeatChannel:
    """The transport's end of a heartbeat channel. Any thread may read it."""

    def __init__(self, channel: socket.socket | LoopLink) -> None:
        self.channel = channel
        self.received: Counter[int] = Counter()
        self.cause: str | None = None  # why it had ended, when it was last read
        self.lock = threading.Lock()
        if isinstance(channel, LoopLink):
            channel.on_bytes = self.received.update
        else:
            channel.setblocking(False)

    def count(self, byte: int) -> int:
        """Read what has arrived, and return how often this byte has been received in total."""
        with self.lock:
            self.cause = self.channel.cause if isinstance(self.channel, LoopLink) else self.read(self.channel)
            return self.received[byte]

    def read(self, channel: socket.socket) -> str | None:
        """Returns why the channel has ended, if it has."""
        try:
            self.received.update(data := channel.recv(1 << 16))
        except BlockingIOError:
            return None
        except OSError as error:
            return f"the channel failed ({error})"
        return None if data else "the channel was closed"

    def has_begun(self) -> bool:
        return self.count(LOOP_HEARTBEAT) > 0

    def close(self) -> None:
        with self.lock:
            self.channel.close()


def send_byte(channel: socket.socket, byte: int) -> None:
    with suppress(OSError):  # the socket is full because nobody reads it, or it has closed
        channel.send(bytes([byte]))


async def send_heartbeats_on(link: Link) -> None:
    """Run the worker's end until the link ends."""
    if isinstance(link, LoopLink) and (channel := link.duplicate_socket()):
        with channel:
            link.close()
            return await send_heartbeats(channel)
    while link.cause is None:
        link.write_bytes(bytes([LOOP_HEARTBEAT]))
        with suppress(TimeoutError):
            await asyncio.wait_for(until_ended(link), LOOP_HEARTBEAT_SECONDS)


async def send_heartbeats(channel: socket.socket, parent: int = 0) -> None:
    """Run the worker's end until the channel closes. `parent` is as for `run_heartbeat_thread`."""
    channel.setblocking(False)
    loop, ended = asyncio.get_running_loop(), asyncio.Event()
    arguments = os.dup(channel.fileno()), THREAD_HEARTBEAT, round(1000 * THREAD_HEARTBEAT_SECONDS), parent
    threading.Thread(
        target=run_heartbeat_thread, args=arguments, name="asynplex heartbeat", daemon=True
    ).start()
    loop.add_reader(channel.fileno(), ended.set)
    try:
        while not ended.is_set():
            send_byte(channel, LOOP_HEARTBEAT)
            with suppress(TimeoutError):
                await asyncio.wait_for(ended.wait(), LOOP_HEARTBEAT_SECONDS)
    finally:
        loop.remove_reader(channel.fileno())
        with suppress(OSError):
            channel.shutdown(socket.SHUT_RDWR)  # this ends the heartbeat thread
