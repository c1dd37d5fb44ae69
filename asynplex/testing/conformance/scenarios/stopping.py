"""Scenarios in which an actor is stopped, and cleans up."""

import asyncio
from contextlib import suppress

from asynplex.actors.runtime import (
    Ended,
)
from asynplex.testing.conformance.scenarios.runner import (
    HOUR,
    Echo,
    Job,
    Runner,
    Say,
    behaviour,
    scenario,
)


@behaviour
async def clean_up_slowly(actor: Runner) -> None:
    async def background() -> None:
        try:
            actor.say("up")
            await asyncio.sleep(HOUR)
        finally:
            await asyncio.sleep(0.001)
            actor.say("task cancelled")

    try:
        async with asyncio.TaskGroup() as group:
            group.create_task(background())
    finally:
        actor.say((await actor.ask(actor.parent, Echo("may I go"))).text)
        await asyncio.sleep(0.001)
        actor.say("cleaned up")


@scenario
async def awaits_in_its_cleanup_however_often_it_is_stopped(actor: Runner) -> None:
    for beside in True, False:
        child = actor.start(clean_up_slowly, actor.place(beside))
        assert await actor.hear() == "up"
        actor.stop(child)
        request = await actor.mailbox.receive(Echo)
        actor.stop(child)
        actor.reply(request, Say("yes"))
        heard = [await actor.mailbox.receive() for _ in range(4)]
        assert heard == [Say("task cancelled"), Say("yes"), Say("cleaned up"), Ended(child, None)]


@behaviour
async def ignore_one_stop(actor: Runner) -> None:
    actor.say("up")
    with suppress(asyncio.CancelledError):
        await actor.mailbox.receive()
    await asyncio.sleep(HOUR)


@scenario
async def gives_up_on_a_cleanup_that_never_ends(actor: Runner) -> None:
    child = actor.start(ignore_one_stop, stop_timeout=0.01)
    await actor.hear()
    actor.stop(child)
    assert "stop_timeout of 0.01 s" in str(await actor.error_of(child))


@behaviour
async def await_a_cancelled_task(actor: Runner) -> None:
    task = asyncio.create_task(asyncio.sleep(HOUR))
    task.cancel()
    await task


@scenario
async def sees_a_stray_cancellation_as_a_failure(actor: Runner) -> None:
    assert "without being stopped" in str(await actor.error_of(actor.start(await_a_cancelled_task)))


@behaviour
async def feed_itself(actor: Runner) -> None:
    actor.send_after(0.002, actor.address, Say("timer"))
    actor.send(actor.address, Job(0))
    while True:
        if isinstance(message := await actor.mailbox.receive(), Say):
            actor.say(message.text)
        elif isinstance(message, Job):
            actor.send(actor.address, Job(message.number + 1))


@behaviour
async def work_for_ever(actor: Runner) -> None:
    actor.say("timer")
    while True:
        await actor.worked("spin", 1)


@scenario
async def a_busy_actor_gets_its_timers_and_can_be_stopped(actor: Runner) -> None:
    for life, beside in (feed_itself, True), (feed_itself, False), (work_for_ever, False):
        child = actor.start(life, actor.place(beside))
        assert await actor.hear() == "timer"
        actor.stop(child)
        assert await actor.error_of(child) is None
