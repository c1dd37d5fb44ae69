"""A newcomer's slips are named in the words of the manual."""

import asyncio
import re

import pytest

from asynplex.actors.runtime import Actor, Address, Ended, Message
from asynplex.testing.conformance.sample_actors import Number, Script, Square, Squarer
from asynplex.transport import LocalTransport, SimulatedTransport


class Synchronous(Actor[Number]):
    def run(self):
        return None


class Undeclared(Actor):
    async def run(self):
        await self.mailbox.receive()


class Vague(Undeclared, Actor[Message]):
    pass


class Usurper(Actor[Number]):
    root: Address[Number]

    async def run(self):
        self.stop(self.root)


SLIPS = [
    (lambda root: root.spawn(Squarer), "must be an actor, not the class Squarer itself"),
    (lambda root: root.spawn(Squarer(), "name"), "cannot spawn at 'name', which is not an address"),
    (lambda root: root.spawn(Synchronous()), "Synchronous.run must be an `async def`"),
    (lambda root: root.reserve(Squarer()), "reserved for a class of actor"),
    (lambda root: root.send(Squarer(), Square(1)), "which is not an address"),
    (lambda root: root.send(None, Square(1)), "Script sent Square to None"),
    (lambda root: root.send(root.address, Number), "sent the class Number"),
    (lambda root: root.send(root.spawn(Squarer()), Number(0, 0)), "Its messages are exactly Square"),
    (lambda root: root.send(root.spawn(Undeclared()), Number(0, 0)), "extend Actor[A | B]"),
    (lambda root: root.send(root.spawn(Vague()), Number(0, 0)), "exactly Message"),
    (lambda root: root.send_after(root.address, 1, Number(0, 0)), "must be a number of seconds"),
    (lambda root: root.send_after(1, Squarer(), Square(1)), "which is not an address"),
    (lambda root: root.ask(Squarer(), Square(1)), "which is not an address"),
    (lambda root: root.reply(Number(0, 0), Number(0, 0)), "does not extend Request"),
    (lambda root: root.watch(Squarer()), "cannot watch"),
    (lambda root: root.stop(Squarer()), "cannot stop"),
    (lambda root: root.mailbox.receive(Number, 0.5), "0.5 is no message class"),
    (lambda root: root.mailbox.receive(Number | Ended), "Write receive(A, B"),
    (lambda root: root.mailbox.poll(Number | Ended), "is no message class"),
]


@pytest.fixture(params=[LocalTransport, SimulatedTransport])
def play(request):
    return lambda life: asyncio.run(request.param().run(Script(life)))


@pytest.mark.parametrize(("slip", "words"), SLIPS, ids=[words for _, words in SLIPS])
def test_a_slip_is_named(play, slip, words):
    async def life(root):
        root.send(root.address, Number(0, 0))
        await slip(root)

    with pytest.raises(TypeError, match=re.escape(words)):
        play(life)


def test_a_class_is_no_root():
    with pytest.raises(TypeError, match="root must be an actor, not the class Squarer itself"):
        asyncio.run(LocalTransport().run(Squarer))


def test_only_the_root_can_stop_the_root(play):
    async def life(root):
        root.spawn(Usurper(root.address))
        await root.mailbox.receive()

    with pytest.raises(ValueError, match="Script is the root, which no other actor can stop"):
        play(life)


class Quick(Script):
    mailbox_only = True


async def in_task_group(root):
    async with asyncio.TaskGroup():
        pass


async def in_timeout(root):
    async with asyncio.timeout(60):
        await root.sleep(0)


@pytest.mark.parametrize(
    "life",
    [
        in_task_group,
        in_timeout,
        lambda root: asyncio.sleep(60),
        lambda root: asyncio.gather(root.sleep(60), root.sleep(60)),
    ],
)
@pytest.mark.parametrize("transport", [LocalTransport, SimulatedTransport])
def test_a_mailbox_only_actor_that_uses_asyncio_is_told_the_remedy(transport, life):
    with pytest.raises((RuntimeError, TypeError), match="Remove `mailbox_only`"):
        asyncio.run(transport().run(Quick(life)))


def test_a_mailbox_only_actor_cannot_await_in_its_cleanup(play):
    async def lingers(actor):
        actor.send(actor.running_host().root, Number(0, 0))
        try:
            await actor.mailbox.receive()
        finally:
            await actor.sleep(0)

    async def life(root):
        root.watch(child := root.spawn(Quick(lingers)))
        await root.mailbox.receive(Number)
        root.stop(child)
        return (await root.mailbox.receive(Ended)).error

    assert "may send, but not `await`" in str(play(life))
