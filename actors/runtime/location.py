"""The compiled half of `Address`, which a host reads on every send."""

from typing import Any


class Location:
    """The fields of an address, stored so that compiled code reads them directly."""

    def __init__(self, host: int, number: int, name: str, role: type[Any]) -> None:
        self.host = host
        self.number = number  # unique within one run of an actor system
        self.name = name  # for people: traces, errors and scripted races
        self.role = role  # the class of the actor
        self.accepts = tuple(role.accepts)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Location) and self.__reduce__() == other.__reduce__()

    def __hash__(self) -> int:
        return hash(self.number)

    def __reduce__(self) -> tuple[type, tuple[int, int, str, type]]:
        return type(self), (self.host, self.number, self.name, self.role)

    def __repr__(self) -> str:
        return f"<{self.name}>"
