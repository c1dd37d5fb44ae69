"""The state that an iteration actor keeps in either method.

`basis` is the paper's k_i, and `factored` is the number of the basis whose factors are in use. A step returns
the work that it did or, if it has a result, leaves the work in `work`. A unit of work is about one sparse
multiply-add.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from asynplex.solver_core.factor.factorisation import BasisFactorisation
from asynplex.solver_core.numerics.tolerances import PIVOT_DRIFT, PIVOT_MISMATCH
from asynplex.solver_core.simplex.refinement import Refiner
from asynplex.solver_core.threads.thread_pool import ThreadPool

if TYPE_CHECKING:
    from asynplex.solver_core.factor.factors import Factors
    from asynplex.solver_core.form.standard import LinearProgram
    from asynplex.solver_core.simplex.change import Change
    from asynplex.solver_core.simplex.start import Start

ACTOR_OVERHEAD = 12_000.0  # the work of the actors' own code for each change


class SimplexState:
    """The base class of the primal and dual iterates. It holds the factorisation of the current basis."""

    def __init__(self, program: LinearProgram, start: Start, thread_pool: ThreadPool | None) -> None:
        if start.factors.size != program.rows:
            raise ValueError(f"expected the factors of a basis of {program.rows} rows")
        self.matrix = program.matrix
        self.thread_pool = thread_pool or ThreadPool()
        self.factorisation = BasisFactorisation(start.factors, start.etas)
        self.preemption = self.factorisation.preemption
        self.refiner = Refiner(self.matrix, self.factorisation)
        self.basis = self.factored = self.iterations = 0
        self.inaccurate = False  # whether the latest pivot differed by row and by column
        self.is_newly_factored = False
        self.work = 0.0

    @property
    def etas(self) -> int:
        return self.basis - self.factored

    def install(self, factors: Factors, basis: int) -> None:
        """Use the factors of a basis that has been reached. The candidate must then be solved for again."""
        if not self.factored <= basis <= self.basis:
            raise ValueError(f"the factors of basis {basis} cannot be used at basis {self.basis}")
        self.thread_pool.finish_steps()
        self.factorisation.install(factors, basis)
        self.refiner.note_install()
        self.factored, self.is_newly_factored = basis, True

    def apply(self, change: Change) -> float:
        """UPDATE_BASIS, whichever actor made the change."""
        if change is None or change.column is None:
            raise TypeError("expected a change")
        self.thread_pool.finish_steps()
        work = self.move(change)
        self.basis += 1
        self.iterations += change.leaving >= 0
        if change.position >= 0:
            self.factorisation.append(self.basis, change.position, change.column)
            work += 80.0 + 1.5 * change.column.count
        return self.count_work(work + ACTOR_OVERHEAD) - ACTOR_OVERHEAD

    def count_work(self, work: float) -> float:
        """Add a step's work to the thread pool's total, and return it."""
        self.thread_pool.spent += work
        return work

    def move(self, change: Change) -> float:
        """Check a change, and bring the method's own values up to date with it."""
        raise NotImplementedError

    def progress(self) -> tuple[float, float]:
        """The objective, without its offset, and the sum of infeasibilities."""
        raise NotImplementedError

    def note_mismatch(self, mismatch: float) -> None:
        """Act on the relative difference between a pivot from its row and from its column."""
        self.inaccurate = not mismatch < PIVOT_MISMATCH
        if mismatch > PIVOT_DRIFT:
            self.factorisation.eta_work += 1e18  # ask for an INVERT

    def take_eta_work(self) -> float:
        """The work that the etas have cost since this was last asked: what an INVERT would have saved."""
        work, self.factorisation.eta_work = self.factorisation.eta_work, 0.0
        return work
