"""The directions of pushes, which are the columns and the rows of the tableau of a factorised basis.

A push moves one independent variable, and the dependent ones follow: as it rises by 1, the dependent variable
at place k falls by item k of its direction. In a primal push the values of the basic variables depend on
those of the nonbasic ones. In a dual push the reduced costs of the nonbasic variables depend on those of the
basic ones.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.asynplex.solver_core.sparse.matrix import column_product

from asynplex.solver_core.factor.factorisation import BasisFactorisation
from asynplex.solver_core.sparse.memory import Arena
from asynplex.solver_core.sparse.vector import SparseVector

if TYPE_CHECKING:
    from asynplex.solver_core.factor.factors import Factors
    from asynplex.solver_core.form.standard import LinearProgram
    from asynplex.solver_core.numerics.arrays import IndexArray


class Tableau:
    """The source of the directions, which have `size` items, at one basis."""

    def __init__(self, program: LinearProgram, factors: Factors, size: int) -> None:
        self.matrix = program.matrix
        self.factorisation = BasisFactorisation(factors)
        self.size = size
        if self.factorisation.size != self.matrix.rows:
            raise ValueError(f"expected the factors of a basis of {self.matrix.rows} rows")

    def direction(self, variable: int, scale: float, result: SparseVector) -> float:
        """Put `scale` times an independent variable's direction in `result`, and return the work."""
        return 0.0


class TableauColumns(Tableau):
    """The directions of primal pushes, by FTRAN. The places are the basis's positions."""

    def __init__(self, program: LinearProgram, factors: Factors) -> None:
        super().__init__(program, factors, program.rows)

    def direction(self, variable: int, scale: float, result: SparseVector) -> float:
        result.clear()
        for e in range(self.matrix.start[variable], self.matrix.start[variable + 1]):
            result.append(self.matrix.index[e], scale * self.matrix.value[e])
        return self.factorisation.ftran(result)


class TableauRows(Tableau):
    """The directions of dual pushes, by BTRAN and PRICE, for the nonbasic variables listed in `dependent`."""

    def __init__(
        self, program: LinearProgram, factors: Factors, basic: IndexArray, dependent: IndexArray
    ) -> None:
        super().__init__(program, factors, len(dependent))
        self.arena = Arena()
        self.by_rows = program.by_rows
        rows, variables = self.matrix.rows, self.matrix.variables
        self.multipliers = SparseVector(rows)
        self.dependent = self.arena.load_ints(dependent, self.size, 0, variables)
        self.place = self.arena.ints(variables)  # counted from 1, and 0 for a variable that has none
        self.position = self.arena.ints(variables)
        self.entries = 0
        for k in range(self.size):
            j = self.dependent[k]
            self.place[j] = k + 1
            self.entries += self.matrix.start[j + 1] - self.matrix.start[j]
        variable_at = self.arena.load_ints(basic, rows, 0, variables)
        for k in range(rows):
            self.position[variable_at[k]] = k

    def direction(self, variable: int, scale: float, result: SparseVector) -> float:
        self.multipliers.clear()
        self.multipliers.append(self.position[variable], -scale)
        work = self.factorisation.btran(self.multipliers)
        start, listed, entries = self.by_rows.start, self.multipliers.index, 0
        for k in range(self.multipliers.count):
            entries += 2 + start[listed[k] + 1] - start[listed[k]]
        result.clear()
        by_columns = 0.7 * self.entries + 3.0 * self.size
        if by_columns < 2.0 * entries:
            self.price_by_columns(result)
            return work + by_columns
        self.price_by_rows(result)
        return work + 2.0 * entries

    def price_by_rows(self, result: SparseVector) -> None:
        start, column, value, place = self.by_rows.start, self.by_rows.column, self.by_rows.value, self.place
        for k in range(self.multipliers.count):
            i = self.multipliers.index[k]
            multiplier = self.multipliers.value[i]
            for e in range(start[i], start[i + 1]):
                if place[column[e]]:
                    result.add(place[column[e]] - 1, multiplier * value[e])
            if place[self.matrix.columns + i]:
                result.add(place[self.matrix.columns + i] - 1, -multiplier)
        result.prune()

    def price_by_columns(self, result: SparseVector) -> None:
        for k in range(self.size):
            result.value[k] = column_product(self.matrix, self.dependent[k], self.multipliers.value)
        result.reindex()
