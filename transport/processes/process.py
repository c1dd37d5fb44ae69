"""Starting one worker process, handing it links, and ending it."""

import asyncio
import errno
import os
import signal
import socket
import struct
import subprocess
import sys
import threading
from array import array
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import NamedTuple

from asynplex.transport.pooling.handle import WorkerHandle
from asynplex.transport.pooling.heartbeat import ACK, HeartbeatChannel
from asynplex.transport.processes.ring import RingLink, new_memory

GRANT = struct.Struct("=16sII?")

# A fresh interpreter that finds modules where the parent does, and never runs the parent's script.
PROGRAM = """\
import sys
sys.path[:] = sys.argv[5:]
from asynplex.transport.processes.worker import main
main(*map(int, sys.argv[1:5]))
"""

# The workers are the parallelism. Starting a thread for each core also slows NumPy's import.
ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


# macOS may break a socket that its sender closes while it is still on its way to another process.
NEEDS_ACKS = sys.platform == "darwin"


class Grant(NamedTuple):
    """The record that comes with one end of a link, when the parent hands it to a worker."""

    session: bytes = b""
    host: int = 1  # the worker's number in that session. Number 0 revokes the session's earlier grants
    peer: int = 0  # the host at the other end. A link to the caller needs no session: an invitation follows
    is_replacement: bool = False


@contextmanager
def ring_ends() -> Iterator[tuple[int, socket.socket, socket.socket]]:
    """The shared memory and the two wake-up sockets of one link. Leaving the context closes our copies."""
    near, far = socket.socketpair()
    with near, far, open(new_memory(), "rb", buffering=0) as file:
        yield file.fileno(), near, far


class WorkerProcess(WorkerHandle):
    """The parent's handle on one worker process. Any thread may use it, and it belongs to no event loop."""

    def __init__(self) -> None:
        with ExitStack() as ours, ExitStack() as theirs:
            self.grants, their_grants = socket.socketpair(type=socket.SOCK_DGRAM)
            ours.enter_context(self.grants)
            theirs.enter_context(their_grants)
            channel, their_channel = socket.socketpair()
            ours.enter_context(channel)
            theirs.enter_context(their_channel)
            descriptors = (their_grants.fileno(), their_channel.fileno())
            arguments = map(str, (*descriptors, os.getpid(), int(NEEDS_ACKS), *sys.path))
            self.process = subprocess.Popen(
                [sys.executable, "-u", "-c", PROGRAM, *arguments],
                stdin=subprocess.DEVNULL,
                pass_fds=descriptors,
                env=ONE_THREAD | os.environ,
                process_group=0,  # Ctrl-C is for the parent to act on
            )
            ours.pop_all()
        self.name = f"worker process {self.process.pid}"
        self.address = str(self.process.pid)  # it takes many links, although only its parent can make them
        self.grants.setblocking(False)
        self.heartbeats = HeartbeatChannel(channel)
        self.granted = 0
        self.revocations: list[bytes] = []  # sessions whose revocation did not fit in the socket
        self.sending = threading.Lock()

    async def connect(self) -> RingLink:
        with ring_ends() as (memory, near, far):
            await self.grant(Grant(), memory, far)
            return RingLink(self.name, 0, 1, memory, socket.socket(fileno=near.detach()))

    async def stop(self) -> None:
        self.process.kill()
        try:
            while self.process.poll() is None:  # noqa: ASYNC110 (a blocking wait would hold up the monitor)
                await asyncio.sleep(0.001)
        finally:
            self.process.wait()
            with self.sending:
                self.grants.close()
            self.heartbeats.close()

    def is_stopped(self) -> bool:
        """Whether a signal has stopped it. Where the system reports that, it shows before heartbeats do."""
        with suppress(AttributeError, ChildProcessError):
            return os.waitid(os.P_PID, self.process.pid, os.WSTOPPED | os.WNOHANG | os.WNOWAIT) is not None
        return False

    def exit_reason(self, seconds: float = 0.0) -> str | None:
        """How it ended, or None if it has not ended within this time."""
        try:
            status = self.process.wait(seconds) if seconds else self.process.poll()
        except subprocess.TimeoutExpired:
            return None
        if status is not None and status < 0:
            return f"it died of signal {-status} ({signal.strsignal(-status)})"
        return None if status is None else f"it exited with status {status}"

    async def grant(self, grant: Grant, memory: int, wakeup_socket: socket.socket) -> None:
        """Hand over one end of a link. If the worker is dead, the other end finds the link closed."""
        rights = [(socket.SOL_SOCKET, socket.SCM_RIGHTS, array("i", [memory, wakeup_socket.fileno()]))]
        while not (number := self.send(grant, rights)):
            if self.exit_reason():
                return
            await asyncio.sleep(0.005)  # the workers have yet to take the grants before this one
        while NEEDS_ACKS and self.heartbeats.count(ACK) < number and not self.exit_reason():  # noqa: ASYNC110
            await asyncio.sleep(0.001)

    def send(self, grant: Grant, rights: list[tuple[int, int, "array[int]"]]) -> int:
        """Returns the grant's number, counting from 1, or 0 if it could not be sent."""
        with self.sending:
            try:
                self.grants.sendmsg([GRANT.pack(*grant)], rights)
            except OSError as error:
                if error.errno not in (errno.EAGAIN, errno.ENOBUFS, errno.ETOOMANYREFS):
                    self.process.kill()  # its end has closed
                return 0
            self.granted += 1
            return self.granted

    def revoke(self, session: bytes) -> None:
        """Tell the worker to close the links of a session that will not open."""
        if not self.send(Grant(session, 0), []):
            self.revocations.append(session)

    def send_revocations(self) -> None:
        while self.revocations and self.send(Grant(self.revocations[0], 0), []):
            del self.revocations[0]
