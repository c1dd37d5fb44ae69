"""Standard MPS basis files. HiGHS's own kind is read too.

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
from itertools import repeat
from unicodedata import normalize

import numpy as np

from asynplex.solver_core.basis import Basis, BasisStatus, set_numbering
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats import highs_basis
from asynplex.solver_core.formats.assembly import NOT_UTF_8, decode, warn_all
from asynplex.solver_core.formats.escaped_names import DECLARATION, unescaper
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
        self.unescape: Callable[[str], str] = str
        self.has_shrunk = all_names.numbering.kept is not None

    def change(self, name: str, status: BasisStatus) -> bool:
        """Returns False if the model has no such name."""
        if not name:
            raise ValueError(f"expected a {self.noun}'s name, found the end of the line")
        name = self.unescape(name)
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


Lines = Iterator[tuple[int, str]]
Changes = Iterator[tuple[int, BasisAxis, str, BasisStatus]]  # each with the number of its line


def read_basis(source: File, problem: Problem, *, encoding: str | None = None) -> Basis:
    """Read a basis file, in MPS format or in HiGHS's, whose names are those of `problem`.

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
        if declaration := DECLARATION.search(head.decode("latin-1")):
            columns.unescape = rows.unescape = unescaper(declaration[1])
        if highs_basis.HEADING.match(head):
            changes = highs_changes(text, messages, columns, rows)
        else:
            changes = mps_changes(text, messages, columns, rows)
        for number, axis, name, status in changes:
            try:
                if not axis.change(name, status):
                    unknown.append((number, axis, name))
            except ValueError as error:
                raise malformed(text.name, number, f"{error}" + f"; {NOT_UTF_8}" * bool(messages)) from None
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


def data_lines(source: Source, messages: list[str], is_data: Callable[[str], object]) -> Lines:
    """The number and text of each line that `is_data`. Too long a run of other lines is an error."""
    number = skipped_bytes = 0
    for block in source.blocks():
        for line in decode(block, source.name, messages).split("\n")[:-1]:
            number += 1
            skipped_bytes += len(line) + 1
            if "\0" in line:
                raise malformed(source.name, number, "this is binary data, not text: it has a NUL byte")
            if skipped_bytes > (limit := source.limits.max_line_bytes):
                cause = f"this is not a basis file: a line, or a run of comments, is over {limit:,} bytes"
                raise malformed(source.name, number, cause)
            if is_data(line):
                skipped_bytes = 0
                yield number, line


def mps_changes(source: Source, messages: list[str], columns: BasisAxis, rows: BasisAxis) -> Changes:
    seen, ended = 0, False  # reading continues after ENDATA, since a compressed file's checksum comes last

    def is_data(line: str) -> bool:
        nonlocal seen, ended
        first = "".join(line.split(maxsplit=1)[:1]).upper()
        seen, ended = seen + 1, ended or first.rstrip("\x1a") == "ENDATA"
        return bool(first) and not ended and first != "NAME" and not first.startswith("*")

    for number, line in data_lines(source, messages, is_data):
        kind, *names = line.split(maxsplit=3)
        if (statuses := CHANGES.get(kind.upper())) is None:
            cause = f"expected XU, XL, UL or LL, with which a basis file's lines start, found {quote(kind)}"
            raise malformed(source.name, number, cause)
        # Only in fixed format may a name have spaces. What follows the names is a value, and is ignored.
        fixed = [line[4:12].strip(), line[14:22].strip()][: len(statuses)]
        aligned = not (line[3:4] + line[12:14] + (line[22:23] if len(fixed) == 2 else "")).strip()
        known = [name in axis.number for name, axis in zip(fixed, (columns, rows), strict=False)]
        # The model may have lost one of the two.
        if aligned and (
            all(known) or any(has and " " in name for has, name in zip(known, fixed, strict=True))
        ):
            names = fixed
        yield from zip(repeat(number), (columns, rows), [*names, "", ""], statuses, strict=False)
    if not ended:
        cause = "ends without ENDATA, so part of the basis may be missing" if seen else "is empty"
        raise malformed(source.name, seen, f"the file {cause}")


def highs_changes(source: Source, messages: list[str], columns: BasisAxis, rows: BasisAxis) -> Changes:
    """An entry goes by position if it has no name, or only the one that HiGHS makes up."""
    for number, noun, position, count, name, status in highs_basis.entries(
        source.name, data_lines(source, messages, str.strip)
    ):
        axis = columns if noun == "column" else rows
        if name is None and count != axis.names.count:
            cause = f"the file has {count:,} {noun}s with no names, but the model has {axis.names.count:,}"
            raise malformed(source.name, number, cause)
        is_made_up = name == f"{noun[0]}{position}" and name not in axis.number and count == axis.names.count
        yield number, axis, axis.names.strings[position] if name is None or is_made_up else name, status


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
