"""Makes a `Problem` from what a parser has collected."""

from __future__ import annotations

import codecs
import re
from collections import Counter
from typing import TYPE_CHECKING
from unicodedata import is_normalized, normalize
from warnings import warn

import numpy as np

from asynplex.solver_core.formats.csc_conversion import to_costs_and_matrix
from asynplex.solver_core.formats.messages import FormatWarning, quote
from asynplex.solver_core.formats.progress import checkpointed_slices, with_checkpoints
from asynplex.solver_core.inputs.fields import as_vector
from asynplex.solver_core.names import Names, unused
from asynplex.solver_core.problem import Problem, from_checked, names_of

if TYPE_CHECKING:
    from asynplex.solver_core.formats.model_builder import ModelBuilder
    from asynplex.solver_core.formats.tables import NameTable
    from asynplex.solver_core.numerics.arrays import FloatArray

# The five bytes that Windows-1252 leaves undefined are read as Latin-1, so distinct names stay distinct.
WINDOWS_1252 = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
NORMALISE_CHUNK = 1000  # characters: the time to normalise a run of accents grows with its square
NOT_UTF_8 = "names are not in UTF-8, so they are read as Windows-1252; see --encoding"
DECLARES_LATIN_1 = re.compile(rb"[*\\] ?ENCODING=ISO-8859-1\s")


def decode(data: bytes, file: str, warnings: list[str]) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        message = f"{file}: {NOT_UTF_8}"
        if message not in warnings:
            warnings.append(message)
        return codecs.charmap_decode(data, "strict", WINDOWS_1252)[0]


def warn_all(messages: list[str], head: bytes) -> None:
    """Issue warnings at the line that called a public function.

    There is no warning about the encoding if the file declares Latin-1, as CPLEX's files do.
    """
    for message in messages:
        if not (message.endswith(NOT_UTF_8) and DECLARES_LATIN_1.match(head)):
            warn(message, FormatWarning, stacklevel=3)


def strings_of(names: Names) -> tuple[str, ...]:
    """Return `names.strings`, with checkpoints while they are made."""
    if "strings" not in vars(names):
        names.strings = tuple(with_checkpoints(names.each()))
    return names.strings


def with_strings(problem: Problem) -> Problem:
    """Return the same problem, with its `row_names` and `col_names` made and cached."""
    for names in names_of(problem):
        strings_of(names)
    return problem


def take_names(table: NameTable, prefix: str, file: str, warnings: list[str]) -> Names:
    if table.unnamed == table.count:
        return Names(prefix, table.count)
    text = table.text.take(np.uint8)
    # Decoding holds the GIL, so ASCII names are decoded only when they are first used.
    is_ascii = all(text[piece].max() < 128 for piece in checkpointed_slices(len(text)))
    names = Names(prefix, table.count, text if is_ascii else decode(text.tobytes(), file, warnings))
    if not table.unnamed:
        return names
    taken = set(with_checkpoints(strings_of(names)))
    filled = (name or unused(f"{prefix}{i}", taken) for i, name in enumerate(with_checkpoints(names.strings)))
    return Names(prefix, table.count, tuple(filled))


def normalisation_warning(names: Names) -> str | None:
    """A warning if some column names differ only in how their accents are encoded, or else None."""
    text = names.given
    if not isinstance(text, str):
        return None
    overlapping = (
        text[piece.start : piece.stop + 4] for piece in checkpointed_slices(len(text), NORMALISE_CHUNK)
    )
    if all(is_normalized("NFC", part) for part in overlapping):
        return None
    strings = with_checkpoints(strings_of(names))
    counts = Counter(normalize("NFC", name) for name in strings if len(name) <= NORMALISE_CHUNK)
    for name, count in with_checkpoints(counts.items()):
        if count > 1:
            return f"{count} columns look like {quote(name)}, but differ in how Unicode spells it"
    return None


def checked(name: str, vector: FloatArray) -> FloatArray:
    """Check and convert a vector as the constructor of `Problem` would, but in place and with checkpoints."""
    for piece in checkpointed_slices(len(vector)):
        indices = range(len(vector))[piece]
        vector[piece] = as_vector(name, vector[piece], len(indices), indices)
    vector.setflags(write=False)
    return vector


def assemble(builder: ModelBuilder, warnings: list[str]) -> Problem:
    """Make the problem. This empties the builder."""
    file = builder.scanner.file
    costs, entries = to_costs_and_matrix(builder)
    col_names = take_names(builder.columns, "C", file, warnings)
    if warning := normalisation_warning(col_names):
        warnings.append(f"{file}: {warning}")
    row_names = take_names(builder.rows, "R", file, warnings)
    vectors = {"c": checked("c", costs)}
    for name in ("row_lower", "row_upper", "col_lower", "col_upper"):
        vectors[name] = checked(name, getattr(builder, name).take(np.float64))
    problem = from_checked(entries, vectors, row_names, col_names)
    return problem.replace(maximize=builder.maximize, offset=builder.offset)
