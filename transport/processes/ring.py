"""A link made of two byte rings in shared memory, each with one writer and one reader.

`written` and `read` count bytes from the start, so the ring holds `written - read` of them. Each end
publishes its count with a release store and reads the other's with an acquire load.

A socket beside the rings wakes an end that has gone to sleep, and closes if its process dies. No wake-up
is lost: the sleeper sets its flag, fences, and looks at the count again, while the other end stores the
count, fences, and looks at the flag. At least one sees what the other stored.

A writer also publishes the core that it is on, so that two workers notice if they share one.
"""

from __future__ import annotations

import asyncio
from math import inf
from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.asynplex.transport.processes.atomics import (
    exchange,
    full_fence,
    load_acquire,
    store_release,
)
from cython.cimports.asynplex.transport.processes.ring import Ring
from cython.cimports.asynplex.transport.remote.system import current_core
from cython.cimports.cpython.time import monotonic
from cython.cimports.libc.errno import errno
from cython.cimports.libc.string import memcpy
from cython.cimports.posix.mman import MAP_FAILED, MAP_SHARED, PROT_READ, PROT_WRITE, mmap, munmap

from asynplex.transport.processes.migration import Migration
from asynplex.transport.processes.shared_memory import create_shared_memory
from asynplex.transport.remote.link import Link
from asynplex.transport.wire.buffer import Buffer

if TYPE_CHECKING:
    import socket

ENDED = "the process ended"
CAPACITY = cython.declare(cython.Py_ssize_t, 1 << 18)  # the length of `Ring.data`
HIGH_WATER = cython.declare(cython.Py_ssize_t, 1 << 22)  # a backlog of more bytes pauses the actors


def new_memory() -> int:
    """A descriptor of the shared memory for the two rings of a link."""
    return create_shared_memory(2 * cython.sizeof(Ring))


class RingLink(Link):
    """A link between two processes, over a ring buffer in each direction.

    It takes ownership of `wakeup_socket`. The caller must still close `memory`.
    """

    def __init__(self, name: str, index: int, peer: int, memory: int, wakeup_socket: socket.socket) -> None:
        super().__init__(name, peer)
        mapping = mmap(cython.NULL, 2 * cython.sizeof(Ring), PROT_READ | PROT_WRITE, MAP_SHARED, memory, 0)
        if mapping == MAP_FAILED:
            raise OSError(errno, "cannot map the rings")
        self.mapping = mapping
        self.outgoing = cython.cast(cython.pointer(Ring), mapping) + (1 if index < peer else 0)
        self.incoming = cython.cast(cython.pointer(Ring), mapping) + (0 if index < peer else 1)
        self.written = self.read = 0
        self.known_read = 0  # the peer's count when we last needed it: fetching it costs a cache miss
        self.backlog = Buffer()
        self.migration = Migration()
        # Only one end moves. A worker stays beside the caller, which mostly sleeps.
        self.migration_due = 0.0 if 0 < peer < index else inf
        self.wakeup_socket = wakeup_socket
        wakeup_socket.setblocking(False)
        self.loop = asyncio.get_running_loop()
        self.loop.add_reader(wakeup_socket.fileno(), self.on_wakeup)

    def write(self, data: Any, size: int) -> int:
        if self.cause is not None:
            return 0
        count = self.push(data, size) if self.backlog.start == self.backlog.end else 0
        if count < size:
            self.backlog.append(data + count, size - count)
        return 0

    def push(self, data: Any, size: int) -> int:
        """Put as much in the ring as fits."""
        count = CAPACITY - (self.written - self.known_read)
        if count < size:
            self.known_read = load_acquire(cython.address(self.outgoing.read))
            count = CAPACITY - (self.written - self.known_read)
        count = min(count, size, CAPACITY)
        if count <= 0:
            return 0
        offset = self.written & (CAPACITY - 1)
        first = min(count, CAPACITY - offset)
        memcpy(self.outgoing.data + offset, data, first)
        memcpy(self.outgoing.data, data + first, count - first)
        self.written += count
        store_release(cython.address(self.outgoing.writer_core), current_core())
        store_release(cython.address(self.outgoing.written), self.written)
        self.wake_if_asleep(cython.address(self.outgoing.reader_asleep))
        return count

    def pull(self) -> bool:
        count = load_acquire(cython.address(self.incoming.written)) - self.read
        if count == 0:
            return False
        if not 0 < count <= CAPACITY:
            self.end("its shared memory is corrupt")
            return False
        offset = self.read & (CAPACITY - 1)
        first = min(count, CAPACITY - offset)
        target = self.inbound.extend(count)
        memcpy(target, self.incoming.data + offset, first)
        memcpy(target + first, self.incoming.data, count - first)
        self.read += count
        store_release(cython.address(self.incoming.read), self.read)
        self.wake_if_asleep(cython.address(self.incoming.writer_asleep))
        self.note_writers_core()
        return True

    def note_writers_core(self) -> int:
        core = load_acquire(cython.address(self.incoming.writer_core))
        self.shares_core = core == current_core()
        if self.shares_core and core and monotonic() >= self.migration_due:
            self.migration.leave(core - 1)
            self.migration_due, self.shares_core = self.migration.due, core == current_core()
        return 0

    def transfer(self) -> bool:
        if self.mapping == cython.NULL:
            return False
        pushed = 0
        if self.backlog.start < self.backlog.end:
            pushed = self.push(self.backlog.data + self.backlog.start, self.backlog.end - self.backlog.start)
            self.backlog.start += pushed
            self.congested = self.backlog.end - self.backlog.start > HIGH_WATER
        return self.pull() or pushed > 0

    def flush(self) -> bool:
        self.transfer()
        return self.cause is None and self.backlog.start < self.backlog.end

    def wake_if_asleep(self, asleep: Any) -> int:
        full_fence()
        if load_acquire(asleep) and exchange(asleep, 0):
            try:  # noqa: SIM105 (this is on the path of a hop)
                self.wakeup_socket.send(b"!")
            except OSError:
                pass  # it is full of wake-ups already, or closed, which `on_wakeup` will find
        return 0

    def on_wakeup(self) -> None:
        """Empty the socket, since uvloop calls a reader only once more after the other end has reset."""
        try:
            while self.wakeup_socket.recv(4096):
                pass
        except BlockingIOError:
            self.notify()
            return
        except OSError:
            pass
        self.loop.remove_reader(self.wakeup_socket.fileno())
        self.end(ENDED)
        self.notify()

    def prepare_to_sleep(self) -> bool:
        if self.mapping == cython.NULL:
            return True
        waiting = self.backlog.start < self.backlog.end
        store_release(cython.address(self.incoming.reader_asleep), 1)
        if waiting:
            store_release(cython.address(self.outgoing.writer_asleep), 1)
        full_fence()
        if waiting and load_acquire(cython.address(self.outgoing.read)) != self.known_read:
            return False
        return bool(load_acquire(cython.address(self.incoming.written)) == self.read)

    def resume_polling(self) -> None:
        if self.mapping != cython.NULL and load_acquire(cython.address(self.incoming.reader_asleep)):
            store_release(cython.address(self.incoming.reader_asleep), 0)

    def close(self) -> None:
        super().close()
        if self.mapping != cython.NULL:
            munmap(self.mapping, 2 * cython.sizeof(Ring))
            self.mapping = cython.NULL
            self.loop.remove_reader(self.wakeup_socket.fileno())
            self.wakeup_socket.close()
