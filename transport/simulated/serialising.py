"""Puts values through the encoding that real links use, so that what cannot cross one fails here too."""

from __future__ import annotations

from typing import Any, TypeVar

from asynplex.actors.runtime.actor import ReplyRole
from asynplex.transport.remote import failures
from asynplex.transport.wire.reader import Reader
from asynplex.transport.wire.registry import Registry
from asynplex.transport.wire.schema import record_of
from asynplex.transport.wire.shares import Shares
from asynplex.transport.wire.writer import Writer

T = TypeVar("T")


class Serialiser:
    """Copies values by encoding and decoding them. Add a role to `registry` before copying its addresses."""

    def __init__(self) -> None:
        self.registry = Registry()
        self.registry.add(ReplyRole)
        self.shares = Shares()
        self.reader = Reader(self.shares, self.registry)
        self.checked: set[int] = set()  # the keys of shared values

    def copy(self, record: T) -> T:
        """A message or an actor, as another host would get it. Shared values stay the same objects."""
        copy: T = self.round_trip(record_of(type(record)), record)
        return copy

    def round_trip(self, shape: Any, value: object) -> Any:
        writer = Writer(self.shares)
        shape.encode(writer, value)
        for key in writer.mentioned:
            if key not in self.checked:
                shared, content = self.shares.values[key]
                self.round_trip(content, shared.value)
                self.checked.add(key)
        return shape.decode(self.reader, writer.written())

    def copy_error(self, error: Exception, host: int) -> Exception:
        return failures.rebuild(failures.describe(error), f"host {host}")
