"""The layout of an explanation: paragraphs and tables, as text for a terminal or as HTML for a notebook."""

import re
import textwrap
from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.showing.escaping import for_html, for_terminal
from asynplex.solver_core.showing.notebook import html_table
from asynplex.solver_core.showing.terminal import WIDTH, display_width

MAX_INDENT = 44  # beyond this, a row's last cell starts on a line of its own
MAX_ROWS, MAX_TERMS = 30, 12  # in a table and in a sum, unless the caller asks for all
MAX_ROWS_PER_PATTERN, MAX_PATTERNS = 10, 12  # in a table that is cut short, and in the counts after it
SUBSCRIPTS = re.compile(r"(?<=.)[\[(].*|\d+", re.DOTALL)


class TableRow(NamedTuple):
    """One row of a table, in which names are already escaped.

    The last cell is given as `words`, so that a line may break between them.
    """

    cells: Sequence[str]
    words: Sequence[str]


class Table(NamedTuple):
    """A table of a report. `omitted` counts the rows that were left out to keep it short."""

    heading: TableRow
    lines: Sequence[TableRow]
    omitted: int = 0


Report = list[str | Table]


class Explanation(ABC):
    """The base class of `Conflict`, `Repair` and `Runaway`, which shows them as text or in a notebook."""

    @abstractmethod
    def _report(self, in_full: bool) -> Report: ...

    def describe(self, *, in_full: bool = False) -> str:
        """Return the explanation in words and algebra. Long lists and sums are cut, unless `in_full`."""
        return as_text(self._report(in_full))

    def __str__(self) -> str:
        return self.describe()

    def _repr_html_(self) -> str:
        return as_html(self._report(False))


def as_text(report: Report) -> str:
    return "\n\n".join(
        "\n".join(paragraph_lines(part) if isinstance(part, str) else table_lines(part)) for part in report
    )


def paragraph_lines(paragraph: str) -> Iterator[str]:
    for line in paragraph.splitlines():
        yield from textwrap.wrap(line, WIDTH, break_on_hyphens=False)


def table_lines(table: Table) -> Iterator[str]:
    lines = [table.heading, *table.lines]
    widths = [max(map(display_width, column)) for column in zip(*(line.cells for line in lines), strict=True)]
    indent = sum(widths) + 2 * len(widths) + 1
    for line in lines:
        padded = (
            cell + " " * (width - display_width(cell)) for cell, width in zip(line.cells, widths, strict=True)
        )
        text = "  " + "  ".join(padded) + " "
        if indent > MAX_INDENT:
            yield text.rstrip()
            text = " " * (sum(widths[:-1]) + 2 * len(widths) + 1)
        margin = display_width(text)
        for word in line.words:
            if display_width(text) > margin and display_width(f"{text} {word}") > WIDTH:
                yield text
                text = " " * (margin + 2)
            text += " " + word
        yield text
    if table.omitted:
        yield f"  and {table.omitted:,} more"


def as_html(report: Report) -> str:
    from html import escape

    def html_of(part: str | Table) -> str:
        if isinstance(part, str):
            return f"<p>{escape(part)}</p>"
        rows = ([for_html(cell) for cell in (*line.cells, " ".join(line.words))] for line in part.lines)
        return html_table([*part.heading.cells, *part.heading.words], rows, part.omitted)

    return "\n".join(map(html_of, report))


def name_pattern(name: str) -> str:
    """A pattern for the names that differ from this one only in their subscripts and numbers."""
    return SUBSCRIPTS.sub("*", name)


def rows_to_show(names: Sequence[str], in_full: bool) -> list[int]:
    """Choose which names a table shows. They are taken from each pattern in turn, so that all appear."""
    if in_full or len(names) <= 2 * MAX_ROWS:  # cutting only a few rows would save little
        return list(range(len(names)))
    counters: defaultdict[str, Iterator[int]] = defaultdict(count)
    rank_in_pattern = [next(counters[name_pattern(name)]) for name in names]
    shown = sorted(range(len(names)), key=rank_in_pattern.__getitem__)[:MAX_ROWS]
    return sorted(k for k in shown if rank_in_pattern[k] < MAX_ROWS_PER_PATTERN)


def pattern_counts(names: Sequence[str]) -> Table:
    """A table of how many names match each of the commonest patterns. A lone name stands for itself."""
    alike = Counter(map(name_pattern, set(names)))
    patterns = Counter(pattern if alike[pattern := name_pattern(name)] > 1 else name for name in names)
    lines = [
        TableRow([f"{size:,}"], [for_terminal(pattern)])
        for pattern, size in patterns.most_common(MAX_PATTERNS)
    ]
    return Table(TableRow(["count"], ["names"]), lines, len(patterns) - len(lines))


def format_exact(value: float) -> str:
    """Format a number with every digit, since a conflict may depend on the last one."""
    return repr(float(value) + 0.0).removesuffix(".0")


def format_sum(terms: Sequence[tuple[str, float]], in_full: bool) -> list[str]:
    """The words of a linear expression, given its names and coefficients."""
    words: list[str] = []
    for name, value in terms if in_full else terms[:MAX_TERMS]:
        size = "" if abs(value) == 1.0 else format_exact(abs(value)) + " "
        sign = ("- " if value < 0.0 else "+ ") if words else "-" * (value < 0.0)
        words.append(sign + size + for_terminal(name))
    if len(words) < len(terms):
        words.append(f"+ ({len(terms) - len(words):,} more)")
    return words or ["0"]


def display_unit(values: FloatArray) -> float:
    """A divisor for display: the smallest magnitude, or the largest if the two are far apart."""
    sizes = np.abs(values[values != 0.0])
    return float(sizes.min() if sizes.max() <= 1e3 * sizes.min() else sizes.max())
