"""The simplex tableau of one basis, and solves with its basis matrix, in the user's units.

The work is done on the scaled LP. If `U` holds the variables' units and `R` the reciprocals of the rows'
units, the scaled matrix is `R [A  -I] U`. So `B⁻¹ = U_B B'⁻¹ R`, where `B'` is the scaled basis matrix.
"""

from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from asynplex.solver_core.basis import Basis
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.factor.invert import Inverter
from asynplex.solver_core.form.scaling import scale
from asynplex.solver_core.inputs.arguments import as_vector, non_finite_error
from asynplex.solver_core.inputs.scans import read_only
from asynplex.solver_core.numerics.arrays import FloatArray, IndexArray
from asynplex.solver_core.numerics.tolerances import CANCELLATION
from asynplex.solver_core.problem import Problem, names_of, to_program
from asynplex.solver_core.simplex.fresh import FreshBasis

# A right-hand side's largest item is scaled to 2 to this power, far above what FTRAN and BTRAN drop as zero.
RAISED_EXPONENT = 300


class Tableau:
    """The matrix `B⁻¹ [A  -I]` of a basis, by rows and by columns. Use each one in one thread at a time.

    With n columns, variable j < n is column j, and variable n + i is the activity of row i, so that the
    constraints read `[A  -I] @ v == 0`. `basic` lists the basic variables in rising order, and `B` has their
    columns of `[A  -I]` in that order. A variable is given by its number, or by its column's or row's name.
    """

    basic: IndexArray

    def __init__(self, problem: Problem, basis: Basis) -> None:
        scaled, status = scale(to_program(problem)), np.concatenate([basis.col_status, basis.row_status])
        self._matrix, self._unit, self._names = scaled.program.matrix, scaled.unit, names_of(problem)
        self._row_unit = scaled.unit[len(problem.c) :]
        self._fresh = FreshBasis(scaled.program, Inverter(self._matrix), status)
        self.basic = read_only(np.sort(self._fresh.basic))

    def row(self, variable: int | str) -> FloatArray:
        """The row of a basic variable, with an item for every variable.

        It has 1 for this variable and 0 for the other basic ones. Its product with any `v` that meets the
        constraints is zero.
        """
        j = self._number(variable)
        if j not in self.basic:
            raise InputError(f"only a basic variable has a row of the tableau, and {variable!r} is nonbasic")
        y = self._btran(self._unit_vector(j))
        row = self._matrix.transposed_times(y)
        row[np.abs(row) <= CANCELLATION * self._matrix.transposed_times(y, True)] = 0.0
        row[self.basic], row[j] = 0.0, 1.0
        row *= self._unit[j] / self._unit
        return row

    def column(self, variable: int | str) -> FloatArray:
        """How fast each variable of `basic` falls as this one rises."""
        j = self._number(variable)
        if j in self.basic:
            return np.where(self.basic == j, 1.0, 0.0)
        column = self._ftran(self._matrix.times(self._unit_vector(j)))
        column *= self._unit / self._unit[j]
        return column[self.basic]

    def solve(self, b: ArrayLike) -> FloatArray:
        """The `z` for which `B @ z == b`. `b` has an item for each row, and `z` for each of `basic`."""
        scaled, exponent = raised(self._checked("b", b) / self._row_unit)
        return np.ldexp(self._ftran(scaled) * self._unit, -exponent)[self.basic]

    def solve_transposed(self, c: ArrayLike) -> FloatArray:
        """The `y` for which `y @ B == c`. `c` has an item for each of `basic`, and `y` for each row."""
        by_variable = np.zeros(len(self._unit))
        by_variable[self.basic] = self._checked("c", c)
        scaled, exponent = raised(by_variable * self._unit)
        return np.ldexp(self._btran(scaled) / self._row_unit, -exponent)

    def __repr__(self) -> str:
        return f"<Tableau: {len(self.basic):,} rows and {len(self._unit):,} columns>"

    def _ftran(self, by_row: FloatArray) -> FloatArray:
        """The scaled solution, by variable. The second pass mends the rounding of the first."""
        solve, basic, values = self._fresh.factorisation.solve, self._fresh.basic, np.zeros(len(self._unit))
        values[basic] = solve(by_row)
        values[basic] += solve(by_row - self._matrix.times(values))
        return values

    def _btran(self, by_variable: FloatArray) -> FloatArray:
        """The same for the transpose, with a solution by row."""
        solve, basic = self._fresh.factorisation.solve_transposed, self._fresh.basic
        y = solve(by_variable[basic])
        return y + solve((by_variable - self._matrix.transposed_times(y))[basic])

    def _unit_vector(self, j: int) -> FloatArray:
        vector = np.zeros(len(self._unit))
        vector[j] = 1.0
        return vector

    def _checked(self, label: str, values: ArrayLike) -> FloatArray:
        vector = as_vector(label, values, len(self.basic), "row")
        for i in np.flatnonzero(~np.isfinite(vector)):
            raise non_finite_error(f"{label}[{i}]", vector[i])
        return vector

    def _number(self, variable: object) -> int:
        (rows, columns), count = self._names, len(self._unit)
        if isinstance(variable, Integral) and not isinstance(variable, bool) and 0 <= int(variable) < count:
            return int(variable)
        i, j = (names.index_of(variable) if isinstance(variable, str) else None for names in (rows, columns))
        if i is None and j is not None:
            return j
        if i is None:
            raise InputError(f"{variable!r} is not a column's or a row's name, nor a number below {count}")
        if j is not None:
            raise InputError(f"{variable!r} names a column and a row, so give {j} or {columns.count + i}")
        return columns.count + i


def raised(vector: FloatArray) -> tuple[FloatArray, int]:
    """The vector times a power of two, and that power's exponent."""
    exponent = RAISED_EXPONENT - int(np.frexp(np.abs(vector).max(initial=0.0))[1])
    return np.ldexp(vector, exponent), exponent
