"""A basis factorised from scratch, with the primal and dual values that follow from it."""

import numpy as np
from numpy.typing import NDArray

from asynplex.solver_core.arrays import FloatArray, IndexArray, StatusArray
from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.factor.inverse import Inverse
from asynplex.solver_core.factor.invert import Inverter
from asynplex.solver_core.program import LinearProgram, Vertex
from asynplex.solver_core.strategy.crash import Crash

BASIC, AT_LOWER, AT_UPPER, AT_ZERO = (np.int8(status) for status in BasisStatus)


def logical_vertex(program: LinearProgram) -> Vertex:
    """Every row basic, and every column at its bound nearer to zero."""
    status, value = at_bounds(program, np.abs(program.upper) < np.abs(program.lower))
    status[program.columns :], value[program.columns :] = BASIC, 0.0
    value[program.columns :] = program.matrix.times(value)
    return Vertex(status, value, program.cost_by_variable.copy())


def crash_basis(program: LinearProgram) -> StatusArray:
    """A cheap basis that is nearer to feasible than the logical one."""
    logical = logical_vertex(program)
    return Crash(program, logical.status, logical.value).statuses()


def at_bounds(program: LinearProgram, prefers_upper: NDArray[np.bool_]) -> tuple[StatusArray, FloatArray]:
    """The status and value of every variable, if each were nonbasic at a bound that it has."""
    has_lower = np.isfinite(program.lower)
    at_upper = np.isfinite(program.upper) & (prefers_upper | ~has_lower)
    status = np.where(at_upper, AT_UPPER, np.where(has_lower, AT_LOWER, AT_ZERO))
    return status, np.where(at_upper, program.upper, np.where(has_lower, program.lower, 0.0))


def basic_variables(program: LinearProgram, status: StatusArray) -> IndexArray:
    """Exactly one for each row. Any surplus is dropped, and a lack is left as gaps for INVERT to fill."""
    basic = np.full(program.rows, -1, np.int32)
    marked = np.flatnonzero(status == BASIC)[: program.rows]
    basic[: len(marked)] = marked
    return basic


class FreshBasis:
    """Any `status` will do. A singular basis is repaired, and a variable sits only at a bound that it has."""

    def __init__(
        self, program: LinearProgram, inverter: Inverter, status: StatusArray, rough: bool = False
    ) -> None:
        self.program = program
        self.factors, self.basic = inverter.factorise_or_repair(basic_variables(program, status))
        self.inverse = Inverse(self.factors)
        self.passes = 1 if rough else 2  # of each solve: the second mends the first's rounding
        self.repaired = not (status[self.basic] == BASIC).all()

        self.status, self.value = at_bounds(program, status == AT_UPPER)
        self.status[self.basic], self.value[self.basic] = BASIC, 0.0
        self.balance(self.value)

    def balance(self, values: FloatArray) -> None:
        """Adjust the basic values so that the rows hold."""
        for _ in range(self.passes):
            values[self.basic] -= self.inverse.solve(self.program.matrix.times(values))

    def excess(self) -> FloatArray:
        """How far each variable is past a bound; negative if it is within them."""
        return np.maximum(self.program.lower - self.value, self.value - self.program.upper)

    def sides(self, tolerance: float) -> FloatArray:
        """The gradient of the sum of infeasibilities, by variable."""
        above, below = (
            self.value > self.program.upper + tolerance,
            self.value < self.program.lower - tolerance,
        )
        return above.astype(np.float64) - below

    def reduced_costs(self, cost: FloatArray) -> FloatArray:
        """For these costs by variable. Those of the rows are the duals, less the rows' own costs."""
        reduced = cost
        for _ in range(self.passes):
            duals = self.inverse.solve_transposed(reduced[self.basic])
            reduced = reduced - self.program.matrix.transposed_times(duals)
        reduced[self.basic] = 0.0
        return reduced

    def edge(self, entering: int) -> FloatArray:
        """How every variable moves as this one rises by 1."""
        direction = np.zeros(len(self.value))
        direction[entering] = 1.0
        self.balance(direction)
        return direction
