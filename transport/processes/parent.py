"""The caller's side of one session on worker processes."""

import asyncio
import itertools
import socket
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from asynplex.actors.runtime.observer import Observer
from asynplex.transport.errors import TransportError
from asynplex.transport.pooling.lease import OutOfDescriptors, is_out_of_descriptors
from asynplex.transport.processes.process import WorkerProcess
from asynplex.transport.processes.ring import ENDED, RingLink, new_memory
from asynplex.transport.remote.caller import CallerHost

SESSIONS = itertools.count()
LINKS_PER_LOOP_TURN = 32  # making many more at once would delay deadlines and signals


class ParentHost(CallerHost):
    """Host 0 of a session on worker processes. It makes the links between all the hosts."""

    def __init__(
        self, workers: list[WorkerProcess], placement: Mapping[str, int], observer: Observer | None
    ) -> None:
        super().__init__(len(workers), placement, observer)
        self.workers = dict(enumerate(workers, 1))
        self.session = next(SESSIONS)

    async def connect(self) -> None:
        """Give every pair of hosts a link of their own."""
        pairs = itertools.chain(itertools.combinations(self.workers, 2), ((0, i) for i in self.workers))
        with self.revoking_on_failure():
            await self.join_all(pairs)

    async def connect_replacement(self, index: int, worker: WorkerProcess) -> None:
        self.workers[index] = worker
        with self.revoking_on_failure():
            async with self.replacing(index):
                await self.join_all((other, index) for other in (*self.hosts, 0))

    @contextmanager
    def revoking_on_failure(self) -> Iterator[None]:
        """A worker must not keep links for a host that will never start there."""
        try:
            yield
        except BaseException as error:
            for worker in self.workers.values():
                worker.revoke(self.session)
            if isinstance(error, OSError):
                kind = OutOfDescriptors if is_out_of_descriptors(error) else TransportError
                raise kind(f"cannot link the worker processes: {error}") from error
            raise

    async def join_all(self, pairs: Iterable[tuple[int, int]]) -> None:
        for made, (first, second) in enumerate(pairs, 1):
            await self.join(self.session, first, second)
            if made % LINKS_PER_LOOP_TURN == 0:
                await asyncio.sleep(0)

    async def join(self, session: int, first: int, second: int) -> None:
        """Make the shared memory and the socket pair of one link, and give each host its end."""
        near, far = socket.socketpair()
        with near, far, open(new_memory(), "rb", buffering=0) as file:  # noqa: ASYNC230 (it is not on disk)
            memory = file.fileno()
            if first == 0:
                link = RingLink(self.workers[second].name, 0, second, memory, near.dup())
                self.codec.tell(link, self.terms_for(second))
                self.attach_replacement(link) if second in self.linked else self.attach(link)
            else:
                await self.workers[first].grant(session, first, second, memory, near)
            await self.workers[second].grant(session, second, first, memory, far)

    def lose(self, host: int, cause: str) -> None:
        worker = self.workers[host]
        cause = worker.exit_reason() if cause.startswith(ENDED) else cause
        worker.kill()  # it may not have died yet, and no later session must be given it
        super().lose(host, cause)
