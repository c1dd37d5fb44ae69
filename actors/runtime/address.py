"""Addresses: where an actor lives, and what may be sent to it."""

from typing import Generic, TypeVar

from asynplex.actors.runtime.location import Location

M_contra = TypeVar("M_contra", contravariant=True)


class Address(Location, Generic[M_contra]):
    """An `Address[A | B]` takes messages of type A or B, and serves wherever an `Address[A]` does."""

    __slots__ = ()
