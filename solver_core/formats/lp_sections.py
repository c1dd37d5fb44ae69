"""The sections of an LP file, and what its dialects share. A subclass reads the sums and the bounds.

file = sense [label] sum {heading {constraint | bound | name}} "end"
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.asynplex.solver_core.formats.checkpoints import periodic_checkpoint
from cython.cimports.asynplex.solver_core.formats.lp_tokens import (
    AT_LEAST,
    AT_MOST,
    END,
    EQUALS,
    LABEL,
    MINUS,
    NAME,
    NUMBER,
    PLUS,
)
from cython.cimports.libc.math import INFINITY

from asynplex.solver_core.formats.model_builder import ModelBuilder
from asynplex.solver_core.formats.tables import IntList

if TYPE_CHECKING:
    from asynplex.solver_core.formats.lp_tokens import LpTokens

NO_HEADING, OBJECTIVE, CUTS, CONSTRAINTS, BOUNDS, GENERALS, BINARIES, SEMIS, SOS, OTHER, FINISH = range(11)


def mirrored(relation: int) -> int:
    """The relation with its sides exchanged."""
    other: int = AT_MOST if relation == AT_LEAST else AT_LEAST if relation == AT_MOST else relation
    return other


class LpSections(ModelBuilder):
    """The base class of the two LP parsers, which reads the headings and all else that the dialects share."""

    section: int
    only_data_indented: bool

    def __init__(self, tokens: LpTokens, relax: bool) -> None:
        ModelBuilder.__init__(self, tokens, relax)
        self.tokens = tokens
        self.last_entry = IntList()  # of each column, so that a repeated term adds to it
        self.is_binary = IntList()

    def parse(self) -> None:
        with cython.nogil:
            self.read_all()
            self.finish_columns()

    def read_all(self) -> int:
        self.tokens.advance()
        self.read_objective()
        while self.section != FINISH:
            section = self.heading()
            if section == OBJECTIVE:
                self.tokens.fail(b"{} starts a second objective, and only one can be optimised")
            elif section == OTHER:
                self.tokens.fail(b"section {} is no part of a linear program, and only those are solved")
            elif section in (CUTS, CONSTRAINTS) and self.section > CONSTRAINTS:
                self.tokens.fail(b"section {} is out of place: the constraints follow the objective")
            elif section:
                self.section = section
                self.tokens.advance()
            elif self.tokens.kind == END:
                self.tokens.fail(b"the file ends without End, so part of the model may be missing")
            elif self.section == OBJECTIVE and self.tokens.kind == LABEL and self.tokens.starts_line:
                self.tokens.fail(
                    b"expected +, - or a section such as Subject To, found {}; if there are several "
                    b"objectives, only one can be optimised"
                )
            elif self.section == OBJECTIVE:
                self.tokens.fail_for_operator(b"expected +, - or a section such as Subject To, found {}")
            elif self.section in (CUTS, CONSTRAINTS):
                self.read_constraint()
            elif self.section == BOUNDS:
                self.read_bound()
            elif self.section == SEMIS:
                self.tokens.fail(b"column {} is semi-continuous, and only linear programs are solved")
            elif self.section == SOS:
                self.tokens.fail(b"{} starts an SOS constraint, and only linear programs are solved")
            else:
                self.read_integer()
        if self.tokens.kind != END:
            self.tokens.fail(b"found {} after End; is a column named 'end', or are these two models?")
        return 0

    # The methods that each dialect implements

    def read_costs(self) -> int:
        raise NotImplementedError

    def read_constraint(self) -> int:
        raise NotImplementedError

    def read_bound(self) -> int:
        raise NotImplementedError

    def variable(self) -> int:
        """Return the column that the token names."""
        raise NotImplementedError

    # Headings

    def match_two_word_heading(self) -> int:
        """The section whose two-word heading starts here, if any. The token is extended over both."""
        if self.tokens.is_keyword(b"subject subj such lazy") and self.tokens.extend(b"to that constraints"):
            self.tokens.phrase = CONSTRAINTS
            self.tokens.skip_lazy_level()
        elif self.tokens.is_keyword(b"user") and self.tokens.extend(b"cuts"):
            self.tokens.phrase = CONSTRAINTS if self.tokens.is_gurobi else CUTS  # Gurobi enforces them
        elif self.tokens.is_keyword(b"delayed") and self.tokens.extend(b"rows"):
            self.tokens.phrase = CONSTRAINTS
        elif self.tokens.is_keyword(b"model") and self.tokens.extend(b"cuts"):
            self.tokens.phrase = CUTS
        elif self.tokens.is_keyword(b"general") and self.tokens.extend(b"constraints constrs"):
            self.tokens.phrase = OTHER
        elif self.tokens.is_keyword(b"semi") and self.tokens.extend(b"-continuous -integer continuous"):
            self.tokens.phrase = SEMIS
        return self.tokens.phrase

    def match_heading(self) -> int:
        if self.tokens.is_keyword(b"min max minimize maximize minimise maximise minimum maximum"):
            return OBJECTIVE
        if self.tokens.is_keyword(b"st s.t. st. s.t subjectto"):
            return CONSTRAINTS
        if self.tokens.is_keyword(b"bounds bound"):
            return BOUNDS
        if self.tokens.is_keyword(b"pwlobj pwl genconstrs gencons scenario"):
            return OTHER
        if self.tokens.is_keyword(b"general generals gen integer integers int"):
            return GENERALS
        if self.tokens.is_keyword(b"binary binaries bin"):
            return BINARIES
        if self.tokens.is_keyword(b"semi semis"):
            return SEMIS
        if self.tokens.is_keyword(b"sos"):
            return SOS
        return FINISH if self.tokens.is_keyword(b"end") else NO_HEADING

    def heading(self) -> int:
        """The section that starts at this token, if any. Keywords are not reserved: a column may be `bin`."""
        if self.tokens.kind != NAME and (self.tokens.kind != LABEL or self.section > OBJECTIVE):
            return NO_HEADING
        if self.only_data_indented and self.tokens.start > self.tokens.line_start:
            return NO_HEADING
        if self.match_two_word_heading():
            return self.tokens.phrase
        section = self.match_heading()
        if section == NO_HEADING or (section == CONSTRAINTS and self.section == OBJECTIVE):
            return section
        following = self.tokens.following()
        if following in b"+-*<>=" and self.section != NO_HEADING:
            if section == BOUNDS and following in b"+-" and self.tokens.find_in(self.columns) < 0:
                return section  # as in "Bounds -1 <= x"
            return NO_HEADING
        if self.tokens.find_in(self.columns) < 0:
            return section
        if following or self.tokens.start > self.tokens.line_start:
            return NO_HEADING
        if self.section in (GENERALS, BINARIES) and section != FINISH:
            self.tokens.fail(b"{} could be a column or a section's heading; rename the column")
        return section

    # Rows

    def read_objective(self) -> int:
        if self.heading() != OBJECTIVE:
            self.tokens.fail(b"expected Minimize or Maximize, with which an LP file starts, found {}")
        self.section, self.sense_given = OBJECTIVE, True
        self.only_data_indented = self.tokens.is_gurobi and self.tokens.start == self.tokens.line_start
        self.maximize = self.tokens.text[self.tokens.start + 1] in b"aA"
        if self.tokens.extend(b"multi-objectives"):
            self.tokens.fail(b"{} starts several objectives, and only one can be optimised")
        self.tokens.advance()
        self.objective = self.start_row(False)
        if self.tokens.is_keyword(b"priority weight abstol reltol") and self.tokens.following() == ord("="):
            self.tokens.fail(b"{} belongs to one of several objectives, and only one can be optimised")
        return self.read_costs()

    def start_row(self, is_constraint: bool) -> int:
        """Add a row and skip its label. The objective stays unnamed, as a constraint may share its label."""
        stop = self.tokens.stop
        labelled = self.tokens.kind == LABEL
        if labelled and self.tokens.is_keyword(b"bounds generals binaries") and not self.tokens.following():
            self.tokens.warn(b"{} has a colon, so it names a row and does not start a section")
        if self.section == CUTS:
            self.warn_of_cut()
        if not labelled or not is_constraint:
            self.tokens.stop = self.tokens.start
        row = self.add_row(-INFINITY, INFINITY, is_constraint)
        self.tokens.stop = stop
        if labelled:
            self.tokens.advance()
        return row

    def limit_row(self, row: int, relation: int, value: float) -> int:
        if relation != AT_MOST:
            self.row_lower.item[row] = value + 0.0  # never -0.0
        if relation != AT_LEAST:
            self.row_upper.item[row] = value + 0.0
        return self.check_bounds(self.row_lower.item[row], self.row_upper.item[row])

    def end_row(self) -> int:
        """Move past the right-hand side, and check that nothing follows it."""
        self.tokens.advance()
        if not self.tokens.starts_line and self.tokens.kind != LABEL and not self.heading():
            self.tokens.fail(b"found {} after the right-hand side, which must be a single number")
        return 0

    def add_term(self, row: int, column: int, value: float) -> bool:
        """Add a term, and return whether the row had one in this column already."""
        entry = self.last_entry.item[column]
        if entry >= 0 and self.entry_row.item[entry] == row:
            self.entry_value.item[entry] = self.entry_value.item[entry] + value
            if row != self.objective:
                self.check_finite(self.entry_value.item[entry])
            return True
        self.last_entry.item[column] = self.entry_row.count
        self.add_entry(row, column, value)
        return False

    def read_signs(self) -> float:
        """The product of a run of signs, or 0 if there is none."""
        sign = 0.0
        while self.tokens.kind in (PLUS, MINUS):
            sign = (sign or 1.0) * (1.0 if self.tokens.kind == PLUS else -1.0)
            self.tokens.advance()
        return sign

    def signed_number(self) -> float:
        """Read a number with its signs. It stays the current token, so that a message can quote it."""
        sign = self.read_signs() or 1.0
        if self.tokens.kind != NUMBER:
            self.tokens.fail(b"expected a number, found {}")
        return sign * self.tokens.value + 0.0

    def at_relation(self) -> bool:
        return self.tokens.kind in (AT_MOST, AT_LEAST, EQUALS)

    def read_relation(self) -> int:
        relation = self.tokens.kind
        if not self.at_relation():
            self.tokens.fail_for_operator(b"expected +, -, <=, >= or =, found {}")
        self.tokens.advance()
        return relation

    # Columns

    def start_column(self) -> int:
        self.last_entry.append(-1)
        self.is_binary.append(False)
        if self.section > CONSTRAINTS:
            self.tokens.warn(b"column {} is in neither the objective nor a constraint; is it misspelt?")
        return 0

    def limit_column(self, column: int, relation: int, value: float) -> int:
        if relation != AT_MOST:
            self.set_lower(column, value)
        if relation != AT_LEAST:
            self.set_upper(column, value)
        return 0

    def read_limit(self, column: int, first: int) -> int:
        """Read the rest of a bound, from its column on. `first` is the relation before that, or END."""
        self.tokens.advance()
        if first == END and self.tokens.kind == NAME and self.tokens.is_keyword(b"free"):
            self.set_lower(column, -INFINITY)
            self.set_upper(column, INFINITY)
        elif self.at_relation():
            if first not in (END, self.tokens.kind) or first == EQUALS:
                self.tokens.fail(b"found {}, but two bounds have <= on both sides, or >= on both")
            relation = self.read_relation()
            self.limit_column(column, relation, self.signed_number())
        elif first == END:
            self.tokens.fail(b"expected <=, >=, = or free, since a bound has one column, found {}")
        else:
            return 0
        return self.tokens.advance()

    def read_integer(self) -> int:
        column = self.variable()
        self.allow_integer()
        if self.section == BINARIES:
            self.is_binary.item[column] = True
        return self.tokens.advance()

    def finish_columns(self) -> int:
        for column in range(self.columns.count):
            periodic_checkpoint(column)
            if self.is_binary.item[column]:
                self.col_lower.item[column] = max(self.col_lower.item[column], 0.0)
                self.col_upper.item[column] = min(self.col_upper.item[column], 1.0)
            elif self.col_upper.item[column] < 0 and not self.has_lower(column):
                self.tokens.warn_of_name(
                    self.columns,
                    column,
                    b"column {} has a negative upper bound, but its lower bound stays 0: it is infeasible",
                )
        return 0
