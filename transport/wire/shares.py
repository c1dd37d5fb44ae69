"""The `Shared` values that one host of one session has sent or received."""

from typing import Any

from asynplex.actors.runtime import Shared
from asynplex.transport.errors import WireError


class Shares:
    """A table of shared values by key. The host that first sends a value chooses its key for all hosts.

    Each value is kept with its shape. Its encoding is dropped once it has been decoded, since that is as
    large as the value itself.
    """

    def __init__(self, index: int = 0, span: int = 1) -> None:
        self.next_key, self.span = index, span
        self.keys: dict[Shared[Any], int] = {}
        self.values: dict[int, tuple[Shared[Any], Any]] = {}
        self.unread: dict[int, bytes] = {}  # the type is not known until a field refers to the value

    def key_of(self, shared: Shared[Any], shape: object) -> int:
        if shared not in self.keys:
            self.keep(self.next_key, shared, shape)
            self.next_key += self.span
        return self.keys[shared]

    def keep(self, key: int, shared: Shared[Any], shape: object) -> None:
        self.keys[shared] = key
        self.values[key] = shared, shape

    def receive(self, key: int, data: bytes) -> None:
        if key not in self.values:
            self.unread[key] = data

    def value_of(self, key: int, shape: object) -> Shared[Any]:
        if key not in self.values:
            raise WireError(f"shared value {key} has not been sent")
        shared, known_as = self.values[key]
        if known_as is not shape:
            raise WireError(f"shared value {key} was sent as another type")
        return shared

    def forget(self, key: int) -> None:
        self.unread.pop(key, None)
        if key in self.values:
            del self.keys[self.values.pop(key)[0]]

    def clear(self) -> None:
        self.keys.clear()
        self.values.clear()
        self.unread.clear()
