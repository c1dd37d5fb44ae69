"""A basis factorised from scratch, with the primal and dual values that follow from it.

`basic` gives the variable in each position, and `status` and `value` are by variable. They hold the same
as `variable_at`, `state` and `x`.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.asynplex.solver_core.simplex.status_loops import any_nonbasic_differs, place_on_bounds
from cython.cimports.asynplex.solver_core.sparse.matrix import column_product
from cython.cimports.libc.math import isfinite
from cython.cimports.libc.string import memcmp, memcpy, memset

from asynplex.solver_core.basis import STATUSES, BasisStatus
from asynplex.solver_core.factor.factorisation import BasisFactorisation
from asynplex.solver_core.factor.factorised_basis import FactorisedBasis
from asynplex.solver_core.factor.reuse import reuse_factors
from asynplex.solver_core.sparse.memory import Arena
from asynplex.solver_core.sparse.vector import SparseVector

if TYPE_CHECKING:
    from asynplex.solver_core.factor.invert import Inverter
    from asynplex.solver_core.form.standard import LinearProgram
    from asynplex.solver_core.numerics.arrays import Doubles, FloatArray, IndexArray, StatusArray

BASIC, AT_LOWER, AT_UPPER, AT_ZERO = BasisStatus


class FreshBasis:
    """A factorised basis with its values. Any `status` will do: a singular basis is repaired.

    A nonbasic variable may be at zero between two bounds, which is how the driver keeps away from huge ones.
    `known` factors are reused if they are this basis's. If `quick`, so are their values and prices where
    those still hold, a few etas may stand in for an INVERT, and solves are not refined.
    """

    def __init__(
        self,
        program: LinearProgram,
        inverter: Inverter,
        status: StatusArray,
        quick: bool = False,
        known: FactorisedBasis | None = None,
    ) -> None:
        self.arena = Arena()
        self.matrix = program.matrix
        rows, variables = self.matrix.rows, self.matrix.variables
        self.lower = self.arena.borrow_doubles(program.lower, variables)
        self.upper = self.arena.borrow_doubles(program.upper, variables)
        self.state = self.arena.load_ints(status, variables, 0, STATUSES)
        if known is not None and (reused := reuse_factors(known, self.matrix, status, quick)):
            (self.factors, self.basic, etas, value, prices), self.factorisation = reused
        else:
            self.factors, self.basic = inverter.factorise_or_repair(self.marked_basic())
            self.factorisation, etas, value, prices = BasisFactorisation(self.factors), (), None, None
        self.variable_at = self.arena.load_ints(self.basic, rows, 0, variables)
        self.vector = SparseVector(rows)
        self.passes = 1 if quick else 2  # of each solve: the second mends the first's rounding
        self.repaired = False
        self.x = self.arena.new_array(variables)
        self.value = self.arena.newest
        self.known = FactorisedBasis(self.factors, self.basic, etas, self.value, prices)
        self.place_variables()
        if not (quick and value is not None and self.adopt(value)):
            with cython.nogil:
                self.balance(self.x)
        self.status = self.arena.export_statuses(self.state, variables)

    def marked_basic(self) -> IndexArray:
        """Exactly one for each row. Any surplus is dropped, and a lack is left as gaps for INVERT to fill."""
        marked, count = self.arena.ints(self.matrix.rows), 0
        for j in range(self.matrix.variables):
            marked[count] = j
            count += (self.state[j] == BASIC) & (count < self.matrix.rows)
        for position in range(count, self.matrix.rows):
            marked[position] = -1
        return self.arena.export_ints(marked, self.matrix.rows)

    def place_variables(self) -> None:
        for position in range(self.matrix.rows):
            self.repaired |= self.state[self.variable_at[position]] != BASIC
        place_on_bounds(self.state, self.x, self.lower, self.upper, self.matrix.variables)
        for position in range(self.matrix.rows):
            self.state[self.variable_at[position]], self.x[self.variable_at[position]] = BASIC, 0.0

    def adopt(self, value: FloatArray) -> bool:
        """Take this basis's earlier values, unless a nonbasic variable has moved since."""
        earlier = self.arena.borrow_doubles(value, self.matrix.variables)
        moved = any_nonbasic_differs(self.state, self.x, earlier, self.matrix.variables)
        if not moved:
            memcpy(self.x, earlier, 8 * self.matrix.variables)
        return not moved

    def balance(self, values: Doubles) -> None:
        """Adjust the basic values so that the rows hold."""
        for _ in range(self.passes):
            memset(self.vector.value, 0, 8 * self.matrix.rows)
            self.matrix.add_times(values, self.vector.value, False)
            self.vector.reindex()
            self.factorisation.ftran(self.vector)
            for position in range(self.matrix.rows):
                values[self.variable_at[position]] -= self.vector.value[position]

    def edge(self, entering: int, step: float = 1.0) -> FloatArray:
        """How every variable moves as this one moves by `step`."""
        if not 0 <= entering < self.matrix.variables:
            raise ValueError(f"there is no variable {entering}")
        scratch = Arena()
        direction = scratch.doubles(self.matrix.variables)
        direction[entering] = step
        self.balance(direction)
        return scratch.export_doubles(direction, self.matrix.variables)

    def objective(self, cost: FloatArray) -> float:
        """For these costs by variable."""
        scratch = Arena()
        given, x, count = scratch.borrow_doubles(cost, self.matrix.variables), self.x, self.matrix.variables
        even, odd = given[count - 1] * x[count - 1] if count % 2 else 0.0, 0.0  # two sums, which overlap
        for k in range(count // 2):
            even += given[2 * k] * x[2 * k]
            odd += given[2 * k + 1] * x[2 * k + 1]
        return even + odd

    def excess(self, j: int) -> float:
        """How far a variable is past a bound; negative if it is within them."""
        return max(self.lower[j] - self.x[j], self.x[j] - self.upper[j])

    def infeasibility(self, tolerance: float) -> float:
        """The sum of the excesses that pass the tolerance."""
        total = 0.0
        for j in range(self.matrix.variables):
            total += self.excess(j) if self.side(j, tolerance) else 0.0
        return total

    def infeasibilities(self, tolerance: float) -> int:
        """How many there are."""
        count = 0
        for position in range(self.matrix.rows):
            count += self.side(self.variable_at[position], tolerance) != 0
        return count

    def side(self, j: int, tolerance: float) -> int:
        return (self.x[j] > self.upper[j] + tolerance) - (self.x[j] < self.lower[j] - tolerance)

    def sides(self, tolerance: float) -> FloatArray:
        """The gradient of the sum of infeasibilities, by variable."""
        scratch = Arena()
        gradient = scratch.doubles(self.matrix.variables)
        for j in range(self.matrix.variables):
            gradient[j] = self.side(j, tolerance)
        return scratch.export_doubles(gradient, self.matrix.variables)

    def reduced_costs(self, cost: FloatArray) -> FloatArray:
        """For these costs by variable. Those of the rows are the duals, less the rows' own costs."""
        scratch = Arena()
        given, size = scratch.borrow_doubles(cost, self.matrix.variables), 8 * self.matrix.variables
        reduced = scratch.new_array(self.matrix.variables)
        prices = self.known.prices if self.passes == 1 else None
        priced = scratch.borrow_doubles(prices[0], self.matrix.variables) if prices else given
        if prices and (priced == given or memcmp(given, priced, size) == 0):
            memcpy(reduced, scratch.borrow_doubles(prices[1], self.matrix.variables), size)
            return scratch.newest
        with cython.nogil:
            for _ in range(self.passes):
                for position in range(self.matrix.rows):
                    self.vector.value[position] = given[self.variable_at[position]]
                self.vector.reindex()
                self.factorisation.btran(self.vector)
                duals, columns = self.vector.value, self.matrix.columns
                for j in range(columns):
                    reduced[j] = given[j] - column_product(self.matrix, j, duals)
                for i in range(self.matrix.rows):
                    reduced[columns + i] = given[columns + i] + duals[i]
                given = reduced
            for position in range(self.matrix.rows):
                reduced[self.variable_at[position]] = 0.0
        return scratch.newest

    def largest_gain(self, reduced_cost: FloatArray) -> float:
        """How fast any variable can make the objective fall. NaN if some value or price is not finite."""
        scratch = Arena()
        reduced, largest = scratch.borrow_doubles(reduced_cost, self.matrix.variables), 0.0
        for j in range(self.matrix.variables):
            if not (isfinite(reduced[j]) and isfinite(self.x[j])):
                return float("nan")
            blocked = self.state[j] == (AT_LOWER if reduced[j] > 0.0 else AT_UPPER)
            if not blocked and self.state[j] != BASIC and self.lower[j] < self.upper[j]:
                largest = max(largest, reduced[j], -reduced[j])
        return largest
