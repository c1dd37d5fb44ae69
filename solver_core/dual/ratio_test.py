"""CHUZC: how far the duals move, which variable enters, and which flip to their other bounds.

The dual objective rises at a `slope`, at first the leaving variable's infeasibility. At each breakpoint a
reduced cost reaches zero. The step may pass it if that variable flips, which takes its entry in the pivot row
times its span off the slope. The step goes on for as long as some slope is left.

Breakpoints are passed in Harris's groups: those that can all be reached with no reduced cost more than
`slack` the wrong side of zero. The largest pivot of the last group enters, and the earlier groups flip.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.asynplex.solver_core.dual.row_loops import all_within, is_within
from cython.cimports.asynplex.solver_core.numerics.intrinsics import lowest_bit
from cython.cimports.libc.math import INFINITY

from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.numerics.tolerances import HARRIS_DUAL, LEAST_RATE
from asynplex.solver_core.simplex.breakpoints import Breakpoints
from asynplex.solver_core.sparse.memory import Arena
from asynplex.solver_core.sparse.packed_vector import PackedVector

if TYPE_CHECKING:
    from asynplex.solver_core.dual.point import DualPoint

AT_ZERO = BasisStatus.AT_ZERO
MIN_PIVOT_SHARE = 0.1  # a step is shortened to avoid a pivot below this share of the largest one passed
NARROWING_COUNT = 32  # from this many breakpoints, it pays to look for a limit that they set together


class BoundFlippingRatioTest:
    """The dual ratio test, with long steps and Harris's tolerances.

    `choose` leaves its answer in `entering`, `pivot` and `step`. The first `flipped` breakpoints in `passed`
    flip.
    """

    def __init__(self, point: DualPoint, primal_tolerance: float) -> None:
        self.arena = Arena()
        self.point = point
        variables = self.point.matrix.variables
        self.breakpoints = Breakpoints(variables)
        self.passed = self.arena.blank_ints(variables)
        self.group_start = self.arena.blank_ints(variables)
        self.group_best = self.arena.blank_ints(variables)
        self.slack = HARRIS_DUAL * self.point.tolerance
        self.primal_tolerance = primal_tolerance

    def choose(self, row: PackedVector, side: float, slope: float) -> bool:
        """`side` is 1 if the leaving variable is too high, or -1. False if the slope never runs out."""
        if self.point.free:
            self.orient_free_variables(row, side)
        self.work = 100.0 + (0.4 if row.is_dense else 2.0) * row.count
        limit = self.collect(row, side, slope)
        self.breakpoints.queue_up_to(
            self.narrow(slope, limit) if self.breakpoints.count > NARROWING_COUNT else limit
        )
        self.work += 12.0 * self.breakpoints.count
        group = self.pass_groups(slope) - 1
        if group < 0:
            return False
        rate, largest = self.breakpoints.rate, 0.0
        for g in range(group + 1):
            largest = max(largest, rate[self.group_best[g]])
        while group > 0 and rate[self.group_best[group]] < min(MIN_PIVOT_SHARE * largest, 1.0):
            group -= 1
        b = self.group_best[group]
        self.entering, self.flipped = self.breakpoints.item[b], self.group_start[group]
        self.pivot = side * self.point.move[self.entering] * rate[b]
        self.step = side * max(self.breakpoints.step[b], 0.0)
        return True

    def orient_free_variables(self, row: PackedVector, side: float) -> None:
        for k in range(row.count):
            j = k if row.is_dense else row.index[k]
            if self.point.status[j] == AT_ZERO:
                self.point.move[j] = 1 if side * row.value[k] > 0.0 else -1

    def collect(self, row: PackedVector, side: float, slope: float) -> float:
        """List the breakpoints that may matter. Returns the longest step that could be taken."""
        index, value, move, reduced, limit = row.index, row.value, self.point.move, self.point.reduced, 1e150
        self.breakpoints.count, self.next_narrowing = 0, NARROWING_COUNT
        if not row.is_dense:
            for k in range(row.count):
                j = index[k]
                rate, room = side * value[k] * move[j], reduced[j] * move[j]
                if is_within(room, rate, limit):
                    limit = self.consider(j, room, rate, slope, limit)
            return limit
        for first in range(0, row.count, 64):
            near = all_within(
                reduced + first, value + first, move + first, side, limit, min(row.count - first, 64)
            )
            while near:
                j = first + lowest_bit(near)
                near &= near - 1
                rate, room = side * value[j] * move[j], reduced[j] * move[j]
                if is_within(room, rate, limit):
                    limit = self.consider(j, room, rate, slope, limit)
        return limit

    def consider(self, j: int, room: float, rate: float, slope: float, limit: float) -> float:
        if rate > LEAST_RATE:
            self.breakpoints.add(j, 0, room, rate)
            if rate * self.span(j) >= slope:  # no step can pass this one
                return min(limit, max(room + self.slack, 0.01 * self.slack) / rate)
            if self.breakpoints.count >= self.next_narrowing:
                limit = self.narrow(slope, limit)
                self.next_narrowing = 2 * self.breakpoints.count + NARROWING_COUNT
        return limit

    def narrow(self, slope: float, limit: float) -> float:
        """A shorter limit, if the breakpoints so far use up the slope together. It drops those beyond."""
        count, room, rate = self.breakpoints.count, self.breakpoints.room, self.breakpoints.rate
        item, relaxed, trial, kept = self.breakpoints.item, self.breakpoints.step, limit, 0
        for b in range(count):
            relaxed[b] = (max(room[b], 0.0) + self.slack) / rate[b]
            trial = min(trial, relaxed[b])
        while trial < limit:
            used, beyond = 0.0, limit
            for b in range(count):
                if relaxed[b] <= trial:
                    used += rate[b] * self.span(item[b])
                else:
                    beyond = min(beyond, relaxed[b])
            self.work += 3.0 * count
            if used >= slope:
                limit = trial
            trial = 3.0 * beyond
        for b in range(count):
            item[kept], room[kept], rate[kept] = item[b], room[b], rate[b]
            kept += room[b] / rate[b] <= limit
        self.work += 12.0 * count
        self.breakpoints.count = kept
        return limit

    def pass_groups(self, slope: float) -> int:
        """Returns how many groups it takes to use up the slope, or 0 if all of them do not."""
        room, rate, step, count, groups = (
            self.breakpoints.room,
            self.breakpoints.rate,
            self.breakpoints.step,
            0,
            0,
        )
        while self.breakpoints.queued and slope > 0.5 * self.primal_tolerance:
            self.group_start[groups], best, bound = count, self.breakpoints.heap[0], INFINITY
            while self.breakpoints.queued and step[self.breakpoints.heap[0]] <= bound:
                b = self.passed[count] = self.breakpoints.pop()
                count += 1
                slope -= rate[b] * self.span(self.breakpoints.item[b])
                bound = min(bound, max(room[b] + self.slack, 0.01 * self.slack) / rate[b])
                best = b if rate[b] > rate[best] else best
            self.group_best[groups] = best
            groups += 1
        self.work += 30.0 * count
        return 0 if slope > self.primal_tolerance else groups

    def span(self, j: int) -> float:
        return self.point.upper[j] - self.point.lower[j]

    def flip_effect(self, k: int) -> float:
        """How much of the leaving variable's infeasibility flip k removes."""
        b = self.passed[k]
        return self.breakpoints.rate[b] * self.span(self.breakpoints.item[b])

    def flips(self) -> PackedVector | None:
        """Each variable that flips, with the distance that it moves."""
        if self.flipped == 0:
            return None
        flips = PackedVector.new(self.point.matrix.variables, self.flipped, 1)
        for k in range(self.flipped):
            j = flips.index[k] = self.breakpoints.item[self.passed[k]]
            flips.value[k] = self.point.move[j] * self.span(j)
        return flips
