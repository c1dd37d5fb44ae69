"""The search for parallel rows and parallel columns.

A line's key is a hash of its sparsity pattern and of a weighted sum of its entries, divided by the sum of
their magnitudes so that scaling does not change it. Lines with equal keys are then compared entry by entry. A
parallel row is a multiple of another row's activity, so it becomes bounds on that row, just as a singleton
row becomes bounds on a column.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import fabs, inf

    from asynplex.solver_core.numerics.arrays import Ints
    from asynplex.solver_core.presolve.constants import BOUND_CANCELLATION, MAX_RATIO, PARALLEL_ROWS
    from asynplex.solver_core.presolve.model import Model, difference
    from asynplex.solver_core.presolve.rules.parallel_columns import reduce_parallel_columns
    from asynplex.solver_core.presolve.rules.singleton_row import row_to_bounds
    from asynplex.solver_core.presolve.rules.substitution import mark_line, unmark_line
    from asynplex.solver_core.sparse.memory import Arena

MAX_COMPARISONS = 8  # earlier lines of its bucket that a line is compared with
HASH_SCALE = 0.7390851332151607  # keeps simple means away from integers, where rounding would change a key


class ParallelSearch:
    """A chained hash table of lines. `bucket` and `earlier` hold a line's number, or -1 for none.

    A line keeps its `key` from one pass to the next, unless it changes.
    """

    arena: Arena
    weight: Ints
    key: Ints
    earlier: Ints
    bucket: Ints

    def __init__(self, lines: int) -> None:
        count = cython.declare(cython.Py_ssize_t, lines)
        self.arena = Arena()
        self.weight = self.arena.blank_ints(count)
        self.key = self.arena.blank_ints(count)
        self.earlier = self.arena.blank_ints(count)
        self.bucket = self.arena.blank_ints(8 * count + 1)
        state = cython.declare(cython.ulonglong, 1)
        for line in range(count):
            state = state * 1664525 + 1013904223  # a linear congruential generator, modulo 2 ** 64
            self.weight[line] = state >> 33

    def run_pass(self, model: Model, first: int, last: int) -> None:
        """Reduce the parallel lines in `range(first, last)`, which is all the rows or all the columns."""
        if not model.may_continue():
            return
        buckets = cython.declare(cython.Py_ssize_t, 1)
        while buckets // 4 < min(last - first, model.remaining):
            buckets *= 2
        for slot in range(buckets):
            self.bucket[slot] = -1
        for line in range(first, last):
            if model.length[line] == 0:
                continue
            if model.changed[line]:
                model.changed[line] = False
                self.key[line] = self.hash_line(model, line)
            slot = self.key[line] & (buckets - 1)
            if self.bucket[slot] >= 0:
                self.compare_with_earlier(model, line, slot)
                if model.infeasible:
                    return
                if model.deleted[line]:
                    continue
            self.earlier[line] = self.bucket[slot]
            self.bucket[slot] = line

    def hash_line(self, model: Model, line: int) -> int:
        pattern: int = cython.declare(cython.longlong, 0)
        weighted = size = 0.0
        for p in range(model.start[line], model.start[line] + model.length[line]):
            weight = self.weight[model.other[p]]
            pattern += weight
            weighted += model.value[p] * weight
            size += fabs(model.value[p])
        model.work += model.length[line]
        mean = fabs(weighted) / size
        if mean < inf:
            pattern += cython.cast(cython.longlong, HASH_SCALE * mean)
        return pattern & 0x7FFFFFFF

    def compare_with_earlier(self, model: Model, line: int, slot: int) -> None:
        other, newer = self.bucket[slot], -1
        for _ in range(MAX_COMPARISONS):
            if other < 0 or model.deleted[line] or model.infeasible:
                return
            if self.key[other] == self.key[line] and model.length[other] == model.length[line]:
                ratio = parallel_ratio(model, line, other)
                if ratio != 0 and line < model.columns:
                    reduce_parallel_columns(model, line, other, ratio)
                elif ratio != 0:
                    row_to_bounds(model, line, other, ratio, PARALLEL_ROWS)
            if not model.deleted[other]:
                newer = other
            elif newer < 0:
                self.bucket[slot] = self.earlier[other]
            else:
                self.earlier[newer] = self.earlier[other]
            other = self.earlier[other]


def parallel_ratio(model: Model, line: int, other: int) -> float:
    """The factor that turns `other` into `line`, which has the same length, or 0 if there is none."""
    mark_line(model, other)
    model.work += model.length[line]
    ratio = 0.0
    for p in range(model.start[line], model.start[line] + model.length[line]):
        place = model.mark[model.other[p]]
        quotient = model.value[p] / model.value[model.start[other] + place - 1] if place else 0.0
        if p == model.start[line]:
            ratio = quotient
        elif difference(ratio, quotient, BOUND_CANCELLATION) != 0:
            ratio = 0.0
            break
    unmark_line(model, other)
    return ratio if 1 / MAX_RATIO <= fabs(ratio) <= MAX_RATIO else 0.0
