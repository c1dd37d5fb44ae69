"""The grammar of a CPLEX LP file's lines, in which an operator ends a name.

constraint = [label] sum relation number  |  [label] number relation sum [relation number]
bound      = name "free"  |  [number relation] name [relation number]
sum        = [signs] term {signs term}
term       = number  |  [number ["*"]] name
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.asynplex.solver_core.formats.checkpoints import periodic_checkpoint
from cython.cimports.asynplex.solver_core.formats.lp_sections import CUTS, OBJECTIVE, mirrored
from cython.cimports.asynplex.solver_core.formats.lp_tokens import END, EQUALS, LABEL, NAME, NUMBER, TIMES

from asynplex.solver_core.formats.lp_sections import LpSections
from asynplex.solver_core.formats.tables import NameTable

if TYPE_CHECKING:
    from asynplex.solver_core.formats.lp_tokens import LpTokens


class LpParser(LpSections):
    """The parser for CPLEX's dialect of the LP format."""

    has_repeated_term: bool
    # These two describe the last sum that was read.
    constant: float
    has_terms: bool

    def __init__(self, tokens: LpTokens, relax: bool) -> None:
        LpSections.__init__(self, tokens, relax)
        self.mid_line = NameTable()  # names that end in a semicolon, and were seen before the end of a line

    def read_costs(self) -> int:
        self.read_sum(self.objective, self.read_signs())
        self.offset = self.constant
        return 0

    def read_constraint(self) -> int:
        row = self.start_row(self.section != CUTS)
        self.read_sum(row, self.read_signs())
        left = self.constant
        relation = self.read_relation()
        sign = self.read_signs()
        if self.has_terms or (self.tokens.kind == NUMBER and not self.tokens.following()):
            self.check_finite(left)
            if left and not self.has_terms:  # perhaps "1 <= 2 x <= 4", broken after the 2
                self.tokens.warn(b"{} ends the line, so it is the right-hand side of a row with no columns")
            self.limit_row(row, relation, (sign or 1.0) * self.signed_number() - left)
        else:  # the number came first
            self.read_sum(row, sign)
            self.check_finite(self.constant)
            if not self.has_terms and not self.at_relation() and self.tokens.kind != LABEL:
                self.tokens.fail(b"expected the terms of a constraint, found {}")
            self.limit_row(row, mirrored(relation), left - self.constant)
            if not self.at_relation():
                return 0
            if self.tokens.kind != relation or relation == EQUALS:
                self.tokens.fail(b"found {}, but a ranged row has <= on both sides, or >= on both")
            self.tokens.advance()
            self.limit_row(row, relation, self.signed_number() - self.constant)
        return self.end_row()

    def read_sum(self, row: int, sign: float) -> int:
        """Read any terms into a row and `constant`. The caller has read the signs of the first term."""
        self.constant, self.has_terms = 0.0, False
        if not sign and (self.tokens.kind == NUMBER or self.at_variable()):
            sign = 1.0
        while sign:
            self.read_term(row, sign)
            sign = self.read_signs()
        return 0

    def read_term(self, row: int, sign: float) -> int:
        value = sign
        if self.tokens.kind == NUMBER:
            value *= self.tokens.value
            # Only a cost, or the outer number of a range, may be infinite.
            if row != self.objective and self.tokens.following() not in b"<>=":
                self.check_finite(value)
            self.tokens.advance()
            if self.tokens.kind == TIMES:
                self.tokens.advance()
            elif not self.at_variable():
                self.constant += value
                return 0
        self.has_repeated_term |= self.add_term(row, self.variable(), value)
        self.has_terms = True
        self.tokens.advance()
        if self.tokens.kind == TIMES:
            self.tokens.fail(b"{} after a column makes a quadratic term, or puts a coefficient last")
        return 0

    def at_variable(self) -> bool:
        """Whether the token names a column.

        Only the objective ends without a relation, so only there may a name be the next heading.
        """
        if self.tokens.kind != NAME:
            return False
        return self.section != OBJECTIVE or not self.tokens.starts_line or not self.heading()

    def variable(self) -> int:
        if self.tokens.kind != NAME:
            self.tokens.fail(b"expected a column's name, found {}")
        column = self.find_or_add_column()
        if column == self.last_entry.count:
            self.tokens.check_name()
            self.start_column()
        if self.tokens.text[self.tokens.stop - 1] == ord(";") and self.tokens.following():
            self.tokens.add_to(self.mid_line)
        return column

    def read_bound(self) -> int:
        first, value = END, 0.0
        if self.tokens.kind != NAME:
            value = self.signed_number()
            self.tokens.advance()
            if not self.at_relation():
                self.tokens.fail(b"expected <=, >= or =, since a bound has no coefficient, found {}")
            first = self.read_relation()
        column = self.variable()
        if first != END:
            self.limit_column(column, mirrored(first), value)
        return self.read_limit(column, first)

    def finish_columns(self) -> int:
        for column in range(self.columns.count):
            periodic_checkpoint(column)
            name, length = self.columns.name(column), self.columns.length(column)
            ends_lines = name[length - 1] == ord(";") and self.mid_line.find(name, length) < 0
            if ends_lines and self.columns.find(name, length - 1) >= 0:
                self.tokens.select_name(self.columns, column)
                self.tokens.fail(b"{} ends a statement, as in lp_solve's LP format, and only CPLEX's is read")
        return LpSections.finish_columns(self)
