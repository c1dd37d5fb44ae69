"""Scenarios in which the target of an ask ends, or passes the request on."""

import asyncio

from asynplex.actors.runtime import (
    Actor,
    ActorEnded,
    Message,
)
from asynplex.testing.conformance.sample_actors import (
    PlainError,
    raises,
)
from asynplex.testing.conformance.scenarios.runner import (
    Echo,
    Runner,
    Say,
    behaviour,
    scenario,
    serve,
)


@scenario
async def an_ask_fails_when_its_target_ends(actor: Runner) -> None:
    for beside in True, False:
        for ending in "fail", "return":
            server = actor.start(serve, actor.place(beside))
            asks = [actor.ask(server, Echo(text)) for text in ("answered", "ignore", ending, "unread")]
            outcomes = await asyncio.gather(*asks, return_exceptions=True)
            assert list(map(type, outcomes)) == [Say, ActorEnded, ActorEnded, ActorEnded]
            await actor.error_of(server)
            assert "child's reply to Echo will never come" in await raises(
                TimeoutError, actor.ask(server, Echo("late"))
            )
        actor.stop(never_started := actor.place(beside))
        await raises(ActorEnded, actor.ask(never_started, Echo("anyone")))


@behaviour
async def pass_one_on(actor: Runner) -> None:
    actor.send(actor.parent, await actor.mailbox.receive())


@scenario
async def an_ask_outlives_a_target_that_passed_it_on(actor: Runner) -> None:
    async def answer() -> None:
        request = await actor.mailbox.receive(Echo)
        await actor.error_of(target)
        actor.reply(request, Say("answered"))

    target = actor.start(pass_one_on)
    reply, _ = await asyncio.gather(actor.ask(target, Echo("")), answer())
    assert reply == Say("answered")


class Batch(Message):
    """Requests that are passed on inside another message."""

    requests: tuple[Echo, ...]


class Delegate(Actor[Batch | Say]):
    """Answers the requests of a batch, once it is told to."""

    batch: Batch | None = None

    async def run(self) -> None:
        batch = self.batch or await self.mailbox.receive(Batch)
        await self.mailbox.receive(Say)
        for request in batch.requests:
            self.reply(request, Say("answered"))


@behaviour
async def delegate(actor: Runner) -> None:
    request = await actor.mailbox.receive(Echo)
    batch = Batch((request,))
    assert actor.other is not None
    if request.text == "as an argument":
        actor.spawn(Delegate(batch), actor.other)
    else:
        actor.send(actor.spawn(Delegate(), actor.other), batch)
    if request.text == "fail":
        raise PlainError


@scenario
async def a_request_outlives_an_actor_that_delegates_it_and_returns(actor: Runner) -> None:
    for text in "as an argument", "in a message", "fail":
        other = actor.reserve(Delegate, host=actor.hosts[-1])
        server = actor.start(delegate, other=other)
        reply = asyncio.create_task(actor.ask(server, Echo(text)))
        await actor.error_of(server)
        if text == "fail":
            await raises(ActorEnded, reply)
        else:
            actor.send(other, Say("now"))
            assert await reply == Say("answered")
