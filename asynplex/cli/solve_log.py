"""Where `asynplex solve` writes its log."""

import argparse
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

from asynplex.solving.log import Stream, log_to

DELAY_SECONDS = 0.5  # a quicker solve shows only its summary


def add_log_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("log")
    add = group.add_mutually_exclusive_group().add_argument
    add("--verbose", action="store_true", help="show the log on standard error even if the solve is quick")
    add("--quiet", action="store_true", help="do not show the log")
    group.add_argument("--log-file", metavar="FILE", help="append the log to this file")


@contextmanager
def solve_log(arguments: argparse.Namespace) -> Iterator[None]:
    with ExitStack() as stack:
        targets: list[Stream | str] = [arguments.log_file] if arguments.log_file else []
        if not arguments.quiet:
            targets.append(sys.stderr if arguments.verbose else stack.enter_context(closing(DelayedStream())))
        with log_to(*targets):
            yield


class DelayedStream:
    """Holds text back for `DELAY_SECONDS`, and then passes it and all that follows to standard error."""

    def __init__(self) -> None:
        self.held: list[str] | None = []
        self.lock = threading.RLock()
        self.timer = threading.Timer(DELAY_SECONDS, self.release)
        self.timer.daemon = True
        self.timer.start()

    def write(self, text: str) -> None:
        with self.lock:
            if self.held is None:
                print(text, end="", file=sys.stderr, flush=True)
            else:
                self.held.append(text)

    def release(self) -> None:
        with self.lock:
            held, self.held = self.held or [], None
            self.write("".join(held))

    def close(self) -> None:
        self.timer.cancel()
        self.timer.join()
