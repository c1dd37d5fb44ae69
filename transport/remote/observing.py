"""Carries workers' events to the observers in the caller's process.

Actors and messages are copied field by field, since one that never leaves its host need not be able to
cross. A field that cannot cross is replaced by its `repr`.
"""

from contextlib import suppress
from dataclasses import fields
from functools import cache
from typing import Any, cast, get_args, get_type_hints

from asynplex.actors.runtime import Address, Message, Observer
from asynplex.actors.runtime.observers import Observers, listens_to, members_of
from asynplex.actors.runtime.scheduler import Cell
from asynplex.actors.runtime.trace import Trace
from asynplex.transport.errors import TransportError, WireError
from asynplex.transport.remote import failures
from asynplex.transport.remote.control import Copy, Event, Failed, Observed
from asynplex.transport.remote.host import LinkedHost
from asynplex.transport.wire.reader import Reader
from asynplex.transport.wire.registry import type_name
from asynplex.transport.wire.schema import checked_shape_of
from asynplex.transport.wire.shapes import Shape

EVENTS: tuple[Event, ...] = get_args(Event)


@cache
def field_shapes(kind: Any) -> dict[str, Shape | None]:
    """The shape of each argument of an actor or message type, or None for one that cannot cross."""
    shapes: dict[str, Shape | None] = {field.name: None for field in fields(kind) if field.init}
    for name in shapes:
        with suppress(NameError, TypeError):
            shapes[name] = checked_shape_of(get_type_hints(kind)[name])
    return shapes


class EventSender(Observer):
    """A worker's observer. It sends the caller those events that the caller's observers listen to."""

    host: LinkedHost

    def __init__(self, events: tuple[Event, ...]) -> None:
        self.events = events

    def spawned(self, actor: Any) -> None:
        self.report("spawned", actor.address, actor)

    def resumed(self, address: Address[Any]) -> None:
        self.report("resumed", address)

    def sent(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        self.report("sent", sender, message, to=to)

    def received(self, address: Address[Any], message: Message) -> None:
        self.report("received", address, message)

    def worked(self, address: Address[Any], step: str, work: float) -> None:
        self.report("worked", address, step=step, work=float(work))

    def report(self, event: Event, address: Address[Any], subject: object = None, **details: Any) -> None:
        if event in self.events and 0 in self.host.links:
            copy = None if subject is None else self.copy(subject)
            self.host.tell(0, Observed(event, address, copy, **details))

    def copy(self, record: object) -> Copy:
        shapes = field_shapes(cast(Any, type(record)))
        values = [self.encode(getattr(record, name), shape) for name, shape in shapes.items()]
        return Copy(type_name(type(record)), tuple(values))

    def encode(self, value: object, shape: Shape | None) -> bytes | str | Failed | None:
        if shape is not None:
            with suppress(TypeError, ValueError, OverflowError):
                return self.host.codec.encode(self.host.links[0], shape, value)
        if isinstance(value, Exception):
            return failures.describe(value)
        return None if value is None else failures.printable(f"{value!r:.200}")


class EventReceiver:
    """Shows workers' events to the caller's observers. Traces are left out, since workers keep their own."""

    def __init__(self, observer: Observer | None) -> None:
        members = [member for member in members_of(observer) if not isinstance(member, Trace)]
        for member in members:
            if member.needs_live_actors:
                name = type(member).__name__
                raise TransportError(f"{name} cannot see remote actors: use a local or simulated transport")
        self.observer = Observers(*members)
        self.events = tuple(name for name in EVENTS if any(listens_to(member, name) for member in members))

    def show(self, event: Observed, host: LinkedHost, origin: str) -> None:
        registry = host.codec.registry
        match event if event.event in self.events else None:
            case Observed("spawned", address, Copy() as copy):
                actor = rebuild(registry.actor(copy.kind), copy, host, origin)
                actor.attach(None, Cell(host, actor, address))  # it has an address, but cannot act
                self.observer.spawned(actor)
            case Observed("resumed", address):
                self.observer.resumed(address)
            case Observed("sent", sender, Copy() as copy, Address() as to):
                self.observer.sent(sender, to, rebuild(registry.message(copy.kind), copy, host, origin))
            case Observed("received", address, Copy() as copy):
                self.observer.received(address, rebuild(registry.message(copy.kind), copy, host, origin))
            case Observed("worked", address):
                self.observer.worked(address, event.step, event.work)
            case _:
                raise WireError(f"an event of the kind {event.event!r} is incomplete or unwanted")


def rebuild(kind: Any, copy: Copy, host: LinkedHost, origin: str) -> Any:
    """Make the copy without calling its constructor, which might not accept a `repr` for a field."""
    record, shapes = kind.__new__(kind), field_shapes(kind)
    if len(shapes) != len(copy.values):
        raise WireError(f"a {kind.__name__} has {len(shapes)} fields, not {len(copy.values)}")
    for (name, shape), sent in zip(shapes.items(), copy.values, strict=True):
        value: object = sent
        if isinstance(sent, Failed):
            value = failures.rebuild(sent, origin)
        elif isinstance(sent, bytes) and shape is not None:
            try:
                value = shape.decode(Reader(host.codec.shares, host.codec.registry), sent)
            except WireError as error:  # such as a shared value that the caller has freed since
                value = f"<{error}>"
        object.__setattr__(record, name, value)
    return record
