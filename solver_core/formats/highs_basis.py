"""HiGHS's own basis files.

After a heading and the word `Valid` come `# Columns N` and `# Rows M`, each followed by that many statuses.
In version 1 they stand on one line, in the model's order. In version 2 each has a line of its own, after its
name.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.formats.messages import malformed, quote

HEADING = re.compile(rb"\s*HiGHS(?:_basis_file)?[ \t]+v?\d", re.IGNORECASE)
COUNT = re.compile(r"#\s*(columns|rows)\s+(\d{1,10})", re.IGNORECASE)
STATUSES = {
    "0": BasisStatus.AT_LOWER,
    "1": BasisStatus.BASIC,
    "2": BasisStatus.AT_UPPER,
    "3": BasisStatus.AT_ZERO,
    "4": BasisStatus.AT_LOWER,  # nonbasic, at no stated bound
}


class Entry(NamedTuple):
    """The status of the column or row that is at `position` among the `total` in the file."""

    line: int
    noun: str
    position: int
    total: int
    name: str | None
    status: BasisStatus


def entries(file: str, lines: Iterator[tuple[int, str]]) -> Iterator[Entry]:
    """`lines` has the number and the text of each line that is not blank."""
    number = 0

    def next_line() -> str:
        nonlocal number
        number, line = next(lines, (number, ""))
        if not line:
            raise malformed(file, number, "the file ends early, so part of the basis is missing")
        return line.strip()

    version = next_line().split()[1].lower().removeprefix("v")
    if version not in ("1", "2"):
        raise malformed(
            file, number, f"only versions 1 and 2 of HiGHS's format are read, not {quote(version)}"
        )
    if (word := next_line()).lower() != "valid":
        cause = (
            "HiGHS had no basis to write"
            if word.lower() == "none"
            else f"expected Valid, found {quote(word)}"
        )
        raise malformed(file, number, cause)
    for noun in ("column", "row"):
        heading = COUNT.fullmatch(line := next_line())
        if heading is None or heading[1].lower() != f"{noun}s":
            raise malformed(file, number, f"expected # {noun.title()}s and their number, found {quote(line)}")
        position, count = 0, int(heading[2])
        while position < count:
            line = next_line()
            name, codes = (None, line.split()) if version == "1" else name_and_code(line)
            for code in codes:
                if code not in STATUSES or name == "":
                    wanted = "a status from 0 to 4" if name is None else "a name and a status from 0 to 4"
                    raise malformed(
                        file, number, f"expected {wanted}, found {quote(line if name == '' else code)}"
                    )
                if position == count:
                    raise malformed(
                        file, number, f"there are more than the {count:,} {noun}s that were announced"
                    )
                yield Entry(number, noun, position, count, name, STATUSES[code])
                position += 1
    for number, line in lines:
        raise malformed(file, number, f"expected the end of the file, found {quote(line.strip())}")


def name_and_code(line: str) -> tuple[str, list[str]]:
    *name, code = line.rsplit(maxsplit=1)
    return "".join(name), [code]
