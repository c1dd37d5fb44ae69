"""The grammar of the lines that Gurobi writes, in which only white space ends a name.

constraint = [label] sum relation number
bound      = name "free"  |  [number relation] name [relation number]
sum        = [signs] term {signs term}
term       = [number] name

Any word may be a name, even `2031`: a number is a coefficient only if a name follows it on its line.
The objective's constant is a last term in `Constant`, with a last bound `Constant = 1`, even if a column has
that name too.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from cython.cimports.asynplex.solver_core.formats.lp_sections import mirrored
from cython.cimports.asynplex.solver_core.formats.lp_tokens import END, LABEL, NAME, NUMBER

from asynplex.solver_core.formats.lp_sections import LpSections
from asynplex.solver_core.formats.tables import IntList, NameTable

if TYPE_CHECKING:
    from asynplex.solver_core.formats.lp_tokens import LpTokens


class GurobiParser(LpSections):
    """The parser for Gurobi's dialect of the LP format."""

    constant_terms: int  # in the objective
    constant_entry: int
    first_constant: float
    last_constant: float
    split_a_name: bool  # a word read as a sign and a name proved to be one name, so parse again

    def __init__(self, tokens: LpTokens, relax: bool, known: NameTable | None = None) -> None:
        """`known` has the columns that an earlier pass over the file found."""
        LpSections.__init__(self, tokens, relax)
        tokens.is_gurobi = True
        self.known = self.columns if known is None else known
        self.split_words = NameTable()
        self.ambiguous_columns = IntList()  # those whose names CPLEX's dialect would split
        # In pairs: a row that is left unnamed, and the earlier row with the same label.
        self.duplicate_labels = IntList()

    def read_costs(self) -> int:
        return self.read_sum(self.objective)

    def read_constraint(self) -> int:
        if self.tokens.kind == LABEL and self.tokens.find_in(self.rows) >= 0:
            self.duplicate_labels.append(self.rows.count)
            self.duplicate_labels.append(self.tokens.find_in(self.rows))
            self.tokens.stop = self.tokens.start
        row = self.start_row(True)
        self.read_sum(row)
        relation = self.read_relation()
        self.limit_row(row, relation, self.signed_number())
        return self.end_row()

    def read_sum(self, row: int) -> int:
        self.split_first_sign()
        sign = self.read_signs()
        if not sign and self.tokens.kind in (NAME, NUMBER) and not (row == self.objective and self.heading()):
            sign = 1.0
        while sign:
            self.read_term(row, sign)
            self.tokens.split_sign()
            sign = self.read_signs()
        return 0

    def split_first_sign(self) -> int:
        """At the start of a sum, `-x` is a name if Gurobi wrote it, and minus x if a person did."""
        if self.tokens.kind not in (NAME, NUMBER) or self.tokens.text[self.tokens.start] not in b"+-":
            return 0
        if self.tokens.operand_follows() or self.tokens.find_in(self.known) >= 0:
            return 0
        self.tokens.add_to(self.split_words)
        self.tokens.warn(b"{} is read as a sign and a name, though Gurobi writes a space between those")
        return self.tokens.split_sign()

    def read_term(self, row: int, value: float) -> int:
        if self.tokens.kind == NUMBER and self.tokens.operand_follows():
            value *= self.tokens.value
            if row != self.objective:
                self.check_finite(value)
            self.tokens.advance()
        column = self.variable()
        repeated = self.add_term(row, column, value)
        if row == self.objective and self.at_constant():
            self.first_constant, self.last_constant = self.last_constant, value
            self.constant_entry = self.last_entry.item[column]
            self.constant_terms += 1
        elif repeated:
            self.tokens.warn(
                b"the terms in {} are added up, but Gurobi repeats a name only if two columns share it"
            )
        return self.tokens.advance()

    def variable(self) -> int:
        if self.tokens.kind not in (NAME, NUMBER):
            self.tokens.fail(b"expected a column's name, found {}")
        column = self.find_or_add_column()
        if column == self.last_entry.count:
            self.start_column()
            self.check_ambiguous(column)
        return column

    def check_ambiguous(self, column: int) -> int:
        is_ambiguous = self.tokens.text[self.tokens.start] in b".0123456789"
        for i in range(self.tokens.start, self.tokens.stop):
            is_ambiguous |= self.tokens.text[i] in b"+-*:"
        if is_ambiguous:
            self.ambiguous_columns.append(column)
            self.split_a_name |= self.tokens.find_in(self.split_words) >= 0
        return 0

    def at_constant(self) -> bool:
        return self.tokens.text[self.tokens.start] == ord("C") and self.tokens.is_keyword(b"constant")

    def read_bound(self) -> int:
        if self.constant_terms and self.at_constant() and self.tokens.following() == ord("="):
            column = self.variable()
            if self.constant_terms == 2 or self.has_lower(column) or self.has_upper(column):
                return self.separate_constant(column)
        if not self.at_outer_number():
            return self.read_limit(self.variable(), END)
        value = self.signed_number()
        self.tokens.advance()
        first = self.read_relation()
        column = self.variable()
        self.limit_column(column, mirrored(first), value)
        return self.read_limit(column, first)

    def separate_constant(self, column: int) -> int:
        """Read `Constant = ...`, which is about a column of that name unless the number is 1."""
        self.tokens.advance()
        relation = self.read_relation()
        value = self.signed_number()
        if value == 1:
            self.entry_value.item[self.constant_entry], self.offset = self.first_constant, self.last_constant
            self.constant_terms = 0
        else:
            self.limit_column(column, relation, value)
        return self.tokens.advance()

    def at_outer_number(self) -> bool:
        """Whether this bound starts with a number. `5 <= 7` and `5 free` start with a column named 5."""
        if self.tokens.kind != NUMBER or self.tokens.operand_follows():
            return False
        start, stop, value = self.tokens.start, self.tokens.stop, self.tokens.value
        relation = self.tokens.skip_blanks(stop)
        self.tokens.start = self.tokens.skip_blanks(self.tokens.skip_word(relation))
        self.tokens.stop = self.tokens.skip_word(self.tokens.start)
        found = (
            not self.tokens.is_number()
            or self.tokens.text[self.tokens.skip_blanks(self.tokens.stop)] in b"<>="
        )
        self.tokens.start, self.tokens.stop, self.tokens.value = start, stop, value
        return found
