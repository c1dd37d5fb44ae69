"""The readers' errors and warnings, which name the file, the line and the cause."""

from asynplex.solver_core.errors import InputError

SHOWN_CHARACTERS = 60


class FormatWarning(UserWarning):
    """A file was read or written by a rule on which programs disagree. The message names the rule."""


class MalformedError(InputError):
    """The text breaks the rules of one format. It may still be valid in another."""

    line = 0


def quote(word: str | bytes) -> str:
    """Quote a word from a file, shortened and safe for a terminal."""
    text = word if isinstance(word, str) else word[: 8 * SHOWN_CHARACTERS].decode(errors="replace")
    return repr(text if len(text) <= SHOWN_CHARACTERS else text[:SHOWN_CHARACTERS] + "...")


def located(file: str, line: int, cause: str) -> str:
    return f"{file}, line {line}: {cause}" if line else f"{file}: {cause}"


def malformed(file: str, line: int, cause: str) -> MalformedError:
    error = MalformedError(located(file, line, cause))
    error.line = line
    return error
