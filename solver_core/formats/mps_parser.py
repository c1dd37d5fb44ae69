"""The sections of an MPS file, and what each line of them means."""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.asynplex.solver_core.formats.checkpoints import periodic_checkpoint
from cython.cimports.asynplex.solver_core.formats.scanner import INFINITE
from cython.cimports.libc.math import INFINITY, NAN, fabs, isnan

from asynplex.solver_core.formats.model_builder import ModelBuilder
from asynplex.solver_core.formats.tables import FloatList, IntList, NameTable

if TYPE_CHECKING:
    from asynplex.solver_core.formats.mps_fields import MpsFields

START, OBJSENSE, OBJNAME, REFROW, ROWS, COLUMNS, RHS, RANGES, BOUNDS, ENDATA = range(10)


class MpsParser(ModelBuilder):
    """The parser for MPS files, fixed or free. NaN stands for a value that the file has not given."""

    has_rows: bool
    has_columns: bool
    in_markers: bool
    in_cuts: bool
    awaits_reference: bool
    current_set: int

    def __init__(self, fields: MpsFields, relax: bool, fixed: bool) -> None:
        ModelBuilder.__init__(self, fields, relax)
        self.fields = fields
        fields.begin(fixed, self.rows, self.columns)
        self.section, self.column = START, -1
        self.objective_name = NameTable()
        self.rhs_sets, self.range_sets, self.bound_sets = NameTable(), NameTable(), NameTable()
        # For each row: its type in lower case, its RHS and range, and the last column with an entry in it.
        self.kind, self.rhs, self.span, self.last_column = IntList(), FloatList(), FloatList(), IntList()
        # For each column: whether it lies between integer markers, and which set gave each of its bounds.
        self.marked, self.lower_set, self.upper_set = IntList(), IntList(), IntList()

    def parse(self) -> None:
        with cython.nogil:
            self.read_all()
            self.finish_rows()
            self.finish_columns()

    def read_all(self) -> int:
        while self.section != ENDATA:
            if not self.fields.next_record():
                self.fields.fail(b"the file ends without ENDATA, so part of the model may be missing")
            if not self.read_heading():
                self.read_data()
        if not self.has_rows:
            self.fields.fail(b"there is no ROWS section before ENDATA")
        while self.fields.next_record():  # some programs append the quadratic part, as a file of its own
            self.fields.select(0)
            self.refuse_nonlinear()
            self.fields.warn(b"text after ENDATA is ignored, starting with {}")
        return 0

    # Headings

    def match_heading(self) -> int:
        if self.fields.is_keyword(b"name"):
            return START
        if self.fields.is_keyword(b"objsense objsens"):
            return OBJSENSE
        if self.fields.is_keyword(b"objname"):
            return OBJNAME
        if self.fields.is_keyword(b"refrow"):
            return REFROW
        if self.fields.is_keyword(b"rows lazycons usercuts delayedrows modelcuts"):
            return ROWS
        if self.fields.is_keyword(b"columns"):
            return COLUMNS
        if self.fields.is_keyword(b"rhs"):
            return RHS
        if self.fields.is_keyword(b"ranges"):
            return RANGES
        if self.fields.is_keyword(b"bounds"):
            return BOUNDS
        return ENDATA if self.fields.is_keyword(b"endata") else -1

    def refuse_nonlinear(self) -> int:
        if self.fields.is_keyword(b"quadobj qmatrix qsection qcmatrix quadratic hessian"):
            self.fields.fail(b"section {} holds quadratic terms, and only linear programs are solved")
        if self.fields.is_keyword(b"csection"):
            self.fields.fail(b"section {} holds a conic constraint, and only linear programs are solved")
        if self.fields.is_keyword(b"sos sets"):
            self.fields.fail(b"section {} holds SOS constraints, and only linear programs are solved")
        if self.fields.is_keyword(b"indicators"):
            self.fields.fail(b"section {} holds indicator constraints, and only linear programs are solved")
        if self.fields.is_keyword(b"gencons pwlobj pwlnam pwlcon scenarios"):
            self.fields.fail(b"section {} is no part of a linear program, and only those are solved")
        return 0

    def read_heading(self) -> bool:
        """Start a section if this line is a heading. In free format, indentation does not tell."""
        count = self.fields.count
        if self.fields.is_indented():
            awaits_name = self.section == OBJNAME and self.objective_name.count == 0
            if awaits_name or self.awaits_reference or (count > 2 and self.section >= ROWS):
                return False
        elif count > 2 and self.section >= COLUMNS:
            self.fields.select(1)
            if self.fields.find_in(self.rows) >= 0:  # a column or set called RHS, say
                return False
        self.fields.select(0)
        section = self.match_heading()
        if count > 1 and self.section >= COLUMNS and self.fields.find_in(self.rows) >= 0:
            self.fields.select(1)
            if self.fields.is_number():  # a row called RHS, say
                return False
            self.fields.select(0)
        if section < 0:
            self.refuse_nonlinear()
            if count == 1 and self.section >= ROWS:
                self.fields.fail(b"{} is neither a section of an MPS file nor a whole line of data")
            return False
        if (section > ROWS and not self.has_rows) or (section == ROWS and self.has_columns):
            self.fields.fail(b"section {} is out of place: ROWS comes first, then COLUMNS, then the others")
        self.section, self.current_set = section, 0
        self.in_cuts = self.fields.is_keyword(b"usercuts modelcuts")
        self.awaits_reference = section == REFROW and count == 1
        self.has_rows |= section == ROWS
        self.has_columns |= section >= COLUMNS
        if count > 1 and section == OBJSENSE:
            self.read_sense(1)
        elif count > 1 and section == OBJNAME:
            self.read_objective_name(1)
        return True

    def read_data(self) -> int:
        if self.section == COLUMNS:
            return 0 if self.read_marker() else self.read_entries()
        if self.section == ROWS:
            return self.read_row()
        if self.section == RHS:
            return self.read_row_values(self.rhs_sets, self.rhs)
        if self.section == RANGES:
            return self.read_row_values(self.range_sets, self.span)
        if self.section == BOUNDS:
            return self.read_bound()
        if self.section == OBJSENSE:
            return self.read_sense(0)
        if self.section == OBJNAME:
            return self.read_objective_name(0)
        if self.awaits_reference:  # the row that weighs the members of SOS constraints, which are refused
            self.awaits_reference = False
            return 0
        self.fields.select(0)
        return self.fields.fail(b"expected a section of an MPS file, such as ROWS, found {}")

    def expect_end(self, k: int) -> int:
        if self.fields.count > k:
            self.fields.select(k)
            self.fields.fail(b"expected the end of the line, found {}")
        return 0

    def read_sense(self, k: int) -> int:
        self.fields.select(k)
        maximize = self.fields.is_keyword(b"max maximize maximise maximum")
        if not maximize and not self.fields.is_keyword(b"min minimize minimise minimum"):
            self.fields.fail(b"expected MAX or MIN after OBJSENSE, found {}")
        if self.sense_given and maximize != self.maximize:
            self.fields.fail(b"{} contradicts an earlier OBJSENSE")
        self.maximize, self.sense_given = maximize, True
        return 0

    def read_objective_name(self, k: int) -> int:
        self.fields.select(k)
        self.fields.stop = self.fields.stops[self.fields.count - 1]  # it may have spaces in it
        if self.fields.add_to(self.objective_name) > 0:
            self.fields.fail(b"{} contradicts an earlier OBJNAME")
        return 0

    # ROWS and COLUMNS

    def read_row(self) -> int:
        self.fields.select(0)
        if not self.fields.is_keyword(b"n l g e"):
            self.fields.fail(b"expected a row type (N, L, G or E), found {}")
        kind = self.fields.text[self.fields.start] | 32
        self.fields.select(5)
        if kind == ord("n") and self.fields.count == 6 and self.fields.is_number():
            self.fields.select(1)
            self.fields.fail(b"row {} is one of several objectives, and only one can be optimised")
        self.fields.split(2)
        if self.fields.count > 2:
            self.fields.select(2)
            self.fields.fail(
                b"expected the end of the line, found {}; only in fixed format may a name have a space in it"
            )
        self.fields.select(1)
        if self.fields.count < 2:
            self.fields.fail(b"expected a row's name, found {}")
        if self.in_cuts:
            self.warn_of_cut()
        self.add_row(-INFINITY, INFINITY, kind != ord("n") and not self.in_cuts)
        self.kind.append(kind)
        self.rhs.append(NAN)
        self.span.append(NAN)
        return self.last_column.append(-1)

    def read_marker(self) -> bool:
        for k in range(min(self.fields.count - 1, 4)):
            self.fields.select(k)
            if self.fields.is_keyword(b"'marker'") and self.fields.find_in(self.rows) < 0:
                self.fields.select(k + 1)
                if self.fields.is_keyword(b"'sosorg' 'sosend'"):
                    self.fields.fail(
                        b"marker {} makes an SOS constraint, and only linear programs are solved"
                    )
                self.in_markers = self.fields.is_keyword(b"'intorg'")
                if not self.in_markers and not self.fields.is_keyword(b"'intend'"):
                    self.fields.fail(b"expected 'INTORG' or 'INTEND' after 'MARKER', found {}")
                return True
        return False

    def read_entries(self) -> int:
        self.fields.split(6)
        first = 0 if self.fields.name_omitted and self.column >= 0 else 1
        self.fields.select(0)
        if first and self.fields.count and not self.fields.repeats_name(self.columns, self.column):
            self.start_column()
        if self.in_markers and self.column >= 0 and not self.marked.item[self.column]:
            self.allow_integer()
            self.marked.item[self.column] = True
        for k in range(first, min(self.fields.count, first + 4), 2):
            row = self.row_at(k)
            if self.last_column.item[row] == self.column:
                self.fields.fail(
                    b"the column already has an entry in row {}; readers disagree on which counts"
                )
            self.last_column.item[row] = self.column
            value = self.fields.number(k + 1)
            if self.is_constraint.item[row]:
                self.check_finite(value)
            self.add_entry(row, self.column, value)
        return self.expect_end(first + 4)

    def start_column(self) -> int:
        self.column = self.find_or_add_column()
        if self.column < self.marked.count:
            return self.fields.warn(b"column {} resumes after other columns; its parts are joined")
        self.marked.append(False)
        self.lower_set.append(0)
        return self.upper_set.append(0)

    def row_at(self, k: int) -> int:
        self.fields.select(k)
        row = self.fields.find_in(self.rows)
        if row < 0:
            self.fields.select(k + 1)
            is_shifted = cython.declare(
                cython.bint, k + 1 < self.fields.count and not self.fields.is_number()
            )
            self.fields.select(k)
            if is_shifted:
                self.fields.fail(
                    b"row {} is not declared in ROWS; only in fixed format may a name have a space in it"
                )
            self.fields.fail(b"row {} is not declared in ROWS")
        return row

    # RHS, RANGES and BOUNDS

    def choose_set(self, sets: NameTable, k: int) -> int:
        """Field k names the set. With k = -1 there is no name, and the line continues the set before it."""
        self.fields.select(k)
        if (k >= 0 or sets.count == 0) and not self.fields.repeats_name(sets, self.current_set):
            self.current_set = self.fields.add_to(sets)
        return 0

    def read_row_values(self, sets: NameTable, values: FloatList) -> int:
        self.fields.split(6)
        self.expect_end(5)
        first = self.fields.count % 2
        self.fields.select(1)
        if first == 0 and self.fields.find_in(self.rows) >= 0 and not self.fields.is_number():
            first = 1  # a set and a row, so it is the last number that is missing
        if self.fields.count == 1:
            self.fields.number(1)
        self.choose_set(sets, first - 1)
        if self.current_set > 0:
            self.fields.warn(b"only the first set of RHS or RANGES is used, so {} is ignored")
        for k in range(first, self.fields.count, 2):
            row = self.row_at(k)
            if self.current_set == 0 and not isnan(values.item[row]):
                self.fields.fail(b"row {} already has a value in this set; readers disagree on which counts")
            if self.section == RANGES and self.kind.item[row] == ord("n"):
                self.fields.warn(b"row {} has type N, so its range is ignored")
            value = self.fields.number(k + 1)
            if self.current_set == 0:
                values.item[row] = value
                if self.section == RHS:
                    kind = self.kind.item[row]
                    self.check_bounds(value if kind in b"ge" else 0.0, value if kind in b"le" else 0.0)
        return 0

    def names_bound_set(self, valued: bool) -> bool:
        """Whether field 1 is a set. A type that needs no value may yet have one."""
        if self.fields.count != 3:
            return self.fields.count > 3
        self.fields.select(2)
        if not self.fields.is_number():
            return not valued or self.fields.find_in(self.columns) >= 0
        return not valued and self.fields.find_in(self.columns) >= 0

    def read_bound(self) -> int:
        self.fields.split(4)
        self.fields.select(0)
        if self.fields.is_keyword(b"sc si"):
            self.fields.fail(
                b"bound type {} makes a column semi-continuous, and only linear programs are solved"
            )
        is_upper, is_lower = self.fields.is_keyword(b"up fx ui"), self.fields.is_keyword(b"lo fx li")
        valued = is_lower or is_upper
        if not valued and not self.fields.is_keyword(b"fr mi pl bv"):
            self.fields.fail(b"expected a bound type (UP, LO, FX, FR, MI, PL, BV, LI or UI), found {}")
        is_integer = self.fields.is_keyword(b"bv li ui")
        lower = (
            -INFINITY if self.fields.is_keyword(b"fr mi") else 0.0 if self.fields.is_keyword(b"bv") else NAN
        )
        upper = (
            INFINITY if self.fields.is_keyword(b"fr pl") else 1.0 if self.fields.is_keyword(b"bv") else NAN
        )

        k = 2 if self.names_bound_set(valued) else 1
        self.choose_set(self.bound_sets, 1 if k == 2 else -1)
        if self.current_set > 0:
            self.fields.warn(
                b"{} is a later set of BOUNDS; it gives only the bounds that earlier sets leave out"
            )
        self.fields.select(k)
        column = self.fields.find_in(self.columns)
        if column < 0:
            self.fields.fail(b"expected a column that is declared in COLUMNS, found {}")
        if is_integer:
            self.allow_integer()
        value = self.fields.number(k + 1) if valued or self.fields.count > k + 1 else NAN
        self.expect_end(k + 2)
        self.fields.select(k)
        return self.apply_bound(column, value if is_lower else lower, value if is_upper else upper)

    def apply_bound(self, column: int, lower: float, upper: float) -> int:
        lower_taken = self.has_lower(column) and self.lower_set.item[column] < self.current_set
        upper_taken = self.has_upper(column) and self.upper_set.item[column] < self.current_set
        if (lower_taken and not isnan(lower)) or (upper_taken and not isnan(upper)):
            return 0
        if not isnan(lower):
            self.set_lower(column, lower)
            self.lower_set.item[column] = self.current_set
        if not isnan(upper):
            self.set_upper(column, upper)
            self.upper_set.item[column] = self.current_set
        return 0

    # Steps that need the whole file

    def finish_rows(self) -> int:
        if self.objective_name.count:
            self.fields.select_name(self.objective_name, 0)
            self.objective = self.fields.find_in(self.rows)
            if self.objective < 0 or self.kind.item[self.objective] != ord("n"):
                self.fields.fail(b"OBJNAME is {}, but ROWS has no row of type N with that name")
        for row in range(self.rows.count):
            periodic_checkpoint(row)
            kind, span = self.kind.item[row], self.span.item[row]
            rhs = 0.0 if isnan(self.rhs.item[row]) else self.rhs.item[row]
            if kind == ord("n"):
                if self.objective in (-1, row):
                    self.objective, self.offset = row, 0.0 - rhs
                continue
            if isnan(span):
                span = 0.0 if kind == ord("e") else INFINITY
            elif fabs(rhs) >= INFINITE:
                self.fields.select_name(self.rows, row)
                self.fields.fail(b"row {} has a range, but an infinite right-hand side to measure it from")
            below = kind == ord("l") or (kind == ord("e") and span < 0)
            width = fabs(span)
            self.row_lower.item[row] = rhs if not below else rhs - width if width < INFINITE else -INFINITY
            self.row_upper.item[row] = rhs if below else rhs + width if width < INFINITE else INFINITY
        return 0

    def finish_columns(self) -> int:
        for column in range(self.columns.count):
            periodic_checkpoint(column)
            if self.has_lower(column):
                continue
            if self.col_upper.item[column] < 0:
                self.col_lower.item[column] = -INFINITY
                self.fields.warn_of_name(
                    self.columns,
                    column,
                    b"column {} has a negative upper bound and no lower bound, so that is -infinity, not 0",
                )
            elif self.marked.item[column] and not self.has_upper(column):
                self.col_upper.item[column] = 1.0
                self.fields.warn_of_name(
                    self.columns, column, b"integer column {} has no bounds, so it lies in [0, 1]"
                )
        return 0
