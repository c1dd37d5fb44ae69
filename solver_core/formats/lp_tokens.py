"""The tokeniser of LP files.

In CPLEX's dialect an operator ends a name. In Gurobi's, only white space does.
"""

from __future__ import annotations

import re

from cython.cimports.asynplex.solver_core.formats.checkpoints import periodic_checkpoint
from cython.cimports.libc.math import INFINITY

from asynplex.solver_core.formats.messages import malformed
from asynplex.solver_core.formats.scanner import Scanner

END, LABEL, NAME, NUMBER, PLUS, MINUS, TIMES, AT_MOST, AT_LEAST, EQUALS = range(10)

# Word processors' operators, which would otherwise pass for part of a name.
SYMBOLS = re.compile("^[‐-―]|[−≤≥×²＋－]")
SPACE_HINT = "; an operator is missing, or a name has a space in it, which the LP format does not allow"


class LpTokens(Scanner):
    """A scanner whose current word is a token of type `kind`. `position` is just after the token."""

    kind: int
    phrase: int  # the section that the parser found, if it extended this token to two words
    position: int
    count: int
    starts_line: bool
    is_gurobi: bool
    from_cplex: bool  # the first line shows that CPLEX wrote it, so unusual names are intended
    # Counts of the places where Gurobi's dialect would see one word:
    unspaced_signs: int  # x-1
    unspaced_numbers: int  # 2x
    has_spaced_sign: bool  # x - 1

    def advance(self) -> int:
        self.count += 1
        periodic_checkpoint(self.count)  # one line may hold millions
        self.start = self.skip_blanks(self.position)
        self.starts_line, self.phrase = False, 0
        while self.start == self.line_end or self.text[self.start] == ord("\\"):
            if self.start < self.line_end:
                self.skip_comment()
            self.starts_line = True
            if not self.next_line():
                self.kind, self.position = END, 0
                return 0
            self.start = self.skip_blanks(self.line_start)
        self.skipped_bytes = 0
        first = self.text[self.start]
        if self.is_gurobi:
            return self.scan_word()
        if not self.starts_line and self.kind in (NAME, NUMBER):
            if self.start == self.position:
                self.count_unspaced(first)
            elif first in b"+-":
                self.has_spaced_sign = True
        if self.scan_label():
            self.kind = LABEL
            return 0
        if first in b"+-*<>=[]^:" or (first == ord(";") and self.ends_statement()):
            self.kind = self.scan_operator()
        elif ord("0") <= first <= ord("9") or first == ord("."):
            self.kind = self.scan_number()
        else:
            self.kind = self.scan_name()
        self.position = self.stop
        return 0

    def skip_comment(self) -> int:
        if self.is_gurobi and self.start > self.line_start and self.text[self.start + 1] > ord(" "):
            self.stop = self.skip_word(self.start)
            self.warn(b"{} starts a comment, as Gurobi reads it, though Gurobi may have written it as a name")
        return self.keep_comment(self.start + 1)

    def count_unspaced(self, first: int) -> int:
        """Count a token that follows a name or a number with no space between them."""
        if first in b"+-":
            self.unspaced_signs += 1
        elif self.kind == NUMBER and first not in b"*<>=":
            if first in b",./(_'":
                self.stop = self.skip_word(self.start)
                self.fail(b"a number runs into {}; write plain decimals, with a point and no separators")
            self.unspaced_numbers += 1
        return 0

    def ends_statement(self) -> bool:
        """Whether this semicolon ends a statement, as in lp_solve. To CPLEX it is part of a name."""
        if self.start == self.position and self.kind == NUMBER:
            return True
        return self.text[self.start + 1] <= ord(" ") and self.kind == NAME and not self.starts_line

    def following(self) -> int:
        """The first byte of the next token on this line, or 0."""
        position = self.skip_blanks(self.position)
        return 0 if self.text[position] in b"\n\\" else self.text[position]

    def extend(self, choices: bytes) -> bool:
        """Take the next word on the line into this token, if it is one of `choices`."""
        start, stop = self.start, self.stop
        self.start = self.skip_blanks(stop)
        self.stop = self.start
        while self.text[self.stop] > ord(" ") and self.text[self.stop] not in b":\\":
            self.stop += 1
        found = self.is_keyword(choices)
        self.start = start
        if found:
            self.position = self.stop + (self.text[self.stop] == ord(":"))
        else:
            self.stop = stop
        return found

    def skip_lazy_level(self) -> None:
        """Gurobi gives a level of laziness, as in "Lazy Constraints 2"."""
        level = self.skip_blanks(self.position)
        is_lazy = self.text[self.start] in b"lL"
        if is_lazy and self.text[level] in b"123" and self.text[self.skip_blanks(level + 1)] in b"\n\\":
            self.position = level + 1

    def scan_label(self) -> bool:
        """Scan a name and a colon. At the start of a line the name may have signs, or start with a digit."""
        if self.text[self.start] not in b"+-.0123456789":
            self.stop = self.name_end(self.start)
            if self.ends_label():
                return True
        self.stop = self.start
        while self.starts_line and self.text[self.stop] > ord(" ") and self.text[self.stop] not in b":<>=[\\":
            self.stop += 1
        return self.ends_label()

    def ends_label(self) -> bool:
        colon = self.skip_blanks(self.stop)
        if self.stop == self.start or self.text[colon] != ord(":"):
            return False
        if self.text[colon + 1] == ord(":"):  # MOSEK's mark of a ranged row, which starts with a number
            colon += 1
            if self.is_gurobi or self.text[self.skip_blanks(colon + 1)] not in b"+-.0123456789":
                self.fail(b"{} and :: make an SOS constraint, and only linear programs are solved")
        self.position = colon + 1
        return True

    def scan_operator(self) -> int:
        first, second = self.text[self.start], self.text[self.start + 1]
        self.stop = self.start + 1
        if (first == ord("-") and second == ord(">")) or (first == ord("<") and second == ord("-")):
            if first == ord("-") or self.text[self.start + 2] == ord(">"):
                self.stop += 1
                self.fail(b"{} makes an indicator constraint, and only linear programs are solved")
        elif first in b"[]^":
            self.fail(b"{} belongs to a quadratic term, and only linear programs are solved")
        elif first == ord(";"):
            self.fail(b"found {}: this looks like lp_solve's LP format, and only CPLEX's is read")
        elif first == ord(":"):
            self.fail(b"found {} with no row's name before it")
        if first in b"+-*":
            return PLUS if first == ord("+") else MINUS if first == ord("-") else TIMES
        if second == ord("=") or (first == ord("=") and second in b"<>"):
            self.stop += 1
            first = second if first == ord("=") else first
        return AT_MOST if first == ord("<") else AT_LEAST if first == ord(">") else EQUALS

    def scan_number(self) -> int:
        self.stop = self.scan_decimal(self.start, False)
        return NUMBER if self.stop > self.start else self.scan_name()

    def scan_name(self) -> int:
        self.stop = self.name_end(self.start)
        if self.text[self.start] in b"iI" and self.is_keyword(b"inf infinity"):
            self.value = INFINITY
            return NUMBER
        return NAME

    def name_end(self, position: int) -> int:
        """Operators end a name, except within the square brackets of a subscript, as in flow[a-b]."""
        depth = 0
        outside = position
        while self.text[position] > ord(" "):
            byte = self.text[position]
            if depth == 0:
                if byte in b"+-*^<>=:\\":
                    return position
                outside = position
            if byte == ord("["):
                depth += 1
            elif byte == ord("]") and depth:
                depth -= 1
            position += 1
        return outside if depth else position

    # Gurobi's dialect

    def scan_word(self) -> int:
        """Scan a word. One that could be a number gets that kind, though the parser may use it as a name."""
        self.position = self.stop = self.skip_word(self.start)
        while self.stop > self.start and self.text[self.stop - 1] == ord(":"):
            self.stop -= 1
        if self.ends_label():
            self.kind = LABEL
        elif self.stop == self.start or self.is_operator(self.start):
            self.kind = self.scan_operator()
        else:
            self.kind = NUMBER if self.is_number() else NAME
        return 0

    def is_operator(self, start: int) -> bool:
        first, second = self.text[start], self.text[start + 1]
        if second <= ord(" "):
            return first in b"+-<>=["
        if self.text[start + 2] > ord(" "):
            return False
        if first == ord("-"):
            return second == ord(">")
        return (first in b"<>=" and second == ord("=")) or (first == ord("=") and second in b"<>")

    def operand_follows(self) -> bool:
        return self.following() != 0 and not self.is_operator(self.skip_blanks(self.position))

    def split_sign(self) -> bool:
        """If this word starts with a sign, make the sign a token of its own."""
        if self.kind not in (NAME, NUMBER) or self.text[self.start] not in b"+-":
            return False
        self.kind = PLUS if self.text[self.start] == ord("+") else MINUS
        self.position = self.stop = self.start + 1
        return True

    # Names in CPLEX's dialect

    def check_name(self) -> int:
        """Refuse a new column whose name is more likely a mistake in the arithmetic."""
        closed = is_non_ascii = False
        for i in range(self.start, self.stop):
            closed |= self.text[i] == ord(")")
            is_non_ascii |= self.text[i] > 127
        if self.text[self.start] == ord("(") and not closed:
            self.refuse_suspect_name(b"found {}: the LP format has no parentheses, so multiply them out")
        if self.text[self.start] in b"/," or self.is_keyword(b"nan"):
            self.refuse_suspect_name(b"{} is neither a number nor a name")
        return self.check_symbols() if is_non_ascii else 0

    def refuse_suspect_name(self, cause: bytes) -> int:
        if self.from_cplex:
            return self.warn(b"{} is a column's name, as CPLEX reads it, though it looks like arithmetic")
        return self.fail(cause)

    def fail_for_operator(self, cause: bytes) -> int:
        """Fail where an operator was expected, with a special message for a typographic symbol or a space."""
        if self.text[self.start] > 127:
            self.check_symbols()
        if self.kind in (LABEL, NAME, NUMBER) and not self.starts_line:
            raise malformed(self.file, self.line, self.describe(cause) + SPACE_HINT)
        return self.fail(cause)

    def check_symbols(self) -> int:
        name = self.text[self.start : self.stop].decode("utf-8", "replace")
        if name.endswith("\ufffd") and self.text[self.stop] == ord("\\"):  # as in Shift JIS
            self.fail(b"the backslash after {} may be half of a character; name the encoding with --encoding")
        if self.text[self.start] in (0x96, 0x97) or SYMBOLS.search(name):  # the bytes are legacy dashes
            self.refuse_suspect_name(b"{} has a typographic symbol in it; write + - <= >= in plain ASCII")
        return 0
