"""Chooses between the dialects of the LP format, and warns if the other one would give another model.

`buy-05` is one column to Gurobi, and a column less 5 to CPLEX. `2x` is one column, or twice another.
"""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from asynplex.solver_core.formats.assembly import strings_of
from asynplex.solver_core.formats.comments import indices_of, with_constants_folded
from asynplex.solver_core.formats.gurobi_parser import GurobiParser
from asynplex.solver_core.formats.limits import LimitError
from asynplex.solver_core.formats.lp_parser import LpParser
from asynplex.solver_core.formats.lp_tokens import LpTokens
from asynplex.solver_core.formats.messages import MalformedError, malformed, quote
from asynplex.solver_core.formats.name_rules import CONSTANT, LONGEST_NAME
from asynplex.solver_core.formats.parsing import ParseResult, assembled, parse
from asynplex.solver_core.formats.progress import with_checkpoints
from asynplex.solver_core.formats.source import Source
from asynplex.solver_core.names import Names, unused
from asynplex.solver_core.problem import Problem, matrix_of, names_of

COMMENTS = re.compile(rb"[\x01- ]*(?:\\.*[\x01- ]*)*")
GUROBI_HEADER = re.compile(rb"\\\s*LP\s+format\s+\S+\s+for\s+model\s+browsing", re.IGNORECASE)
# Matches a comment of lp_solve's, or an objective that a semicolon ends before any heading.
LP_SOLVE = re.compile(
    rb"/[*/]|(?:min|max)[a-z]*\s*:(?:(?!\b(?:subject|such|st|s\.t)\b)[^;])*;|(?!min|max)[-+*.\w \t]+;",
    re.IGNORECASE,
)
NUMBER = re.compile(r"(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?\d++)?")
TERM = re.compile(rf"(?:{NUMBER.pattern}\*?)?+([^-+]*)")  # the group is its column, if it has one
AMBIGUOUS_WORD = re.compile(rb"(?<!\S)(?:\d|[^-+\s<>=]+[-+])\S*")
PLAIN_NAME = re.compile(r"[A-Za-z_][\w.,()\[\]]*", re.ASCII)
MAX_UNSPACED = 1000  # more words like 3x or x+y are the author's style, and need no second pass
MAX_WORDS_REMEMBERED = 200_000


def read_lp(source: Source, head: bytes, as_gurobi: bool, relax: bool) -> ParseResult:
    try:
        if as_gurobi:
            return read_gurobi(source, relax)
        if GUROBI_HEADER.search(leading_comments(head)):
            return read_with_gurobi_header(source, relax)
        return read_cplex(source, relax, from_cplex=head.startswith(b"\\ENCODING="))
    except MalformedError:
        refuse_lp_solve(source.name, head)
        raise


def leading_comments(head: bytes) -> bytes:
    match = COMMENTS.match(head)
    return match[0] if match else b""


def refuse_lp_solve(file: str, head: bytes) -> None:
    """Raise an error that says so, if a file that could not be read is in lp_solve's format."""
    comments = leading_comments(head)
    if match := LP_SOLVE.match(head, len(comments)):
        found = quote(match[0][-1:] if match[0].endswith(b";") else match[0])
        cause = f"found {found}: this looks like lp_solve's LP format, and only CPLEX's is read"
        raise malformed(file, head.count(b"\n", 0, match.end()) + 1, cause) from None


def tokens_of(source: Source) -> LpTokens:
    return LpTokens(source.name, source.blocks(), source.limits)


def column_names(problem: Problem) -> tuple[str, ...]:
    return strings_of(names_of(problem)[1])


def term_count(problem: Problem) -> int:
    return len(matrix_of(problem).value) + int(np.count_nonzero(problem.c))


def occurrences(problem: Problem) -> NDArray[np.intp]:
    """How often each column had to be named: in the objective, the rows and the bounds."""
    bounded = (problem.col_lower != 0) | (problem.col_upper != np.inf)
    counts: NDArray[np.intp] = np.diff(matrix_of(problem).start).astype(np.intp) + (problem.c != 0) + bounded
    return counts


# Gurobi's dialect


def read_with_gurobi_header(source: Source, relax: bool) -> ParseResult:
    """Read a file that Gurobi wrote. If that fails, try CPLEX's dialect, since it may have been edited."""
    try:
        return read_gurobi(source, relax)
    except MalformedError as error:
        first_error = error.with_traceback(None)
    try:
        parsed = parse(source, LpParser(tokens_of(source), relax))
    except MalformedError:
        raise first_error from None
    if has_ambiguous_name(source):
        raise first_error
    parsed.warnings.append(f"{first_error}; Gurobi did not write that, so the file is read by CPLEX's rules")
    return replace(parsed, problem=with_constants_folded(parsed.problem, {CONSTANT}))


def has_ambiguous_name(source: Source) -> bool:
    """Whether a word that CPLEX's dialect would split occurs twice, which suggests that it is a name."""
    seen: set[str] = set()
    for match in with_checkpoints(
        match for block in source.blocks() for match in AMBIGUOUS_WORD.finditer(block)
    ):
        word = match[0].decode("latin-1")
        if word in seen:
            return True
        if len(seen) < MAX_WORDS_REMEMBERED and len(word) <= LONGEST_NAME and not NUMBER.fullmatch(word):
            seen.add(word)
    return False


def read_gurobi(source: Source, relax: bool) -> ParseResult:
    parser = GurobiParser(tokens_of(source), relax)
    parser.parse()
    if parser.split_a_name:
        parser = GurobiParser(tokens_of(source), relax, parser.columns)
        parser.parse()
    parsed = assembled(source, parser)
    problem = with_duplicates_numbered(parsed.problem, parser.duplicate_labels.take(np.int32))
    if word := likely_sum(problem, parser.ambiguous_columns.take(np.int32)):
        parsed.warnings.append(
            f"{source.name}: {quote(word)} is a column's name, as Gurobi reads it, though it appears only "
            "once; if it is arithmetic, put spaces in it, and write a constant as a multiple of Constant"
        )
    if parser.constant_terms:
        problem = with_constants_folded(problem, {CONSTANT})
        if any(problem.col_lower[j] == 1 for j in indices_of(names_of(problem)[1], {CONSTANT}).values()):
            parsed.warnings.append(
                f"{source.name}: {quote(CONSTANT)} is in a row, but may also be the objective's constant"
            )
    return replace(parsed, problem=problem)


def with_duplicates_numbered(problem: Problem, pairs: NDArray[np.int32]) -> Problem:
    """Rows that are all labelled `cap` become cap, cap_2, cap_3."""
    if not len(pairs):
        return problem
    names = list(strings_of(names_of(problem)[0]))
    taken, repeats = set(with_checkpoints(names)), Counter[int]()
    for row, first in with_checkpoints(pairs.reshape(-1, 2) - 1):  # the parser's row 0 is the objective
        repeats[first] += 1
        names[row] = unused(f"{names[first]}_{repeats[first] + 1}", taken)
    return problem.replace(row_names=Names("R", len(names), tuple(names)))


def likely_sum(problem: Problem, ambiguous: NDArray[np.int32]) -> str | None:
    """A name such as `3x` or `x+y` that a person may have typed as arithmetic in other columns."""
    counts = occurrences(problem)
    if not (counts[ambiguous] == 1).any():
        return None
    names = column_names(problem)
    columns, found = set(with_checkpoints(names)), None
    for j in with_checkpoints(ambiguous):
        name = names[j]
        parts = set(TERM.findall(name.rpartition(":")[2])) - {""}
        if NUMBER.fullmatch(name) or (parts and parts <= columns and name not in parts):
            if counts[j] > 1:
                return None  # such names are normal in this model
            found = found or (name if counts[j] else None)
    return found


# CPLEX's dialect


def read_cplex(source: Source, relax: bool, from_cplex: bool) -> ParseResult:
    tokens = tokens_of(source)
    tokens.from_cplex = from_cplex
    parser = LpParser(tokens, relax)
    try:
        parsed = parse(source, parser)
    except MalformedError as error:
        first_error = error.with_traceback(None)
    else:
        if may_have_split_names(parser):
            other = try_gurobi_dialect(source, relax)
            if other is not None and (word := likely_name(parsed.problem, other, tokens.has_spaced_sign)):
                parsed.warnings.append(
                    f"{source.name}: {quote(word)} is read as arithmetic, but to Gurobi it is one name; "
                    "put spaces in it, or read the file with --format gurobi"
                )
        return parsed
    other = try_gurobi_dialect(source, relax)
    if other is not None:
        rare = with_checkpoints(compress(column_names(other), occurrences(other) < 2))
        if all(map(PLAIN_NAME.fullmatch, rare)):
            first_error.args = (
                f"{first_error}; if the file is meant for Gurobi, read it with --format gurobi",
            )
    raise first_error


def may_have_split_names(parser: LpParser) -> bool:
    tokens = parser.tokens
    if tokens.unspaced_signs:
        return tokens.has_spaced_sign or tokens.unspaced_signs <= MAX_UNSPACED
    return tokens.unspaced_numbers > 0 and (
        parser.has_repeated_term or tokens.unspaced_numbers <= MAX_UNSPACED
    )


def try_gurobi_dialect(source: Source, relax: bool) -> Problem | None:
    try:
        return parse(source, GurobiParser(tokens_of(source), relax)).problem
    except (MalformedError, LimitError):  # each 3x is a column of its own here
        return None


def likely_name(split: Problem, whole: Problem, has_spaced_sign: bool) -> str | None:
    """Find a word that CPLEX's dialect split but that is probably one name.

    `split` is the model in CPLEX's dialect, and `whole` is the model in Gurobi's. A word is probably a name
    if it recurs while its parts never stand alone, or if it has no spaces round a sign in a file that has
    them elsewhere.
    """
    parts = set(with_checkpoints(column_names(split)))
    counts = dict(with_checkpoints(zip(column_names(whole), occurrences(whole).tolist(), strict=True)))
    words = [name for name in with_checkpoints(counts) if name not in parts and not NUMBER.fullmatch(name)]
    never_alone = {part for part in with_checkpoints(parts) if part not in counts}
    signed = [word for word in with_checkpoints(words) if not TERM.fullmatch(word)]
    numbered = [word for word in with_checkpoints(words) if TERM.fullmatch(word)]
    for word in with_checkpoints(signed) if has_spaced_sign else ():
        if counts[word] > 1 or never_alone.intersection(TERM.findall(word)):
            return word
    if signed and all(counts[word] > 1 and "+" not in word for word in with_checkpoints(signed)):
        return signed[0]
    recurring = [word for word in with_checkpoints(numbered) if counts[word] > 1]
    adds_terms = term_count(split) < term_count(whole)
    if 2 * len(recurring) > len(numbered) and (
        adds_terms or all(TERM.findall(word)[0] in never_alone for word in with_checkpoints(numbered))
    ):
        return recurring[0]
    return None
