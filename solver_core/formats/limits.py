"""Limits on the size of what is read. A few kilobytes of gzip can expand to gigabytes of model."""

from __future__ import annotations

from numbers import Integral
from typing import NamedTuple

from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats.messages import located

MAX_LIMIT = 2**62
KEPT_TEXT_BYTES = 100  # the memory that a comment or a set's name takes, beyond its length


class LimitError(InputError):
    """The file exceeds a size limit. This is not a syntax error, so no other format is tried."""


class Limits(NamedTuple):
    """The size limits of one read. Each is an argument of `read`, and a command-line flag."""

    max_bytes: int = 4 * 2**30
    max_line_bytes: int = 64 * 2**20
    max_rows: int = 100_000_000
    max_columns: int = 100_000_000
    max_nonzeros: int = 1_000_000_000
    max_name_bytes: int = 4 * 2**30

    def checked(self) -> Limits:
        for name, limit in self._asdict().items():
            if not isinstance(limit, Integral) or isinstance(limit, bool) or int(limit) < 1:
                raise InputError(f"{name} must be a positive whole number, not {limit!r}")
        return Limits(*(min(int(limit), MAX_LIMIT) for limit in self))

    def exceeded(self, name: str, file: str, line: int = 0, cause: str | None = None) -> LimitError:
        cause = (cause or CAUSES[name]).format(f"{getattr(self, name):,}")
        return LimitError(located(file, line, f"{cause}; raise it with {flag_of(name)}"))


DEFAULTS = Limits()
CAUSES = {
    "max_bytes": "the content is over the limit of {} bytes",
    "max_line_bytes": "the line is longer than the limit of {} bytes",
    "max_rows": "the model has more rows than the limit of {}",
    "max_columns": "the model has more columns than the limit of {}",
    "max_nonzeros": "the model has more nonzeros than the limit of {}",
    "max_name_bytes": "the model's names take more than the limit of {} bytes",
}


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")
