"""Scenarios of timers, asks, watches and random numbers."""

from typing import Any

from asynplex.actors.runtime import Ended
from asynplex.testing.conformance.sample_actors import (
    Clumsy,
    Counter,
    PlainError,
    Quitter,
    Raiser,
    Relay,
    Squarer,
    next_message,
    raises,
)
from asynplex.testing.conformance.sample_messages import Number, Square, Squared
from asynplex.testing.conformance.scenarios.runner import Runner, behaviour, scenario


@scenario
async def keeps_time(actor: Runner) -> None:
    began = actor.now()
    await actor.sleep(0.01)
    assert "no Number within 0.01 s" in await raises(
        TimeoutError, actor.mailbox.receive(Number, timeout=0.01)
    )
    assert actor.now() - began >= 0.02 - 1e-9
    actor.send(actor.spawn_elsewhere(Relay(actor.address)), Number(0, 7))
    assert (await actor.mailbox.receive(Number, timeout=3600)).value == 7


@scenario
async def sends_later(actor: Runner) -> None:
    relay = actor.spawn_elsewhere(Relay(actor.address))
    cancelled, kept = actor.send_after(0, relay, Number(0, 0)), actor.send_after(0, relay, Number(0, 2))
    actor.send_after(0.01, relay, Number(0, 3))
    actor.send(relay, Number(0, 1))
    assert cancelled.cancel()
    assert [(await next_message(actor, Number)).value for _ in range(3)] == [1, 2, 3]
    assert not kept.cancel()


@scenario
async def asks(actor: Runner) -> None:
    squarer = actor.spawn_elsewhere(Squarer())
    assert await actor.ask(squarer, Square(3), timeout=3600) == Squared(9)
    assert "must be Squared" in await raises(TypeError, actor.ask(squarer, Square(13)))
    actor.send(squarer, Square(2))
    late = actor.reserve(Squarer, host=squarer.host)
    assert "reply to Square" in await raises(TimeoutError, actor.ask(late, Square(4), timeout=0.01))
    actor.spawn(Squarer(), late)
    assert await actor.ask(late, Square(5, delay=0.001)) == Squared(25)
    assert len(actor.mailbox) == 0


@scenario
async def sees_each_ending(actor: Runner) -> None:
    counter = actor.spawn_elsewhere(Counter(actor.address, 0, 2))
    raiser = actor.spawn_elsewhere(Raiser("plain"))
    relay = actor.spawn_elsewhere(Relay(actor.address))
    for child in counter, raiser, relay, relay:
        actor.watch(child)
    actor.stop(relay)
    messages = [await actor.mailbox.receive() for _ in range(5)]
    errors = {message.address: message.error for message in messages if isinstance(message, Ended)}
    assert (errors[counter], errors[relay], type(errors[raiser])) == (None, None, PlainError)
    assert messages.index(Number(0, 1)) < messages.index(Ended(counter, None))
    actor.watch(raiser)
    assert str((await next_message(actor, Ended)).error) == "no luck"
    assert len(actor.mailbox) == 0


@scenario
async def restarts(actor: Runner) -> None:
    for _ in range(20):
        actor.watch(child := actor.spawn_elsewhere(Raiser("builtin")))
        ended = await actor.mailbox.receive(Ended)
        assert ended.address == child and isinstance(ended.error, ZeroDivisionError)


@scenario
async def hears_of_a_failed_cleanup(actor: Runner) -> None:
    for place in actor.spawn, actor.spawn_elsewhere:
        for waits in False, True:
            actor.watch(child := place(Clumsy(actor.address, waits)))
            await actor.mailbox.receive()
            actor.stop(child)
            assert await actor.mailbox.receive() == Number(0, 1)
            assert "no luck" in str((await next_message(actor, Ended)).error)


@scenario
async def hears_a_quitter_out(actor: Runner) -> None:
    for place in actor.spawn, actor.spawn_elsewhere:
        actor.watch(child := place(Quitter(actor.address)))
        heard = [await actor.mailbox.receive() for _ in range(3)]
        assert heard == [Number(0, 1), Number(0, 2), Ended(child, None)]


@behaviour
async def neglects_a_child(actor: Runner) -> None:
    actor.spawn_elsewhere(Raiser("plain"))
    await actor.mailbox.receive()


@behaviour
async def draw(actor: Runner) -> None:
    actor.say(actor.random.random())


@scenario
async def each_actor_has_random_numbers_of_its_own(actor: Runner) -> Any:
    address = actor.place()
    for place in address, address, actor.place():
        await actor.error_of(actor.start(draw, place))
    draws = [await actor.hear() for _ in range(3)]
    assert len(set(draws)) == 3
    return draws
