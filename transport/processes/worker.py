"""The program that a worker process runs."""

import asyncio
import os
import socket

import uvloop

from asynplex.transport.base import MOST_WORKERS
from asynplex.transport.pooling.heartbeat import ACK, send_byte, send_heartbeats
from asynplex.transport.pooling.worker import Worker
from asynplex.transport.processes.process import GRANT, Grant
from asynplex.transport.processes.ring import RingLink
from asynplex.transport.remote.control import Invite
from asynplex.transport.remote.worker import WorkerHost

SPIN_SECONDS = 0.02  # longer than most steps of a peer: on a virtual machine, waking can take milliseconds
SLICE_SECONDS = 0.002


class ChildWorker(Worker):
    """The worker in a child process. The parent grants it links to its peers, and then invites it."""

    _max_hosts = MOST_WORKERS

    def __init__(self, grants: socket.socket, heartbeats: socket.socket, sends_acks: bool) -> None:
        super().__init__()
        self.grants = grants
        self.heartbeats = heartbeats
        self.sends_acks = sends_acks
        self.granted: dict[bytes, list[tuple[Grant, RingLink]]] = {}  # for sessions that have yet to open

    async def run(self, parent: int) -> None:
        asyncio.get_running_loop().add_reader(self.grants.fileno(), self.take_grant)
        await send_heartbeats(self.heartbeats, parent)
        os._exit(0)

    def take_grant(self) -> None:
        record, descriptors, _, _ = socket.recv_fds(self.grants, GRANT.size, 2)
        grant = Grant(*GRANT.unpack(record))
        if self.sends_acks:
            send_byte(self.heartbeats, ACK)
        if grant.host == 0:  # the caller gave up before the session began
            for _, link in self.granted.pop(grant.session, ()):
                link.close()
            return
        if len(descriptors) < 2:
            raise SystemExit("asynplex worker: too many open files")
        memory, wakeup_socket = descriptors
        os.set_inheritable(wakeup_socket, False)
        try:
            link = RingLink(
                f"host {grant.peer}", grant.host, grant.peer, memory, socket.socket(fileno=wakeup_socket)
            )
        finally:
            os.close(memory)
        if grant.peer == 0:
            self._serve_in_background(link)
        elif grant.is_replacement and grant.session in self.hosts:
            self.hosts[grant.session].offer_replacement(link)
        else:
            self.granted.setdefault(grant.session, []).append((grant, link))

    async def _link_to_peers(self, host: WorkerHost, invite: Invite) -> None:
        for grant, link in self.granted.pop(invite.session, ()):
            host.offer_replacement(link) if grant.is_replacement else host.attach(link)
        host.inline_steps = True  # a thread costs more than it saves, and heartbeats go on regardless
        self.share_time()

    def _end_session(self, session: bytes) -> None:
        super()._end_session(session)
        self.share_time()

    def share_time(self) -> None:
        """A host that spins would keep other sessions waiting, so only a lone one does."""
        for host in self.hosts.values():
            host.spin_seconds = SPIN_SECONDS if len(self.hosts) == 1 else 0.0
            host.slice_seconds = SLICE_SECONDS / len(self.hosts)


def main(grants: int, heartbeats: int, parent: int, sends_acks: int) -> None:
    for descriptor in (grants, heartbeats):
        os.set_inheritable(descriptor, False)
    worker = ChildWorker(socket.socket(fileno=grants), socket.socket(fileno=heartbeats), bool(sends_acks))
    uvloop.run(worker.run(parent))
