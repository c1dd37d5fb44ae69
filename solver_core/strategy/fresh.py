"""A basis factorised from scratch, with the primal and dual values that follow from it."""

import numpy as np

from asynplex.solver_core.arrays import FloatArray, IndexArray, StatusArray
from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.factor.inverse import Inverse
from asynplex.solver_core.factor.invert import Inverter
from asynplex.solver_core.program import LinearProgram

BASIC, AT_LOWER, AT_UPPER, AT_ZERO = (np.int8(status) for status in BasisStatus)


def logical_basis(program: LinearProgram) -> StatusArray:
    """Every row basic, and every column at its bound nearer to zero."""
    status = np.where(np.abs(program.upper) < np.abs(program.lower), AT_UPPER, AT_LOWER)
    status[program.columns :] = BASIC
    return status


def basic_variables(program: LinearProgram, status: StatusArray) -> IndexArray:
    """Exactly one for each row: any surplus is dropped, and logicals make up a lack."""
    basic = np.flatnonzero(status == BASIC)
    if len(basic) < program.rows:
        spare = program.columns + np.flatnonzero(status[program.columns :] != BASIC)
        basic = np.concatenate([basic, spare])
    return basic[: program.rows].astype(np.int32)


class FreshBasis:
    """Any `status` will do. A singular basis is repaired, and a variable sits only at a bound that it has."""

    def __init__(self, program: LinearProgram, inverter: Inverter, status: StatusArray) -> None:
        self.program = program
        self.factors, self.basic = inverter.factorise_or_repair(basic_variables(program, status))
        self.inverse = Inverse(self.factors)
        self.repaired = not (status[self.basic] == BASIC).all()

        has_lower, has_upper = np.isfinite(program.lower), np.isfinite(program.upper)
        at_upper = has_upper & ((status == AT_UPPER) | ~has_lower)
        self.status: StatusArray = np.where(at_upper, AT_UPPER, np.where(has_lower, AT_LOWER, AT_ZERO))
        self.status[self.basic] = BASIC
        self.value: FloatArray = np.where(at_upper, program.upper, np.where(has_lower, program.lower, 0.0))
        self.value[self.basic] = 0.0
        self.balance(self.value)

    def balance(self, values: FloatArray) -> None:
        """Adjust the basic values so that the rows hold. The second pass mends the first's rounding."""
        for _ in range(2):
            values[self.basic] -= self.inverse.solve(self.program.matrix.times(values))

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
        for _ in range(2):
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
