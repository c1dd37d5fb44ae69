"""Messages: immutable records that carry their labels."""

from dataclasses import dataclass
from inspect import Parameter, Signature
from typing import Any, Generic, TypeVar, dataclass_transform

from asynplex.actors.runtime.frozen import make_constructible

T_co = TypeVar("T_co", covariant=True)


@dataclass_transform(frozen_default=True)
class MessageType(type):
    """Makes each message class a frozen dataclass with slots, and records its labels."""

    sent_at: tuple[str, ...]
    received_at: tuple[str, ...]
    label: str
    _slots: tuple[object, ...]
    __signature__: Signature

    def __new__(
        cls,
        name: str,
        bases: tuple[type, ...],
        body: dict[str, Any],
        sent_at: str = "",
        received_at: str = "",
    ) -> "MessageType":
        if any(getattr(base, "__match_args__", ()) for base in bases):
            raise TypeError(f"{name} extends a message that has fields; mailboxes match exact types")
        fields = body.get("__annotations__", {})
        parameters = [
            Parameter(field, Parameter.POSITIONAL_OR_KEYWORD, default=body.pop(field, Parameter.empty))
            for field in fields
        ]
        kind = super().__new__(cls, name, bases, {**body, "__slots__": tuple(fields)})
        kind._slots = tuple(vars(kind)[field] for field in fields)
        kind.__signature__ = Signature(parameters)
        kind.sent_at, kind.received_at = tuple(sent_at.split()), tuple(received_at.split())
        kind.label = "/".join(kind.sent_at) or name
        dataclass(init=False, frozen=True)(kind)  # type: ignore[arg-type]
        make_constructible(kind)
        return kind

    def bind(cls, *values: object, **named: object) -> tuple[object, ...]:
        """The value of each field, in order, for a call that uses keywords or defaults."""
        try:
            bound = cls.__signature__.bind(*values, **named)
        except TypeError as error:
            raise TypeError(f"{cls.__name__}: {error}") from None
        bound.apply_defaults()
        return bound.args


class Message(metaclass=MessageType):
    """Subclass this and annotate the fields. Labels name the steps that send and receive the message:

        class Offer(Message, sent_at="I5", received_at="R1"):
            basis: int

    Traces and scripted races know a message by its `sent_at` labels, or else by its class name.
    """


class HostLost(Message):
    """Tells a root actor that accepts it that a host has gone, with every actor on it."""

    host: int
    cause: str


@dataclass(frozen=True, eq=False)
class Shared(Generic[T_co]):
    """A large, unchanging value that crosses to each host once, however many actors are given it."""

    value: T_co
