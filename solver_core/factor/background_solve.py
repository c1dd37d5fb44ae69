"""An FTRAN or BTRAN that a helper thread may run while its owner does something else."""

from __future__ import annotations

from typing import TYPE_CHECKING

from asynplex.solver_core.sparse.vector import SparseVector
from asynplex.solver_core.threads.thread_pool import Job

if TYPE_CHECKING:
    from asynplex.solver_core.factor.factorisation import BasisFactorisation
    from asynplex.solver_core.threads.thread_pool import ThreadPool

MIN_FTRAN_WORK = 5000.0  # below this, moving the vector between caches costs as much as the solve
MIN_BTRAN_WORK = 25_000.0  # higher, as the BTRAN that runs beside it could have shared a pass with it


class BackgroundSolve(Job):
    """A job that solves for one `vector` with the current basis.

    Its owner fills in the vector, and calls `begin` if the solve `is_worth_sharing`. In either case the owner
    calls `end` before the basis changes, which runs the solve if it was never begun.
    """

    def __init__(
        self, step: str, factorisation: BasisFactorisation, thread_pool: ThreadPool, indexed: bool = True
    ) -> None:
        super().__init__(step)
        self.thread_pool = thread_pool
        self.factorisation = factorisation
        self.thread_copy: BasisFactorisation | None = None
        self.vector = SparseVector(self.factorisation.size)
        self.transposed, self.indexed = step == "BTRAN", indexed
        self.mean_work = self.posted_at = 0.0

    def is_worth_sharing(self) -> bool:
        return self.thread_pool.is_ready() and self.mean_work > (
            MIN_BTRAN_WORK if self.transposed else MIN_FTRAN_WORK
        )

    def begin(self) -> int:
        if self.thread_copy is None:
            self.thread_copy = self.factorisation.thread_copy()
        self.thread_copy.synchronise(self.factorisation)
        self.posted_at = self.thread_pool.spent
        return self.thread_pool.post(self)

    def run(self) -> int:
        if self.thread_copy is not None:
            self.work = self.solve(self.thread_copy)
        return 0

    def solve(self, factorisation: BasisFactorisation) -> float:
        if self.transposed:
            return factorisation.btran(self.vector)
        return (
            factorisation.ftran(self.vector) if self.indexed else factorisation.ftran_unindexed(self.vector)
        )

    def end(self) -> float:
        """Returns the work that its owner had to do or wait for."""
        if self.thread_copy is None or not self.is_posted:
            work = self.solve(self.factorisation)
            self.note_work(work)
            return work
        self.thread_pool.finish(self)
        self.note_work(self.work)
        self.factorisation.eta_work += self.thread_copy.eta_work
        return max(self.work - (self.thread_pool.spent - self.posted_at), 0.0)

    def note_work(self, work: float) -> None:
        self.mean_work += 0.2 * (work - self.mean_work)
