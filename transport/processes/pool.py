"""A pool of child processes links them by shared memory, and asks the system how they are."""

import asyncio
from typing import cast

from asynplex.transport.base import MOST_WORKERS
from asynplex.transport.errors import TransportError
from asynplex.transport.pooling.dialling import Links, OutOfDescriptors, is_out_of_descriptors
from asynplex.transport.pooling.elastic_pool import ElasticPool
from asynplex.transport.pooling.heartbeat import HeartbeatChannel
from asynplex.transport.pooling.worker_state import WorkerState
from asynplex.transport.processes.process import Grant, WorkerProcess, ring_ends
from asynplex.transport.processes.ring import ENDED
from asynplex.transport.remote.caller import CallerHost

LINKS_PER_LOOP_TURN = 32  # making many more at once would delay deadlines and signals


def process_of(worker: WorkerState) -> WorkerProcess:
    return cast(WorkerProcess, worker.handle)


class ProcessPool(ElasticPool):
    """A pool of child processes. They cannot dial one another, so the caller makes all their links."""

    max_hosts = MOST_WORKERS

    async def open_heartbeats(self, worker: WorkerState) -> HeartbeatChannel:
        return process_of(worker).heartbeats

    async def link_hosts(
        self, host: CallerHost, workers: list[WorkerState], new: list[int], links: Links
    ) -> None:
        processes = dict(enumerate(map(process_of, workers), 1))
        is_replacement = new[0] not in host.hosts
        pairs = [(i, j) for j in new for i in host.hosts if i < j or is_replacement]
        try:
            for made, (first, second) in enumerate(pairs, 1):
                with ring_ends() as (memory, near, far):
                    await processes[first].grant(
                        Grant(host.session, first, second, is_replacement), memory, near
                    )
                    await processes[second].grant(Grant(host.session, second, first), memory, far)
                if made % LINKS_PER_LOOP_TURN == 0:
                    await asyncio.sleep(0)
            await super().link_hosts(host, workers, new, links)
        except BaseException as error:
            for index in new:  # a worker must not keep links for a host that will never start there
                processes[index].revoke(host.session)
            if isinstance(error, OSError):
                kind = OutOfDescriptors if is_out_of_descriptors(error) else TransportError
                raise kind(f"cannot link the worker processes: {error}") from error
            raise

    def cause_of_death(self, worker: WorkerState) -> str | None:
        return process_of(worker).exit_reason()

    def is_paused(self, worker: WorkerState) -> bool:
        return process_of(worker).is_stopped()

    def maintain(self) -> None:
        for worker in self.workers:
            process_of(worker).send_revocations()
        super().maintain()

    def on_link_lost(self, worker: WorkerState, cause: str) -> str:
        """A process's sockets close just before its status is known, so this may wait a moment."""
        reason = process_of(worker).exit_reason(0.02) if cause.startswith(ENDED) else None
        return super().on_link_lost(worker, reason or cause)
