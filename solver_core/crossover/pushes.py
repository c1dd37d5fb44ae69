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

from asynplex.solver_core.crossover import tolerances
from asynplex.solver_core.factor.eta_solver import EtaSolver
from asynplex.solver_core.factor.etas import EtaFile
from asynplex.solver_core.numerics.tolerances import DROP
from asynplex.solver_core.sparse.memory import Arena
from asynplex.solver_core.sparse.vector import SparseVector

if TYPE_CHECKING:
    from asynplex.solver_core.crossover.tableau import Tableau
    from asynplex.solver_core.numerics.arrays import FloatArray, IndexArray
    from asynplex.solver_core.threads.stop_flag import StopFlag


class Pushes:
    """Pushes each variable of `queue` to its item of `target`, until the etas have cost `eta_limit`.

    `value`, `lower` and `upper` are by variable. `dependent` lists the variable at each of the tableau's
    places.
    """

    dependents: Any  # by place, with `value`, `lower`, `upper` and `variable` together in the cache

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
    ) -> None:
        self.arena = Arena()
        self.tableau, self.stop, self.eta_limit = tableau, stop, eta_limit
        size, self.variables, self.count = self.tableau.size, self.tableau.matrix.variables, len(queue)
        self.value = self.arena.load_doubles(value, self.variables)
        self.lower = self.arena.borrow_doubles(lower, self.variables)
        self.upper = self.arena.borrow_doubles(upper, self.variables)
        self.queue = self.arena.load_ints(queue, self.count, 0, self.variables)
        self.target = self.arena.borrow_doubles(target, self.count)
        self.dependents = cython.cast("Dependent*", self.arena.blank_doubles(4 * size))
        listed = self.arena.load_ints(dependent, size, 0, self.variables)
        for k in range(size):
            item, j = self.dependents + k, listed[k]
            item.value, item.lower, item.upper, item.variable = self.value[j], self.lower[j], self.upper[j], j
        self.etas = EtaFile(size, False)
        self.eta_solver = EtaSolver(self.etas)
        self.direction = SparseVector(size)
        self.rate = self.arena.blank_doubles(size)  # the direction's nonzeros, in the order of its index
        self.blocking = self.arena.blank_ints(size)
        self.scale = DROP / tolerances.DIRECTION_DROP  # the solves drop what is below DROP
        self.least_pivot, self.tolerance = tolerances.LEAST_PIVOT, tolerances.HARRIS_TOLERANCE
        self.done = self.pivots = self.entries = 0
        self.work = self.eta_work = self.next_clock_reading = self.growth = 0.0

    def advance(self, work: float) -> None:
        """Make pushes until they have done this much more work, or the basis must be factorised again."""
        limit = self.work + cython.cast(cython.double, work)
        with cython.nogil:
            while not self.has_ended():
                self.push(self.queue[self.done], self.target[self.done])
                self.done += 1
                if self.work >= limit or self.stop.poll(self.work, cython.address(self.next_clock_reading)):
                    break

    def has_ended(self) -> bool:
        return self.done == self.count or self.eta_work > self.eta_limit or self.growth > 1e7

    def push(self, variable: int, target: float) -> int:
        self.compute_direction(variable)
        step = target - self.value[variable]
        k = self.ratio_test(step)
        if k < 0:
            self.move(step)
            self.value[variable] = target
            return 0
        place = self.direction.index[k]
        item = self.dependents + place
        bound = item.lower if step * self.rate[k] > 0.0 else item.upper
        step = (item.value - bound) / self.rate[k]
        self.move(step)
        self.value[item.variable] = bound
        item.lower, item.upper, item.variable = self.lower[variable], self.upper[variable], variable
        item.value = min(max(self.value[variable] + step, item.lower), item.upper)
        self.etas.append_entries(0, place, self.direction.index, self.rate, self.direction.count)
        self.pivots += 1
        self.growth = max(self.growth, self.largest_rate / fabs(self.rate[k]))
        self.eta_work += (
            0.5 * self.direction.count
        )  # this limits the etas' memory, even if they are never used
        return self.eta_solver.resize_workspace()

    def compute_direction(self, variable: int) -> None:
        work = self.tableau.direction(variable, self.scale, self.direction)
        eta_work = self.eta_solver.ftran(self.direction, 0)
        index, value, unscale, largest = self.direction.index, self.direction.value, 1.0 / self.scale, 1.0
        for k in range(self.direction.count):
            self.rate[k] = unscale * value[index[k]]
            largest = max(largest, fabs(self.rate[k]))
        self.largest_rate = largest
        self.entries += self.direction.count
        self.eta_work += eta_work
        self.work += 100.0 + work + eta_work + 6.0 * self.direction.count

    def ratio_test(self, step: float) -> int:
        """Harris's two passes. Returns which of the direction's nonzeros blocks this step, or -1."""
        index, rate, blocking, count = self.direction.index, self.rate, self.blocking, 0
        longest, least_pivot, tolerance = fabs(step), self.least_pivot, self.tolerance
        for k in range(self.direction.count):
            item, size = self.dependents + index[k], fabs(rate[k])
            room = item.value - item.lower if step * rate[k] > 0.0 else item.upper - item.value
            if room <= longest * size and size > least_pivot:
                blocking[count] = k
                count += 1
                longest = min(longest, (room + tolerance) / size)
        if longest == fabs(step):
            return -1
        chosen, largest = -1, 0.0
        for c in range(count):
            k = blocking[c]
            item, size = self.dependents + index[k], fabs(rate[k])
            room = item.value - item.lower if step * rate[k] > 0.0 else item.upper - item.value
            if size > largest and room / size <= longest:
                chosen, largest = k, size
        return chosen

    def move(self, step: float) -> None:
        """Move the dependent variables. One that would pass a bound by a little stops at it."""
        index, rate = self.direction.index, self.rate
        for k in range(self.direction.count):
            item = self.dependents + index[k]
            item.value = min(max(item.value - step * rate[k], item.lower), item.upper)

    def result(self) -> tuple[IndexArray, FloatArray]:
        """The dependent variable at each place, and the value of every variable."""
        scratch = Arena()
        dependent = scratch.blank_ints(self.tableau.size)
        for k in range(self.tableau.size):
            dependent[k] = self.dependents[k].variable
            self.value[dependent[k]] = self.dependents[k].value
        return scratch.export_ints(dependent, self.tableau.size), scratch.export_doubles(
            self.value, self.variables
        )
