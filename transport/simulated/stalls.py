"""Deadlock and livelock: noticing them, and saying who waits for what."""

from __future__ import annotations

import asyncio
import inspect
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import Any

import numpy as np

from asynplex.actors.runtime import Actor, Message
from asynplex.actors.runtime.address import Address
from asynplex.actors.runtime.scheduler import Cell
from asynplex.actors.runtime.trace import describe
from asynplex.transport.simulated.events import is_labelled
from asynplex.transport.simulated.machine import field_names

SHOWN = 6  # items of a long list
SAMPLING_STEPS = 32  # steps after a new message in which no other is examined
ACTOR_FILE = Actor.sleep.__code__.co_filename


class Stall(RuntimeError):
    """The root will never return. `waiting` maps each waiting actor to the labels that would wake it."""

    def __init__(self, report: str, waiting: dict[str, tuple[str, ...]] | None = None) -> None:
        super().__init__(report)
        self.waiting = waiting or {}


class Deadlock(Stall):
    """No actor can run and no message can arrive."""


class Livelock(Stall):
    """The actors keep running but make no progress."""


class Progress:
    """Notes when the system last sent a message labelled `label` or, with no label, one unlike any before."""

    def __init__(self, label: str | None) -> None:
        self.label = label
        self.latest = 0
        self.seen: set[int] = set()

    def note(self, step: int, sender: int, to: Address[Any], message: Message) -> None:
        if self.label is not None:
            if is_labelled(message, to.role, self.label):
                self.latest = step
        elif step >= self.latest + SAMPLING_STEPS:
            mark = hash((sender, to.number, contents(message)))
            if mark not in self.seen:
                self.seen.add(mark)
                self.latest = step

    def what_is_missing(self) -> str:
        return f"no {self.label} was sent" if self.label else "no message unlike an earlier one was sent"


def contents(value: object) -> Hashable:
    if isinstance(value, np.ndarray):
        return value.tobytes()
    if isinstance(value, tuple | list):
        return tuple(map(contents, value))
    if isinstance(value, dict):
        return tuple(map(contents, value.items()))
    kind: type = type(value)
    if names := field_names(kind):
        return kind, *(contents(getattr(value, name)) for name in names)
    return value if isinstance(value, int | str | bytes) else repr(value)


def is_library(file: str) -> bool:
    return file == ACTOR_FILE or Path(file).parent == Path(asyncio.__file__).parent


def awaited_kinds(cell: Cell) -> list[Any]:
    return list(cell.inbox.waiting.kinds or sorted(cell.inbox.accepts, key=lambda kind: kind.__name__))


def some(items: Iterable[str]) -> str:
    listed = list(items)
    more = f" and {len(listed) - SHOWN} more" if len(listed) > SHOWN else ""
    return ", ".join(listed[:SHOWN]) + more


def state_of(cell: Cell) -> str:
    """As in `waits for I7 (PeerChange) at iteration.py:80; its mailbox holds ...`."""
    if receive := cell.inbox.waiting:
        names = [
            kind.label if kind.label == kind.__name__ else f"{kind.label} ({kind.__name__})"
            for kind in awaited_kinds(cell)
        ]
        state = f"waits for {' or '.join(names) or 'a message, but accepts none'}"
        if receive.where is not None:
            state += " that passes its filter"
        if receive.batch > 1:
            state += f" in a batch of {receive.batch}"
    elif cell.awaited is not None:
        state = f"waits for {cell.awaited}"
    else:
        state = "is running" if cell.is_queued else "waits for an asyncio future"
    coroutine: Any = cell.coroutine
    while inspect.iscoroutine(inner := coroutine.cr_await) and not is_library(inner.cr_code.co_filename):
        coroutine = inner
    if (frame := coroutine.cr_frame) is not None:
        state += f" at {Path(frame.f_code.co_filename).name}:{frame.f_lineno}"
    if cell.inbox.messages:
        state += f"; its mailbox holds {some(map(describe, cell.inbox.messages))}"
    return state
