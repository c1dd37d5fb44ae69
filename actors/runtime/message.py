"""Messages: immutable records that carry their labels."""

import sys
from dataclasses import dataclass, field, fields, is_dataclass
from types import UnionType
from typing import Any, Generic, Never, TypeAlias, TypeVar, Union, dataclass_transform, get_args, get_origin

from asynplex.actors.runtime.address import Address
from asynplex.actors.runtime.internals import make_constructible

T_co = TypeVar("T_co", covariant=True)
# mypy infers nothing about M from a message typed `M | Unsent`, so it takes M from the address alone. Its
# error for a wrong message then names the expected types, and does not just say that M cannot be inferred.
# Other type checkers would accept any message as an Unsent, so for them it is `Never`.
MYPY = False
if MYPY:
    Unsent = TypeVar("Unsent", bound="Message")
else:
    Unsent: TypeAlias = Never

RESERVED = ("label", "sent_at", "received_at", "_slots")


def annotated_in(body: dict[str, Any]) -> tuple[str, ...]:
    """The names that a class body annotates."""
    if sys.version_info >= (3, 14):  # where the body holds a function that gives the annotations
        import annotationlib

        if annotate := annotationlib.get_annotate_from_class_namespace(body):
            return tuple(annotationlib.call_annotate_function(annotate, annotationlib.Format.FORWARDREF))
    return tuple(body.get("__annotations__", ()))


def annotated_by(kind: type) -> tuple[str, ...]:
    """The names that a class annotates. Their types need not be defined yet."""
    if sys.version_info >= (3, 14):
        import annotationlib

        return tuple(annotationlib.get_annotations(kind, format=annotationlib.Format.FORWARDREF))
    return tuple(vars(kind).get("__annotations__", ()))


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
class MessageType(type):
    """Makes each message class a frozen dataclass with slots, and records its labels."""

    sent_at: tuple[str, ...]
    received_at: tuple[str, ...]
    label: str
    _slots: tuple[object, ...] | None
    _request_slots: tuple[object, ...] | None
    _extensible: bool  # true of `Request` alone, whose one field is `reply_to`

    def __new__(
        cls,
        name: str,
        bases: tuple[type, ...],
        body: dict[str, Any],
        sent_at: str = "",
        received_at: str = "",
        extensible: bool = False,
    ) -> "MessageType":
        closed = [base for base in bases if not getattr(base, "_extensible", False)]
        if any(is_dataclass(base) and fields(base) for base in closed):
            raise TypeError(f"{name} extends a message that has fields; mailboxes match exact types")
        names = annotated_in(body)
        if taken := [word for word in RESERVED if word in names]:
            raise TypeError(f"{name} cannot have a field called {taken[0]}: every message class has one")
        # A slot and a default share a name, so the default stands there only while `dataclass` looks.
        defaults = {word: body.pop(word) for word in names if word in body}
        kind = super().__new__(cls, name, bases, {**body, "__slots__": names})
        slots = {word: vars(kind)[word] for word in names}
        for word, default in defaults.items():
            setattr(kind, word, default)
        # Each method that `dataclass` writes adds to the time of an import, so most are inherited.
        has_own = bool(body.keys() & {"__eq__", "__hash__"})
        dataclass(frozen=True, repr=False, eq=has_own)(kind)  # type: ignore[arg-type]
        stored = tuple(item.name for item in fields(kind))  # type: ignore[arg-type]
        for word in slots.keys() & stored:
            setattr(kind, word, slots[word])

        is_request = len(closed) < len(bases)
        only_stores = (
            vars(kind)["__match_args__"] == (stored[1:] if is_request else stored)
            and kind.__new__ is object.__new__  # type: ignore[comparison-overlap]
            and "__init__" not in body
            and not hasattr(kind, "__post_init__")
        )
        descriptors = tuple(getattr(kind, word) for word in stored) if only_stores else None
        kind._slots, kind._request_slots = (None, descriptors) if is_request else (descriptors, None)
        kind.sent_at, kind.received_at = tuple(sent_at.split()), tuple(received_at.split())
        kind._extensible = extensible
        kind.label = "/".join(kind.sent_at) or name
        make_constructible(kind)
        return kind


class Message(metaclass=MessageType):
    """An immutable record that actors send. Subclass it and annotate the fields.

    Labels can name the steps that send and receive the message:

        class Offer(Message, sent_at="I5", received_at="R1"):
            basis: int

    Traces show a message's `sent_at` labels, or else its class name. Any label selects it.
    """

    def __repr__(self) -> str:
        shown = (f"{item.name}={getattr(self, item.name)!r}" for item in fields(self) if item.repr)
        return f"{type(self).__qualname__}({', '.join(shown)})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Message) or type(other) is not type(self):
            return NotImplemented
        names = [item.name for item in fields(self) if item.compare]
        return [getattr(self, name) for name in names] == [getattr(other, name) for name in names]

    def __hash__(self) -> int:
        hashed = (item for item in fields(self) if (item.compare if item.hash is None else item.hash))
        return hash(tuple(getattr(self, item.name) for item in hashed))

    def __getstate__(self) -> dict[str, object]:
        return {item.name: getattr(self, item.name) for item in fields(self)}

    def __setstate__(self, state: dict[str, object]) -> None:
        """`copy` and `pickle` would assign to the fields, which a frozen class refuses."""
        for name, value in state.items():
            object.__setattr__(self, name, value)


def receiving_labels(kind: MessageType, role: type) -> tuple[str, ...]:
    """The steps at which an actor of this role receives such a message.

    If a message goes to several roles, each may list its own steps in a class attribute `receives_at`.
    """
    own = getattr(role, "receives_at", None)
    return kind.received_at if own is None else tuple(label for label in kind.received_at if label in own)


def choices_in(declared: Any) -> tuple[Any, ...]:
    """The members of a union, with `type` aliases spelt out."""
    if hasattr(declared, "__value__"):
        return choices_in(declared.__value__)
    if get_origin(declared) in (Union, UnionType):
        return tuple(kind for member in get_args(declared) for kind in choices_in(member))
    return (get_origin(declared) or declared,)


class HostLost(Message):
    """Tells a root actor that accepts it that a host has gone, with every actor on it."""

    host: int
    cause: str


class Ended(Message):
    """Tells a watcher that an actor has ended. `error` is None if it returned or was stopped."""

    address: Address[Any]
    error: Exception | None


@dataclass(frozen=True, eq=False)
class Shared(Generic[T_co]):
    """A large, unchanging value that crosses to each host once, however many actors are given it."""

    value: T_co
