"""Actors in worker processes on this machine."""

from collections.abc import Mapping

from asynplex.transport.base import MOST_WORKERS, usable_cores
from asynplex.transport.pooling.transport import PooledTransport
from asynplex.transport.processes.pool import ProcessPool
from asynplex.transport.remote.settings import SILENCE_SECONDS


class SubprocessTransport(PooledTransport[ProcessPool]):
    """Runs actors in fresh interpreters that exchange messages through shared memory.

    `processes` is the size of the pool, and entering the transport starts them all. By default they
    start as runs need them, up to one for each core. `placement` maps an actor's name to its host:
    1 and up for the workers, 0 for the caller. Workers that die or freeze are replaced, and one that
    answers nothing for `silence` seconds is killed.
    """

    def __init__(
        self,
        processes: int | None = None,
        *,
        placement: Mapping[str, int] | None = None,
        silence: float = SILENCE_SECONDS,
    ) -> None:
        if processes is not None and not (isinstance(processes, int) and 1 <= processes <= MOST_WORKERS):
            raise ValueError(f"processes must be from 1 to {MOST_WORKERS}, or None, not {processes!r}")
        super().__init__(placement, processes or MOST_WORKERS, silence)
        self.processes = processes
        self.size = processes or max(usable_cores(), self.min_hosts)

    def new_pool(self) -> ProcessPool:
        return ProcessPool(self.size, self.placement, self.silence)

    async def warm_up(self, pool: ProcessPool) -> None:
        if self.processes is not None:
            await pool.start(self.processes)
