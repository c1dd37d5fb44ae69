"""CHUZR: how far the entering variable moves, and which variable leaves.

Phase 2 is Harris's test. Pass 1 finds the longest step that takes no variable more than `slack` past its
bound, and pass 2 takes the largest pivot within it. If the entering variable meets its own other bound
first, it flips.

Phase 1 takes a long step. Where an infeasible variable becomes feasible, the objective's slope worsens by
that variable's rate, and the step goes on past such breakpoints for as long as the objective still falls.
What is feasible stays so: letting it cross its bounds too was found to cost more pivots than it saved.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.libc.math import INFINITY, fabs

from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.numerics.tolerances import HARRIS_SHARE, NEGLIGIBLE_RATE
from asynplex.solver_core.simplex.breakpoints import Breakpoints
from asynplex.solver_core.simplex.change import Change
from asynplex.solver_core.sparse.memory import Arena
from asynplex.solver_core.sparse.packed_vector import PackedVector

if TYPE_CHECKING:
    from asynplex.solver_core.primal.point import PrimalPoint

AT_LOWER, AT_UPPER = BasisStatus.AT_LOWER, BasisStatus.AT_UPPER
MIN_PIVOT_SHARE = 0.1  # a long step is shortened to avoid a pivot below this share of the largest one passed


class PrimalRatioTest:
    """The primal ratio test, with Harris's tolerances, bound flips and long steps in phase 1."""

    def __init__(self, point: PrimalPoint, small_pivot: float) -> None:
        self.arena = Arena()
        self.point = point
        self.breakpoints = Breakpoints(2 * self.point.rows)
        self.passed = self.arena.ints(2 * self.point.rows)
        self.slack = HARRIS_SHARE * self.point.tolerance
        self.small_pivot = small_pivot
        self.work = 0.0

    def choose(self, entering: int, reduced_cost: float, column: PackedVector) -> Change | None:
        """The change that brings in an attractive variable, or None if nothing ever blocks it."""
        rises = reduced_cost < 0.0
        direction = 1.0 if rises else -1.0
        other_bound = self.point.upper[entering] if rises else self.point.lower[entering]
        span = direction * (other_bound - self.point.value[entering])
        limit = self.collect(column, direction, fabs(reduced_cost), span)
        can_flip = limit == span and span < INFINITY
        if self.point.infeasible:
            b = self.long_step(fabs(reduced_cost), limit, can_flip)
        else:
            b = -1 if can_flip else self.largest_rate(limit)
        self.work = 100.0 + 6.0 * column.count + 16.0 * self.breakpoints.count

        if b < 0 and can_flip:
            return Change.new(
                entering, entering, -1, AT_UPPER if rises else AT_LOWER, direction * span, column
            )
        if b < 0:
            return None
        if self.breakpoints.rate[b] < self.small_pivot:
            return Change.new(entering, -1, -1, AT_LOWER, 0.0, PackedVector.new(self.point.rows, 0, 1))
        position = self.breakpoints.item[b]
        step = direction * max(self.breakpoints.room[b], 0.0) / self.breakpoints.rate[b]
        return Change.new(
            entering, self.point.basic[position], position, self.breakpoints.status[b], step, column
        )

    def collect(self, column: PackedVector, direction: float, slope: float, limit: float) -> float:
        """Pass 1: list the breakpoints that may matter, and return the longest step that could be taken."""
        x, piece_lower, piece_upper = self.point.x, self.point.piece_lower, self.point.piece_upper
        self.breakpoints.count = 0
        for k in range(column.count):
            i, velocity = column.index[k], -direction * column.value[k]
            rate = fabs(velocity)
            # Of the two products, the one for the bound ahead is the larger: no branch on the sign.
            reach = max(
                (piece_upper[i] - x[i] + self.slack) * velocity,
                (piece_lower[i] - x[i] - self.slack) * velocity,
            )
            if reach < (limit * rate + self.slack) * rate and rate > NEGLIGIBLE_RATE * self.small_pivot:
                rising, side = velocity > 0.0, self.point.side[i]
                room = piece_upper[i] - x[i] if rising else x[i] - piece_lower[i]
                if side != 0.0:
                    self.breakpoints.add(i, AT_LOWER if rising else AT_UPPER, room, rate)
                    if rate < slope:  # the step may pass this bound, and go on as far as the other
                        room += self.point.upper[self.point.basic[i]] - self.point.lower[self.point.basic[i]]
                if (side == 0.0 or rate < slope) and room < INFINITY:
                    self.breakpoints.add(i, AT_UPPER if rising else AT_LOWER, room, rate)
                limit = min(limit, max(room + self.slack, 0.01 * self.slack) / rate)
        return limit

    def largest_rate(self, limit: float) -> int:
        """Pass 2. The limit is widened a little, as rounding could exclude the breakpoint that set it."""
        limit *= 1.0 + 1e-15
        best, largest, room, rate = -1, 0.0, self.breakpoints.room, self.breakpoints.rate
        for b in range(self.breakpoints.count):
            if rate[b] > largest and room[b] <= limit * rate[b]:
                best, largest = b, rate[b]
        return best

    def long_step(self, slope: float, limit: float, can_flip: bool) -> int:
        """Pass breakpoints until the slope is used up, and then those that tie with the last."""
        room, rate, step, count = self.breakpoints.room, self.breakpoints.rate, self.breakpoints.step, 0
        flat = 1e-9 * slope
        self.breakpoints.queue_up_to(limit)
        while self.breakpoints.queued and step[self.breakpoints.heap[0]] <= limit:
            b = self.breakpoints.pop()
            self.passed[count] = b
            count += 1
            slope -= rate[b]
            if slope <= flat:
                limit = min(limit, max(room[b] + self.slack, 0.0) / rate[b])
        if count == 0 or (slope > flat and can_flip):
            return -1
        return self.stable_pivot(count)

    def stable_pivot(self, count: int) -> int:
        """The last breakpoint passed whose pivot is large enough, or a larger one that ties with it."""
        rate, step, passed, largest = self.breakpoints.rate, self.breakpoints.step, self.passed, 0.0
        for k in range(count):
            largest = max(largest, rate[passed[k]])
        last = count - 1
        while last > 0 and rate[passed[last]] < MIN_PIVOT_SHARE * largest:
            last -= 1
        best = passed[last]
        tie = step[best] - self.slack / rate[best]
        while last > 0 and step[passed[last - 1]] >= tie:
            last -= 1
            best = passed[last] if rate[passed[last]] > rate[best] else best
        return best
