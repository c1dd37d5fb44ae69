"""The control messages that hosts send to one another. These frames go to number 0, and not to an actor."""

from typing import Any, Literal

from asynplex.actors.runtime import Address, Message
from asynplex.actors.runtime.signals import HasRoom, ReleaseRoom, TargetEnded, WantRoom

Event = Literal["spawned", "resumed", "sent", "received", "worked"]


class Open(Message):
    """The terms on which a worker is host `index` of a session. `generation` counts its predecessors."""

    index: int
    span: int
    placement: tuple[tuple[str, int], ...]
    tracing: bool
    generation: int = 0
    observed: tuple[Event, ...] = ()  # the events to send to the caller


class Share(Message):
    """The encoding of a shared value that a later frame refers to."""

    key: int
    data: bytes


class Forget(Message):
    """Caller to worker: no later frame refers to this shared value."""

    key: int


class Reserved(Message):
    """I have reserved the address with this number on your host."""

    number: int


class Spawn(Message):
    """Start this actor. It is encoded apart, since its shape depends on `kind`.

    One that `is_dependent` belongs to a supervisor, and is stopped if the sender's host is lost.
    """

    address: Address[Any]
    kind: str
    actor: bytes
    is_dependent: bool = False


class Stop(Message):
    """Stop this actor of yours."""

    address: Address[Any]


class Signalled(Message):
    """A signal for the actor, or the pending ask, with this number."""

    number: int
    signal: TargetEnded | WantRoom | HasRoom | ReleaseRoom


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
    """Tell me when this actor of yours ends.

    With `is_spawner`, I started it and have not heard of its end. If it has ended, that news is on its way,
    and a second notice could be taken for the end of its successor.
    """

    number: int
    is_spawner: bool = False


class Unwatch(Message):
    """No actor of mine watches this actor of yours."""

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
    """Worker to caller: an actor here watches another, so the loss of a host need not end the system."""


class UnwatchedLost(Message):
    """Worker to caller: a lost host took with it an actor that I had started, and that nobody watched."""

    cause: str


class RunsTasks(Message):
    """Worker to caller: I start actors that are tasks, so the session must wait for their cleanup."""


class WantReplacements(Message):
    """Worker to caller: a supervisor runs here, so lost hosts are to be replaced."""


class Linked(Message):
    """Worker to caller: I have a link to the replacement of this host."""

    host: int


class ReservedBefore(Message):
    """To a replacement host: my addresses up to this number were lost with your predecessor."""

    number: int


class Replaced(Message):
    """Caller to worker: every host has a link to this host's replacement, so actors may be placed on it."""

    host: int


class Finish(Message):
    """Caller to worker: stop your actors and, once they have ended, send the rest of your trace."""


class Finishing(Message):
    """Worker to caller: I am not blocked, and my actors are cleaning up."""


class Traced(Message):
    """Worker to caller: a batch of trace events. The `last` one, which may be empty, answers `Finish`."""

    events: tuple[tuple[int | float | str, ...], ...]
    dropped: int
    last: bool


class Heartbeat(Message):
    """Caller to worker: my event loop is still running, so keep this session."""


class Clock(Message):
    """The sender's monotonic clock. A worker answers with its own."""

    reading: float


class Copy(Message):
    """An actor or message for an observer. Each field is encoded, or else is an exception or a `repr`."""

    kind: str
    values: tuple[bytes | str | Failed | None, ...]


class Observed(Message):
    """Worker to caller: an event, with the arguments of the observer's method."""

    event: Event
    address: Address[Any]
    subject: Copy | None = None
    to: Address[Any] | None = None
    step: str = ""
    work: float = 0.0


# The rest pass on a link before a host attaches it.


class Proof(Message):
    """Over TCP: shows that its sender knows the token."""

    digest: bytes


class Refusal(Message):
    """Says why the connection is about to be closed."""

    reason: str


class OpenHeartbeats(Message):
    """Caller to worker: from now on this connection carries only heartbeats, with no frames and no TLS."""


class Multiplex(Message):
    """Caller to worker: from now on this connection carries only packets."""


class Packet(Message):
    """An event on one stream of a multiplexed link.

    By its kind, `value` is the address to relay to, some bytes, a count of bytes received, or a cause.
    """

    stream: int
    kind: Literal["open", "data", "ack", "close"]
    value: str | bytes | int


class Invite(Message):
    """Caller to worker: open a session, and link to the workers at `peers`, from host 1 on.

    These are the workers before you. A replacement is given all of them. "" stands for one not to dial.
    """

    open: Open
    session: bytes
    peers: tuple[str, ...]
    silence: float


class Join(Message):
    """Worker to worker: this connection is the link from host `index` of the session."""

    session: bytes
    index: int
    is_replacement: bool = False


class Ready(Message):
    """The answer to `Invite` or `Join`."""


CONTROL: dict[str, type] = {
    kind.__name__: kind
    for kind in (
        *(Share, Forget, Reserved, Spawn, Stop, Signalled, Lost, Failed, Heartbeat, Clock, Observed),
        *(RunsTasks, WantReplacements, Linked, ReservedBefore, Replaced, Finish, Finishing, Traced),
        *(Watch, Unwatch, Terminated, WatchedElsewhere, Supervising, UnwatchedLost),
        *(Proof, Refusal, OpenHeartbeats, Multiplex, Packet, Invite, Join, Ready),
    )
}
