"""The postsolve stack, on which each reduction records itself, and the state that postsolve rebuilds from it.

The stack is one array of doubles. A step consists of the position of the previous step, its own kind, and
whatever its rule wrote. The rule's undo function reads those items in the same order.
"""

from __future__ import annotations

import cython

from asynplex.solver_core.presolve.constants import STEP_NAMES

if not cython.compiled:
    from math import fabs, isinf

    from asynplex.solver_core.form.standard import Vertex
    from asynplex.solver_core.numerics.arrays import FloatArray, IndexArray, StatusArray
    from asynplex.solver_core.presolve.constants import AT_LOWER, AT_UPPER, AT_ZERO, BASIC, HUGE_BOUND
    from asynplex.solver_core.presolve.matrix import DynamicMatrix
    from asynplex.solver_core.sparse.memory import Arena


class PostsolveStack:
    """The record of all reductions. If `out_of_memory` is set, it is incomplete."""

    def __init__(self, capacity: int) -> None:
        self.arena = Arena()
        self.capacity = capacity + 256
        self.items = self.arena.blank_doubles(self.capacity)
        self.counts = self.arena.ints(len(STEP_NAMES))
        self.used = 0
        self.latest = -1
        self.out_of_memory = False

    def begin(self, kind: int) -> None:
        self.write(self.latest)
        self.latest = self.used - 1
        self.write(kind)
        self.counts[kind] += 1

    def write(self, item: float) -> None:
        if self.reserve(1):
            self.items[self.used] = item
            self.used += 1

    def write_line(self, matrix: DynamicMatrix, line: int) -> None:
        """Write the line's length, and then the crossing line and the value of each entry."""
        self.write(matrix.length[line])
        if self.reserve(matrix.length[line]):
            for p in range(matrix.start[line], matrix.start[line] + matrix.length[line]):
                self.items[self.used], self.items[self.used + 1] = matrix.other[p], matrix.value[p]
                self.used += 2

    def reserve(self, pairs: int) -> bool:
        """Make room for twice this many items."""
        if self.used + 2 * pairs > self.capacity:
            with cython.gil:
                self.grow(2 * (self.capacity + pairs))
            return not self.out_of_memory
        return True

    def grow(self, capacity: int) -> None:
        try:
            self.items = self.arena.resize_doubles(self.items, capacity)
            self.capacity = capacity
        except MemoryError:
            self.out_of_memory = True

    def step_counts(self) -> dict[str, int]:
        counts = {}
        for kind in range(len(STEP_NAMES)):
            if self.counts[kind]:
                counts[STEP_NAMES[kind]] = self.counts[kind]
        return counts


class Postsolve:
    """The statuses, values and reduced costs of the program, as it stood just after the next step to undo.

    Undoing a step keeps the basis square and nonsingular, and keeps the values and reduced costs those of
    that basis. An optimal basis stays optimal. A nonbasic variable with equal bounds has the status that
    suits the sign of its reduced cost, so that undo functions need to look only at statuses.

    A Farkas vector is a dual solution of the program with zero costs, and a ray is a primal solution of the
    program with all finite bounds at zero. So the same undo functions restore them, with `cost_weight` or
    `bound_weight` set to 0.
    """

    def __init__(self, stack: PostsolveStack, lines: int, cost_weight: float, bound_weight: float) -> None:
        self.arena = Arena()
        self.stack = stack
        self.step = self.cursor = self.stack.latest
        self.lines = lines
        self.cost_weight = cost_weight
        self.bound_weight = bound_weight
        self.status = self.arena.ints(self.lines)
        self.value = self.arena.doubles(self.lines)
        self.reduced_cost = self.arena.doubles(self.lines)

    def load(self, vertex: Vertex, kept: IndexArray, fixed: StatusArray) -> None:
        """Start from a vertex of the reduced program, whose variable k is the original's `kept[k]`."""
        size = cython.declare(cython.int, len(kept))
        original = self.arena.load_ints(kept, size, 0, self.lines)
        is_fixed = self.arena.load_ints(fixed, size, 0, 2)
        status = self.arena.load_ints(vertex.status, size, BASIC, AT_ZERO + 1)
        value = self.arena.load_doubles(vertex.value, size)
        reduced_cost = self.arena.load_doubles(vertex.reduced_cost, size)
        for k in range(size):
            variable = original[k]
            self.status[variable] = status[k]
            self.value[variable] = value[k]
            if status[k] != BASIC:
                self.reduced_cost[variable] = reduced_cost[k]
                if is_fixed[k]:
                    self.set_status_by_sign(variable)

    def export(self) -> tuple[StatusArray, FloatArray, FloatArray]:
        return (
            self.arena.export_statuses(self.status, self.lines),
            self.arena.export_doubles(self.value, self.lines),
            self.arena.export_doubles(self.reduced_cost, self.lines),
        )

    def previous_step(self) -> int:
        """Open the latest step not yet undone and return its kind, or -1 if none is left."""
        if self.step < 0:
            return -1
        self.cursor = self.step
        self.step = cython.cast(cython.Py_ssize_t, self.read())
        return self.read_int()

    def read(self) -> float:
        self.cursor += 1
        return self.stack.items[self.cursor - 1]

    def read_int(self) -> int:
        number: int = cython.cast(cython.int, self.read())
        return number

    def read_cost(self) -> float:
        return self.read() * self.cost_weight

    def read_bound(self) -> float:
        bound = self.read()
        return bound if isinf(bound) else bound * self.bound_weight

    def make_basic(self, variable: int) -> None:
        self.status[variable] = BASIC
        self.reduced_cost[variable] = 0.0

    def set_status_by_sign(self, variable: int) -> None:
        self.status[variable] = AT_LOWER if self.reduced_cost[variable] >= 0 else AT_UPPER


def nonbasic_status(lower: float, upper: float) -> int:
    """The status for a variable that may take any value: its bound nearer zero, unless that is huge."""
    if lower <= -HUGE_BOUND and upper >= HUGE_BOUND:
        return AT_ZERO
    return AT_LOWER if fabs(lower) <= fabs(upper) else AT_UPPER


def nonbasic_value(status: int, lower: float, upper: float) -> float:
    return lower if status == AT_LOWER else upper if status == AT_UPPER else 0.0
