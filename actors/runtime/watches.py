"""Which of a host's actors watch whom, and how those that have failed here did so."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from asynplex.actors.runtime.address import Address

KEPT_ERRORS = 100  # for a watcher that comes late. Each keeps its actor's memory, through its traceback
KEPT_FAILURES = 10_000  # of which only the fact is kept, beyond the latest errors


class Watches:
    """The watches of one host's actors, and its recent failures. All keys are actors' numbers.

    Each watch is in both tables, and neither holds an empty entry.
    """

    def __init__(self) -> None:
        self.watchers: dict[int, dict[int, Address[Any]]] = {}
        self.watched: dict[int, dict[int, Address[Any]]] = {}
        self.used = False
        self.errors: dict[int, Exception] = {}
        self.older_failures: dict[int, None] = {}

    def add(self, watcher: Address[Any], address: Address[Any]) -> None:
        self.used = True
        self.watchers.setdefault(address.number, {})[watcher.number] = watcher
        self.watched.setdefault(watcher.number, {})[address.number] = address

    def pop_watchers(self, number: int) -> list[tuple[Address[Any], Address[Any]]]:
        """End the watches on an actor. Returns each watcher, with the address that it watched."""
        watchers = self.watchers.pop(number, {})
        return [(watcher, take(self.watched, key, number)) for key, watcher in watchers.items()]

    def pop_watched(self, number: int) -> list[Address[Any]]:
        """End an actor's own watches. Returns those whom nobody here now watches."""
        watched = self.watched.pop(number, {})
        for key in watched:
            take(self.watchers, key, number)
        return [address for key, address in watched.items() if key not in self.watchers]

    def on_host(self, host: int) -> list[int]:
        every = (address for watched in self.watched.values() for address in watched.values())
        return list(dict.fromkeys(address.number for address in every if address.host == host))

    def note_error(self, number: int, error: Exception) -> None:
        self.errors[number] = error
        if len(self.errors) > KEPT_ERRORS:
            del self.errors[oldest := next(iter(self.errors))]
            self.older_failures[oldest] = None
            if len(self.older_failures) > KEPT_FAILURES:
                del self.older_failures[next(iter(self.older_failures))]

    def error_of(self, number: int) -> Exception | None:
        if number in self.older_failures:
            return RuntimeError("it failed, too long ago for its error to have been kept")
        return self.errors.get(number)

    def forget_error(self, number: int) -> None:
        self.errors.pop(number, None)
        self.older_failures.pop(number, None)

    def clear(self) -> None:
        for table in self.watchers, self.watched, self.errors, self.older_failures:
            table.clear()


def take(table: dict[int, dict[int, Address[Any]]], outer: int, inner: int) -> Address[Any]:
    address = table[outer].pop(inner)
    if not table[outer]:
        del table[outer]
    return address
