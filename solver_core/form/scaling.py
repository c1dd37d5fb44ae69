"""Scaling, so that tolerances mean the same on every problem.

Rows and columns are scaled in turn by the geometric mean of their extreme entries, and then each column's
largest entry is brought near 1. Every factor is a power of two, so scaling loses no digits.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import cython
import numpy as np
from cython.cimports.asynplex.solver_core.numerics.dense_loops import largest_finite_of
from cython.cimports.libc.math import INFINITY, fabs, ldexp, log2, lrint, sqrt
from cython.cimports.libc.string import memcpy

from asynplex.solver_core.form.records import record
from asynplex.solver_core.form.standard import LinearProgram, Vertex
from asynplex.solver_core.form.vectors import joined
from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.numerics.arrays import Doubles, FloatArray, IndexArray
    from asynplex.solver_core.sparse.matrix import Matrix

PASSES = 4
SPREAD = 8  # binary orders of magnitude


class Units(NamedTuple):
    """What one scaled unit is in the caller's units, for each variable and for the objective."""

    variable: FloatArray
    objective: float


@record
class Scaled:
    """A scaled LP, with the factors that lead back to the caller's units."""

    program: LinearProgram
    unit: FloatArray  # by variable: its true value over its scaled one
    cost_unit: float  # the true objective over the scaled one

    @property
    def units(self) -> Units:
        return Units(self.unit, self.cost_unit)

    def unscale(self, vertex: Vertex) -> Vertex:
        reduced_cost = vertex.reduced_cost * (self.cost_unit / self.unit)
        return Vertex(vertex.status, vertex.value * self.unit, reduced_cost)

    def with_data_of(self, program: LinearProgram, has_same_costs: bool = False) -> Scaled:
        """The same scaling of a program that has the same matrix."""
        old, unit = self.program, self.unit
        cost = old.cost if has_same_costs else costs_in_units(program.cost, unit, 1.0 / self.cost_unit)
        lower, upper = quotient(program.lower, unit), quotient(program.upper, unit)
        scaled = LinearProgram(cost, old.start, old.index, old.value, lower, upper)
        scaled.share_matrix(old)
        if has_same_costs:
            scaled.preset("cost_by_variable", old.cost_by_variable)
        return Scaled(scaled, unit, self.cost_unit)


def scale(program: LinearProgram) -> Scaled:
    """Entries and costs come near 1."""
    return in_units(program, *Scaler(program.matrix).scale())


def after_edits(scaled: Scaled, program: LinearProgram, source: IndexArray) -> Scaled:
    """For an edited matrix. `source` gives each variable's number in `scaled`, or -1 if it is new.

    The old variables keep their units, so that weights and factors still hold.
    """
    return in_units(program, *Scaler(program.matrix).extend(scaled.unit, source))


def equilibrate(program: LinearProgram) -> Scaled:
    """The largest entry of each column, and then of each row, comes near 1.

    This is for a matrix whose small entries are small by nature, as high powers of a fraction are. They drag
    a geometric mean down until the entries that matter vanish.
    """
    column_of = np.repeat(np.arange(program.columns), np.diff(program.start))
    entries, factors = program.value, []
    for line_of, lines in ((column_of, program.columns), (program.index, program.rows)):
        most = np.zeros(lines)
        np.maximum.at(most, line_of, np.abs(entries))
        factor = np.ldexp(1.0, -np.frexp(most)[1].clip(-100, 100))
        entries = entries * factor[line_of]
        factors.append(factor)
    return in_units(program, np.concatenate([factors[0], 1.0 / factors[1]]), entries)


def in_units(program: LinearProgram, unit: FloatArray, entries: FloatArray) -> Scaled:
    """Bounds are scaled further only if they are so large or so small that the tolerances would fail."""
    lower, upper = quotient(program.lower, unit), quotient(program.upper, unit)
    typical, spread = typical_size(joined(lower, upper), SPREAD), ldexp(1.0, SPREAD)
    value_unit = max(typical / spread, 1.0)
    if typical < 1.0 / spread:  # by the largest, since a few rounded zeros can drag the mean down
        value_unit = min(power_of_two(max(largest_finite(lower), largest_finite(upper))), 1.0)
    cost_unit = typical_size(costs_in_units(program.cost, unit, 1.0), SPREAD)
    cost = costs_in_units(program.cost, unit, 1.0 / cost_unit)
    if value_unit != 1.0:
        lower, upper, unit = lower / value_unit, upper / value_unit, unit * value_unit
    scaled = LinearProgram(cost, program.start, program.index, entries, lower, upper)
    return Scaled(scaled, unit, cost_unit * value_unit)


def quotient(bounds: FloatArray, unit: FloatArray) -> FloatArray:
    arena, length = Arena(), len(unit)
    given, divisor = arena.borrow_doubles(bounds, length), arena.borrow_doubles(unit, length)
    result = arena.new_array(length)
    for j in range(length):
        result[j] = given[j] / divisor[j]
    return arena.newest


def costs_in_units(cost: FloatArray, unit: FloatArray, factor: float) -> FloatArray:
    arena, columns = Arena(), min(len(cost), len(unit))
    given, column_unit = arena.borrow_doubles(cost, columns), arena.borrow_doubles(unit, len(unit))
    result = arena.new_array(columns)
    for j in range(columns):
        result[j] = given[j] * column_unit[j] * factor
    return arena.newest


class Scaler:
    """Computes scale factors.

    `least` and `most` are each row's extreme sizes, with only the columns scaled.
    """

    def __init__(self, matrix: Matrix) -> None:
        self.arena = Arena()
        self.matrix = matrix
        self.row_factor = self.arena.blank_doubles(self.matrix.rows)
        self.least = self.arena.blank_doubles(self.matrix.rows)
        self.most = self.arena.blank_doubles(self.matrix.rows)

    def scale(self) -> tuple[FloatArray, FloatArray]:
        """The unit of each variable (its true value over its scaled one), and the scaled entries of A."""
        columns, start = self.matrix.columns, self.matrix.start
        unit = self.arena.blank_doubles(self.matrix.variables)
        entries = self.arena.blank_doubles(start[columns])
        with cython.nogil:
            self.forget_extremes()
            self.note_extremes(0, start[columns], 1.0)
            for _ in range(PASSES - 1):
                self.balance_rows()
                self.balance_columns()
            self.balance_rows()
            for i in range(self.matrix.rows):
                self.row_factor[i] = power_of_two(self.row_factor[i])
                unit[columns + i] = 1.0 / self.row_factor[i]
            for j in range(columns):
                unit[j] = self.scale_column(j, entries)
        return (
            self.arena.export_doubles(unit, self.matrix.variables),
            self.arena.export_doubles(entries, start[columns]),
        )

    def extend(self, old_unit: FloatArray, source: IndexArray) -> tuple[FloatArray, FloatArray]:
        """The same as `scale`, but a variable with a `source` keeps that item of `old_unit`."""
        columns, start, index = self.matrix.columns, self.matrix.start, self.matrix.index
        given = self.arena.borrow_doubles(old_unit, len(old_unit))
        old = self.arena.load_ints(source, self.matrix.variables, -1, len(old_unit))
        unit = self.arena.blank_doubles(self.matrix.variables)
        entries = self.arena.blank_doubles(start[columns])
        with cython.nogil:
            self.forget_extremes()
            for j in range(columns):
                if old[j] >= 0:
                    unit[j] = given[old[j]]
                    for e in range(start[j], start[j + 1]):
                        if old[columns + index[e]] < 0:
                            self.note_extremes(e, e + 1, unit[j])
            for i in range(self.matrix.rows):
                if old[columns + i] >= 0:
                    self.row_factor[i] = 1.0 / given[old[columns + i]]
                else:
                    self.row_factor[i] = power_of_two(balancing_factor(self.least[i], self.most[i]))
                unit[columns + i] = 1.0 / self.row_factor[i]
            for j in range(columns):
                if old[j] < 0:
                    unit[j] = self.scale_column(j, entries)
                    continue
                for e in range(start[j], start[j + 1]):
                    entries[e] = self.matrix.value[e] * self.row_factor[index[e]] * unit[j]
        return (
            self.arena.export_doubles(unit, self.matrix.variables),
            self.arena.export_doubles(entries, start[columns]),
        )

    def scale_column(self, j: int, entries: Doubles) -> float:
        """Bring its largest entry near 1, once the rows' factors are settled. Returns its unit."""
        first, end, most = self.matrix.start[j], self.matrix.start[j + 1], 0.0
        for e in range(first, end):
            entries[e] = self.matrix.value[e] * self.row_factor[self.matrix.index[e]]
            most = max(most, fabs(entries[e]))
        factor = power_of_two(balancing_factor(most, most))
        for e in range(first, end):
            entries[e] *= factor
        return factor

    def balance_rows(self) -> None:
        for i in range(self.matrix.rows):
            self.row_factor[i] = balancing_factor(self.least[i], self.most[i])

    def balance_columns(self) -> None:
        self.forget_extremes()
        for j in range(self.matrix.columns):
            least, most = INFINITY, 0.0
            for e in range(self.matrix.start[j], self.matrix.start[j + 1]):
                size = fabs(self.matrix.value[e]) * self.row_factor[self.matrix.index[e]]
                least, most = min(least, size), max(most, size)
            self.note_extremes(self.matrix.start[j], self.matrix.start[j + 1], balancing_factor(least, most))

    def forget_extremes(self) -> None:
        for i in range(self.matrix.rows):
            self.least[i], self.most[i] = INFINITY, 0.0

    def note_extremes(self, first: int, last: int, factor: float) -> None:
        for e in range(first, last):
            i, size = self.matrix.index[e], fabs(self.matrix.value[e]) * factor
            self.least[i], self.most[i] = min(self.least[i], size), max(self.most[i], size)


def balancing_factor(least: float, most: float) -> float:
    """One over the geometric mean, except that a stray tiny entry must not blow up the rest of its line."""
    factor: float = 1.0 / sqrt(most) / sqrt(max(least, 1e-6 * most)) if most > 0.0 else 1.0
    return factor


def power_of_two(x: float) -> float:
    """The nearest one, within limits that keep bounds and costs far from overflow."""
    power: float = min(max(x, 1e-30), 1e30) * sqrt(2.0)
    bits = cython.declare(cython.longlong, 0)
    memcpy(cython.address(bits), cython.address(power), 8)
    bits = bits >> 52 << 52  # the exponent without the fraction
    memcpy(cython.address(power), cython.address(bits), 8)
    return power


def largest_finite(values: FloatArray) -> float:
    """In size, or zero if there is none."""
    scratch = Arena()
    largest: float = largest_finite_of(scratch.borrow_doubles(values, len(values)), len(values))
    return largest


def typical_size(values: FloatArray, spread: int) -> float:
    """A power of two near the geometric mean of the finite nonzeros.

    Models are full of huge numbers that only stand for "never" or "no limit". So that smaller values do not
    vanish beside those, it is at most `2 ** spread` times the least value, or times 1 if that is more.
    """
    scratch, length = Arena(), len(values)
    items = scratch.borrow_doubles(values, length)
    total, least, last, order, count = 0.0, INFINITY, 1.0, 0.0, 0
    for k in range(length):
        size = fabs(items[k])
        if 0.0 < size < INFINITY:
            if size != last:  # runs of one value are common
                last, order = size, log2(size)
            total, least, count = total + order, min(least, order), count + 1
    return ldexp(1.0, lrint(min(total / count, max(least, 0.0) + spread))) if count else 1.0
