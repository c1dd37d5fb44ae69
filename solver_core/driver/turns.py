"""Bounding the cost of a wrong choice of method: the other one gets turns, on a share of the counted work."""

import math

from asynplex.solver_core.driver.attempt import Attempt
from asynplex.solver_core.driver.choice import SMALL
from asynplex.solver_core.driver.epoch import SHORT_RUN

FIRST_TURN = 4e7, 8.0  # work: this much, and this many refactorisations
SHARE = 1 / 6  # of the leader's work, for the other method
SHORT_TURN = 0.2  # of a first turn, which the other method gets at once if it has very few violations
USUAL_PIVOTS = {"primal": (2000, 4), "dual": (500, 8)}  # seldom passed: so many, and so many for each row


class Turns:
    """Shares the work between two attempts, one by each method. The first to finish wins.

    The other attempt gets a turn only when its share could pay for two pivots on each of its violations. So a
    right choice seldom costs anything. If the `leader` needs far more pivots than is usual, the other method
    takes the lead, once, from the basis reached.
    """

    def __init__(self, leader: Attempt) -> None:
        rows, (base, each) = leader.workspace.program.rows, USUAL_PIVOTS[leader.method]
        self.leader, self.usual_pivots = leader, base + each * float(rows)
        self.other: Attempt | None = None
        self.first_turn = FIRST_TURN[0] + FIRST_TURN[1] * leader.workspace.round_work
        # The dual method's start costs little to look at, so a large LP does that before it pivots.
        leader.turn_ends = 0.0 if leader.method == "primal" and rows >= SMALL else self.first_turn

    def next(self) -> Attempt:
        """The attempt that goes on, with the work at which its turn ends."""
        leader, other = self.leader, self.other or self.leader.rival()
        pivot_work = (leader.work + 1.0) / max(leader.iterations, 1)
        if leader.iterations >= self.usual_pivots:
            leader, other, self.usual_pivots = leader.rival(leader.status), leader, math.inf
        self.leader, self.other, violations = leader, other, other.violations()
        needed = other.work + 2.0 * max(violations, 1) * pivot_work
        has_few = violations <= SHORT_RUN + leader.workspace.program.rows // 100
        credit = max(SHARE * leader.work, SHORT_TURN * self.first_turn * has_few)
        if credit > needed:
            other.turn_ends = credit
            return other
        until_unusual = leader.work + 1.1 * (self.usual_pivots - leader.iterations + 100) * pivot_work
        leader.turn_ends = max(self.first_turn, min(max(2.0 * leader.work, needed / SHARE), until_unusual))
        return leader
