"""Tables and lists that fit a terminal of 80 columns, with no name cut short."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from textwrap import wrap
from unicodedata import combining, east_asian_width

from asynplex.solver_core.showing.escaping import for_terminal

WIDTH = 80
GAP = "  "
LABEL_WIDTH = 12
UNBREAKABLE = "\N{NO-BREAK SPACE}"


def number(value: float, digits: int = 6) -> str:
    return "" if value != value else f"{value + 0.0:.{digits}g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def sizes(rows: int, columns: int, nonzeros: int) -> str:
    return f"{counted(rows, 'row')}, {counted(columns, 'column')}, {counted(nonzeros, 'nonzero')}"


def display_width(text: str) -> int:
    """The number of terminal columns that the text takes."""
    if text.isascii():
        return len(text)
    return sum(0 if combining(c) else 2 if east_asian_width(c) in "WF" else 1 for c in text)


def split_to_width(text: str, width: int) -> Iterator[str]:
    start = used = 0
    for position, character in enumerate(text):
        if (used := used + display_width(character)) > width:
            yield text[start:position]
            start, used = position, display_width(character)
    yield text[start:]


def table(rows: Iterable[Sequence[str]], align: str, indent: str = "") -> Iterator[str]:
    """Each row is a name, which is escaped here, and then a cell for each "<" or ">" in `align`.

    A name that is too long to stand beside its cells has the line above them.
    """
    named = [(for_terminal(name), rest) for name, *rest in rows]
    widths = [max((len(rest[k]) for _, rest in named), default=0) for k in range(len(align))]
    available = WIDTH - len(indent) - sum(widths) - len(GAP) * len(widths)
    name_width = max((size for name, _ in named if (size := display_width(name)) <= available), default=0)
    for name, rest in named:
        if display_width(name) > name_width:
            yield from (indent + part for part in split_to_width(name, WIDTH - len(indent)))
            name = ""
        padded = (f"{cell:{side}{width}}" for cell, side, width in zip(rest, align, widths, strict=True))
        yield (indent + GAP.join([name + " " * (name_width - display_width(name)), *padded])).rstrip()


def facts(by_label: Mapping[str, str]) -> Iterator[str]:
    """Yield each label beside its text. A long text is wrapped after a comma where possible."""
    for label, text in by_label.items():
        phrases = ", ".join(phrase.replace(" ", UNBREAKABLE) for phrase in text.split(", "))
        for k, line in enumerate(wrap(phrases, WIDTH - LABEL_WIDTH, break_on_hyphens=False)):
            yield f"{'' if k else label:<{LABEL_WIDTH}}{line.replace(UNBREAKABLE, ' ')}"
