"""The compiled half of `Address`, which a host reads on every send."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from asynplex.actors.runtime.actor import Actor


class Location:
    def __init__(self, host: int, number: int, name: str, role: type[Actor[Any]]) -> None:
        self.host = host
        self.number = number  # unique within one run of an actor system
        self.name = name  # for people: traces, errors and scripted races
        self.role = role
        self.accepts = tuple(role.accepts)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Location) and self.__reduce__() == other.__reduce__()

    def __hash__(self) -> int:
        return hash(self.number)

    def __reduce__(self) -> tuple[type[Location], tuple[int, int, str, type]]:
        return type(self), (self.host, self.number, self.name, self.role)

    def __repr__(self) -> str:
        return f"<{self.name}>"
