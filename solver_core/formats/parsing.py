"""Runs one parser over a file, and makes a problem of what it found."""

from __future__ import annotations

from dataclasses import dataclass

from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats.assembly import assemble
from asynplex.solver_core.formats.comments import apply_comments
from asynplex.solver_core.formats.lp_sections import LpSections
from asynplex.solver_core.formats.messages import malformed
from asynplex.solver_core.formats.mps_fields import MpsFields
from asynplex.solver_core.formats.mps_parser import MpsParser
from asynplex.solver_core.formats.source import Source
from asynplex.solver_core.problem import Problem


@dataclass(frozen=True, eq=False, repr=False)
class ParseResult:
    """The outcome of parsing a file in one format.

    A file may be parsed in several formats, and only the warnings of the chosen one reach the user.
    """

    problem: Problem
    warnings: list[str]
    may_be_fixed: bool = False  # it was read as free, but has fixed fields with spaces in them


def parse(source: Source, parser: MpsParser | LpSections) -> ParseResult:
    parser.parse()
    return assembled(source, parser)


def assembled(source: Source, parser: MpsParser | LpSections) -> ParseResult:
    messages = parser.scanner.warnings()
    is_mps = isinstance(parser, MpsParser)
    try:
        problem = apply_comments(assemble(parser, messages), parser, source, is_mps, messages)
    except InputError as error:  # an error that belongs to no one line, such as terms whose sum overflows
        raise malformed(parser.scanner.file, 0, str(error)) from None
    fields = parser.scanner
    return ParseResult(
        problem, messages, isinstance(fields, MpsFields) and fields.fits_fixed and fields.has_spaced_field
    )
