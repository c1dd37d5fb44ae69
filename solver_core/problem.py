"""A linear program as users state it."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from asynplex.solver_core.basis import Basis, BasisStatus, set_numbering
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.form.forbidden import without_forbidden
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.form.vectors import joined
from asynplex.solver_core.inputs.arguments import as_bounds, as_costs, as_floats
from asynplex.solver_core.inputs.coefficients import ConstraintMatrix, as_matrix
from asynplex.solver_core.inputs.fields import COLUMNS, ROWS, align_added, key_index, remove, set_fields
from asynplex.solver_core.inputs.keys import from_mappings, has_mappings
from asynplex.solver_core.inputs.labels import Labels, any_labelled
from asynplex.solver_core.inputs.scans import appended
from asynplex.solver_core.names import Names, Numbering
from asynplex.solver_core.numerics.arrays import FloatArray

if TYPE_CHECKING:
    from scipy.sparse import csc_array

    from asynplex.solver_core.inputs.compressed import CscMatrix

VECTORS = ("c", "row_lower", "row_upper", "col_lower", "col_upper")
LABELS = (ROWS.labels, COLUMNS.labels)
ARGUMENTS = dict.fromkeys(["A", *VECTORS, "maximize", "offset", "row_names", "col_names"]).keys()


class Problem:
    """Optimise `c @ x + offset` with `row_lower <= A @ x <= row_upper` and `col_lower <= x <= col_upper`.

    `A` is dense, in any SciPy sparse format, or None for no rows. A scalar bound applies to every row or
    column, and one of 1e20 or more in size is infinite. A lower bound above its upper bound makes the
    problem infeasible. A cost of 1e20 or more in size keeps its column at the better of its bounds.
    pandas objects are aligned by their labels, and any pandas index may give the names.
    Anything unusable raises `InputError`.

    A problem holds its own copy of the data and never changes: `replace`, `with_rows`, `with_columns`,
    `without_rows` and `without_columns` return new ones. An earlier basis can start any of them.
    """

    c: FloatArray
    row_lower: FloatArray
    row_upper: FloatArray
    col_lower: FloatArray
    col_upper: FloatArray
    maximize: bool
    offset: float
    _matrix: ConstraintMatrix
    _row_names: Names
    _col_names: Names
    _row_labels: Labels | None = None
    _col_labels: Labels | None = None

    def __init__(
        self,
        c: ArrayLike,
        A: Any,
        row_lower: ArrayLike = -np.inf,
        row_upper: ArrayLike = np.inf,
        col_lower: ArrayLike = 0.0,
        col_upper: ArrayLike = np.inf,
        maximize: bool = False,
        offset: float = 0.0,
        *,
        row_names: Iterable[str] | Names | None = None,
        col_names: Iterable[str] | Names | None = None,
    ) -> None:
        vectors = dict(zip(VECTORS, (c, row_lower, row_upper, col_lower, col_upper), strict=True))
        names = {"row_names": row_names, "col_names": col_names}
        set_fields(self.__dict__, {"A": A, **vectors, "maximize": maximize, "offset": offset, **names})

    @property
    def A(self) -> csc_array[np.float64]:
        """The constraint matrix, with sorted indices and no stored zeros."""
        # SciPy changes a matrix's structure by rebinding its arrays, which read-only flags cannot stop.
        return copy.copy(self._matrix.csc)

    @property
    def row_names(self) -> tuple[str, ...]:
        """R0, R1, ... unless names were given."""
        return self._row_names.strings

    @property
    def col_names(self) -> tuple[str, ...]:
        """C0, C1, ... unless names were given."""
        return self._col_names.strings

    def replace(self, **changes: Any) -> Problem:
        """This problem with some of the constructor's arguments changed. All else is shared, not copied.

        A vector may be a mapping of a few entries, by name or index: `replace(col_upper={"doors": 3})`.
        So may `A`, by row and column: `replace(A={("metal", "doors"): 2})`.
        """
        if not changes.keys() <= ARGUMENTS:
            unknown = next(name for name in changes if name not in ARGUMENTS)
            raise InputError(f"a problem has no {unknown!r} to replace, only {', '.join(ARGUMENTS)}")
        problem = self._changed()
        set_fields(problem.__dict__, changes)
        return problem

    def with_rows(
        self,
        A: Any,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        names: Iterable[str] | None = None,
    ) -> Problem:
        """This problem with the constraints `lower <= A @ x <= upper` after its own.

        `A` is a matrix, or a list with a mapping for each row, from the columns' names or indices to its
        entries. One mapping alone is one row.
        """
        labels: dict[str, object] = {}
        if has_mappings(A):
            A = from_mappings(A, key_index(self.__dict__, COLUMNS)).transposed()
        if any_labelled((A, lower, upper, names), A):
            labels, A, names, lower, upper = align_added(
                self.__dict__, ROWS, A, names, lower=lower, upper=upper
            )
        block = as_matrix("A", A, (0, self._matrix.columns))
        return self._changed(
            _matrix=self._matrix.with_rows(block),
            row_lower=appended(self.row_lower, as_bounds("lower", lower, block.rows, "row", -np.inf)),
            row_upper=appended(self.row_upper, as_bounds("upper", upper, block.rows, "row", np.inf)),
            _row_names=self._row_names.extended("names", names, block.rows),
            **labels,
        )

    def with_columns(
        self,
        c: ArrayLike,
        A: Any,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        names: Iterable[str] | None = None,
    ) -> Problem:
        """This problem with more variables after its own.

        `A` is a matrix with a column for each, or None for zeros, or a list with a mapping for each, from the
        rows' names or indices to its entries. One mapping alone is one column.
        """
        labels: dict[str, object] = {}
        if has_mappings(A):
            A = from_mappings(A, key_index(self.__dict__, ROWS))
        if any_labelled((c, A, lower, upper, names), A):
            aligned = align_added(self.__dict__, COLUMNS, A, names, c=c, lower=lower, upper=upper)
            labels, A, names, c, lower, upper = aligned
        c = as_floats("c", c)
        block = as_matrix("A", A, (self._matrix.rows, c.size))
        count = block.columns
        return self._changed(
            _matrix=self._matrix.with_columns(block),
            c=appended(self.c, as_costs("c", c, count)),
            col_lower=appended(self.col_lower, as_bounds("lower", lower, count, "column", -np.inf)),
            col_upper=appended(self.col_upper, as_bounds("upper", upper, count, "column", np.inf)),
            _col_names=self._col_names.extended("names", names, count),
            **labels,
        )

    def without_rows(self, keys: Iterable[Any]) -> Problem:
        """This problem without some rows, given by names or indices, or by a True or False for every row.

        The other rows keep their order and their names, default names included.
        """
        problem = self._changed()
        remove(problem.__dict__, ROWS, keys)
        return problem

    def without_columns(self, keys: Iterable[Any]) -> Problem:
        """This problem without some columns, given as in `without_rows`. That is like fixing them at 0."""
        problem = self._changed()
        remove(problem.__dict__, COLUMNS, keys)
        return problem

    def _changed(self, **fields: object) -> Problem:
        problem = object.__new__(Problem)
        object.__setattr__(problem, "__dict__", self.__dict__ | fields)
        return problem

    def _summary(self) -> tuple[tuple[int, int], int, bool, float]:
        return (self._matrix.rows, self._matrix.columns), len(self._matrix.value), self.maximize, self.offset

    def __eq__(self, other: object) -> bool:
        """Whether every number and name is the same."""
        if not isinstance(other, Problem):
            return NotImplemented
        return (
            self._summary() == other._summary()
            and all(np.array_equal(getattr(self, name), getattr(other, name)) for name in VECTORS)
            and self._matrix.equals(other._matrix)
            and (self.row_names, self.col_names) == (other.row_names, other.col_names)
        )

    def __hash__(self) -> int:
        return hash(self._summary())

    def __repr__(self) -> str:
        return f"<Problem: {self._description()}>"

    def _description(self) -> str:
        from asynplex.solver_core.showing.terminal import sizes

        (rows, columns), nonzeros, maximize, _ = self._summary()
        return f"{'maximize' if maximize else 'minimize'}, {sizes(rows, columns, nonzeros)}"

    def _repr_html_(self) -> str:
        """For a notebook: the top left corner of the model, with its costs above and its bounds around."""
        from asynplex.solver_core.showing.notebook import first_names, html_block, html_table
        from asynplex.solver_core.showing.terminal import number

        A = self._matrix
        rows, columns = first_names(self._row_names.each()), first_names(self._col_names.each())
        corner = np.full((len(rows), len(columns)), np.nan)
        for j in range(len(columns)):
            index, value = A.index[A.start[j] : A.start[j + 1]], A.value[A.start[j] : A.start[j + 1]]
            corner[index[index < len(rows)], j] = value[index < len(rows)]
        rest = [f"{A.columns - len(columns):,} more"] * (A.columns > len(columns))

        def line(title: str, values: FloatArray, *bounds: float) -> list[str]:
            cells = [*map(number, values[: len(columns)]), *["…"] * len(rest)]
            return [title, *cells, *map(number, bounds or (np.nan, np.nan))]

        lines = [line("cost", self.c), line("lower", self.col_lower), line("upper", self.col_upper)]
        lines += map(line, rows, corner, self.row_lower, self.row_upper)
        constant = f", and a constant of {number(self.offset, 12)}" if self.offset else ""
        table = html_table(["", *columns, *rest, "lower", "upper"], lines, A.rows - len(rows))
        return html_block("Problem", self._description() + constant, table)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"a Problem never changes; use problem.replace({name}=...)")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Problem never changes")

    def __getstate__(self) -> dict[str, Any]:
        state = {name: getattr(self, name) for name in ("A", *VECTORS, "maximize", "offset")}
        state |= {"row_names": self._row_names, "col_names": self._col_names}
        return state | {name: labels for name in LABELS if (labels := getattr(self, name)) is not None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        set_fields(
            self.__dict__, {name: state[name] for name in ARGUMENTS}
        )  # unpickled arrays are writeable again
        self.__dict__.update({name: state[name] for name in LABELS if name in state})


def from_checked(
    entries: CscMatrix, vectors: dict[str, FloatArray], row_names: Names, col_names: Names
) -> Problem:
    """Make a minimisation from parts that are already checked, without copying them."""
    problem = object.__new__(Problem)
    vars(problem).update(vectors, maximize=False, offset=0.0)
    vars(problem).update(_matrix=ConstraintMatrix(entries), _row_names=row_names, _col_names=col_names)
    return problem


def names_of(problem: Problem) -> tuple[Names, Names]:
    """The names of the rows and of the columns, without making strings of them."""
    return problem._row_names, problem._col_names


def numbering_of(problem: Problem) -> tuple[Numbering, Numbering]:
    """The serial numbers of the rows and of the columns."""
    return problem._row_names.numbering, problem._col_names.numbering


def basis_by_names(
    basis: Basis, row_names: Iterable[str], col_names: Iterable[str], problem: Problem
) -> Basis:
    """Carry a basis, whose rows and columns have these names, over to any problem.

    Names that the problem lacks are ignored. Its other rows are basic, and its other columns nonbasic.
    """
    statuses = []
    for old_names, old_status, names, default in (
        (col_names, basis.col_status, problem._col_names, BasisStatus.AT_LOWER),
        (row_names, basis.row_status, problem._row_names, BasisStatus.BASIC),
    ):
        by_name = dict(zip(old_names, old_status.tolist(), strict=True))
        statuses.append(np.array([by_name.get(name, default.value) for name in names.strings], np.int8))
    carried = Basis(*statuses)
    set_numbering(carried, numbering_of(problem))
    return carried


def given_labels(problem: Problem) -> tuple[Labels | None, Labels | None]:
    """The labels that pandas arguments gave to the rows and to the columns."""
    return problem._row_labels, problem._col_labels


def matrix_of(problem: Problem) -> ConstraintMatrix:
    """The constraint matrix, which is the same object for all problems that share it."""
    return problem._matrix


def size_of(problem: Problem) -> int:
    """The number of nonzeros, rows and columns together."""
    return len(problem._matrix.value) + len(problem.c) + len(problem.row_lower)


def to_program(problem: Problem) -> LinearProgram:
    """The same problem as a minimisation: costs and offset change sign if it maximises."""
    sense, A = -1.0 if problem.maximize else 1.0, problem._matrix
    cost = -problem.c if problem.maximize else problem.c
    lower, upper = joined(problem.col_lower, problem.row_lower), joined(problem.col_upper, problem.row_upper)
    program = LinearProgram(cost, A.start, A.index, A.value, lower, upper, sense * problem.offset)
    program = without_forbidden(program, lambda j: problem.col_names[j])
    program.preset("lineage", A.lineage)
    return program
