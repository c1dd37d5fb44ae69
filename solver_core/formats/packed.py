"""Netlib's packed format (D. M. Gay's, which the program emps expands), turned into fixed-format MPS.

After the NAME line come two lines of counts, a table of common numbers, the rows, and then the entries of
COLUMNS, RHS, RANGES and BOUNDS. Numbers are written in 92 printable characters. Every 71 lines, and at the
end, a line holds one check character for each of them.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats.limits import KEPT_TEXT_BYTES, Limits
from asynplex.solver_core.formats.messages import located
from asynplex.solver_core.formats.progress import checkpoint

HEADER = re.compile(rb"^NAME.*\n((?: *\d{1,12}\b){8}) *\n((?: *\d{1,12}\b){3}) *\n", re.MULTILINE)
ALPHABET = bytes(byte for byte in range(33, 127) if byte not in b":\\")
DIGITS = bytes(ALPHABET.index(byte) if byte in ALPHABET else 92 for byte in range(256))
CHECKED_LINES = 71
BOUND_TYPES = (b"UP", b"LO", b"FX", b"FR", b"MI", b"PL")


def check_character(line: bytes) -> int:
    state = 0
    for digit in line.translate(DIGITS):
        state = (state >> 1) + digit + (state & 1) * 16384
    return ALPHABET[state % 92]


class Unpacker:
    """A decoder that reads the lines of a packed file and yields those of an MPS file."""

    def __init__(self, file: str, blocks: Iterable[bytes], limits: Limits) -> None:
        self.file, self.limits = file, limits
        self.lines = (line for block in blocks for line in block.splitlines())
        self.line_number = 0
        self.checks = bytearray()
        self.rest = b""  # of the current line
        self.table: list[bytes] = []

    def fail(self, cause: str) -> InputError:
        return InputError(located(self.file, self.line_number, f"in Netlib's packed format, {cause}"))

    def raw_line(self) -> bytes:
        checkpoint()
        self.line_number += 1
        line = next(self.lines, None)
        if line is None:
            raise self.fail("the file is cut short")
        return line

    def verify(self) -> None:
        if self.checks and self.raw_line() != b" " + self.checks:
            raise self.fail("a check sum is wrong, so the file is damaged")
        self.checks.clear()

    def line(self) -> bytes:
        line = self.raw_line()
        if line.startswith(b":") or len(line) > 76:
            raise self.fail("this line is an extension that is not supported; expand the file with emps")
        self.checks.append(check_character(line))
        if len(self.checks) == CHECKED_LINES:
            self.verify()
        return line

    def digit(self) -> int:
        if not self.rest or DIGITS[self.rest[0]] == 92:
            raise self.fail("a number is malformed")
        digit, self.rest = DIGITS[self.rest[0]], self.rest[1:]
        return digit

    def continued(self, value: int) -> int:
        """Append further digits in base 46 to `value`. The last digit is marked by having 46 added."""
        while (digit := self.digit()) < 46:
            value = 46 * value + digit
        return 46 * value + digit - 46

    def index(self) -> int:
        self.rest = self.rest or self.line()
        first = self.digit()
        if first >= 46:
            raise self.fail("an index is malformed")
        return first - 23 if first >= 23 else self.continued(first)

    def item(self, items: list[bytes] | tuple[bytes, ...], index: int) -> bytes:
        if not 1 <= index <= len(items):
            raise self.fail(f"index {index} is out of range")
        return items[index - 1]

    def number(self) -> bytes:
        self.rest = self.rest or self.line()
        if self.rest and DIGITS[self.rest[0]] < 46:
            return self.item(self.table, self.index())
        negative, form = divmod(self.digit() - 46, 23)
        if form >= 11:
            text = str(form - 17 if form >= 17 else self.continued(form - 11))
        else:
            exponent = self.digit() - 50
            high, low = 0, self.digit()
            for _ in range(form):
                high, low = (low, self.digit()) if low >= 10**8 else (high, 92 * low + self.digit())
            # A long mantissa comes in two parts, and a 1 in front of the second keeps its leading zeros.
            text = f"{high}{str(low).removeprefix('1')}e{exponent}" if high else f"{low}e{exponent}"
        return b"-" * negative + min(text, repr(float(text)), key=len).encode()

    def mps_lines(self) -> Iterator[bytes]:
        while not self.raw_line().startswith(b"NAME"):
            pass
        counts = (self.raw_line() + b" " + self.raw_line()).split()
        if len(counts) != 11 or not all(count.isdigit() and len(count) < 13 for count in counts):
            raise self.fail("the two lines of counts are malformed")
        row_count, _, _, entries, _, rhs, _, ranges, _, bounds, common = map(int, counts)
        if common * KEPT_TEXT_BYTES > self.limits.max_name_bytes:
            raise self.limits.exceeded("max_name_bytes", self.file, self.line_number)
        self.table = [self.number() for _ in range(common)]
        yield b"ROWS\n"
        rows: list[bytes] = []
        for _ in range(row_count):
            line = self.line()
            rows.append(line[1:])
            yield b" %s  %s\n" % (line[:1], line[1:])
        columns: list[bytes] = []
        for section, count in (
            (b"COLUMNS", entries),
            (b"RHS", rhs),
            (b"RANGES", ranges),
            (b"BOUNDS", bounds),
        ):
            yield section + b"\n"
            name = self.rest = b""
            for _ in range(count):
                while (index := self.index()) == 0:  # the rest of the line names a column or a set
                    name, self.rest = self.rest, b""
                    if section == b"COLUMNS":
                        columns.append(name)
                    if len(columns) > self.limits.max_columns:  # the parser never sees an empty one
                        raise self.limits.exceeded("max_columns", self.file, self.line_number)
                if section == b"BOUNDS":
                    kind, target = self.item(BOUND_TYPES, index), self.item(columns, self.index())
                    value = self.number() if index <= 3 else b""
                else:
                    kind, target, value = b"", self.item(rows, index), self.number()
                yield b" %-2s %-8s  %-8s %s\n" % (kind, name, target, value)
        self.verify()
        if any(line.startswith(b"NAME") for line in self.lines):
            raise self.fail("the file holds several models; split it with emps -S")
        yield b"ENDATA\n"


def unpack(file: str, blocks: Iterable[bytes], limits: Limits) -> Iterator[bytes]:
    """Decode a packed file into blocks of MPS lines."""
    lines = Unpacker(file, blocks, limits).mps_lines()
    return iter(lambda: b"".join(islice(lines, 1000)), b"")
