"""The worker processes of one transport, shared among its sessions on any thread."""

import threading

from asynplex.transport.errors import TransportError
from asynplex.transport.processes.process import WorkerProcess


class Pool:
    """It grows on demand to `limit` processes, and ends them when its last user leaves."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.workers: list[WorkerProcess] = []
        self.users = 0
        self.lock = threading.Lock()

    def __enter__(self) -> None:
        with self.lock:
            self.users += 1

    def __exit__(self, *exception: object) -> None:
        with self.lock:
            self.users -= 1
            if self.users == 0:
                for worker in self.workers:
                    worker.kill()  # all first, so that they die side by side
                while self.workers:
                    self.workers.pop().reap()

    def borrow(self, count: int) -> list[WorkerProcess]:
        """The least busy workers, after replacing any that have died."""
        with self.lock:
            for worker in [worker for worker in self.workers if not worker.alive()]:
                self.workers.remove(worker)
                if worker.sessions == 0:
                    worker.reap()
            idle = sum(worker.sessions == 0 for worker in self.workers)
            for _ in range(min(count - idle, self.limit - len(self.workers))):
                try:
                    self.workers.append(WorkerProcess())
                except OSError as error:
                    raise TransportError(f"cannot start a worker process: {error}") from error
            chosen = sorted(self.workers, key=lambda worker: worker.sessions)[:count]
            for worker in chosen:
                worker.sessions += 1
            return chosen

    def give_back(self, workers: list[WorkerProcess]) -> None:
        with self.lock:
            for worker in workers:
                worker.sessions -= 1
                if worker.sessions == 0 and worker not in self.workers:
                    worker.reap()
