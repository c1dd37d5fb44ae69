"""Standard MPS basis files.

The default has every row basic and every column at its lower bound, and each line is a change to that:

XU column row    the column is basic, and the row's activity is at its upper bound
XL column row    likewise, at its lower bound
UL column        the column is at its upper bound
LL column        the column is at its lower bound
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import cache
from unicodedata import normalize

import numpy as np

from asynplex.solver_core.basis import Basis, BasisStatus, set_numbering
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats.assembly import NOT_UTF_8, decode, warn_all
from asynplex.solver_core.formats.foreign_names import foreign_names
from asynplex.solver_core.formats.gurobi_ranges import with_sides_chosen
from asynplex.solver_core.formats.limits import DEFAULTS
from asynplex.solver_core.formats.messages import located, malformed, quote
from asynplex.solver_core.formats.name_rules import legal_names, mps_name
from asynplex.solver_core.formats.solution_file import check_shape
from asynplex.solver_core.formats.source import File, Source, open_source
from asynplex.solver_core.formats.target import write_text
from asynplex.solver_core.names import Names
from asynplex.solver_core.numerics.arrays import FloatArray, StatusArray
from asynplex.solver_core.problem import Problem, names_of, numbering_of

# The statuses that each type of line gives to its column and its row. CLP writes BS for a basic column that
# is paired with no row.
CHANGES = {
    "XU": (BasisStatus.BASIC, BasisStatus.AT_UPPER),
    "XL": (BasisStatus.BASIC, BasisStatus.AT_LOWER),
    "UL": (BasisStatus.AT_UPPER,),
    "LL": (BasisStatus.AT_LOWER,),
    "BS": (BasisStatus.BASIC,),
}
GUROBI_HEADING = re.compile(rb"^NAME\b.* (\d{1,10}) Variables (\d{1,10}) Constraints", re.MULTILINE)
CPLEX_HEADING = re.compile(rb"^NAME\b.* Rows (\d{1,10}) +Cols ", re.MULTILINE)


class BasisAxis:
    """The statuses of the columns, or of the rows, while a basis file is read.

    Another program may have given each row an auxiliary: a slack column, or a second row. `all_statuses` has
    the model's own columns or rows, then one auxiliary for each row, and last the objective's constant.
    """

    def __init__(
        self,
        noun: str,
        all_names: Names,
        default: BasisStatus,
        rows: int,
        foreign: Callable[[], dict[str, int]],
    ) -> None:
        self.noun, self.names, self.foreign, names = noun, all_names, foreign, all_names.strings
        self.number = {name: i for i, name in enumerate(legal_names(names, mps_name))}
        self.number |= {name: i for i, name in enumerate(names)}
        self.all_statuses = np.full(len(names) + rows + 1, default, np.int8)
        self.status, self.auxiliaries = self.all_statuses[: len(names)], self.all_statuses[len(names) : -1]
        self.changed: set[int] = set()
        self.has_shrunk = all_names.numbering.kept is not None

    def change(self, name: str, status: BasisStatus) -> bool:
        """Returns False if the model has no such name."""
        if not name:
            raise ValueError(f"expected a {self.noun}'s name, found the end of the line")
        i = self.number[name] if name in self.number else self.find_by_alias(name)
        if i is None:
            return False
        if i in self.changed:
            raise ValueError(f"{self.noun} {quote(name)} is listed twice")
        self.changed.add(i)
        self.all_statuses[i] = status
        return True

    def find_by_alias(self, name: str) -> int | None:
        """Find a name that another program gave, or whose accents an editor has normalised."""
        if self.has_shrunk and self.names.number_in(name) is not None:
            return None  # it is the default name of one that was removed
        spellings = (normalize("NFC", name), normalize("NFD", name))
        indices = [self.foreign().get(name), *map(self.number.get, spellings)]
        return next((i for i in indices if i is not None), None)

    def at_existing_bounds(self, lower: FloatArray, upper: FloatArray) -> StatusArray:
        """The statuses, with each that names a missing bound moved to the other bound.

        CPLEX, for one, writes XL for every one-sided row.
        """
        has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
        return np.select(
            [self.status == BasisStatus.BASIC, has_lower & has_upper, has_lower, has_upper],
            [self.status, self.status, BasisStatus.AT_LOWER, BasisStatus.AT_UPPER],
            BasisStatus.AT_ZERO,
        ).astype(np.int8)


def read_basis(source: File, problem: Problem, *, encoding: str | None = None) -> Basis:
    """Read an MPS basis file, fixed or free, whose names are those of `problem`.

    The file may be from before the model grew or shrank. Names that the model lacks are skipped.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"read_basis takes a source and then a Problem, not a {type(problem).__name__}")
    row_names, col_names = names_of(problem)
    m, n = row_names.count, col_names.count
    unknown: list[tuple[int, BasisAxis, str]] = []
    messages: list[str] = []
    with open_source(source, encoding, DEFAULTS) as text:
        head = next(text.blocks(), b"")[:4096]
        sizes = GUROBI_HEADING.search(head)
        foreign = cache(lambda: foreign_names(problem, sizes is not None))
        columns = BasisAxis("column", col_names, BasisStatus.AT_LOWER, m, lambda: foreign()[0])
        rows = BasisAxis("row", row_names, BasisStatus.BASIC, m, lambda: foreign()[1])
        for number, line in data_lines(text, messages):
            try:
                unknown += ((number, *each) for each in apply_line(line, (columns, rows)))
            except ValueError as error:
                hint = f"; {NOT_UTF_8}" if messages else ""
                raise malformed(text.name, number, f"{error}{hint}") from None
    if unexpected := [(number, axis, name) for number, axis, name in unknown if not axis.has_shrunk]:
        number, axis, name = unexpected[0]
        cause = f"the model has no {axis.noun} {quote(name)}" + f"; {NOT_UTF_8}" * bool(messages)
        if not (columns.changed or rows.changed):
            raise malformed(text.name, number, f"{cause}, and no other name in the file is the model's")
        messages.append(located(text.name, number, f"{cause}; names skipped: {len(unexpected):,}"))
    warn_all(messages, head)
    count = CPLEX_HEADING.search(head)
    if (rows.auxiliaries != BasisStatus.BASIC).any() or (count and int(count[1]) > m):
        # A ranged row was two one-sided rows, so its name tells the side, and XU or XL does not.
        rows.status[rows.status != BasisStatus.BASIC] = BasisStatus.AT_LOWER
        rows.status[rows.auxiliaries != BasisStatus.BASIC] = BasisStatus.AT_UPPER
    rows.status[columns.auxiliaries == BasisStatus.BASIC] = BasisStatus.BASIC
    basis = Basis(
        columns.at_existing_bounds(problem.col_lower, problem.col_upper),
        rows.at_existing_bounds(problem.row_lower, problem.row_upper),
    )
    # If all of Gurobi's slacks are at zero, only the sizes in the heading show that it added any.
    if any(n <= j < n + m for j in columns.changed) or (sizes and int(sizes[1]) > n and int(sizes[2]) == m):
        basis = with_sides_chosen(basis, problem, columns.auxiliaries == BasisStatus.AT_UPPER)
    set_numbering(basis, numbering_of(problem))
    return basis


def data_lines(source: Source, messages: list[str]) -> Iterator[tuple[int, str]]:
    number = skipped_bytes = 0
    ended = False  # reading continues after ENDATA, since a compressed file's checksum comes last
    for block in source.blocks():
        for line in decode(block, source.name, messages).split("\n")[:-1]:
            number += 1
            skipped_bytes += len(line) + 1
            if "\0" in line:
                raise malformed(source.name, number, "this is binary data, not text: it has a NUL byte")
            if skipped_bytes > (limit := source.limits.max_line_bytes):
                cause = f"this is not a basis file: a line, or a run of comments, is over {limit:,} bytes"
                raise malformed(source.name, number, cause)
            first = "".join(line.split(maxsplit=1)[:1]).upper()
            ended = ended or first.rstrip("\x1a") == "ENDATA"
            if first and not ended and first != "NAME" and not first.startswith("*"):
                skipped_bytes = 0
                yield number, line
    if not ended:
        cause = "ends without ENDATA, so part of the basis may be missing" if number else "is empty"
        raise malformed(source.name, number, f"the file {cause}")


def apply_line(line: str, axes: tuple[BasisAxis, BasisAxis]) -> list[tuple[BasisAxis, str]]:
    """Returns the names on the line that the model lacks."""
    kind, *names = line.split(maxsplit=3)
    if kind.upper().startswith("HIGHS"):
        raise ValueError("this is HiGHS's own basis format, and only the standard MPS one is read")
    if kind.upper() not in CHANGES:
        raise ValueError(
            f"expected XU, XL, UL or LL, with which a basis file's lines start, found {quote(kind)}"
        )
    statuses = CHANGES[kind.upper()]
    # Only in fixed format may a name have spaces. What follows the names is a value, and is ignored.
    fixed = [line[4:12].strip(), line[14:22].strip()][: len(statuses)]
    aligned = not (line[3:4] + line[12:14] + (line[22:23] if len(fixed) == 2 else "")).strip()
    if aligned and all(name in axis.number for name, axis in zip(fixed, axes, strict=False)):
        names = fixed
    changes = zip(axes, [*names, "", ""], statuses, strict=False)
    return [(axis, name) for axis, name, status in changes if not axis.change(name, status)]


def write_basis(basis: Basis, problem: Problem, target: File) -> None:
    """Write an MPS basis file, under the names that `write` gives `problem` in MPS format."""
    check_shape(basis, problem)
    entering = np.flatnonzero(basis.col_status == BasisStatus.BASIC)
    leaving = np.flatnonzero(basis.row_status != BasisStatus.BASIC)
    if len(entering) != len(leaving):
        rows = len(basis.row_status)
        raise InputError(
            f"a basis file needs {rows} basics, one a row, not {rows - len(leaving) + len(entering)}"
        )
    col_names, row_names = legal_names(problem.col_names, mps_name), legal_names(problem.row_names, mps_name)
    lines = [
        f" {'XU' if basis.row_status[i] == BasisStatus.AT_UPPER else 'XL'} {col_names[j]:8}  {row_names[i]}\n"
        for j, i in zip(entering, leaving, strict=True)
    ]
    # The standard ignores a second name here, but CLP skips a line that has none.
    at_upper = np.flatnonzero(basis.col_status == BasisStatus.AT_UPPER)
    lines += [f" UL {col_names[j]:8}  _dummy_\n" for j in at_upper]
    write_text(target, ["NAME          MODEL\n", *lines, "ENDATA\n"])
