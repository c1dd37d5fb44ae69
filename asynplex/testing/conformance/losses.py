"""Checks that closed channels and lost hosts are noticed, and that a system can go on after them."""

import asyncio
import os
import secrets
from collections.abc import Awaitable, Callable
from functools import wraps
from typing import Any

from asynplex.actors.runtime import Actor, ActorEnded, Address, Ended, HostLost
from asynplex.testing.conformance import sample_actors
from asynplex.testing.conformance.sample_actors import Relay, Script, Survivor, cut_link, next_message, raises
from asynplex.testing.conformance.sample_messages import Number, Square, Squared
from asynplex.testing.conformance.scenarios import (
    Echo,
    Job,
    Root,
    Runner,
    Say,
    backpressure,
    serve,
    supervision,
)
from asynplex.testing.conformance.trial import HOSTS, Trial, check, raising
from asynplex.transport import PooledTransport, SimulatedTransport, System, TransportError
from asynplex.transport.pooling.elastic_pool import ElasticPool
from asynplex.transport.simulated import Crash

Lose = Callable[[Actor[Any], Address[Any]], Awaitable[None]]  # loses the host of the actor at this address


def check_with_a_loss(function: Callable[[Trial], None]) -> None:
    """A transport whose actors all run in the caller's loop has no host to lose."""
    check(wraps(function)(lambda trial: None if trial.transport.is_in_loop else function(trial)))


def check_with_a_pool(function: Callable[[Trial, PooledTransport], None]) -> None:
    @wraps(function)
    def check_if_pooled(trial: Trial) -> None:
        if isinstance(trial.transport, PooledTransport):
            function(trial, trial.transport)

    check(check_if_pooled)


@check_with_a_pool
def the_pool_hears_the_heartbeats_of_two_workers(trial: Trial, transport: PooledTransport) -> None:
    async def life(root: Script) -> None:
        assert len(root.hosts) >= 2, "the suite needs at least two workers"
        await until(lambda: [worker.state for worker in transport.status().workers].count("ready") >= 2)

    trial.play(life)


@check_with_a_pool
def the_caller_notices_a_channel_that_a_worker_closes(trial: Trial, transport: PooledTransport) -> None:
    async def life(root: Script) -> Any:
        root.start(sample_actors.Deserter())
        return (await root.mailbox.receive(HostLost)).host

    assert trial.run(transport.run(Survivor(life))) == 1  # on one host, or another would report it


@check_with_a_pool
def a_worker_notices_a_channel_that_the_caller_closes(trial: Trial, transport: PooledTransport) -> None:
    async def count_residents(root: Script) -> None:
        for turn in range(len(root.hosts)):
            root.start(sample_actors.Resident(root.address, key, stays=not counts), turn)
        counts.append(sum([(await next_message(root, Number)).value for _ in root.hosts]))

    async def main() -> None:
        while not counts or counts[-1]:  # only the closing of its channel ends a resident
            await transport.run(Script(count_residents), hosts=HOSTS)
            await asyncio.sleep(0.01)

    key = secrets.token_hex(8)
    counts: list[int] = []
    trial.run(main())


@check_with_a_pool
def a_worker_that_dies_is_noticed_and_replaced(trial: Trial, transport: PooledTransport) -> None:
    """Only a process that the pool has started is killed, since no other would come back."""

    async def life(root: Script) -> None:
        hosts = root.hosts
        root.start(sample_actors.Reporter(root.address))
        if (await next_message(root, Number)).value != os.getpid():
            root.start(sample_actors.Crasher())
            cause = (await root.mailbox.receive(HostLost)).cause
            assert "answered nothing" not in cause, f"its channel did not close: {cause}"
            await until(lambda: root.hosts == hosts)

    async def main() -> None:
        async with System(Survivor(life), transport, hosts=2) as system:
            await system.wait()

    if isinstance(transport.pool, ElasticPool):
        trial.run(main())


async def until(condition: Callable[[], bool]) -> None:
    while not condition():  # noqa: ASYNC110 (no message tells of it)
        await asyncio.sleep(0.05)


def run_with_loss(trial: Trial, life: Callable[[Any, Lose], Awaitable[Any]]) -> Any:
    """The life is given a function that loses the host of the actor called `doomed`."""
    transport = trial.transport
    if not transport.is_remote:
        transport = SimulatedTransport(1, crashes=[Crash("doomed", after="Number")])

    async def lose(root: Actor[Any], doomed: Address[Any]) -> None:
        await root.ask(doomed, Square(1))  # or the cut might overtake the start
        if transport.is_remote:
            cut_link(root, doomed.host)
        else:
            nobody: Address[Any] = root.reserve(Relay)
            root.send(doomed, Square(13, reply_to=nobody))

    return trial.run(transport.run(Script(lambda root: life(root, lose)), hosts=HOSTS))


def run_with_replacement(
    trial: Trial, life: Callable[[Any, Lose], Awaitable[Any]], losses: tuple[int, ...] = (2,)
) -> Any:
    """The same in a `System`, which replaces the hosts that it loses."""
    transport = trial.transport
    if not transport.is_remote:
        crashes = [Crash("doomed", after="Say", count=count) for count in losses]
        transport = SimulatedTransport(1, hosts=2, crashes=crashes, max_delay=0)

    async def lose(root: Actor[Any], doomed: Address[Any]) -> None:
        if transport.is_remote:
            cut_link(root, doomed.host)
        else:
            root.send(doomed, Echo("doomed", reply_to=root.reserve(Runner)))

    async def main() -> Any:
        async with System(Root(lambda root: life(root, lose)), transport, hosts=2) as system:
            return await system.wait()

    return trial.run(main())


@check_with_a_loss
def a_watcher_outlives_a_lost_host_and_restarts_its_actor(trial: Trial) -> None:
    async def life(root: Script, lose: Lose) -> Any:
        root.watch(doomed := root.start(sample_actors.Squarer(), 0, "doomed"))
        await lose(root, doomed)
        first = await root.mailbox.receive(Ended)
        root.watch(doomed)
        second = await root.mailbox.receive(Ended)
        assert isinstance(first.error, TransportError) and isinstance(second.error, TransportError)
        assert first.address == doomed and doomed.host not in root.hosts
        return await root.ask(root.start(sample_actors.Squarer()), Square(3))

    assert run_with_loss(trial, life) == Squared(9)


@check_with_a_loss
def a_watcher_on_a_third_host_covers_the_loss(trial: Trial) -> None:
    async def life(root: Script, lose: Lose) -> Any:
        doomed = root.start(sample_actors.Squarer(), 0, "doomed")
        root.watch(root.start(sample_actors.Watcher(doomed, root.address), 1))
        await root.mailbox.receive(Number)
        await lose(root, doomed)
        return (await root.mailbox.receive(Ended)).error

    assert run_with_loss(trial, life) is None


@check_with_a_loss
def a_lost_host_with_an_unwatched_actor_ends_the_system(trial: Trial) -> None:
    async def life(root: Script, lose: Lose) -> None:
        root.watch(doomed := root.start(sample_actors.Squarer(), 0, "doomed"))
        await root.ask(root.start(sample_actors.Squarer(), 0, "forgotten"), Square(1))
        await lose(root, doomed)
        await root.mailbox.receive(Number)

    with raising(TransportError, match="nobody was watching forgotten"):
        run_with_loss(trial, life)


@check_with_a_loss
def a_system_gets_replacements_for_all_its_hosts(trial: Trial) -> None:
    async def life(root: Root, lose: Lose) -> None:
        hosts, old = root.hosts, []
        for host in hosts:
            old.append(doomed := root.start(serve, root.reserve(Runner, "doomed", host)))
            await root.hear()
            unanswered = asyncio.create_task(root.ask(doomed, Echo("ignore")))
            await asyncio.sleep(0)
            await lose(root, doomed)
            await raises(ActorEnded, unanswered)
            assert isinstance(await root.error_of(doomed), TransportError)
            await raises(ActorEnded, root.put(doomed, Job(0)))
        await until(lambda: root.hosts == hosts)
        for address in old:
            root.watch(address)
            assert isinstance(await root.error_of(address), TransportError)
            await raises(ActorEnded, root.ask(address, Echo("anyone")))
        for host in hosts:  # each new host reserves addresses on the other, and so uses their link
            checker = root.start(
                supervision.restarts_an_actor_at_its_address, root.reserve(Runner, host=host)
            )
            assert await root.error_of(checker) is None

    run_with_replacement(trial, life, losses=(2, 3))


@check_with_a_loss
def a_supervisor_restarts_a_child_on_the_replacement_of_its_host(trial: Trial) -> None:
    async def life(root: Root, lose: Lose) -> Any:
        doomed = root.reserve(Runner, "doomed", 1)
        root.start(supervision.serve_beside_a_supervisor, root.reserve(Runner, host=2), other=doomed)
        assert await root.hear() == "up"
        await lose(root, doomed)
        assert await root.hear() == "up"
        return await root.ask(doomed, Echo("same address"))

    assert run_with_replacement(trial, life) == Say("same address")


@check_with_a_loss
def a_supervisors_children_stop_when_its_host_is_lost(trial: Trial) -> None:
    async def life(root: Root, lose: Lose) -> Any:
        child = root.reserve(Runner, host=1)
        root.start(supervision.serve_beside_a_supervisor, root.reserve(Runner, host=2), other=child)
        doomed = root.start(serve, root.reserve(Runner, "doomed", 2))
        root.watch(child)
        assert [await root.hear(), await root.hear()] == ["up", "up"]
        await lose(root, doomed)
        return await root.error_of(child)

    assert run_with_replacement(trial, life) is None


@check_with_a_loss
def a_lost_sender_gives_up_its_place_in_a_mailbox(trial: Trial) -> None:
    async def life(root: Root, lose: Lose) -> Any:
        server = root.start(serve, root.reserve(Runner, host=1), mailbox_capacity=1)
        await root.put(server, Job(-1))
        root.send(root.start(backpressure.produce, root.reserve(Runner, host=2), other=server), Say("0"))
        doomed = root.start(serve, root.reserve(Runner, "doomed", 2))
        assert [await root.hear(), await root.hear()] == ["up", "up"]
        await lose(root, doomed)
        await root.error_of(doomed)
        assert await root.ask(server, Echo("drain")) == Say("[-1]")
        await root.put(server, Job(7))
        return await root.ask(server, Echo("drain"))

    assert run_with_replacement(trial, life) == Say("[7]")
