"""The actors and messages of the conformance suite. They know nothing of LPs."""

# These are tests, and like the project's other tests they have no annotations.
# mypy: allow-untyped-defs, allow-untyped-calls, no-check-untyped-defs

import ctypes
import os
from dataclasses import dataclass, field
from enum import Enum, IntEnum
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from asynplex.actors.runtime import Actor, Address, Ended, HostLost, Message, Request, Shared


class Colour(Enum):
    """An enum that crosses by name."""

    RED = "red"
    BLUE = "blue"


class Level(IntEnum):
    """An enum whose members are integers."""

    LOW = 1
    HIGH = 5


class Point(NamedTuple):
    """A named tuple."""

    x: float
    y: float


@dataclass(frozen=True)
class Tree:
    """A recursive dataclass."""

    label: str
    children: "tuple[Tree, ...]" = ()
    weight: float = field(default=0.0, kw_only=True)


@dataclass(frozen=True)
class Evens:
    """A payload that packs itself."""

    digits: bytes

    def pack(self):
        return self.digits

    @staticmethod
    def unpack(data):
        if any(digit % 2 for digit in data):
            raise ValueError("a digit is odd")
        return Evens(data)


class Everything(Message):
    """A message with a field of every kind that can cross a link."""

    nothing: None
    flag: bool
    integers: tuple[int, ...]
    reals: tuple[float, ...]
    text: str
    raw: bytes
    colour: Colour
    level: Level
    mode: Literal["fast", "slow"]
    pair: tuple[int, str]
    point: Point
    maybe: tuple[int | None, ...]
    mixed: tuple[float | int | bool | str | Tree | None, ...]
    tree: Tree
    evens: Evens
    values: NDArray[np.float64]
    indices: NDArray[np.int32]
    place: Address["Number"]


def everything(place):
    return Everything(
        None,
        True,
        (0, -1, 127, 128, -32, -33, 2**30, -(2**30) - 1, 2**63 - 1, -(2**63), 2**64 - 1, *range(20)),
        (0.1, -0.0, float("inf"), 5e-324),
        "naïve ∑ " * 40,
        b"\x00\xff",
        Colour.BLUE,
        Level.HIGH,
        "slow",
        (7, ""),
        Point(1.5, -2.0),
        (None, 3),
        (1.0, 1, True, "1", Tree("one"), None),
        Tree("root", (Tree("leaf", weight=2.5),)),
        Evens(b"\x02\x04"),
        np.arange(10.0)[::2],
        np.array([], np.int32),
        place,
    )


class Number(Message):
    """A small message."""

    sender: int
    value: int


class Block(Message):
    """A large message."""

    values: NDArray[np.float64]


class Carrier(Message):
    """A message with a shared value."""

    cargo: Shared[NDArray[np.float64]]


class Relay(Actor[Number | Block | Everything | Carrier]):
    """Passes each message on."""

    to: Address[Number | Block | Everything | Carrier]

    async def run(self):
        while True:
            self.send(self.to, await self.mailbox.receive())


class Counter(Actor[Number]):
    """Sends `count` numbers in order, with a large block before every hundredth if `block` is set."""

    to: Address[Number | Block]
    sender: int
    count: int
    block: int = 0

    async def run(self):
        for value in range(self.count):
            if self.block and value % 100 == 0:
                self.send(self.to, Block(np.full(self.block, float(value))))
            self.send(self.to, Number(self.sender, value))
            await self.worked("count", 1)


class Busy(Actor[Number]):
    """Says where it runs, and then never waits for a message."""

    to: Address[Number]

    async def run(self):
        self.send(self.to, Number(self.address.host, os.getpid()))
        while True:
            await self.worked("spin", 1)


class Reporter(Actor[Number]):
    """Says where it runs, at once and in answer to each message."""

    to: Address[Number]

    async def run(self):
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

    async def run(self):
        self.spawn(Reporter(self.to), self.reserve(Reporter, host=self.where))


class Comparer(Actor[Carrier]):
    """Reports whether each cargo is the very object that it was started with."""

    to: Address[Number]
    cargo: Shared[NDArray[np.float64]]

    async def run(self):
        while True:
            carrier = await self.mailbox.receive()
            self.send(self.to, Number(carrier.cargo is self.cargo, int(carrier.cargo.value.sum())))


class Summer(Actor[Number]):
    """Reports a sum that it computes in an offloaded step."""

    to: Address[Number]
    count: int

    async def run(self):
        self.send(self.to, Number(0, await self.offload(lambda: sum(range(self.count)))))


class Hog(Actor[Number]):
    """Holds the GIL for a long time."""

    to: Address[Number]
    seconds: float

    async def run(self):
        self.send(self.to, Number(0, os.getpid()))
        await self.offload(lambda: ctypes.PyDLL(None).usleep(int(self.seconds * 1e6)))


class Deserter(Actor[Number]):
    """Makes its host close all the channels of this session."""

    async def run(self):
        self.running_host().links[0].end("the conformance suite cut it")


class Crasher(Actor[Number]):
    """Ends its process at once, with no cleanup."""

    async def run(self):
        os._exit(1)


RESIDENTS: list[str] = []  # the keys of those that are running in this process


class Resident(Actor[Number]):
    """Reports how many with its key are running in its process. It counts itself only if it `stays`."""

    to: Address[Number]
    key: str
    stays: bool

    mailbox_only = True

    async def run(self):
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

    def __init__(self, first, second):
        super().__init__(f"{first} and {second}")


class Raiser(Actor[Number]):
    """Raises the exception of this kind."""

    kind: str

    async def run(self):
        self.deep_in_the_actor()

    def deep_in_the_actor(self):
        raise {
            "builtin": ZeroDivisionError("no luck"),
            "plain": PlainError("no luck"),
            "fussy": FussyError("no luck", "no time"),
            "exit": SystemExit("no luck"),
        }[self.kind]


class WrongSender(Actor[Number]):
    """Sends a message that its receiver does not accept."""

    to: Address[Number]

    async def run(self):
        self.send(self.to, HostLost(0, "not so"))


class Squared(Message):
    """No actor accepts it, so only a question can bring it across a link."""

    value: int


class Square(Request[Squared]):
    """Asks for a square, after a delay."""

    value: int
    delay: float = 0.0


class Squarer(Actor[Square]):
    """Raises at a negative number, and gives the wrong type of reply to 13."""

    async def run(self):
        while True:
            request = await self.mailbox.receive()
            if request.value < 0:
                raise PlainError("no luck")
            if request.delay:
                await self.sleep(request.delay)
            self.reply(request, Number(0, 0) if request.value == 13 else Squared(request.value**2))


class Desk(Actor[Square | Number]):
    """A root that passes requests on to another host, and returns the first number that it is sent."""

    async def run(self):
        squarer = self.spawn(Squarer(), self.reserve(Squarer, host=self.hosts[-1]))
        while isinstance(message := await self.mailbox.receive(), Square):
            self.send(squarer, message)
        return message.value


class Errand(Actor[Number | Ended]):
    """Runs the function of this name from below, on whatever host, and reports whether it held."""

    to: Address[Number]
    name: str

    async def run(self):
        await globals()[self.name](self)
        self.send(self.to, Number(self.address.host, 1))

    def start(self, actor):
        """On another host than this one's, if there is one."""
        host = max(self.hosts, key=lambda host: host != self.address.host)
        return self.spawn(actor, self.reserve(type(actor), "child", host))


async def raises(kind, awaitable):
    try:
        await awaitable
    except kind as error:
        return str(error)
    raise AssertionError(f"no {kind.__name__}")


async def keeps_time(actor):
    began = actor.now()
    await actor.sleep(0.01)
    assert "no Number within 0.01 s" in await raises(
        TimeoutError, actor.mailbox.receive(Number, timeout=0.01)
    )
    assert actor.now() - began >= 0.02 - 1e-9
    actor.send(actor.start(Relay(actor.address)), Number(0, 7))
    assert (await actor.mailbox.receive(Number, timeout=3600)).value == 7


async def sends_later(actor):
    relay = actor.start(Relay(actor.address))
    cancelled, kept = actor.send_after(0, relay, Number(0, 0)), actor.send_after(0, relay, Number(0, 2))
    actor.send_after(0.01, relay, Number(0, 3))
    actor.send(relay, Number(0, 1))
    assert cancelled.cancel()
    assert [(await actor.mailbox.receive()).value for _ in range(3)] == [1, 2, 3]
    assert not kept.cancel()


async def asks(actor):
    squarer = actor.start(Squarer())
    assert await actor.ask(squarer, Square(3), timeout=3600) == Squared(9)
    assert "must be Squared" in await raises(TypeError, actor.ask(squarer, Square(13)))
    actor.send(squarer, Square(2))
    late = actor.reserve(Squarer, host=squarer.host)
    assert "reply to Square" in await raises(TimeoutError, actor.ask(late, Square(4), timeout=0.01))
    actor.spawn(Squarer(), late)
    assert await actor.ask(late, Square(5, delay=0.001)) == Squared(25)
    assert len(actor.mailbox) == 0


async def sees_each_ending(actor):
    counter, raiser, relay = map(
        actor.start, [Counter(actor.address, 0, 2), Raiser("plain"), Relay(actor.address)]
    )
    for child in counter, raiser, relay, relay:
        actor.watch(child)
    actor.stop(relay)
    messages = [await actor.mailbox.receive() for _ in range(5)]
    errors = {message.address: message.error for message in messages if isinstance(message, Ended)}
    assert (errors[counter], errors[relay], type(errors[raiser])) == (None, None, PlainError)
    assert messages.index(Number(0, 1)) < messages.index(Ended(counter, None))
    actor.watch(raiser)
    assert str((await actor.mailbox.receive()).error) == "no luck"
    assert len(actor.mailbox) == 0


async def restarts(actor):
    for _ in range(20):
        actor.watch(child := actor.start(Raiser("builtin")))
        ended = await actor.mailbox.receive(Ended)
        assert ended.address == child and isinstance(ended.error, ZeroDivisionError)


async def hears_of_a_failed_cleanup(actor):
    for place in actor.spawn, actor.start:
        for waits in False, True:
            actor.watch(child := place(Clumsy(actor.address, waits)))
            await actor.mailbox.receive()
            actor.stop(child)
            assert await actor.mailbox.receive() == Number(0, 1)
            assert "no luck" in str((await actor.mailbox.receive()).error)


async def hears_a_quitter_out(actor):
    for place in actor.spawn, actor.start:
        actor.watch(child := place(Quitter(actor.address)))
        heard = [await actor.mailbox.receive() for _ in range(3)]
        assert heard == [Number(0, 1), Number(0, 2), Ended(child, None)]


async def neglects_a_child(actor):
    actor.start(Raiser("plain"))
    await actor.mailbox.receive()


class Watcher(Actor[Number | Ended]):
    """Says when its watch has reached an actor's host, and returns when that actor ends."""

    watched: Address[Square]
    to: Address[Number]

    async def run(self):
        self.watch(self.watched)
        await self.ask(self.watched, Square(1))
        self.send(self.to, Number(0, 0))
        await self.mailbox.receive()


class Clumsy(Actor[Number]):
    """Says that it has started. When it is stopped, its cleanup says goodbye and then raises."""

    to: Address[Number]
    waits: bool = False

    async def run(self):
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

    async def run(self):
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

    async def run(self):
        self.send_after(0.001, self.to, Number(0, 0))


class Script(Actor[Number | Block | Everything | Carrier | Ended]):
    """A root actor whose life is a test's own coroutine function."""

    life: object

    async def run(self):
        return await self.life(self)

    def host(self, turn):
        return self.hosts[turn % len(self.hosts)]

    def start(self, actor, turn=0, name=None):
        return self.spawn(actor, self.reserve(type(actor), name, self.host(turn)))


class Survivor(Script):
    """A root that accepts the loss of a host."""

    accepts = Script.accepts | {HostLost}
