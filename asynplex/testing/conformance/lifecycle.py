"""Checks that actors start, wait, fail, stop and are supervised alike on every host."""

import asyncio
import logging
from contextlib import suppress
from logging.handlers import BufferingHandler
from typing import Any

from asynplex.actors.runtime import Ended
from asynplex.actors.runtime.trace import Trace
from asynplex.testing.conformance import sample_actors
from asynplex.testing.conformance.sample_actors import Script
from asynplex.testing.conformance.sample_messages import Number, Square, Squared
from asynplex.testing.conformance.scenarios import (
    SCENARIOS,
    QuickRunner,
    Root,
    running,
)
from asynplex.testing.conformance.trial import Trial, check, check_each, raising
from asynplex.transport import SimulatedTransport, System, Transport


@check
def a_failure_that_its_spawner_does_not_watch_ends_the_system(trial: Trial) -> None:
    with raising(sample_actors.PlainError, match="no luck"):
        trial.run(trial.transport.run(running("neglects_a_child"), hosts=2))


@check_each("caller", "worker")
def an_unwatched_cleanup_that_fails_ends_the_system_and_blames_its_own_actor(
    place: str, trial: Trial
) -> None:
    async def life(root: Script) -> None:
        child = (root.spawn if place == "caller" else root.start)(sample_actors.Clumsy(root.address))
        await root.mailbox.receive()
        with suppress(sample_actors.PlainError):
            root.stop(child)
        await root.mailbox.receive(Ended)

    with raising(sample_actors.PlainError) as caught:
        trial.play(life)
    assert [note for note in caught.value.__notes__ if note.startswith("in actor")] == ["in actor Clumsy"]


@check
def a_cleanup_that_fails_at_the_end_is_logged_and_spoils_nothing(trial: Trial) -> None:
    async def life(root: Script) -> Any:
        for place in root.spawn, root.spawn, root.start:
            place(sample_actors.Clumsy(root.address))
            await root.mailbox.receive()
        return "done"

    logging.getLogger("asynplex").addHandler(handler := BufferingHandler(1000))
    try:
        assert [trial.play(life), trial.play(life)] == ["done", "done"]
    finally:
        logging.getLogger("asynplex").removeHandler(handler)
    logged = [record.getMessage() for record in handler.buffer]
    assert logged.count("Clumsy failed as the system ended") >= 4  # a worker keeps its own log


@check
def a_root_that_stops_itself_gives_no_result(trial: Trial) -> None:
    async def life(root: Script) -> Any:
        root.stop(root.address)
        return await root.mailbox.receive()

    assert trial.play(life) is None


@check
def any_actor_may_be_the_watcher(trial: Trial) -> None:
    async def life(root: Script) -> Any:
        squarer = root.start(sample_actors.Squarer(), 0)
        watcher = root.start(sample_actors.Watcher(squarer, root.address), 1)
        root.watch(watcher)
        await root.mailbox.receive(Number)
        root.send(squarer, Square(-1))
        return (await root.mailbox.receive(Ended)).error

    assert trial.play(life) is None


@check
def a_watch_ends_with_its_watcher(trial: Trial) -> None:
    async def life(root: Script) -> None:
        squarer = root.start(sample_actors.Squarer(), 0)
        root.watch(watcher := root.start(sample_actors.Watcher(squarer, root.address), 0))
        await root.mailbox.receive(Number)
        root.stop(watcher)
        await root.mailbox.receive(Ended)
        root.send(squarer, Square(-1))
        await root.mailbox.receive()

    with raising(sample_actors.PlainError):
        trial.play(life)


@check
def a_timer_ends_with_its_actor(trial: Trial) -> None:
    async def life(root: Script) -> Any:
        root.watch(root.start(sample_actors.Promiser(root.address)))
        await root.mailbox.receive(Ended)
        await root.sleep(0.02)
        return len(root.mailbox)

    assert trial.play(life) == 0


@check
def ordinary_code_starts_asks_and_closes_a_system(trial: Trial) -> None:
    async def main() -> None:
        async with System(sample_actors.Desk(), trial.transport, hosts=2) as system:
            replies = await asyncio.gather(*(system.ask(Square(value)) for value in range(5)))
            assert replies == [Squared(value**2) for value in range(5)]
            with raising(TimeoutError):
                await system.ask(Square(1, delay=3600), timeout=0.01)
            unanswered = asyncio.ensure_future(system.ask(Square(1, delay=3600)))
            await asyncio.sleep(0)
        with raising(RuntimeError, match="the system has ended"):
            await unanswered

    trial.run(main())


@check
def a_system_gives_its_roots_result_or_its_error(trial: Trial) -> None:
    async def main() -> None:
        system = await System(sample_actors.Desk(), trial.transport).start()
        system.send(Number(0, 7))
        assert await system.wait() == 7
        system = await System(sample_actors.Desk(), trial.transport).start()
        with raising(RuntimeError, match="has ended, of PlainError: no luck"):
            await system.ask(Square(-1))
        with raising(sample_actors.PlainError):
            await system.close()

    trial.run(main())


@check
def a_trace_shows_replies_and_endings(trial: Trial) -> None:
    trace = Trace()
    trial.run(trial.transport.run(running("asks"), hosts=2, observer=trace))
    replies = {t.text: t.received is not None for t in trace.transfers() if t.label == "Squared"}
    assert replies == {"Squared(value=9)": True, "Squared(value=16)": False, "Squared(value=25)": True}
    trace = Trace()
    trial.run(trial.transport.run(running("restarts"), hosts=2, observer=trace))
    endings = [t.received is not None for t in trace.transfers() if t.label == "Ended"]
    assert endings == [True] * 21  # of twenty children, and of their parent


def steady(transport: Transport) -> Transport:
    """Some timeouts in the scenarios must not beat a message, so the simulator may not hold steps back."""
    return SimulatedTransport(1, max_delay=0) if isinstance(transport, SimulatedTransport) else transport


@check_each(*SCENARIOS)
def a_task_on_any_host(name: str, trial: Trial) -> None:
    for is_beside_root in True, False:
        if error := trial.run(steady(trial.transport).run(running(name, is_beside_root), hosts=2)):
            raise error


@check_each(
    "a_busy_actor_gets_its_timers_and_can_be_stopped",
    "restarts_an_actor_at_its_address",
    "puts_and_asks_one_at_a_time",
)
def a_mailbox_only_actor(name: str, trial: Trial) -> None:
    async def life(root: Root) -> Any:
        root.watch(address := root.spawn(QuickRunner(name, root.address), root.place()))
        return await root.error_of(address)

    if error := trial.run(steady(trial.transport).run(Root(life), hosts=2)):
        raise error
