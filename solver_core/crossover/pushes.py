"""A run of pushes from one factorised basis. Primal and dual pushes differ only in their `Tableau`.

A push moves an independent variable to its target. If a dependent variable reaches a bound first, the two
change roles, which is a pivot. Either way there is one push fewer to make, and every variable stays within
its bounds.

The direction of a pivot is kept as a product-form eta, which brings later directions up to date. So a primal
push needs no BTRAN, and a dual push no FTRAN. That matters, because the pivot's other vector is often dense
when its direction is sparse.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.libc.math import fabs

from asynplex.solver_core.crossover.tolerances import (
    DIRECTION_DROP,
    HARRIS_TOLERANCE,
    LEAST_PIVOT,
    LEAST_SLOPE,
    MOST_GROWTH,
)
from asynplex.solver_core.factor.eta_solver import EtaSolver
from asynplex.solver_core.factor.etas import EtaFile
from asynplex.solver_core.numerics.tolerances import DROP
from asynplex.solver_core.numerics.tolerances import HUGE as HUGE_STEP  # C's math.h may define HUGE
from asynplex.solver_core.sparse.memory import Arena
from asynplex.solver_core.sparse.vector import SparseVector

if TYPE_CHECKING:
    from asynplex.solver_core.crossover.tableau import Tableau
    from asynplex.solver_core.numerics.arrays import FloatArray, IndexArray
    from asynplex.solver_core.threads.stop_flag import StopFlag


class Pushes:
    """Pushes each variable of `queue` to its item of `target`, until the etas have cost `eta_limit`.

    `value`, `lower`, `upper` and `cost` are by variable. `dependent` lists the variable at each of the
    tableau's places. If a direction has a slope in `cost`, its push goes downhill instead, unless nothing
    would end it.
    """

    dependents: Any  # by place, so that all that a push reads of one variable is together in the cache

    def __init__(
        self,
        tableau: Tableau,
        dependent: IndexArray,
        value: FloatArray,
        lower: FloatArray,
        upper: FloatArray,
        queue: IndexArray,
        target: FloatArray,
        eta_limit: float,
        stop: StopFlag,
        cost: FloatArray | None = None,
    ) -> None:
        self.arena = Arena()
        self.tableau, self.stop, self.eta_limit = tableau, stop, eta_limit
        size, self.variables, self.count = self.tableau.size, self.tableau.matrix.variables, len(queue)
        self.value = self.arena.load_doubles(value, self.variables)
        self.lower = self.arena.borrow_doubles(lower, self.variables)
        self.upper = self.arena.borrow_doubles(upper, self.variables)
        if cost is None:
            self.cost = self.arena.doubles(self.variables)
        else:
            self.cost = self.arena.borrow_doubles(cost, self.variables)
        self.queue = self.arena.load_ints(queue, self.count, 0, self.variables)
        self.target = self.arena.borrow_doubles(target, self.count)
        self.dependents = cython.cast("Dependent*", self.arena.blank_doubles(4 * size))
        listed = self.arena.load_ints(dependent, size, 0, self.variables)
        with cython.nogil:
            for place in range(size):
                self.set_dependent(place, listed[place], self.value[listed[place]])
        self.etas = EtaFile(size, False)
        self.eta_solver = EtaSolver(self.etas)
        self.direction = SparseVector(size)
        self.rate = self.arena.blank_doubles(size)  # the direction's nonzeros, in the order of its index
        self.blocking = self.arena.blank_ints(size)
        self.done = self.pivots = 0
        self.work = self.eta_work = self.next_clock_reading = self.growth = 0.0

    def advance(self, work: float) -> None:
        """Make at least one push, and go on until they have done this much more work or the run has ended."""
        limit = self.work + cython.cast(cython.double, work)
        with cython.nogil:
            while not self.has_ended():
                self.push(self.queue[self.done], self.target[self.done])
                self.done += 1
                if self.work >= limit or self.stop.poll(self.work, cython.address(self.next_clock_reading)):
                    break

    def has_ended(self) -> bool:
        """Whether all the pushes are made, or else the rest need new factors."""
        return self.done == self.count or self.eta_work > self.eta_limit or self.growth > MOST_GROWTH

    def push(self, variable: int, target: float) -> int:
        self.compute_direction(variable)
        if fabs(self.slope) > LEAST_SLOPE:
            bound = self.lower[variable] if self.slope > 0.0 else self.upper[variable]
            step = bound - self.value[variable]
            if fabs(step) < HUGE_STEP:
                target = bound
            else:
                step = HUGE_STEP if step > 0.0 else -HUGE_STEP
                k = self.ratio_test(step)
                if k >= 0:
                    return self.pivot(variable, k, step)
        step = target - self.value[variable]
        k = self.ratio_test(step)
        if k >= 0:
            return self.pivot(variable, k, step)
        self.move(step)
        self.value[variable] = target
        return 0

    def compute_direction(self, variable: int) -> None:
        """Find `direction`, with its `rate`, `largest_rate` and `slope`."""
        scale = DROP / DIRECTION_DROP  # since the solves drop what is below DROP
        work = self.tableau.direction(variable, scale, self.direction)
        eta_work = self.eta_solver.ftran(self.direction, 0)
        index, value, unscale = self.direction.index, self.direction.value, 1.0 / scale
        largest, slope = 1.0, self.cost[variable]
        for k in range(self.direction.count):
            rate = self.rate[k] = unscale * value[index[k]]
            largest = max(largest, fabs(rate))
            slope -= rate * self.dependents[index[k]].cost
        self.largest_rate, self.slope = largest, slope
        self.eta_work += eta_work
        self.work += 300.0 + 1.3 * (work + eta_work) + 8.0 * self.direction.count

    def ratio_test(self, step: float) -> int:
        """Harris's two passes. Returns which of the direction's nonzeros blocks this step, or -1."""
        longest, count = fabs(step), 0
        for k in range(self.direction.count):
            room, size = self.room(k, step), fabs(self.rate[k])
            if room <= longest * size and size > LEAST_PIVOT:
                self.blocking[count] = k
                count += 1
                longest = min(longest, (room + HARRIS_TOLERANCE) / size)
        if longest == fabs(step):
            return -1
        chosen, largest = -1, 0.0
        for c in range(count):
            size = fabs(self.rate[self.blocking[c]])
            if size > largest and self.room(self.blocking[c], step) / size <= longest:
                chosen, largest = self.blocking[c], size
        return chosen

    def room(self, k: int, step: float) -> float:
        """How far the variable of the direction's nonzero k is from the bound that this step moves it to."""
        item = self.dependents + self.direction.index[k]
        room: float = item.value - item.lower if step * self.rate[k] > 0.0 else item.upper - item.value
        return room

    def pivot(self, variable: int, k: int, step: float) -> int:
        """Take the part of a step that brings the blocking variable to its bound, and exchange the two."""
        place = self.direction.index[k]
        item = self.dependents + place
        bound = item.lower if step * self.rate[k] > 0.0 else item.upper
        step = (item.value - bound) / self.rate[k]
        self.move(step)
        self.value[item.variable] = bound
        self.set_dependent(place, variable, self.value[variable] + step)
        self.etas.append_entries(0, place, self.direction.index, self.rate, self.direction.count)
        self.pivots += 1
        self.growth = max(self.growth, self.largest_rate / fabs(self.rate[k]))
        self.eta_work += 2.0 * self.direction.count  # this limits the memory of etas that are never used
        return self.eta_solver.resize_workspace()

    def set_dependent(self, place: int, variable: int, value: float) -> None:
        item = self.dependents + place
        item.lower, item.upper, item.cost = self.lower[variable], self.upper[variable], self.cost[variable]
        item.value, item.variable = min(max(value, item.lower), item.upper), variable

    def move(self, step: float) -> None:
        """Move the dependent variables. One that would pass a bound by a little stops at it."""
        index, rate = self.direction.index, self.rate
        for k in range(self.direction.count):
            item = self.dependents + index[k]
            item.value = min(max(item.value - step * rate[k], item.lower), item.upper)

    def result(self) -> tuple[IndexArray, FloatArray]:
        """The dependent variable at each place, and the value of every variable."""
        scratch, size = Arena(), self.tableau.size
        dependent = scratch.blank_ints(size)
        for place in range(size):
            dependent[place] = self.dependents[place].variable
            self.value[dependent[place]] = self.dependents[place].value
        return scratch.export_ints(dependent, size), scratch.export_doubles(self.value, self.variables)
