"""The scanner beneath all the parsers, which moves through text that arrives in blocks of whole lines."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.stdio import snprintf
from cython.cimports.libc.stdlib import strtod
from cython.cimports.libc.string import memchr, strlen

from asynplex.solver_core.formats.limits import KEPT_TEXT_BYTES, Limits
from asynplex.solver_core.formats.messages import located, malformed, quote
from asynplex.solver_core.formats.tables import IntList, NameTable
from asynplex.solver_core.inputs import arguments

if TYPE_CHECKING:
    from collections.abc import Iterator

    from asynplex.solver_core.numerics.arrays import Ints

INFINITE = arguments.INFINITE
OVERHEAD = KEPT_TEXT_BYTES  # the same, as a C number
POWERS_OF_TEN = [float(10**power) for power in range(23)]  # all that a double holds exactly


class Scanner:
    """A cursor over the lines and words of a file, which also parses numbers and collects warnings.

    The current line is `text[line_start:line_end]`, and the current word is `text[start:stop]` within it.
    `text[line_end]` is always a newline, and every loop over bytes stops at one, so no input can make a
    parser read out of bounds. Only a new block, a checkpoint, an error or a new warning takes the GIL.
    """

    text: bytes
    size: int
    line: int
    line_start: int
    start: int
    stop: int
    skipped_bytes: int  # in blank lines and comments since the last data; a parser resets it
    value: float
    digits: Ints

    def __init__(self, file: str, blocks: Iterator[bytes], limits: Limits) -> None:
        self.file = file
        self.blocks = blocks
        self.limits = limits
        self.max_line_bytes, self.name_bytes_left = limits.max_line_bytes, limits.max_name_bytes
        self.text = b"\n"
        self.line_end = 0
        self.comments = NameTable()
        self.causes = NameTable()
        self.repeats = IntList()
        self.first_warnings: list[str] = []

    # Lines

    def next_block(self) -> bool:
        block = next(self.blocks, None)
        self.block = b"\n" if block is None else block if block.endswith(b"\n") else block + b"\n"
        self.text = self.block
        self.size = 0 if block is None else len(self.block)
        return block is not None

    def next_line(self) -> bool:
        """Move to the next line. At the end of the text, stay on an empty one and return False."""
        position = self.line_end + 1
        if position >= self.size:
            position = self.line_start = self.line_end = self.start = self.stop = 0
            if not self.next_block():
                return False
        first = cython.address(self.text[position])
        length = cython.cast(cython.p_uchar, memchr(first, ord("\n"), self.size - position)) - first
        self.line += 1
        self.line_start = self.start = self.stop = position
        self.line_end = position + length
        if memchr(first, 0, length):
            self.fail(b"this is binary data, not text: it has a NUL byte")
        if length > self.max_line_bytes or self.skipped_bytes > self.max_line_bytes:
            self.refuse_length(length)
        self.skipped_bytes += length + 1
        return True

    def refuse_length(self, length: int) -> int:
        # A `with gil` block in `next_line` would make Cython take the GIL on every call.
        idle = "a run of blank lines and comments is longer than the limit of {} bytes"
        cause = None if length > self.max_line_bytes else idle
        raise self.limits.exceeded("max_line_bytes", self.file, self.line, cause)

    def refuse_size(self, limit: bytes) -> int:
        raise self.limits.exceeded(limit.decode("ascii"), self.file, self.line)

    def skip_blanks(self, position: int) -> int:
        while position < self.line_end and self.text[position] <= ord(" "):
            position += 1
        return position

    def skip_word(self, position: int) -> int:
        while self.text[position] > ord(" "):
            position += 1
        return position

    def keep_comment(self, position: int) -> int:
        """Keep the comment that starts here, if its first word is one that `comments.py` looks for."""
        while self.text[position] in b"* \t":
            position += 1
        self.start = self.stop = position
        while ord("a") <= self.text[self.stop] | 32 <= ord("z"):
            self.stop += 1
        if self.is_keyword(b"asynplex sense constant non names"):
            self.stop = self.line_end
            self.add_to(self.comments)
        return 0

    # The current word

    def is_keyword(self, choices: bytes) -> bool:
        """Whether the word is, in any letter case, one of these lower-case words."""
        k = 0
        while choices[k]:
            i = self.start
            while i < self.stop and choices[k] > ord(" "):
                letter = self.text[i] | 32 if ord("A") <= self.text[i] <= ord("Z") else self.text[i]
                if letter != choices[k]:
                    break
                i += 1
                k += 1
            if i == self.stop and choices[k] <= ord(" "):
                return True
            while choices[k] > ord(" "):
                k += 1
            k += choices[k] == ord(" ")
        return False

    def find_in(self, table: NameTable) -> int:
        return table.find(cython.address(self.text[self.start]), self.stop - self.start)

    def add_to(self, table: NameTable) -> int:
        """Add the word to a table that no limit on rows or columns bounds, and charge its overhead."""
        return self.add_name(table, OVERHEAD)

    def add_name(self, table: NameTable, overhead: int) -> int:
        count = table.count
        number = table.add(cython.address(self.text[self.start]), self.stop - self.start)
        if number == count:
            self.name_bytes_left -= self.stop - self.start + overhead
            if self.name_bytes_left < 0:
                self.refuse_size(b"max_name_bytes")
        return number

    def repeats_name(self, table: NameTable, number: int) -> bool:
        return table.holds(number, cython.address(self.text[self.start]), self.stop - self.start)

    def select_name(self, table: NameTable, number: int) -> int:
        """Make a stored name the current word, for a look-up or a message. Call it only after parsing."""
        self.block = table.name(number)[: table.length(number) + 1]
        self.text = self.block
        self.line = self.size = self.line_start = self.start = 0
        self.line_end = self.stop = table.length(number)
        return 0

    # Numbers

    def is_number(self) -> bool:
        """Whether the whole of the current word is a number. If so, it is in `value`."""
        first = self.start + (self.text[self.start] in b"+-")
        if first < self.stop and self.scan_decimal(first, True) == self.stop:
            pass
        elif self.is_keyword(b"inf +inf -inf infinity +infinity -infinity"):
            self.value = INFINITY
        else:
            return False
        if self.text[self.start] == ord("-"):
            self.value = 0.0 - self.value  # never -0.0
        return True

    def scan_decimal(self, start: int, fortran: bool) -> int:
        """Set `value` to the unsigned number at `start`, and return its end: `start` if there is none.

        The result is correctly rounded. `fortran` allows D in the place of E.
        """
        mantissa = figures = exponent = power = 0
        point = False
        i = start
        while ord("0") <= self.text[i] <= ord("9") or (self.text[i] == ord(".") and not point):
            if self.text[i] == ord("."):
                point = True
            else:
                figures += figures > 0 or self.text[i] != ord("0")
                mantissa = 10 * mantissa + (self.text[i] - ord("0"))  # wraps, but is then not used
                exponent -= point
            i += 1
        stop = i
        if stop == start + point:
            return start
        if self.text[i] in b"eE" or (fortran and self.text[i] in b"dD"):
            k = i + 1 + (self.text[i + 1] in b"+-")
            while ord("0") <= self.text[k] <= ord("9"):
                power = min(10 * power + (self.text[k] - ord("0")), 2_000_000_000)
                i = k = k + 1
            exponent += -power if self.text[stop + 1] == ord("-") else power
        if figures > 15 or not -22 <= exponent <= 22:
            self.value = self.round_long(start, stop, exponent)
        elif exponent < 0:  # both operands are exact, so there is one rounding
            self.value = mantissa / POWERS_OF_TEN[-exponent]
        else:
            self.value = mantissa * POWERS_OF_TEN[exponent]
        return i

    def round_long(self, start: int, stop: int, exponent: int) -> Any:
        """The digits times 10^exponent. With no decimal point, the C library's locale does not matter."""
        self.digits[0] = ord("0")
        count = 1
        for i in range(start, stop):
            if self.text[i] == ord(".") or (count == 1 and self.text[i] == ord("0")):
                continue
            if count < 800:  # a tie between two doubles has at most 768 figures
                self.digits[count] = self.text[i]
                count += 1
            else:
                exponent += 1
                if self.text[i] != ord("0"):
                    self.digits[count - 1] = ord("1")
        snprintf(cython.address(self.digits[count]), 32, b"e%lld", exponent)
        return strtod(self.digits, cython.NULL)

    # Messages. In a cause, {} stands for the current word.

    def describe(self, cause: bytes) -> str:
        word = self.text[self.start : self.stop]
        nothing = "the end of the line" if self.size else "the end of the file"
        return cause.decode("ascii").replace("{}", quote(word) if word else nothing)

    def fail(self, cause: bytes) -> int:
        raise malformed(self.file, self.line, self.describe(cause))

    def warn(self, cause: bytes) -> int:
        number = self.causes.add(cython.cast(cython.p_uchar, cause), strlen(cause))
        if number == self.repeats.count:
            return self.add_warning(cause)
        self.repeats.item[number] = min(self.repeats.item[number] + 1, 1 << 30)
        return 0

    def warn_of_name(self, table: NameTable, number: int, cause: bytes) -> int:
        """Warn about a stored name. Call it only after parsing."""
        if self.causes.find(cython.cast(cython.p_uchar, cause), strlen(cause)) < 0:
            self.select_name(table, number)
        return self.warn(cause)

    def add_warning(self, cause: bytes) -> int:
        self.first_warnings.append(located(self.file, self.line, self.describe(cause)))
        return self.repeats.append(0)

    def warnings(self) -> list[str]:
        """One message for each cause, with a count of its repeats."""
        messages = []
        for number in range(self.repeats.count):
            more = self.repeats.item[number]
            messages.append(self.first_warnings[number] + (f" (and {more:,} more like it)" if more else ""))
        return messages
