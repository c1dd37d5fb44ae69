"""Dependent equations: an equation that is a linear combination of others is redundant.

An equation with a column that no other equation has cannot be part of such a combination. Removing those
repeatedly leaves the core, which is often empty. If just two rows of the core share a column, with entries of
equal magnitude, any dependency has multipliers of equal magnitude for them. Such rows are joined in a
union-find tree and replaced by their signed sum, so an entire network becomes one row without elimination.

Gaussian elimination on a copy of the sums then empties each dependent one, and the root of its tree is
dropped. Short rows are the first pivots and long rows are the roots, so the long rows are the ones dropped.
"""

from __future__ import annotations

import cython

if not cython.compiled:
    from math import fabs

    from asynplex.solver_core.numerics.arrays import Doubles, Ints
    from asynplex.solver_core.presolve.constants import CANCELLATION, DEPENDENT_EQUATION
    from asynplex.solver_core.presolve.matrix import DynamicMatrix
    from asynplex.solver_core.presolve.model import Model, difference
    from asynplex.solver_core.presolve.rules.redundant_row import drop_row
    from asynplex.solver_core.presolve.rules.substitution import eliminate
    from asynplex.solver_core.sparse.memory import Arena

MIN_PASSES = 5.0  # the least and the most work for the elimination, in passes over the core
MAX_PASSES = 1000.0
MAX_GROWTH = 4.0  # of the core's storage, beyond EXTRA_ENTRIES
EXTRA_ENTRIES = 4e6
THRESHOLD = 0.1  # the least pivot relative to its column, with every row scaled to a largest entry of 1


class DependentEquations:
    """The search for dependent equations.

    `count` is 1 for a row in the core. For a column, it is the number of such rows in which it has entries. A
    row is added to its `parent`'s sum with its `sign`. A root is its own parent, and has the sum's `bound`.
    """

    arena: Arena
    count: Ints
    pending: Ints
    parent: Ints
    sign: Ints
    bound: Doubles

    def __init__(self, lines: int) -> None:
        self.arena = Arena()
        self.count = self.arena.ints(lines)
        self.pending = self.arena.blank_ints(lines)
        self.parent = self.arena.blank_ints(lines)
        self.sign = self.arena.blank_ints(lines)
        self.bound = self.arena.blank_doubles(lines)

    def find_core(self, model: Model) -> int:
        """Mark the rows of the core, and return how many entries they have."""
        entries, waiting = 0, 0
        if not model.may_continue():
            return 0
        for row in range(model.columns, model.lines):
            if model.length[row] > 0 and model.lower[row] == model.upper[row]:
                self.count[row] = 1
                self.parent[row], self.sign[row], self.bound[row] = row, 1, model.lower[row]
                entries += model.length[row]
                for p in range(model.start[row], model.start[row] + model.length[row]):
                    self.count[model.other[p]] += 1
        for column in range(model.columns):
            if self.count[column] == 1:
                self.pending[waiting] = column
                waiting += 1
        while waiting > 0 and model.may_continue():
            waiting -= 1
            column = self.pending[waiting]
            for q in range(model.start[column], model.start[column] + model.length[column]):
                row = model.other[q]
                if self.count[row]:
                    self.count[row] = 0
                    entries -= model.length[row]
                    for p in range(model.start[row], model.start[row] + model.length[row]):
                        self.count[model.other[p]] -= 1
                        if self.count[model.other[p]] == 1:
                            self.pending[waiting] = model.other[p]
                            waiting += 1
        return entries

    def join_rows(self, model: Model) -> int:
        """Build the trees, and drop the columns that cancel in them. Return how many entries are left."""
        entries = 0
        for column in range(model.columns):
            if self.count[column] == 2:
                first = self.next_in_core(model, model.start[column])
                if self.cancel(model, first, self.next_in_core(model, first + 1)):
                    self.count[column] = 0
            entries += self.count[column]
        return entries

    def next_in_core(self, model: Model, position: int) -> int:
        while not self.count[model.other[position]]:
            position += 1
        return position

    def cancel(self, model: Model, first: int, second: int) -> bool:
        """Put the rows of two entries in one tree, if the entries then cancel."""
        if fabs(model.value[first]) != fabs(model.value[second]):
            return False
        root, child = self.root_of(model.other[first]), self.root_of(model.other[second])
        sign = self.sign[model.other[first]] * self.sign[model.other[second]]
        if model.value[first] == model.value[second]:
            sign = -sign
        if root == child:
            return sign == 1
        if model.length[root] < model.length[child]:
            root, child = child, root
        self.parent[child], self.sign[child] = root, sign
        self.bound[root] = difference(self.bound[root], -sign * self.bound[child], CANCELLATION)
        return True

    def root_of(self, row: int) -> int:
        """Find the root of a row's tree, with path compression."""
        root, sign = row, 1
        while self.parent[root] != root:
            sign *= self.sign[root]
            root = self.parent[root]
        while self.parent[row] != root:
            above, own = self.parent[row], self.sign[row]
            self.parent[row], self.sign[row] = root, sign
            row, sign = above, sign * own
        return root

    def copy_sums(self, model: Model, core: DynamicMatrix) -> None:
        for column in range(model.columns):
            core.room[column] = self.count[column]
            if self.count[column]:
                for p in range(model.start[column], model.start[column] + model.length[column]):
                    if self.count[model.other[p]]:
                        core.room[self.root_of(model.other[p])] += 1
        core.lay_out()
        for column in range(model.columns):
            if self.count[column] and model.may_continue():
                self.copy_column(model, core, column)

    def copy_column(self, model: Model, core: DynamicMatrix, column: int) -> None:
        for p in range(model.start[column], model.start[column] + model.length[column]):
            row = model.other[p]
            if self.count[row]:
                root, entry = self.parent[row], self.sign[row] * model.value[p]
                last = core.start[root] + core.length[root] - 1
                if core.length[root] > 0 and core.other[last] == column:
                    entry = difference(entry, -core.value[last], CANCELLATION)
                    core.remove_entry(last)
                if entry != 0:
                    core.add_entry(root, column, entry)

    def scale_row(self, core: DynamicMatrix, row: int) -> None:
        max_entry = core.largest(row)
        if max_entry > 0 and max_entry != 1:
            self.bound[row] /= max_entry
            for p in range(core.start[row], core.start[row] + core.length[row]):
                core.value[p] = core.value[core.cross_position[p]] = core.value[p] / max_entry

    def drop_if_empty(self, model: Model, core: DynamicMatrix, row: int) -> None:
        """An equation that contradicts the others stays, for the simplex method to prove it."""
        if core.length[row] == 0 and self.bound[row] == 0 and not core.out_of_memory:
            drop_row(model, row, DEPENDENT_EQUATION)

    def drop_dependent_rows(self, model: Model, core: DynamicMatrix) -> None:
        """`core` is an empty matrix of the model's shape, with room for the entries that did not cancel."""
        self.copy_sums(model, core)
        rows = 0
        for row in range(model.columns, model.lines):
            rows += self.count[row]
            if self.count[row] and self.parent[row] == row and model.may_continue():
                self.scale_row(core, row)
                self.drop_if_empty(model, core, row)
        # A solve takes more pivots than there are rows, so rows² is a small part of its cost.
        work_limit = min(MIN_PASSES * core.entries + 2.0 * rows * rows, MAX_PASSES * core.entries) + 1000
        max_used = MAX_GROWTH * core.used + EXTRA_ENTRIES
        live = model.columns
        for column in range(live):
            self.pending[column] = column
        max_updates = 1.0  # a rising limit on each pivot's cost replaces a Markowitz search
        while live > 0:
            left = 0
            for k in range(live):
                if core.work > work_limit or core.used > max_used or not model.may_continue():
                    return
                column = self.pending[k]
                if core.length[column] > 0 and not self.pivot_on(model, core, column, max_updates):
                    self.pending[left] = column
                    left += 1
            live = left
            max_updates *= 2

    def pivot_on(self, model: Model, core: DynamicMatrix, column: int, max_updates: float) -> bool:
        least = THRESHOLD * core.largest(column)
        pivot, shortest = -1, core.lines
        core.work += core.length[column]
        for p in range(core.start[column], core.start[column] + core.length[column]):
            if core.length[core.other[p]] < shortest and fabs(core.value[p]) >= least:
                pivot, shortest = p, core.length[core.other[p]]
        if pivot < 0 or (shortest - 1.0) * (core.length[column] - 1.0) > max_updates:
            return False
        row, entry = core.other[pivot], core.value[pivot]
        core.remove_entry(pivot)
        eliminate(core, row, column, entry)
        core.clear(row)
        while core.length[column] > 0:
            p = core.start[column] + core.length[column] - 1
            other = core.other[p]
            term = core.value[p] / entry * self.bound[row]
            self.bound[other] = difference(self.bound[other], term, CANCELLATION)
            core.remove_entry(p)
            self.drop_if_empty(model, core, other)
        return True
