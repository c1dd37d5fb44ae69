"""What hosts say to one another, as opposed to what their actors say. These frames go to number 0."""

from typing import Any

from asynplex.actors.runtime import Address, Message


class Open(Message):
    """Caller to worker: be host `index` of a new session."""

    index: int
    span: int
    placement: tuple[tuple[str, int], ...]
    tracing: bool


class Share(Message):
    """The encoding of a shared value that a later frame refers to."""

    key: int
    data: bytes


class Spawn(Message):
    """The actor is encoded apart, since its shape depends on `kind`."""

    address: Address[Any]
    kind: str
    actor: bytes


class Stop(Message):
    address: Address[Any]


class Lost(Message):
    """Worker to caller: my link to this host has failed. Caller to worker: this host is out."""

    host: int
    cause: str


class Failed(Message):
    """Worker to caller: an exception. `kinds` names its type and then that type's bases."""

    kinds: tuple[str, ...]
    text: str
    notes: tuple[str, ...]
    traceback: str


class Watch(Message):
    """Tell me when this actor of yours ends."""

    number: int


class Unwatch(Message):
    """Nobody here watches it."""

    number: int


class Terminated(Message):
    """An actor of mine has ended. A failure is `seems_unwatched` if I know of no watcher."""

    number: int
    failure: Failed | None
    seems_unwatched: bool


class WatchedElsewhere(Message):
    """Whether an actor that you started here is watched from any host but yours."""

    number: int
    watched: bool


class Supervising(Message):
    """Worker to caller: an actor here watches another, so a lost host may be provided for."""


class UnwatchedLost(Message):
    """Worker to caller: a lost host took with it an actor that I had started, and that nobody watched."""

    cause: str


class Finish(Message):
    """Caller to worker: end your actors and send the rest of your trace."""


class Traced(Message):
    events: tuple[tuple[int | float | str, ...], ...]
    dropped: int
    last: bool


class Clock(Message):
    """The sender's monotonic clock. A worker answers with its own."""

    reading: float


class Heartbeat(Message):
    """Its arrival is all that matters."""


# Only TCP needs the rest, to set a session up.


class Proof(Message):
    digest: bytes


class Refusal(Message):
    reason: str


class Invite(Message):
    """Caller to worker: open a session, and link to the workers before you, which are at `peers`."""

    open: Open
    session: bytes
    peers: tuple[str, ...]
    silence: float


class Join(Message):
    """Worker to worker: this connection is the link from host `index` of the session."""

    session: bytes
    index: int


class Ready(Message):
    """The answer to `Invite` or `Join`."""


CONTROL: dict[str, type] = {
    kind.__name__: kind
    for kind in (
        *(Open, Share, Spawn, Stop, Lost, Failed, Finish, Traced, Clock, Heartbeat),
        *(Watch, Unwatch, Terminated, WatchedElsewhere, Supervising, UnwatchedLost),
        *(Proof, Refusal, Invite, Join, Ready),
    )
}
