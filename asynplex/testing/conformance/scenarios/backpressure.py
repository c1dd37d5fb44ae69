"""Scenarios in which a mailbox is full."""

import asyncio

from asynplex.actors.runtime import (
    ActorEnded,
)
from asynplex.testing.conformance.sample_actors import (
    next_message,
    raises,
)
from asynplex.testing.conformance.scenarios.runner import (
    Echo,
    Job,
    Runner,
    Say,
    behaviour,
    scenario,
    serve,
)


@behaviour
async def consume_slowly(actor: Runner) -> None:
    longest = 0
    numbers: list[int] = []
    while len(numbers) < 90:
        await asyncio.sleep(0)
        longest = max(longest, len(actor.mailbox))
        numbers.append((await next_message(actor, Job)).number)
    for first in 0, 100, 200:
        assert [number for number in numbers if first <= number < first + 100] == list(
            range(first, first + 30)
        )
    actor.say(longest)


@behaviour
async def produce(actor: Runner) -> None:
    first = int(await actor.hear())
    assert actor.other is not None
    for number in range(first, first + 30):
        await actor.put(actor.other, Job(number))


@scenario
async def put_keeps_a_mailbox_within_its_capacity(actor: Runner) -> None:
    consumer = actor.place()
    places = actor.place(), actor.place(beside=True), actor.reserve(Runner, host=actor.hosts[-1])
    for first, place in zip((0, 100, 200), places, strict=True):
        actor.send(actor.start(produce, place, other=consumer), Say(str(first)))
    actor.start(consume_slowly, consumer, mailbox_capacity=3)
    assert int(await actor.hear()) <= 3


@scenario
async def a_full_mailbox_takes_a_send_and_no_cancelled_put(actor: Runner) -> None:
    for beside in True, False:
        server = actor.start(serve, actor.place(beside), mailbox_capacity=2)
        for number in 1, 2:
            await actor.put(server, Job(number))
        assert "room in child's mailbox" in await raises(
            TimeoutError, actor.put(server, Job(-1), timeout=0.002)
        )
        await raises(TimeoutError, asyncio.wait_for(actor.put(server, Job(-2)), 0.002))
        actor.send(server, Job(3))
        waiting = asyncio.gather(actor.put(server, Job(4)), actor.put(server, Job(5)))
        assert await actor.ask(server, Echo("drain")) == Say("[1, 2, 3]")
        await waiting
        assert await actor.ask(server, Echo("drain")) == Say("[4, 5]")


@scenario
async def put_fails_when_the_owner_of_a_full_mailbox_ends(actor: Runner) -> None:
    for beside in True, False:
        server = actor.start(serve, actor.place(beside), mailbox_capacity=1)
        await actor.put(server, Job(1))
        waiting = [asyncio.create_task(actor.put(server, Job(2))) for _ in range(2)]
        await actor.ask(server, Echo("are they queued"))
        actor.send(server, Echo("fail"))
        for put in waiting:
            await raises(ActorEnded, put)
        await actor.error_of(server)
        await raises(ActorEnded, actor.put(server, Job(3)))
        actor.start(serve, server, mailbox_capacity=1)
        await actor.put(server, Job(4))
        assert await actor.ask(server, Echo("drain")) == Say("[4]")


@scenario
async def puts_and_asks_one_at_a_time(actor: Runner) -> None:
    for beside in True, False:
        server = actor.start(serve, actor.place(beside), mailbox_capacity=1)
        await actor.put(server, Job(1))
        await raises(TimeoutError, actor.put(server, Job(2), timeout=0.002))
        actor.send_after(0.001, server, Echo("drain"))
        await actor.put(server, Job(3))
        assert await actor.ask(server, Echo("drain")) == Say("[3]")
        await raises(ActorEnded, actor.ask(server, Echo("fail")))
        await raises(ActorEnded, actor.put(server, Job(4)))
