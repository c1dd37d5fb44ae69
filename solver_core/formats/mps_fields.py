"""Splits the lines of an MPS file into fields.

In free format the fields are the words. In fixed format each word belongs to the field whose columns it lies
in, and the words of one field are one name. A word is never cut short: one that straddles fields is an error.
Empty fields are left out, so that the parser sees the same in both formats.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from asynplex.solver_core.formats.scanner import Scanner

if TYPE_CHECKING:
    from asynplex.solver_core.formats.tables import NameTable
    from asynplex.solver_core.numerics.arrays import Ints

MAX_WORDS = 40  # more than fit in the six fixed fields

# Fields 1 to 6. The numbers, 4 and 6, may spill into the blank columns beside their own (25-36 and 50-61).
TRAILING = 7
FIRST_COLUMN = [0, 2, 5, 15, 24, 40, 49, 62]
LAST_COLUMN = [0, 3, 12, 22, 38, 47, 72, 0]


class MpsFields(Scanner):
    """A scanner that splits each line into `count` fields. Field k is `text[starts[k]:stops[k]]`."""

    count: int
    starts: Ints
    stops: Ints
    field_of: Ints
    name_omitted: bool  # fixed field 2 is blank
    # While the file is read in free format, these record whether fixed format could give another model.
    fits_fixed: bool
    has_spaced_field: bool

    def begin(self, fixed: bool, rows: NameTable, columns: NameTable) -> None:
        self.fixed = fixed
        self.fits_fixed = True
        self.rows, self.columns = rows, columns

    def next_record(self) -> bool:
        """Move to the next line that is neither a comment nor blank, and split it into words."""
        while self.next_line():
            if self.text[self.line_start] == ord("*"):
                self.keep_comment(self.line_start)
                continue
            self.count = 0
            position = self.skip_blanks(self.line_start)
            while position < self.line_end and self.count < MAX_WORDS:
                self.starts[self.count] = position
                self.stops[self.count] = self.skip_word(position)
                position = self.skip_blanks(self.stops[self.count])
                self.count += 1
            self.select(1)
            if self.count and self.text[self.starts[0]] == ord("*") and not self.is_declared():
                self.select(0)
                if self.is_keyword(b"*"):  # an indented comment, though *X may be a name
                    self.keep_comment(self.start)
                    continue
            if self.count:
                self.skipped_bytes = 0
                return True
        return False

    def is_indented(self) -> bool:
        return self.starts[0] > self.line_start

    def select(self, k: int) -> None:
        """Make field k the current word, which is empty if the line has no such field."""
        self.start = self.starts[k] if 0 <= k < self.count else self.line_end
        self.stop = self.stops[k] if 0 <= k < self.count else self.line_end

    def number(self, k: int) -> float:
        self.select(k)
        if not self.is_number():
            for i in range(self.start, self.stop):
                if self.text[i] == ord(","):
                    self.fail(b"{} is not a number: write a decimal point, and no commas")
            self.fail(b"expected a number, found {}")
        return self.value

    def is_declared(self) -> bool:
        return self.find_in(self.rows) >= 0 or self.find_in(self.columns) >= 0

    def split(self, last_field: int) -> int:
        """Turn the words of a data line into its fields. Its section uses those up to `last_field`."""
        if self.fixed:
            return self.join_words(last_field)
        for k in range(2, self.count):
            if self.starts_comment(k, 0):
                self.count = k
                break
        if self.fits_fixed:
            self.fits_fixed = self.place_words(last_field, False) == self.count
            for k in range(1, self.count if self.fits_fixed else 0):
                self.has_spaced_field |= self.field_of[k] == self.field_of[k - 1]
        return 0

    def starts_comment(self, k: int, field: int) -> bool:
        """A $ starts a comment, unless it starts a name that is in use. `field` is 0 in free format."""
        if self.text[self.starts[k]] != ord("$"):
            return False
        self.select(k)
        while field and k + 1 < self.count and self.field_of[k + 1] == field:
            k += 1
            self.stop = self.stops[k]
        return not self.is_declared()

    # Fixed format

    def column_at(self, position: int, by_character: bool) -> int:
        column = position - self.line_start + 1
        if by_character:
            for i in range(self.line_start, min(position + 1, self.line_start + 400)):  # past every field
                column -= self.text[i] & 0xC0 == 0x80  # a continuation byte of UTF-8
        return column

    def place_words(self, last_field: int, by_character: bool) -> int:
        """Set `field_of` for each word, or 0 if it fits no field. Return the first such word, or `count`."""
        first_misfit = self.count
        field = 0
        for k in range(self.count):
            if field != TRAILING:
                first = self.column_at(self.starts[k], by_character)
                while field < TRAILING and first >= FIRST_COLUMN[field + 1]:
                    field += 1
                if field > last_field:
                    field = TRAILING
            fits = field == TRAILING or self.column_at(self.stops[k] - 1, by_character) <= LAST_COLUMN[field]
            self.field_of[k] = field if fits else 0
            if not fits:
                first_misfit = min(first_misfit, k)
        return first_misfit

    def join_words(self, last_field: int) -> int:
        # People pad a name to eight characters, and programs to eight bytes.
        first_misfit = self.place_words(last_field, True)
        if first_misfit < self.count and self.place_words(last_field, False) <= first_misfit:
            self.place_words(last_field, True)
        self.name_omitted = self.field_of[0] > 2
        count = 0
        for k in range(self.count):
            field = self.field_of[k]
            if k and field and field == self.field_of[k - 1]:
                self.stops[count - 1] = self.stops[k]
                continue
            if k and field != 2 and self.starts_comment(k, field):
                break
            self.select(k)
            if field == TRAILING and k:
                self.check_trailing(last_field)
                break
            if field in (0, TRAILING):
                self.fail(
                    b"{} lies outside the columns of the fixed format's fields, which names with spaces need"
                )
            self.starts[count], self.stops[count] = self.start, self.stop
            count += 1
        self.count = count
        return 0

    def check_trailing(self, last_field: int) -> int:
        if self.start - self.line_start >= 72:  # the columns of a punched card's sequence number
            return 0
        if last_field > 2 and self.is_declared():
            self.fail(b"{} starts one entry more than a line may hold")
        return self.warn(b"text after the last field of the fixed format is ignored, starting with {}")
