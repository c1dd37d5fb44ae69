"""When to INVERT."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.libc.math import sqrt

from asynplex.solver_core.threads.thread_pool import ThreadPool

if TYPE_CHECKING:
    from asynplex.solver_core.factor.factors import Factors

OVERHEAD = 35_000.0  # the work of an INVERT beyond its kernel: messages, allocation and installing
DELIVERY = 25.0  # the work for each entry and row of factors that come from another host
SMALL = 2000  # entries and rows
LONGEST_WAIT = 16  # changes
WORTH_A_THREAD = 300_000.0  # an INVERT's work
ASIDE = 0.4  # the share of that which it still costs the iterations, on a thread that they could have used
MARGIN = 0.9  # the iterations' work while it runs there, over its own


class RefactorisationPolicy:
    """An INVERT is due once the etas have cost the iteration actors as much as it will.

    That makes the sum of the two least. On a processor that they share, it costs them all of its work.
    Otherwise it costs only the delivery, which for small factors is too little to wait for.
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
            invert_work + OVERHEAD if self.shared else DELIVERY * (factors.count + factors.size - SMALL)
        )
        if self.is_worth_a_thread():
            self.cost = ASIDE * invert_work + OVERHEAD
        self.eta_work = 0.0

    def is_worth_a_thread(self) -> bool:
        return self.thread_pool.is_ready() and self.invert_work > WORTH_A_THREAD

    def begin(self, basis: int) -> None:
        """An INVERT of this basis has gone to a helper thread."""
        self.begun, self.spent = basis, self.thread_pool.spent

    def changes_to_wait(self, basis: int) -> int:
        """Before asking again whether that thread should have finished. 0 if it should."""
        spent, made = self.thread_pool.spent - self.spent, basis - self.begun
        left = min(self.interval - 1.0 - made, 2.0 * self.interval - 1.0 - (basis - self.factored))
        if spent >= MARGIN * self.invert_work or left <= 0.0:
            return 0
        due_in = made * (MARGIN * self.invert_work / spent - 1.0) if spent else 4.0
        return int(max(min(due_in, left, LONGEST_WAIT), 1))

    def add(self, factored: int, eta_work: float) -> None:
        """Count what the etas on top of basis `factored` have cost, unless the cure is already on its way."""
        if factored == self.factored:
            self.eta_work += eta_work

    def is_due(self, basis: int) -> bool:
        return self.eta_work >= self.cost or basis - self.factored >= self.interval

    def patience(self, basis: int) -> int:
        """How many changes may pass before `is_due` need be asked again. The etas' work grows as a square."""
        made = basis - self.factored
        if self.eta_work >= self.cost:
            return 1
        due_in = made * (sqrt(self.cost / self.eta_work) - 1.0) if self.eta_work else LONGEST_WAIT
        return int(max(min(due_in, self.interval - made, LONGEST_WAIT), 1))


def most_etas(rows: int) -> int:
    """How many changes may lie on top of one basis's factors."""
    return 400 + rows // 10
