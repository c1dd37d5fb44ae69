"""Urgent actors that answer other hosts from inside a long step."""

import asyncio

import pytest

from asynplex.actors.runtime import Actor, Address, Message
from asynplex.transport import SubprocessTransport
from tests.transport.harness import entered

RUNNING = {}  # what the actors of one worker tell each other without messages


class Ping(Message):
    count: int


class Done(Message):
    others: tuple[str, ...]


class Responder(Actor[Ping]):
    root: Address[Ping]
    fails: bool = False

    mailbox_only = urgent = True

    async def run(self):
        while (ping := await self.mailbox.receive()).count:
            if self.fails:
                raise ArithmeticError("inside a step")
            await self.worked("ANSWER")
            self.run_urgent_actors()
            self.send(self.root, ping)
        RUNNING["step"] = False


class Bystander(Actor[Ping]):
    mailbox_only = True

    async def run(self):
        await self.mailbox.receive()
        RUNNING[type(self).__name__] = True


class LongStep(Actor[Ping]):
    """Its step ends only once the responder has ended, or their host has failed."""

    root: Address[Ping | Done]

    mailbox_only = True

    async def run(self):
        RUNNING.clear()
        RUNNING["step"] = True
        self.send(self.root, Ping(0))
        while RUNNING["step"] and not self.running_host().is_closed:
            self.run_urgent_actors()
        self.send(self.root, Done(tuple(RUNNING.keys() - {"step"})))


class Root(Actor[Ping | Done]):
    fails: bool = False

    async def run(self):
        responder = self.spawn(Responder(self.address, self.fails), self.reserve(Responder, host=1))
        bystander = self.spawn(Bystander(), self.reserve(Bystander, host=1))
        self.spawn(LongStep(self.address), self.reserve(LongStep, host=1))
        await self.mailbox.receive(Ping)
        self.send(bystander, Ping(0))
        for count in range(1, 101):
            self.send(responder, Ping(count))
        answers = [(await self.mailbox.receive(Ping)).count for _ in range(100)]
        self.send(responder, Ping(0))
        return answers, (await self.mailbox.receive(Done)).others


@pytest.fixture(scope="module")
def pool():
    with entered(SubprocessTransport(1)) as transport:
        yield transport


def test_only_urgent_actors_run_inside_a_step_and_they_answer_in_order(pool):
    assert asyncio.run(pool.run(Root())) == (list(range(1, 101)), ())


def test_an_error_in_an_urgent_actor_inside_a_step_reaches_the_caller(pool):
    with pytest.raises(ArithmeticError, match="inside a step"):
        asyncio.run(pool.run(Root(fails=True)))
