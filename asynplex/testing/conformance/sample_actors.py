"""The actors of the conformance suite. They know nothing of LPs."""

import ctypes
import os
from collections.abc import Awaitable, Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from asynplex.actors.runtime import Actor, Address, Ended, HostLost, Message, Shared
from asynplex.testing.conformance.sample_messages import Block, Carrier, Everything, Number, Square, Squared

M = TypeVar("M", bound=Message)


class Relay(Actor[Number | Block | Everything | Carrier]):
    """Passes each message on."""

    to: Address[Any]

    async def run(self) -> None:
        while True:
            self.send(self.to, await self.mailbox.receive())


class Counter(Actor[Number]):
    """Sends `count` numbers in order, with a large block before every hundredth if `block` is set."""

    to: Address[Any]
    sender: int
    count: int
    block: int = 0

    async def run(self) -> None:
        for value in range(self.count):
            if self.block and value % 100 == 0:
                self.send(self.to, Block(np.full(self.block, float(value))))
            self.send(self.to, Number(self.sender, value))
            await self.worked("count", 1)


class Busy(Actor[Number]):
    """Says where it runs, and then never waits for a message."""

    to: Address[Number]

    async def run(self) -> None:
        self.send(self.to, Number(self.address.host, os.getpid()))
        while True:
            await self.worked("spin", 1)


class Reporter(Actor[Number]):
    """Says where it runs, at once and in answer to each message."""

    to: Address[Number]

    async def run(self) -> None:
        while True:
            self.send(self.to, Number(self.address.host, os.getpid()))
            await self.mailbox.receive()


class Manager(Relay):
    """An urgent relay."""

    urgent = True


class Parent(Actor[Number]):
    """Spawns a `Reporter` on another host."""

    to: Address[Number]
    where: int

    async def run(self) -> None:
        self.spawn(Reporter(self.to), self.reserve(Reporter, host=self.where))


class Comparer(Actor[Carrier]):
    """Reports whether each cargo is the very object that it was started with."""

    to: Address[Number]
    cargo: Shared[NDArray[np.float64]]

    async def run(self) -> None:
        while True:
            carrier = await self.mailbox.receive()
            self.send(self.to, Number(carrier.cargo is self.cargo, int(carrier.cargo.value.sum())))


class Summer(Actor[Number]):
    """Reports a sum that it computes in an offloaded step."""

    to: Address[Number]
    count: int

    async def run(self) -> None:
        self.send(self.to, Number(0, await self.offload(lambda: sum(range(self.count)))))


class Hog(Actor[Number]):
    """Holds the GIL for a long time."""

    to: Address[Number]
    seconds: float

    async def run(self) -> None:
        self.send(self.to, Number(0, os.getpid()))
        await self.offload(lambda: ctypes.PyDLL(None).usleep(int(self.seconds * 1e6)))


class Deserter(Actor[Number]):
    """Makes its host close all the channels of this session."""

    async def run(self) -> None:
        cut_link(self, 0)


class Crasher(Actor[Number]):
    """Ends its process at once, with no cleanup."""

    async def run(self) -> None:
        os._exit(1)


RESIDENTS: list[str] = []  # the keys of those that are running in this process


class Resident(Actor[Number]):
    """Reports how many with its key are running in its process. It counts itself only if it `stays`."""

    to: Address[Number]
    key: str
    stays: bool

    mailbox_only = True

    async def run(self) -> None:
        if not self.stays:
            return self.send(self.to, Number(0, RESIDENTS.count(self.key)))
        RESIDENTS.append(self.key)
        try:
            self.send(self.to, Number(0, RESIDENTS.count(self.key)))
            await self.mailbox.receive()
        finally:
            RESIDENTS.remove(self.key)


class PlainError(ArithmeticError):
    """An exception that another host can rebuild."""


class FussyError(LookupError):
    """An exception that another host cannot rebuild, since it has its own constructor."""

    def __init__(self, first: str, second: str) -> None:
        super().__init__(f"{first} and {second}")


class Raiser(Actor[Number]):
    """Raises the exception of this kind."""

    kind: str

    async def run(self) -> None:
        self.deep_in_the_actor()

    def deep_in_the_actor(self) -> None:
        raise {
            "builtin": ZeroDivisionError("no luck"),
            "plain": PlainError("no luck"),
            "fussy": FussyError("no luck", "no time"),
            "exit": SystemExit("no luck"),
        }[self.kind]


class WrongSender(Actor[Number]):
    """Sends a message that its receiver does not accept."""

    to: Address[Number]

    async def run(self) -> None:
        self.send(self.to, HostLost(0, "not so"))  # type: ignore[arg-type]


class Squarer(Actor[Square]):
    """Raises at a negative number, and gives the wrong type of reply to 13."""

    async def run(self) -> None:
        while True:
            request = await self.mailbox.receive()
            if request.value < 0:
                raise PlainError("no luck")
            if request.delay:
                await self.sleep(request.delay)
            reply: Any = Number(0, 0) if request.value == 13 else Squared(request.value**2)
            self.reply(request, reply)


class Desk(Actor[Square | Number]):
    """A root that passes requests on to another host, and returns the first number that it is sent."""

    async def run(self) -> int:
        squarer = self.spawn(Squarer(), self.reserve(Squarer, host=self.hosts[-1]))
        while isinstance(message := await self.mailbox.receive(), Square):
            self.send(squarer, message)
        return message.value


class Watcher(Actor[Number | Ended]):
    """Says when its watch has reached an actor's host, and returns when that actor ends."""

    watched: Address[Square]
    to: Address[Number]

    async def run(self) -> None:
        self.watch(self.watched)
        await self.ask(self.watched, Square(1))
        self.send(self.to, Number(0, 0))
        await self.mailbox.receive()


class Clumsy(Actor[Number]):
    """Says that it has started. When it is stopped, its cleanup says goodbye and then raises."""

    to: Address[Number]
    waits: bool = False

    async def run(self) -> None:
        self.send(self.to, Number(0, 0))
        try:
            await self.mailbox.receive()
        finally:
            self.send(self.to, Number(0, 1))
            if self.waits:
                await self.sleep(0)
            raise PlainError("no luck")


class Quitter(Actor[Number]):
    """Stops itself, and reports how far it gets."""

    to: Address[Number]

    async def run(self) -> None:
        self.stop(self.address)
        self.send(self.to, Number(0, 1))
        try:
            await self.sleep(0)
            self.send(self.to, Number(0, -1))
        finally:
            self.send(self.to, Number(0, 2))


class Promiser(Actor[Number]):
    """Sets a timer and ends before it fires."""

    to: Address[Number]

    async def run(self) -> None:
        self.send_after(0.001, self.to, Number(0, 0))


class Script(Actor[Number | Block | Everything | Carrier | Ended]):
    """A root actor whose life is a test's own coroutine function."""

    life: Callable[[Any], Awaitable[Any]]

    async def run(self) -> Any:
        return await self.life(self)

    def host(self, turn: int) -> int:
        return self.hosts[turn % len(self.hosts)]

    def start(self, actor: Actor[Any], turn: int = 0, name: str | None = None) -> Address[Any]:
        return self.spawn(actor, self.reserve(type(actor), name, self.host(turn)))


class Survivor(Script):
    """A root that accepts the loss of a host."""

    accepts = Script.accepts | {HostLost}


def cut_link(actor: Actor[Any], peer: int) -> None:
    """End the link from the actor's host to that one, as if it had failed."""
    host: Any = actor.running_host()
    host.links[peer].end("the conformance suite cut it")


async def next_message(actor: Actor[Any], kind: type[M]) -> M:
    """The actor's next message, which must be of this kind."""
    message = await actor.mailbox.receive()
    assert isinstance(message, kind), f"expected a {kind.__name__}, not {message!r:.200}"
    return message


async def raises(kind: type[BaseException], awaitable: Awaitable[object]) -> str:
    """Fail unless awaiting it raises such an error. Returns the error's text."""
    try:
        await awaitable
    except kind as error:
        return str(error)
    raise AssertionError(f"no {kind.__name__}")
