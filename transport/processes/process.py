"""The parent's handle on one worker process. It belongs to no event loop or thread."""

import asyncio
import errno
import os
import signal
import socket
import struct
import subprocess
import sys
from array import array
from contextlib import suppress

from asynplex.transport.processes.ring import ENDED

GRANT = struct.Struct("=QII")  # session, the worker's host number in it, the host at the link's other end

# A fresh interpreter that finds modules where the parent does, and never runs the parent's script.
PROGRAM = """\
import sys
sys.path[:] = sys.argv[4:]
from asynplex.transport.processes.worker import main
main(*map(int, sys.argv[1:4]))
"""

# The workers are the parallelism. Starting a thread for each core also slows NumPy's import.
ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class WorkerProcess:
    def __init__(self) -> None:
        self.sessions = 0
        self.echoes = 0
        self.killed = False
        self.grants, their_grants = socket.socketpair(type=socket.SOCK_DGRAM)
        self.lifeline, their_lifeline = socket.socketpair()
        with their_grants, their_lifeline:
            descriptors = (their_grants.fileno(), their_lifeline.fileno())
            arguments = map(str, (*descriptors, os.getpid(), *sys.path))
            self.process = subprocess.Popen(
                [sys.executable, "-u", "-c", PROGRAM, *arguments],
                stdin=subprocess.DEVNULL,
                pass_fds=descriptors,
                env=ONE_THREAD | os.environ,
                process_group=0,  # Ctrl-C is for the parent to act on
            )
        self.grants.setblocking(False)
        self.lifeline.setblocking(False)
        self.name = f"worker process {self.process.pid}"

    def alive(self) -> bool:
        return self.process.poll() is None and not self.killed

    def ping(self) -> None:
        with suppress(OSError):
            self.lifeline.send(b"?")

    def count_echoes(self) -> int:
        with suppress(OSError):
            self.echoes += len(self.lifeline.recv(4096))
        return self.echoes

    def fate(self) -> str:
        """How it ended. Its sockets close just before that is known, so this may wait a moment."""
        try:
            status = self.process.wait(0.02)
        except subprocess.TimeoutExpired:
            return ENDED
        if status < 0:
            return f"it died of signal {-status} ({signal.strsignal(-status)})"
        return f"it exited with status {status}"

    async def grant(self, session: int, index: int, peer: int, memory: int, doorbell: socket.socket) -> None:
        """Hand over one end of a link. If the worker is dead, the other end finds the link closed."""
        rights = [(socket.SOL_SOCKET, socket.SCM_RIGHTS, array("i", [memory, doorbell.fileno()]))]
        while self.alive():
            try:
                self.grants.sendmsg([GRANT.pack(session, index, peer)], rights)
                return
            except OSError as error:
                if error.errno not in (errno.EAGAIN, errno.ENOBUFS, errno.ETOOMANYREFS):
                    return
            await asyncio.sleep(0.005)  # the workers have yet to take the grants before this one

    def revoke(self, session: int) -> None:
        with suppress(OSError):
            self.grants.send(GRANT.pack(session, 0, 0))

    def kill(self) -> None:
        self.killed = True
        self.process.kill()

    def reap(self) -> None:
        self.process.kill()
        self.process.wait()
        self.grants.close()
        self.lifeline.close()
