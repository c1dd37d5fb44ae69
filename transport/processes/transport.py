"""Actors in worker processes on this machine."""

from collections.abc import Mapping

from asynplex.transport.base import MOST_WORKERS
from asynplex.transport.pooling.transport import PooledTransport
from asynplex.transport.processes.pool import ProcessPool
from asynplex.transport.processes.process import WorkerProcess
from asynplex.transport.remote.settings import SILENCE_SECONDS, check_count


class SubprocessTransport(PooledTransport):
    """Runs actors in fresh interpreters that exchange messages through shared memory.

    `processes` is the size of the pool, and entering the transport starts them all. By default they
    start as runs need them, up to one for each core. `placement` maps an actor's name to its host:
    1 and up for the workers, 0 for the caller. Workers that die or freeze are replaced, and one that
    answers nothing for `silence` seconds is killed.
    """

    _elastic_pool = ProcessPool

    def __init__(
        self,
        processes: int | None = None,
        *,
        placement: Mapping[str, int] | None = None,
        silence: float = SILENCE_SECONDS,
    ) -> None:
        super().__init__(
            check_count("processes", processes, MOST_WORKERS), placement=placement, silence=silence
        )
        self.processes = processes

    def new_worker(self) -> WorkerProcess:
        return WorkerProcess()
