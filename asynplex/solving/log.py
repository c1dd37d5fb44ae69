"""Where a solve's log goes: to the logger `asynplex.solve`, or to the targets of a `log_to` block."""

import logging
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from itertools import count
from typing import NamedTuple, Protocol

from asynplex.solver_core.errors import InputError

logger = logging.getLogger("asynplex.solve")
solve_numbers = count(1)


class Destination(NamedTuple):
    """Where the log of a solve goes: to these handlers, and with `propagate` to the logger too."""

    handlers: Sequence[logging.Handler] = ()
    propagate: bool = True


LOGGER_ONLY = Destination()
destination = ContextVar("asynplex log", default=LOGGER_ONLY)


class Stream(Protocol):
    """Anything that text can be written to."""

    def write(self, text: str, /) -> object: ...


@contextmanager
def log_to(*targets: Stream | str | os.PathLike[str], propagate: bool = False) -> Iterator[None]:
    """Send the log of each solve that begins in this block to these streams and files.

    The logger gets it too only with `propagate`, so that a terminal does not show each line twice. A file is
    appended to. Solves in other tasks and threads are not affected.
    """
    with ExitStack() as stack:
        handlers = [handler_for(target, stack) for target in targets]
        stack.callback(destination.reset, destination.set(Destination(handlers, propagate)))
        yield


class LogFile(logging.FileHandler):
    """A log file that warns once if it cannot be written, since that is no reason to lose the solve."""

    has_failed = False

    def handleError(self, record: logging.LogRecord) -> None:
        if not self.has_failed:
            self.has_failed = True
            warnings.warn(f"cannot write the log to {self.baseFilename}: {sys.exception()}", stacklevel=1)

    def close(self) -> None:
        with suppress(OSError):  # what it could not write is still in its buffer
            super().close()


def handler_for(target: Stream | str | os.PathLike[str], stack: ExitStack) -> logging.Handler:
    if not isinstance(target, str | os.PathLike):
        return logging.StreamHandler(target)
    try:
        handler = LogFile(target, encoding="utf-8", errors="backslashreplace")
    except OSError as error:
        raise InputError(f"cannot write the log to {os.fspath(target)}: {error.strerror}") from None
    stack.callback(handler.close)
    return handler


def is_log_wanted() -> bool:
    handlers, propagate = destination.get()
    return bool(handlers) or (propagate and logger.isEnabledFor(logging.INFO))


class Log:
    """The log of one solve. Each record has the attributes `solve_id`, `event` and the line's figures."""

    def __init__(self) -> None:
        self.solve_id = f"{os.getpid()}-{next(solve_numbers)}"
        self.handlers, propagate = destination.get()
        self.propagates = propagate and logger.isEnabledFor(logging.INFO)

    def write(self, event: str, line: str, **figures: object) -> None:
        fields = {"solve_id": self.solve_id, "event": event, **figures}
        record = logger.makeRecord(logger.name, logging.INFO, __file__, 0, line, (), None, extra=fields)
        for handler in self.handlers:
            handler.handle(record)
        if self.propagates:
            logger.handle(record)
