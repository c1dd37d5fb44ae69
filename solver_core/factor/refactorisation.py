"""The policy that decides when to INVERT."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.libc.math import sqrt

from asynplex.solver_core.threads.thread_pool import ThreadPool

if TYPE_CHECKING:
    from asynplex.solver_core.factor.factors import Factors

OVERHEAD = 35_000.0  # the work of an INVERT beyond its kernel: messages, allocation and installing
TRANSFER_WORK = 25.0  # the work for each entry and row of factors that come from another host
FREE_TRANSFER = 2000  # entries and rows, whose transfer is too quick to count
MAX_BATCH = 16  # basis changes between two checks of the policy
MIN_THREAD_WORK = 300_000.0  # an INVERT with less work stays on the actor's own thread
BACKGROUND_SHARE = 0.4  # the share of its work that it costs the iterations by occupying a helper thread
OVERLAP = 0.9  # the work that the iterations do meanwhile, as a share of the INVERT's


class RefactorisationPolicy:
    """Decides when to INVERT: once the etas have cost the iteration actors as much as it will.

    That minimises the sum of the two costs. On a processor that they share, an INVERT costs the iteration
    actors all of its work. Otherwise it costs them only the transfer of the factors, which is negligible if
    those are small.
    """

    def __init__(
        self, factors: Factors, max_etas: int, shared: bool, thread_pool: ThreadPool | None = None
    ) -> None:
        self.thread_pool = thread_pool or ThreadPool()
        self.shared = shared
        self.interval = max_etas // 2  # early enough that new factors come before anyone must wait for them
        self.restart(0, factors, 50.0 * (factors.size + factors.count))  # a guess, until one is counted

    def restart(self, factored: int, factors: Factors, invert_work: float) -> None:
        self.factored = factored
        self.invert_work = invert_work
        self.cost = (
            invert_work + OVERHEAD
            if self.shared
            else TRANSFER_WORK * (factors.count + factors.size - FREE_TRANSFER)
        )
        if self.is_worth_a_thread():
            self.cost = BACKGROUND_SHARE * invert_work + OVERHEAD
        self.eta_work = 0.0

    def is_worth_a_thread(self) -> bool:
        return self.thread_pool.is_ready() and self.invert_work > MIN_THREAD_WORK

    def begin(self, basis: int) -> None:
        """An INVERT of this basis has gone to a helper thread."""
        self.begun, self.spent = basis, self.thread_pool.spent

    def changes_to_wait(self, basis: int) -> int:
        """How many changes to wait before asking again, or 0 if the thread should have finished."""
        spent, made = self.thread_pool.spent - self.spent, basis - self.begun
        left = min(self.interval - 1.0 - made, 2.0 * self.interval - 1.0 - (basis - self.factored))
        if spent >= OVERLAP * self.invert_work or left <= 0.0:
            return 0
        due_in = made * (OVERLAP * self.invert_work / spent - 1.0) if spent else 4.0
        return int(max(min(due_in, left, MAX_BATCH), 1))

    def add(self, factored: int, eta_work: float) -> None:
        """Count the work of the etas since basis `factored`, unless newer factors have been sent."""
        if factored == self.factored:
            self.eta_work += eta_work

    def is_due(self, basis: int) -> bool:
        return self.eta_work >= self.cost or basis - self.factored >= self.interval

    def changes_until_due(self, basis: int) -> int:
        """How many changes may pass before `is_due` need be asked again. The etas' work grows as a square."""
        made = basis - self.factored
        if self.eta_work >= self.cost:
            return 1
        due_in = made * (sqrt(self.cost / self.eta_work) - 1.0) if self.eta_work else MAX_BATCH
        return int(max(min(due_in, self.interval - made, MAX_BATCH), 1))


def update_limit(rows: int) -> int:
    """The update limit: how many etas may follow one basis's factors."""
    return 400 + rows // 10
