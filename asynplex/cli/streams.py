"""Standard output and error, which may be a terminal, a full disk or a pipe that nobody reads."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from functools import cache
from typing import TYPE_CHECKING, Any, TextIO, cast

if TYPE_CHECKING:
    from rich.status import Status


class OutputError(Exception):
    """A write to standard output failed. The `OSError` is this exception's cause."""


class GuardedStream:
    """A text stream that escapes what it cannot encode, and discards its output after the first failure."""

    def __init__(self, stream: TextIO, raises_on_error: bool) -> None:
        self.stream, self.raises_on_error = stream, raises_on_error

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)

    def write(self, text: str) -> int:
        encoding = self.stream.encoding or "utf-8"
        with self.guard():
            self.stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
        return len(text)

    def flush(self) -> None:
        with self.guard():
            self.stream.flush()

    @contextmanager
    def guard(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            with suppress(OSError), open(os.devnull, "wb") as nowhere:  # or Python would try again at exit
                os.dup2(nowhere.fileno(), self.stream.fileno())
            if self.raises_on_error:
                raise OutputError(f"cannot write to standard output: {error.strerror}") from error


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Make a failure of standard output raise `OutputError`, and ignore a failure of standard error."""
    with ExitStack() as stack:
        for redirect, stream in ((redirect_stdout, sys.stdout), (redirect_stderr, sys.stderr)):
            stream = stream or stack.enter_context(open(os.devnull, "w"))  # it was closed from the start
            stack.enter_context(redirect(cast(TextIO, GuardedStream(stream, redirect is redirect_stdout))))
        yield


@contextmanager
def live_line() -> Iterator[Callable[[str], None]]:
    """Give a function that sets the text beside a spinner.

    Its first call imports rich and starts the spinner.
    """
    with ExitStack() as stack:

        @cache
        def status() -> "Status":
            from rich.console import Console

            console = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)
            return stack.enter_context(console.status(""))

        def show(text: str) -> None:
            from rich.text import Text

            status().update(Text(text))

        yield show
