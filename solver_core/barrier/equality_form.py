"""The form in which the barrier method works on a `LinearProgram`:

    minimise cᵀx  subject to  A x = b,  x_j ≥ l_j unless j is free,  x_j ≤ u_j if j is boxed.

The variables are the program's columns and row activities. Fixed ones move into b, rows without bounds are
left out, and a variable with only an upper bound changes sign. The free variables come first and the boxed
ones last, so that loops need no test of a variable's kind. Typical entries, bounds and costs are near 1.

Each finite bound has a slack and a dual, a *complementary pair*. Arrays over bounds hold variable j's lower
bound at j, and its upper bound at `j + boxed`. Their first `free` items belong to no pair.
"""

from dataclasses import dataclass

import numpy as np

from asynplex.solver_core.barrier.rescaling import mean_balancing_units
from asynplex.solver_core.form.interior import InteriorPoint
from asynplex.solver_core.form.scaling import typical_size
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.numerics.arrays import FloatArray, IndexArray
from asynplex.solver_core.sparse.matrix import Matrix
from asynplex.solver_core.sparse.row_matrix import RowMatrix

NO_BOUND = 1e50  # a bound this distant is left out, since arithmetic with it could overflow


@dataclass(frozen=True, eq=False, repr=False)
class EqualityForm:
    """An LP with equations and bounds, and what leads back from it to the `program` that it came from."""

    program: LinearProgram
    matrix: Matrix  # A is its first `columns` columns. The logical ones that it appends are not used
    by_rows: RowMatrix
    length: IndexArray  # of each column
    cost: FloatArray
    right_side: FloatArray
    bound: FloatArray
    free: int  # how many variables have no bound
    boxed: int  # and how many have two
    variable: IndexArray  # the program's number for each variable
    row: IndexArray  # and for each row
    unit: FloatArray  # for each variable, the program's value over ours. It is negative if the sign changed
    row_unit: FloatArray  # and the same for each row's activity
    objective_unit: float
    offset: float  # the program's objective is `offset + objective_unit * cost @ x`

    def to_interior_point(self, x: FloatArray, y: FloatArray, bound_dual: FloatArray) -> InteriorPoint:
        program, variables = self.program, len(self.variable)
        row_dual = np.zeros(program.rows)
        row_dual[self.row] = self.objective_unit * y / self.row_unit
        reduced_cost = program.cost_by_variable - program.matrix.transposed_times(row_dual)
        net_dual = bound_dual[:variables].copy()
        net_dual[variables - self.boxed :] -= bound_dual[variables:]
        reduced_cost[self.variable] = self.objective_unit * net_dual / self.unit
        value = np.where(program.lower == program.upper, program.lower, 0.0)
        value[self.variable] = self.unit * x
        if len(self.row) < program.rows:
            left_out = np.delete(np.arange(program.rows), self.row)
            value[program.columns + left_out] = program.matrix.times(value)[left_out]
        return InteriorPoint(value.clip(program.lower, program.upper), reduced_cost)


def equality_form(program: LinearProgram) -> EqualityForm:
    lower, upper, columns = program.lower, program.upper, program.columns
    is_fixed = lower == upper
    has_lower, has_upper = (lower > -NO_BOUND) | is_fixed, (upper < NO_BOUND) | is_fixed
    bounds = has_lower.astype(np.int8) + has_upper
    row = np.flatnonzero(bounds[columns:]).astype(np.int32)
    free = np.flatnonzero(bounds[:columns] == 0)
    one_sided, boxed = np.flatnonzero(bounds == 1), np.flatnonzero((bounds == 2) & ~is_fixed)
    variable = np.concatenate([free, one_sided, boxed]).astype(np.int32)
    units = mean_balancing_units(program.matrix)
    unit, row_unit = np.where(has_upper & ~has_lower, -units, units)[variable], units[columns + row]

    fixed_value = np.where(is_fixed, lower, 0.0)
    right_side = -program.matrix.times(fixed_value)[row] / row_unit
    first_bound = np.where(has_lower, lower, np.where(has_upper, upper, 0.0))[variable] / unit
    bound = np.concatenate([first_bound, upper[boxed] / units[boxed]])
    cost = program.cost_by_variable[variable] * unit
    value_unit, cost_unit = typical_value(np.concatenate([right_side, bound])), typical_value(cost)

    matrix, length = selected(program, variable, unit, row, units[columns:])
    return EqualityForm(
        program=program,
        matrix=matrix,
        by_rows=RowMatrix(matrix),
        length=length,
        cost=cost / cost_unit,
        right_side=right_side / value_unit,
        bound=bound / value_unit,
        free=len(free),
        boxed=len(boxed),
        variable=variable,
        row=row,
        unit=value_unit * unit,
        row_unit=value_unit * row_unit,
        objective_unit=value_unit * cost_unit,
        offset=program.offset + float((program.cost_by_variable * fixed_value).sum()),
    )


def typical_value(values: FloatArray) -> float:
    """A power of two near the geometric mean, which leaves out what may be a rounded zero."""
    return typical_size(values[np.abs(values) > 1e-9], 8)


def selected(
    program: LinearProgram, variable: IndexArray, unit: FloatArray, row: IndexArray, row_unit: FloatArray
) -> tuple[Matrix, IndexArray]:
    """The given columns and rows of `[A  -I]`, in the given units, and the columns' lengths."""
    logical = np.arange(program.rows, dtype=np.int32)
    old_start = np.concatenate([program.start, len(program.index) + 1 + logical])
    length = np.diff(old_start)[variable]
    start = np.concatenate([[0], length.cumsum()]).astype(np.int32)
    entry = np.arange(start[-1], dtype=np.int32) + np.repeat(old_start[variable] - start[:-1], length)
    index = np.concatenate([program.index, logical])[entry]
    value = np.concatenate([program.value, np.full(program.rows, -1.0)])[entry]
    value *= np.repeat(unit, length) / row_unit[index]
    if len(row) < program.rows:
        new_number = np.full(program.rows, -1, np.int32)
        new_number[row] = np.arange(len(row))
        stays = new_number[index] >= 0
        start = np.concatenate([[0], stays.cumsum()]).astype(np.int32)[start]
        index, value = new_number[index[stays]], value[stays]
    return Matrix(len(row), start, index, value), np.diff(start)
