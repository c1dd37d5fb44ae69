"""Comments that carry part of the model: those of other programs, and the notes that our writers add.

A note is `asynplex 1 [KIND, NAME, VALUE]`, in JSON after the version. It restores what a format cannot say:

    row, column    the true name of the one written as NAME
    upper          the exact upper bound of a ranged row, which RHS + RANGES only approximates
    pair           rows NAME and VALUE are the two sides of one row
    constant       column NAME, fixed at 1, stands for the objective's constant
    part           piece number NAME of the notes that are too long for a line

A note applies only while it agrees with the data, so a stale note in an edited file is ignored.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Container, Iterable
from itertools import chain, compress
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from asynplex.solver_core.formats.assembly import strings_of
from asynplex.solver_core.formats.escaped_names import DECLARATION, unescaper
from asynplex.solver_core.formats.messages import quote
from asynplex.solver_core.formats.progress import checkpoint, with_checkpoints
from asynplex.solver_core.inputs.arguments import INFINITE
from asynplex.solver_core.inputs.compressed import from_columns
from asynplex.solver_core.names import Names, lines_of
from asynplex.solver_core.problem import Problem, matrix_of, names_of

if TYPE_CHECKING:
    from asynplex.solver_core.formats.model_builder import ModelBuilder
    from asynplex.solver_core.formats.source import Source

VERSION = 1  # a reader skips a kind that it does not know, so a new kind needs no new version
LONGEST_NOTE = 500  # Gurobi takes the end of a very long comment for data
NOTE = re.compile(r"asynplex (\d+) (\[.*)")
STRING = r'"(?:[^"\\]++|\\.)*+"'
# Checked first, since other JSON can take thirty times its length to load.
THREE_ITEMS = re.compile(rf"\[\s*{STRING}\s*,\s*{STRING}\s*,\s*(?:{STRING}|[-+.\w]++)\s*\]\s*")
PULP_SENSE = re.compile(r"sense\s*:\s*max(imi[sz]e)?\s*", re.IGNORECASE)
PULP_NUMBER = re.compile(rb" -?\d\.\d{12}e(?:(\+\d|-0)|-?\d\s|\d)")  # from version 4, no + and no padding
GLPK_CONSTANT = re.compile(r"constant\s+term\s*=\s*([-+]?\d++\.?\d*+(?:e[-+]?\d+)?)\s*\*\\\s*", re.IGNORECASE)
GLPK_HEADER = re.compile(r"Non-zeros:\s+\d+\s*")


def note(kind: str, name: str, value: str | float) -> str:
    import json

    return f"asynplex {VERSION} {json.dumps([kind, name, value])}"


def short_notes(notes: list[str]) -> list[str]:
    """The same notes, with each that is too long for a line split into parts."""
    text = "\n".join(line for line in notes if len(line) > LONGEST_NOTE)
    size = LONGEST_NOTE // 3  # a second round of JSON's escapes may double it
    parts = [
        note("part", str(i), text[start : start + size]) for i, start in enumerate(range(0, len(text), size))
    ]
    return [line for line in notes if len(line) <= LONGEST_NOTE] + parts


def notes_in(comments: list[str], file: str, warnings: list[str]) -> dict[str, dict[str, Any]]:
    """Parse our notes among the comments, and return their values by kind and then by name."""
    notes: dict[str, dict[str, Any]] = defaultdict(dict)
    damaged: list[str] = []

    def take(lines: Iterable[str]) -> None:
        for match in filter(None, map(NOTE.fullmatch, with_checkpoints(lines))):
            import json  # imported late, since few files have notes

            try:
                if match[1] != str(VERSION) or not THREE_ITEMS.fullmatch(match[2]):
                    raise ValueError
                kind, name, value = json.loads(match[2])
                if not isinstance(value, float if kind == "upper" else str):
                    raise ValueError
                notes[kind][name] = value
            except ValueError:
                damaged.append(match[0])

    take(comments)
    parts = "".join(notes.pop("part", {}).values())
    take(chain.from_iterable(lines_of(parts + "\n")))
    if damaged:
        more = f" (and {len(damaged) - 1:,} more like it)" if damaged[1:] else ""
        warnings.append(f"{file}: the note {quote(damaged[0])} is damaged or too new, and is ignored{more}")
    return notes


def negates_costs(source: Source) -> bool:
    """PuLP 4 negates a maximisation's costs, and PuLP 3 does not. Only their exponents tell them apart."""
    number = next(filter(None, map(PULP_NUMBER.search, source.blocks())), None)
    return number is not None and number[1] is None


def apply_comments(
    problem: Problem, builder: ModelBuilder, source: Source, is_mps: bool, warnings: list[str]
) -> Problem:
    file = builder.scanner.file
    text = builder.scanner.comments.text.take(np.uint8).tobytes().decode(errors="replace")
    comments = list(with_checkpoints(chain.from_iterable(lines_of(text))))
    notes = notes_in(comments, file, warnings)

    def first(pattern: re.Pattern[str]) -> re.Match[str] | None:
        return next(filter(None, map(pattern.fullmatch, with_checkpoints(comments))), None)

    if is_mps and not builder.sense_given and (match := first(PULP_SENSE)):
        warnings.append(f"{file}: maximising, as PuLP's comment {quote('*' + match[0].strip())} says")
        problem = problem.replace(maximize=True)
        if negates_costs(source):
            warnings[-1] += ", and undoing the negation of the costs that PuLP 4 writes with it"
            problem = problem.replace(c=0.0 - problem.c)
    if is_mps and problem.offset and first(GLPK_HEADER):
        warnings.append(
            f"{file}: the objective's constant is {problem.offset:g}, minus its RHS; "
            "GLPK, which wrote this file, gives it the other sign"
        )
    if not is_mps and not problem.offset and (match := first(GLPK_CONSTANT)):
        warnings.append(f"{file}: the objective's constant is {match[1]}, as GLPK's comment says")
        problem = problem.replace(offset=float(match[1]))
    if match := first(DECLARATION):
        unescape = unescaper(match[1])
        row_names, col_names = (with_true_names(names, unescape) for names in names_of(problem))
        problem = problem.replace(row_names=row_names, col_names=col_names)
    if notes["constant"]:
        problem = with_constants_folded(problem, notes["constant"])
    if notes["upper"]:
        problem = with_exact_ranges(problem, notes["upper"])
    if notes["pair"]:
        problem = with_pairs_joined(problem, notes["pair"])
    if notes["row"]:
        problem = problem.replace(row_names=with_noted_names(names_of(problem)[0], notes["row"]))
    if notes["column"]:
        problem = problem.replace(col_names=with_noted_names(names_of(problem)[1], notes["column"]))
    return problem


def indices_of(names: Names, wanted: Container[str]) -> dict[str, int]:
    return {name: i for i, name in enumerate(with_checkpoints(strings_of(names))) if name in wanted}


def subset(names: Names, kept: NDArray[np.bool_]) -> Names:
    strings = tuple(with_checkpoints(compress(strings_of(names), kept)))
    return Names(names.prefix, len(strings), strings)


def with_constants_folded(problem: Problem, constants: Container[str]) -> Problem:
    """Of these columns, each that is fixed at 1 and is in no row becomes part of the objective's constant."""
    A, names = matrix_of(problem), names_of(problem)[1]
    kept = np.ones(A.columns, bool)
    for j in with_checkpoints(indices_of(names, constants).values()):
        is_fixed = problem.col_lower[j] == problem.col_upper[j] == 1
        kept[j] = not is_fixed or A.start[j] < A.start[j + 1] or abs(problem.c[j]) >= INFINITE
    if kept.all():
        return problem
    entries = from_columns(A.rows, int(kept.sum()), A.start[np.append(kept, True)], A.index, A.value)
    return problem.replace(
        col_names=subset(names, kept),
        c=problem.c[kept],
        A=entries,
        col_lower=problem.col_lower[kept],
        col_upper=problem.col_upper[kept],
        offset=problem.offset + problem.c[~kept].sum(),
    )


def with_exact_ranges(problem: Problem, exact: dict[str, float]) -> Problem:
    lower, upper = problem.row_lower, problem.row_upper.copy()
    for name, i in with_checkpoints(indices_of(names_of(problem)[0], exact).items()):
        width = upper[i] - lower[i]
        slack = 2 * np.spacing(width if np.isfinite(width) else 0.0)
        if np.isfinite(upper[i]) and abs(exact[name] - upper[i]) <= slack:
            upper[i] = exact[name]
    return problem.replace(row_upper=upper)


def with_pairs_joined(problem: Problem, pairs: dict[str, str]) -> Problem:
    names = names_of(problem)[0]
    number = indices_of(names, set(with_checkpoints(chain(pairs, pairs.values()))))
    present = [
        (number[a], number[b]) for a, b in with_checkpoints(pairs.items()) if a in number and b in number
    ]
    if not present:
        return problem
    low, high = np.array(present).T
    A, lower, upper = problem.A.tocsr(), problem.row_lower, problem.row_upper.copy()
    checkpoint()
    sizes = np.diff(A.indptr)
    agree = np.isinf(upper[low]) & np.isfinite(lower[low]) & np.isinf(lower[high])
    # Notes that pair one long row with many would otherwise make as many copies of it.
    agree &= (np.bincount(high)[high] == 1) & (sizes[low] == sizes[high])
    low, high = low[agree], high[agree]
    difference: Any = A[low] - A[high]
    same = np.diff(difference.indptr) == 0
    upper[low[same]] = upper[high[same]]
    kept = np.ones(len(lower), bool)
    kept[high[same]] = False
    checkpoint()
    A = A[kept]
    return problem.replace(row_names=subset(names, kept), A=A, row_lower=lower[kept], row_upper=upper[kept])


def with_noted_names(names: Names, true_names: dict[str, str]) -> Names:
    return with_true_names(names, lambda name: true_names.get(name, name))


def with_true_names(names: Names, true_name: Callable[[str], str]) -> Names:
    """The names stay as they are written if the true ones would not be distinct."""
    candidates = tuple(map(true_name, with_checkpoints(strings_of(names))))
    are_distinct = len(set(with_checkpoints(candidates))) == names.count
    return Names(names.prefix, names.count, candidates) if are_distinct else names
