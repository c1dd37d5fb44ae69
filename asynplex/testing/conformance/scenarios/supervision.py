"""Scenarios in which actors are restarted, by their parent or by a `Supervisor`."""

import asyncio

from asynplex.actors.runtime import (
    ActorEnded,
    Ended,
    Supervisor,
)
from asynplex.testing.conformance.sample_actors import (
    PlainError,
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


@behaviour
async def fail_at_once(actor: Runner) -> None:
    actor.say("up")
    raise PlainError("no luck")


@scenario
async def restarts_an_actor_at_its_address(actor: Runner) -> None:
    for address in actor.place(), actor.place(beside=True):
        for _ in range(10):
            actor.start(fail_at_once, address)
            assert (await actor.hear(), type(await actor.error_of(address))) == ("up", PlainError)
        actor.start(serve, address)
        assert await actor.ask(address, Echo("back")) == Say("back")
        assert (await actor.hear(), len(actor.mailbox)) == ("up", 0)
        actor.stop(address)
        assert await actor.error_of(address) is None


@behaviour
async def serve_and_clean_up(actor: Runner) -> None:
    try:
        await serve(actor)
    finally:
        await asyncio.sleep(0.001)
        actor.say("down")


@scenario
async def a_supervisor_restarts_its_children_and_stops_them(actor: Runner) -> None:
    addresses = [actor.place(), actor.place(beside=True)]
    children = {address: actor.child(serve_and_clean_up) for address in addresses}
    actor.watch(supervisor := actor.spawn(Supervisor(children, backoff=0.001)))
    assert [await actor.hear(), await actor.hear()] == ["up", "up"]
    for address in addresses * 2:
        await raises(ActorEnded, actor.ask(address, Echo("fail")))
        assert [await actor.hear(), await actor.hear()] == ["down", "up"]
        assert await actor.ask(address, Echo("same address")) == Say("same address")
    actor.stop(supervisor)
    assert await actor.error_of(supervisor) is None
    for address in addresses:
        await raises(ActorEnded, actor.ask(address, Echo("gone")))
    assert [await actor.hear(), await actor.hear()] == ["down", "down"]


@scenario
async def a_supervisor_backs_off_and_gives_up(actor: Runner) -> None:
    children = {actor.place(): actor.child(fail_at_once), (sibling := actor.place()): actor.child(serve)}
    began = actor.now()
    actor.watch(supervisor := actor.spawn(Supervisor(children, max_restarts=3, backoff=0.002, within=HOUR)))
    error = await actor.error_of(supervisor)
    assert isinstance(error, PlainError) and "gave up on child, after 4 failures" in str(error.__notes__)
    assert actor.now() - began >= 0.002 + 0.004 + 0.008 - 1e-9
    await raises(ActorEnded, actor.ask(sibling, Echo("gone")))
    assert [await actor.hear() for _ in range(5)] == ["up"] * 5


@behaviour
async def clean_up_when_told(actor: Runner) -> None:
    try:
        await serve(actor)
    finally:
        actor.say("stopping")
        await actor.mailbox.receive(Job)


@scenario
async def a_supervisor_that_is_stopped_as_it_gives_up_still_waits_for_its_children(actor: Runner) -> None:
    failing, slow = actor.place(), actor.place()
    children = {failing: actor.child(serve), slow: actor.child(clean_up_when_told)}
    actor.watch(supervisor := actor.spawn(Supervisor(children, max_restarts=0)))
    assert [await actor.hear(), await actor.hear()] == ["up", "up"]
    actor.send(failing, Echo("fail"))
    assert await actor.hear() == "stopping"
    actor.stop(supervisor)
    await raises(TimeoutError, actor.mailbox.receive(Ended, timeout=0.002))
    actor.send(slow, Job(0))
    assert isinstance(await actor.error_of(supervisor), PlainError)


@scenario
async def a_supervisor_returns_when_its_children_have(actor: Runner) -> None:
    address = actor.place()
    actor.watch(supervisor := actor.spawn(Supervisor({address: actor.child(serve)})))
    actor.send(address, Echo("return"))
    assert (await actor.error_of(supervisor), await actor.hear(), len(actor.mailbox)) == (None, "up", 0)


@behaviour
async def serve_beside_a_supervisor(actor: Runner) -> None:
    """Supervises a child on the first host, from wherever this runs."""
    assert actor.other is not None
    actor.spawn(Supervisor({actor.other: Runner("serve", actor.parent)}, backoff=0.001))
    await actor.mailbox.receive(Job)
