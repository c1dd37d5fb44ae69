"""Addresses: where an actor lives, and what may be sent to it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

if TYPE_CHECKING:
    from asynplex.actors.runtime.actor import Actor

M_contra = TypeVar("M_contra", contravariant=True)


@dataclass(frozen=True, slots=True, repr=False)
class Address(Generic[M_contra]):
    """An `Address[A | B]` takes messages of type A or B, and serves wherever an `Address[A]` does."""

    host: int
    number: int  # unique within one run of an actor system
    name: str  # for people: traces, errors and scripted races
    role: type[Actor[Any]]

    def __repr__(self) -> str:
        return f"<{self.name}>"
