"""Bounding the cost of a wrong choice of method: the other one gets turns, on a share of the counted work."""

from asynplex.solver_core.driver.attempt import Attempt

FIRST_TURN = 1.5e7, 2.0  # work: this much, and this many refactorisations
SHARE = 1 / 6  # of the leader's work, for the other method, which may have half of a first turn in any case
USUAL_PIVOTS = {"primal": (2000, 4), "dual": (500, 8)}  # seldom passed: so many, and so many for each row


class Turns:
    """Shares the work between two attempts, one by each method. The first to finish wins.

    The other attempt gets a turn only when its share could pay for a pivot on each of its violations. So a
    right choice seldom costs anything. If the `leader` needs far more pivots than is usual, the other method
    takes the lead, once, from the basis reached.
    """

    def __init__(self, leader: Attempt) -> None:
        base, each = USUAL_PIVOTS[leader.method]
        self.leader, self.usual_pivots = leader, base + each * float(leader.workspace.program.rows)
        self.other: Attempt | None = None
        leader.turn_ends = self.first_turn = FIRST_TURN[0] + FIRST_TURN[1] * leader.workspace.round_work

    def next(self) -> Attempt:
        """The attempt that goes on, with the work at which its turn ends."""
        leader, other = self.leader, self.other or self.leader.rival()
        pivot_work = leader.work / max(leader.iterations, 1)
        if leader.iterations >= self.usual_pivots:
            leader, other, self.usual_pivots = leader.rival(leader.status), leader, float("inf")
        self.leader, self.other = leader, other
        needed = other.work + max(other.violations(), 1) * pivot_work
        if (credit := max(SHARE * leader.work, 0.5 * self.first_turn)) >= needed:
            other.turn_ends = credit
            return other
        until_unusual = leader.work + 1.1 * (self.usual_pivots - leader.iterations + 100) * pivot_work
        leader.turn_ends = min(max(2.0 * leader.work, needed / SHARE), until_unusual)
        return leader
