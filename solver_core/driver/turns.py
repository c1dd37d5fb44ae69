"""Bounding the cost of a wrong choice of method: the other one gets turns, on a share of the counted work."""

import math

from asynplex.solver_core.driver.attempt import Attempt
from asynplex.solver_core.driver.choice import SMALL
from asynplex.solver_core.driver.epoch import SHORT_RUN

FIRST_TURN = 4e7, 24.0  # work: this much, and this many refactorisations
SHORT_TURN = 1e6, 4.0  # the same, for the other method at once if it has very few violations
SHARE = 1 / 6  # of the main attempt's work, for the other method
USUAL_PIVOTS = {"primal": (2000, 4), "dual": (500, 8)}  # seldom passed: so many, and so many for each row


class Turns:
    """Shares the work between two attempts, one by each method. The first to finish wins.

    The other attempt gets a turn only when its share could pay for two pivots on each of its violations. So a
    right choice seldom costs anything. If the `main` attempt needs far more pivots than is usual, the other
    method takes over, once, from the basis reached.
    """

    def __init__(self, main: Attempt, is_resumed: bool = False) -> None:
        rows, (base, each) = main.workspace.program.rows, USUAL_PIVOTS[main.method]
        self.main, self.usual_pivots = main, base + each * float(rows)
        self.other: Attempt | None = None  # kept only once it has had a turn, to save memory
        self.violations: int | None = None  # of the other attempt
        self.first_turn = FIRST_TURN[0] + FIRST_TURN[1] * main.workspace.round_work
        # The dual method's start costs little to look at, so a large LP does that before it pivots.
        main.turn_ends = (
            0.0 if main.method == "primal" and rows >= SMALL and not is_resumed else self.first_turn
        )

    def next(self) -> Attempt:
        """The attempt that goes on, with the work at which its turn ends."""
        main, other = self.main, self.other
        pivot_work = (main.work + 1.0) / max(main.iterations, 1)
        if main.iterations >= self.usual_pivots:
            main, other, self.usual_pivots = main.by_other_method(main.status), main, math.inf
        self.main, self.other = main, other
        if other or self.violations is None:
            other = other or main.by_other_method()
            self.violations = other.violations()
        needed = (other.work if other else 0.0) + 2.0 * max(self.violations, 1) * pivot_work
        has_few = self.violations <= SHORT_RUN + main.workspace.program.rows // 100
        short_turn = SHORT_TURN[0] + SHORT_TURN[1] * main.workspace.round_work
        if (allowed := max(SHARE * main.work, has_few * short_turn)) > needed:
            self.other = other or main.by_other_method()
            self.other.turn_ends = allowed
            return self.other
        until_unusual = main.work + 1.1 * (self.usual_pivots - main.iterations + 100) * pivot_work
        main.turn_ends = max(self.first_turn, min(max(2.0 * main.work, needed / SHARE), until_unusual))
        return main
