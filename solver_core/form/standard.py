"""The form in which the solver works on a problem: plain arrays, always minimising.

Variable j < n is column j. Variable n + i is the activity of row i, so the constraints read
`[A  -I] v = 0` and every limit is a bound on a variable. The reduced cost of variable n + i is then
the dual of row i.
"""

from asynplex.solver_core.form.records import cached, record
from asynplex.solver_core.form.vectors import joined, padded
from asynplex.solver_core.inputs.lineage import Lineage
from asynplex.solver_core.numerics.arrays import FloatArray, IndexArray, StatusArray
from asynplex.solver_core.sparse.matrix import Matrix
from asynplex.solver_core.sparse.row_matrix import RowMatrix


@record
class LinearProgram:
    """Minimise `cost @ x + offset`. Column j of A is `index` and `value` over `start[j]:start[j + 1]`."""

    cost: FloatArray  # n
    start: IndexArray  # n + 1
    index: IndexArray
    value: FloatArray
    lower: FloatArray  # n + m: the columns' bounds, then the rows'
    upper: FloatArray
    offset: float = 0.0
    row_cost: FloatArray | None = None  # m: of the rows' activities, which only a refinement round has

    @property
    def columns(self) -> int:
        return len(self.cost)

    @property
    def rows(self) -> int:
        return len(self.lower) - len(self.cost)

    @cached
    def lineage(self) -> Lineage | None:
        """Only a program made from a `Problem` has one. With it, a warm start follows edits."""
        return None

    @cached
    def cost_by_variable(self) -> FloatArray:
        return (
            padded(self.cost, len(self.lower)) if self.row_cost is None else joined(self.cost, self.row_cost)
        )

    @cached
    def matrix(self) -> Matrix:
        return Matrix(self.rows, self.start, self.index, self.value)

    def share_matrix(self, other: "LinearProgram") -> None:
        """Use the checked copies of another program's matrix, which must be the same as this one's."""
        self.preset("matrix", other.matrix)
        self.preset("_rows", other._rows)

    preset = object.__setattr__  # gives a cached attribute its value

    @property
    def by_rows(self) -> RowMatrix:
        if not self._rows:
            self._rows.append(RowMatrix(self.matrix))
        return self._rows[0]

    @cached
    def _rows(self) -> list[RowMatrix]:
        """Empty until any of the programs that share it needs the copy."""
        return []


@record
class Vertex:
    """A basis of a `LinearProgram` with its primal and dual values. Each array has n + m items."""

    status: StatusArray  # of `BasisStatus`
    value: FloatArray
    reduced_cost: FloatArray
