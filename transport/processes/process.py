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
from contextlib import ExitStack, suppress

from asynplex.transport.pooling.heartbeat import ACK, THREAD_HEARTBEAT, HeartbeatChannel
from asynplex.transport.pooling.monitor import TICK_SECONDS
from asynplex.transport.pooling.worker_state import WorkerState
from asynplex.transport.processes.ring import ENDED

# A grant hands a worker one end of a link. It holds the session, the worker's host number in that session,
# and the host at the link's other end. Host number 0 revokes the session's earlier grants.
GRANT = struct.Struct("=QII")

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


class WorkerProcess(WorkerState):
    """The parent's handle on one worker process. Any thread may use it, and it belongs to no event loop."""

    heartbeats: HeartbeatChannel

    def __init__(self, silence: float) -> None:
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
        super().__init__(f"worker process {self.process.pid}", silence)
        self.grants.setblocking(False)
        self.heartbeats = HeartbeatChannel(channel)
        self.starting_seconds = 0.0  # how long it has been starting; 0 after its first heartbeat
        self.killed = False
        self.cause: str | None = None  # why the pool killed it
        self.granted = 0
        self.revocations: list[int] = []  # sessions whose revocation did not fit in the socket
        self.sending = threading.Lock()

    def has_ended(self) -> bool:
        return self.process.poll() is not None

    def alive(self) -> bool:
        return not self.killed and not self.has_ended()

    def has_started(self) -> bool:
        return self.heartbeats.count(THREAD_HEARTBEAT) > 0

    def is_stopped(self) -> bool:
        """Whether a signal has stopped it. Where the system reports that, it shows before heartbeats do."""
        with suppress(AttributeError, ChildProcessError):
            return os.waitid(os.P_PID, self.process.pid, os.WSTOPPED | os.WNOHANG | os.WNOWAIT) is not None
        return False

    @property
    def is_orphaned(self) -> bool:
        """Whether it is in a long step for a run that has ended."""
        return self.is_busy and not self.sessions

    @property
    def is_cold(self) -> bool:
        return not self.heartbeats.received[THREAD_HEARTBEAT]

    def read_heartbeats(self) -> None:
        super().read_heartbeats()
        self.starting_seconds = 0.0 if self.thread_heartbeats else self.starting_seconds + TICK_SECONDS
        if not self.thread_heartbeats and not self.is_stopped():
            self.silent_ticks = self.busy_ticks = 0

    def exit_reason(self) -> str:
        """How it ended. Its sockets close just before its status is known, so this may wait a moment."""
        if self.cause is not None:
            return self.cause
        try:
            status = self.process.wait(0.02)
        except subprocess.TimeoutExpired:
            return ENDED
        if status < 0:
            return f"it died of signal {-status} ({signal.strsignal(-status)})"
        return f"it exited with status {status}"

    async def grant(
        self, session: int, index: int, peer: int, memory: int, wakeup_socket: socket.socket
    ) -> None:
        """Hand over one end of a link. If the worker is dead, the other end finds the link closed."""
        rights = [(socket.SOL_SOCKET, socket.SCM_RIGHTS, array("i", [memory, wakeup_socket.fileno()]))]
        while not (number := self.send(GRANT.pack(session, index, peer), rights)):
            if not self.alive():
                return
            await asyncio.sleep(0.005)  # the workers have yet to take the grants before this one
        while NEEDS_ACKS and self.heartbeats.count(ACK) < number and self.alive():  # noqa: ASYNC110
            await asyncio.sleep(0.001)

    def send(self, record: bytes, rights: list[tuple[int, int, "array[int]"]]) -> int:
        """Returns the record's number, counting from 1, or 0 if it could not be sent."""
        with self.sending:
            try:
                self.grants.sendmsg([record], rights)
            except OSError as error:
                if error.errno not in (errno.EAGAIN, errno.ENOBUFS, errno.ETOOMANYREFS):
                    self.kill()  # its end has closed
                return 0
            self.granted += 1
            return self.granted

    def revoke(self, session: int) -> None:
        """Tell the worker to close the links of a session that will not open."""
        if not self.send(GRANT.pack(session, 0, 0), []):
            self.revocations.append(session)

    def send_revocations(self) -> None:
        while self.revocations and self.send(GRANT.pack(self.revocations[0], 0, 0), []):
            del self.revocations[0]

    def kill(self) -> None:
        self.killed = True
        self.process.kill()

    def reap(self) -> None:
        self.process.kill()
        self.process.wait()
        with self.sending:
            self.grants.close()
        self.heartbeats.close()
