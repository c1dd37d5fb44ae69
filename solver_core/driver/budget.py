"""The driver's one budget.

It counts the kernels' work, and never reads a clock, so a solve repeats exactly.
"""

import math

STALL_LIMIT = 30  # epochs and rounds of refinement that may pass without a better basis
# What polishing may use: a share of the work so far, a reserve for small LPs (a unit of work is about a
# nanosecond), and the cost of some refactorisations.
POLISHING = 1.0, 5e7, 12
POLISHING_IF_CONVERGED = 0.25, 1e7, 6


class Budget:
    """What a solve has used, and how much longer it may go on.

    A solve that makes progress is limited only by the caller. Once it holds an answer that is within the
    tolerance, the rest is polishing, which gets a bounded share of the work done so far.
    """

    def __init__(self, iteration_limit: float) -> None:
        self.iterations_left = iteration_limit
        self.work, self.work_limit = 0.0, math.inf
        self.reset_progress()

    def reset_progress(self) -> None:
        """Forget the best bases so far, because the LP has changed."""
        self.best: dict[str, tuple[float, float]] = {}
        self.stalled_rounds = 0

    def charge(self, iterations: int, work: float) -> None:
        self.iterations_left -= iterations
        self.work += work

    def note_merit(self, method: str, merit: tuple[float, float]) -> None:
        """Each method has a merit of its own, which falls as it makes progress."""
        if method not in self.best or merit < self.best[method]:
            self.best[method], self.stalled_rounds = merit, 0
        else:
            self.stalled_rounds += 1

    def limit_polishing(self, has_converged: bool, tolerance_ratio: float, round_work: float) -> None:
        """`tolerance_ratio` is the caller's tolerance over the default.

        Each factor of 100 cuts the share to a third.
        """
        share, reserve, rounds = POLISHING_IF_CONVERGED if has_converged else POLISHING
        allowed = (share * self.work + reserve) / tolerance_ratio**0.25 + rounds * round_work
        self.work_limit = min(self.work_limit, self.work + allowed)

    @property
    def work_left(self) -> float:
        return self.work_limit - self.work

    @property
    def is_exhausted(self) -> bool:
        return self.stalled_rounds >= STALL_LIMIT or self.work >= self.work_limit
