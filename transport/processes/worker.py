"""The program that a worker process runs."""

import asyncio
import os
import socket

import uvloop

from asynplex.transport.pooling.heartbeat import ACK, send_byte, send_heartbeats
from asynplex.transport.processes.process import GRANT
from asynplex.transport.processes.ring import RingLink
from asynplex.transport.remote.codec import Codec
from asynplex.transport.remote.control import Open
from asynplex.transport.remote.heap_trimming import HeapTrimmer
from asynplex.transport.remote.worker import WorkerHost
from asynplex.transport.wire.registry import ImportingRegistry

SPIN_SECONDS = 0.02  # longer than most steps of a peer: on a virtual machine, waking can take milliseconds
SLICE_SECONDS = 0.002


class Worker:
    """The main object of a worker process. It runs one `WorkerHost` for each session.

    The parent grants it a session's links one by one. The link to the caller comes last.
    A link that comes after that is to the replacement of a lost host.
    """

    def __init__(self, grants: socket.socket, heartbeats: socket.socket, sends_acks: bool) -> None:
        self.grants = grants
        self.heartbeats = heartbeats
        self.sends_acks = sends_acks
        self.registry = ImportingRegistry()
        self.granted: dict[int, list[RingLink]] = {}
        self.hosts: dict[int, WorkerHost] = {}
        self.trimmer = HeapTrimmer(self.hosts)

    async def serve(self, parent: int) -> None:
        asyncio.get_running_loop().add_reader(self.grants.fileno(), self.take_grant)
        await send_heartbeats(self.heartbeats, parent)
        os._exit(0)

    def take_grant(self) -> None:
        record, descriptors, _, _ = socket.recv_fds(self.grants, GRANT.size, 2)
        session, index, peer = GRANT.unpack(record)
        if self.sends_acks:
            send_byte(self.heartbeats, ACK)
        if index == 0:  # the caller gave up before the session began
            for link in self.granted.pop(session, ()):
                link.close()
            return
        if len(descriptors) < 2:
            raise SystemExit("asynplex worker: too many open files")
        memory, wakeup_socket = descriptors
        os.set_inheritable(wakeup_socket, False)
        try:
            link = RingLink(f"host {peer}", index, peer, memory, socket.socket(fileno=wakeup_socket))
        finally:
            os.close(memory)
        if session in self.hosts:
            return self.hosts[session].offer_replacement(link)
        self.granted.setdefault(session, []).append(link)
        if peer == 0:
            link.notify = lambda: self.open(session, link)
            self.open(session, link)

    def open(self, session: int, caller: RingLink) -> None:
        """Start the session's host, once the caller's first frame is whole."""
        codec = Codec(self.registry)
        caller.flush()
        while not codec.receive(caller):
            if caller.cause is not None:
                for link in self.granted.pop(session):
                    link.close()
                return
            if caller.prepare_to_sleep():
                return
            caller.flush()
        assert isinstance(codec.message, Open)
        host = self.hosts[session] = WorkerHost(
            codec.message, self.registry, lambda: self.on_session_end(session)
        )
        host.inline_steps = True  # a thread costs more than it saves, and heartbeats go on regardless
        for link in self.granted.pop(session):
            host.attach(link)
        self.share_time()

    def on_session_end(self, session: int) -> None:
        del self.hosts[session]
        self.trimmer.note_end()
        self.share_time()

    def share_time(self) -> None:
        """A host that spins would keep other sessions waiting, so only a lone one does."""
        for host in self.hosts.values():
            host.spin_seconds = SPIN_SECONDS if len(self.hosts) == 1 else 0.0
            host.slice_seconds = SLICE_SECONDS / len(self.hosts)


def main(grants: int, heartbeats: int, parent: int, sends_acks: int) -> None:
    for descriptor in (grants, heartbeats):
        os.set_inheritable(descriptor, False)
    worker = Worker(socket.socket(fileno=grants), socket.socket(fileno=heartbeats), bool(sends_acks))
    uvloop.run(worker.serve(parent))
