"""The base class of the parsers, which collects a model and applies the rules that all formats share."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.asynplex.solver_core.formats.scanner import INFINITE
from cython.cimports.libc.math import INFINITY

from asynplex.solver_core.formats.tables import FloatList, IntList, NameTable

if TYPE_CHECKING:
    from asynplex.solver_core.formats.scanner import Scanner


class ModelBuilder:
    """The rows, columns and entries of a model while it is being read.

    The objective is stored as row `objective`, which is -1 if there is none, and is not a constraint. So that
    the objective does not count towards the size limits, they leave out `uncounted_row`, the first row that
    is not a constraint, and its entries. Messages refer to the scanner's current word.
    """

    maximize: bool
    sense_given: bool
    offset: float
    uncounted_entries: int

    def __init__(self, scanner: Scanner, relax: bool) -> None:
        self.scanner = scanner
        self.relax = relax
        self.objective = self.uncounted_row = -1
        self.max_rows, self.max_columns = scanner.limits.max_rows, scanner.limits.max_columns
        self.max_nonzeros = scanner.limits.max_nonzeros
        self.rows, self.is_constraint = NameTable(), IntList()
        self.row_lower, self.row_upper = FloatList(), FloatList()
        self.columns = NameTable()
        self.lower_given, self.upper_given = IntList(), IntList()
        self.col_lower, self.col_upper = FloatList(), FloatList()
        self.entry_row, self.entry_column, self.entry_value = IntList(), IntList(), FloatList()

    def add_row(self, lower: float, upper: float, is_constraint: bool) -> int:
        """Add a row that is named by the current word, and return its index."""
        row = self.scanner.add_name(self.rows, 0)
        if row < self.row_lower.count:
            self.scanner.fail(b"there is already a row named {}")
        if self.uncounted_row < 0 and not is_constraint:
            self.uncounted_row = row
        elif row - (self.uncounted_row >= 0) >= self.max_rows:
            self.scanner.refuse_size(b"max_rows")
        self.row_lower.append(lower)
        self.row_upper.append(upper)
        self.is_constraint.append(is_constraint)
        return row

    def find_or_add_column(self) -> int:
        """Return the index of the column that the current word names, adding the column if it is new."""
        column = self.scanner.add_name(self.columns, 0)
        if column == self.col_lower.count:
            if column >= self.max_columns:
                self.scanner.refuse_size(b"max_columns")
            self.col_lower.append(0.0)
            self.col_upper.append(INFINITY)
            self.lower_given.append(False)
            self.upper_given.append(False)
        return column

    def add_entry(self, row: int, column: int, value: float) -> int:
        if row == self.uncounted_row and self.uncounted_entries < self.columns.count:
            self.uncounted_entries += 1
        elif self.entry_row.count - self.uncounted_entries >= self.max_nonzeros:
            self.scanner.refuse_size(b"max_nonzeros")
        self.entry_row.append(row)
        self.entry_column.append(column)
        return self.entry_value.append(value)

    def check_finite(self, value: float) -> int:
        if not -INFINITE < value < INFINITE:
            self.scanner.fail(b"{} is infinite (1e20 or more in size), which only a bound or a cost may be")
        return 0

    def check_bounds(self, lower: float, upper: float) -> int:
        if not lower < INFINITE:
            self.scanner.fail(b"{} sets a lower bound of +infinity (1e20 or more), which no number can meet")
        if not upper > -INFINITE:
            self.scanner.fail(
                b"{} sets an upper bound of -infinity (-1e20 or less), which no number can meet"
            )
        return 0

    def has_lower(self, column: int) -> bool:
        return self.lower_given.item[column] != 0

    def has_upper(self, column: int) -> bool:
        return self.upper_given.item[column] != 0

    def set_lower(self, column: int, value: float) -> int:
        self.check_bounds(value, INFINITY)
        if self.has_lower(column) and value != self.col_lower.item[column]:
            self.scanner.warn(b"{} replaces a lower bound given earlier")
        self.col_lower.item[column] = value
        self.lower_given.item[column] = True
        return 0

    def set_upper(self, column: int, value: float) -> int:
        self.check_bounds(-INFINITY, value)
        if self.has_upper(column) and value != self.col_upper.item[column]:
            self.scanner.warn(b"{} replaces an upper bound given earlier")
        self.col_upper.item[column] = value
        self.upper_given.item[column] = True
        return 0

    def warn_of_cut(self) -> int:
        return self.scanner.warn(b"the user cut at {} is left out, as in CPLEX; Gurobi would enforce it")

    def allow_integer(self) -> int:
        if not self.relax:
            self.scanner.fail(
                b"column {} is integer, and only linear programs are solved; "
                b"to drop integrality, pass --relax (relax=True in Python)"
            )
        return 0
