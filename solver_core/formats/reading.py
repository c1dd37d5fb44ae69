"""Read a model: decide which format it is in, and parse it."""

from __future__ import annotations

import re

from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats import packed
from asynplex.solver_core.formats.assembly import warn_all, with_strings
from asynplex.solver_core.formats.limits import DEFAULTS, Limits
from asynplex.solver_core.formats.messages import MalformedError, located, quote
from asynplex.solver_core.formats.mps_fields import MpsFields
from asynplex.solver_core.formats.mps_parser import MpsParser
from asynplex.solver_core.formats.parsing import ParseResult, parse
from asynplex.solver_core.formats.source import File, Source, open_source
from asynplex.solver_core.inputs.arguments import as_flag
from asynplex.solver_core.problem import Problem

READ_FORMATS = ("mps", "fixed", "free", "lp", "gurobi")
HEAD_BYTES = 2**18  # patterns search only this much, since they are slow and cannot be cancelled

FIRST_WORD = re.compile(rb"[^\x01- ]{1,500}")
MPS_START = re.compile(rb"\*|(name|rows|objsense?|objname)$", re.IGNORECASE)
LP_START = re.compile(rb"\\|(min|max)(imi[sz]e|imum)?\b", re.IGNORECASE)


def read(
    source: File,
    relax: bool = False,
    *,
    format: str | None = None,
    encoding: str | None = None,
    max_bytes: int = DEFAULTS.max_bytes,
    max_line_bytes: int = DEFAULTS.max_line_bytes,
    max_rows: int = DEFAULTS.max_rows,
    max_columns: int = DEFAULTS.max_columns,
    max_nonzeros: int = DEFAULTS.max_nonzeros,
    max_name_bytes: int = DEFAULTS.max_name_bytes,
) -> Problem:
    """Read a model in MPS or CPLEX LP format from a path or a file object.

    The content tells the format, compression and encoding, unless `format` ("mps", "fixed", "free", "lp" or
    "gurobi") or `encoding` is given. Integer columns are refused unless `relax` makes them continuous.
    `max_bytes` limits the decompressed size, `max_line_bytes` the longest line, and `max_name_bytes` all
    the names together. With the limits on rows, columns and nonzeros, they bound the memory that is used.

    Raises `InputError` for anything but a whole linear program, and warns with `FormatWarning` where readers
    disagree. Parsing releases the GIL.
    """
    if format is not None and format not in READ_FORMATS:
        raise InputError(f"format must be one of {', '.join(READ_FORMATS)}, not {format!r}")
    relax = as_flag("relax", relax)
    limits = Limits(max_bytes, max_line_bytes, max_rows, max_columns, max_nonzeros, max_name_bytes).checked()
    with open_source(source, encoding, limits) as text:
        try:
            head = head_of(text)
            parsed = read_source(text, head, format, relax)
        except MemoryError:
            parsed = None  # leave the handler first: its traceback holds the memory
    if parsed is None:
        raise InputError(f"{text.name}: the model does not fit in memory")
    warn_all(parsed.warnings, head)
    return parsed.problem


def read_source(source: Source, head: bytes, format: str | None, relax: bool) -> ParseResult:
    if format not in ("lp", "gurobi") and packed.HEADER.search(head[:4096]):
        blocks = packed.unpack(source.name, source.blocks(), source.limits)
        fields = MpsFields(f"{source.name} (unpacked)", blocks, source.limits)
        return parse(source, MpsParser(fields, relax, True))
    format = format or format_of(source.name, head)
    if format in ("lp", "gurobi"):
        # Imported late, to save time for MPS files.
        from asynplex.solver_core.formats.lp_dialects import read_lp

        return read_lp(source, head, format == "gurobi", relax)
    return read_mps(source, format, relax)


def head_of(source: Source) -> bytes:
    blocks = source.blocks()
    head = next(blocks, b"")
    return (head if head.strip() else head + next(blocks, b""))[:HEAD_BYTES]


def format_of(file: str, head: bytes) -> str:
    if not head:
        raise InputError(f"{file}: the file is empty")
    word = FIRST_WORD.search(head)
    if word is None or b"\0" in word[0]:  # the parser will say what is wrong, if anything is
        return "lp" if ".lp" in file.lower() else "mps"
    if MPS_START.match(word[0]):
        return "mps"
    if LP_START.match(word[0]):
        return "lp"
    from asynplex.solver_core.formats.lp_dialects import refuse_lp_solve

    refuse_lp_solve(file, head)
    cause = (
        f"expected NAME or ROWS (an MPS file), or Minimize or Maximize (an LP file), found {quote(word[0])}"
    )
    raise InputError(located(file, head.count(b"\n", 0, word.start()) + 1, cause))


def read_mps(source: Source, format: str, relax: bool) -> ParseResult:
    """Parse as free format if every line is valid in it, and otherwise as fixed format."""

    def attempt(fixed: bool) -> ParseResult:
        fields = MpsFields(source.name, source.blocks(), source.limits)
        return parse(source, MpsParser(fields, relax, fixed))

    if format in ("fixed", "free"):
        return attempt(format == "fixed")
    results, errors = [], []
    for fixed in (False, True):
        try:
            results.append(attempt(fixed))
        except MalformedError as error:
            errors.append(error.with_traceback(None))
        if results and not results[0].may_be_fixed:
            break
    if not results:  # report the format that got further; line 0 means the end of the file
        raise max(errors, key=lambda error: error.line or float("inf"))
    if len(results) == 2 and with_strings(results[0].problem) != with_strings(results[1].problem):
        raise InputError(
            f"{source.name}: fixed and free MPS give different models; choose with --format fixed or free"
        )
    return results[0]
