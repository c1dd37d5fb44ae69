"""Scenarios in which an actor uses ordinary asyncio."""

import asyncio
import contextvars
from contextlib import suppress
from functools import partial

import asynplex
from asynplex.testing.conformance.sample_actors import (
    PlainError,
    next_message,
    raises,
)
from asynplex.testing.conformance.scenarios.runner import (
    HOUR,
    Echo,
    Job,
    Runner,
    Say,
    behaviour,
    scenario,
    serve,
)

tenant = contextvars.ContextVar("tenant", default="nobody")


@scenario
async def hears_from_its_own_task(actor: Runner) -> None:
    async def fetch() -> None:
        await asyncio.sleep(0.005)
        actor.send(actor.address, Say("fetched"))
        actor.send(server, Echo("sent on", reply_to=actor.address))

    server = actor.start(serve)
    await actor.hear()
    task = asyncio.create_task(fetch())
    assert [await actor.hear(), await actor.hear()] == ["fetched", "sent on"]
    await task


@scenario
async def sends_from_an_offloaded_step(actor: Runner) -> None:
    def step() -> None:
        for number in range(100):
            actor.send(actor.address, Job(number))

    for offload in actor.offload, asyncio.to_thread:
        await offload(step)
        assert [(await next_message(actor, Job)).number for _ in range(100)] == list(range(100))


@behaviour
async def keep_a_tenant(actor: Runner) -> None:
    actor.say(tenant.get())
    token = tenant.set(name := await actor.hear())
    await actor.sleep(0.001)
    await asyncio.sleep(0.001)
    assert tenant.get() == name == await actor.offload(tenant.get)
    tenant.reset(token)


@scenario
async def keeps_its_own_context_variables(actor: Runner) -> None:
    tenant.set("parent")
    for _ in range(2):
        children = [actor.start(keep_a_tenant, actor.place(beside=True)) for _ in range(2)]
        for child, name in zip(children, ("north", "south"), strict=True):
            actor.send(child, Say(name))
        assert [await actor.hear(), await actor.hear()] == ["parent", "parent"]
        assert [await actor.error_of(child) for child in children] == [None, None]
    far = actor.start(keep_a_tenant)
    assert await actor.hear() == ("parent" if far.host == actor.address.host else "nobody")
    assert tenant.get() == "parent"


@scenario
async def limits_its_waits_with_asyncio(actor: Runner) -> None:
    server = actor.start(serve)
    await actor.hear()
    waits = actor.mailbox.receive, partial(actor.sleep, HOUR), partial(actor.ask, server, Echo("ignore"))
    for wait in waits:
        await raises(TimeoutError, asyncio.wait_for(wait(), 0.002))
        with suppress(TimeoutError):
            async with asyncio.timeout(0.002) as limit:
                await wait()
        assert limit.expired()
    assert await actor.ask(server, Echo("still here")) == Say("still here")


@scenario
async def runs_a_task_group(actor: Runner) -> None:
    async def take_jobs() -> None:
        while (number := (await actor.mailbox.receive(Job)).number) >= 0:
            taken.append((await actor.ask(server, Echo(str(number)))).text)

    async def fail() -> None:
        raise PlainError

    server = actor.start(serve)
    taken: list[str] = []
    async with asyncio.TaskGroup() as group:
        for _ in range(4):
            group.create_task(take_jobs())
        await actor.hear()
        for number in [*range(40), -1, -1, -1, -1]:
            actor.send(actor.address, Job(number))
    assert sorted(map(int, taken)) == list(range(40))

    async def failing_group() -> None:
        async with asyncio.TaskGroup() as group:
            group.create_task(actor.mailbox.receive(Job))
            group.create_task(fail())

    await raises(ExceptionGroup, asyncio.create_task(failing_group()))


@scenario
async def loses_no_message_to_a_cancelled_receive(actor: Runner) -> None:
    first, second = (asyncio.create_task(actor.mailbox.receive(Job)) for _ in range(2))
    await asyncio.sleep(0)
    actor.send(actor.address, Job(1))  # which wakes the first
    first.cancel()
    assert await second == Job(1)
    assert first.cancelled() and len(actor.mailbox) == 0


@scenario
async def awaits_a_solve(actor: Runner) -> None:
    result = await asynplex.solve(asynplex.Problem([1], [[1]], row_lower=2), time_limit=HOUR)
    assert (result.status, result.objective) == ("optimal", 2)
