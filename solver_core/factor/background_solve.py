"""An FTRAN or BTRAN of one `vector`, which a helper thread may make while its owner does something else."""

from __future__ import annotations

from typing import TYPE_CHECKING

from asynplex.solver_core.sparse.vector import SparseVector
from asynplex.solver_core.threads.thread_pool import Job

if TYPE_CHECKING:
    from asynplex.solver_core.factor.factorisation import BasisFactorisation
    from asynplex.solver_core.threads.thread_pool import ThreadPool

WORTH_FTRAN = 5000.0  # work: below it, the vector's journey between caches costs as much as the solve
WORTH_BTRAN = 25_000.0  # more, since only another BTRAN runs beside it, and the two could have shared a pass


class SideSolve(Job):
    """Fill in `vector`, `begin` if it `is_worth_sharing`, and in any case `end` before the basis changes."""

    def __init__(
        self, step: str, factorisation: BasisFactorisation, thread_pool: ThreadPool, listed: bool = True
    ) -> None:
        super().__init__(step)
        self.thread_pool = thread_pool
        self.factorisation = factorisation
        self.twin: BasisFactorisation | None = None
        self.vector = SparseVector(self.factorisation.size)
        self.transposed, self.listed = step == "BTRAN", listed
        self.usual_work = self.posted_at = 0.0

    def is_worth_sharing(self) -> bool:
        return self.thread_pool.is_ready() and self.usual_work > (
            WORTH_BTRAN if self.transposed else WORTH_FTRAN
        )

    def begin(self) -> int:
        if self.twin is None:
            self.twin = self.factorisation.twin()
        self.twin.follow(self.factorisation)
        self.posted_at = self.thread_pool.spent
        return self.thread_pool.post(self)

    def run(self) -> int:
        if self.twin is not None:
            self.work = self.solve(self.twin)
        return 0

    def solve(self, factorisation: BasisFactorisation) -> float:
        if self.transposed:
            return factorisation.btran(self.vector)
        return factorisation.ftran(self.vector) if self.listed else factorisation.ftran_unlisted(self.vector)

    def end(self) -> float:
        """Returns the work that its owner had to do or wait for."""
        if self.twin is None or not self.is_out:
            work = self.solve(self.factorisation)
            self.note_work(work)
            return work
        self.thread_pool.finish(self)
        self.note_work(self.work)
        self.factorisation.eta_work += self.twin.eta_work
        return max(self.work - (self.thread_pool.spent - self.posted_at), 0.0)

    def note_work(self, work: float) -> None:
        self.usual_work += 0.2 * (work - self.usual_work)
