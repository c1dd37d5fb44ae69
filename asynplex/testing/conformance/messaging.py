"""Checks that messages, results and errors cross between hosts whole and in order."""

import asyncio
import traceback
from collections import Counter as Tally
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

import asynplex
from asynplex.actors.runtime import Actor, Address, Message, Observer, Shared
from asynplex.actors.runtime.trace import Trace
from asynplex.testing.conformance import sample_actors
from asynplex.testing.conformance.sample_actors import Relay, Script, next_message
from asynplex.testing.conformance.sample_messages import (
    Block,
    Carrier,
    Number,
    everything,
)
from asynplex.testing.conformance.trial import Trial, check, check_each, raising


def chain(root: Script) -> Address[Any]:
    """An address from which messages pass through every host and back to the root."""
    address = root.address
    for turn in range(3):
        address = root.start(Relay(address), turn, f"relay {turn}")
    return address


@check
def the_result_is_what_the_root_returns(trial: Trial) -> None:
    result = object()  # the root is in our process, so this need not be able to cross

    async def life(root: Script) -> Any:
        assert root.hosts
        return result

    assert trial.play(life) is result


@check
def every_kind_of_value_arrives_unchanged(trial: Trial) -> None:
    async def life(root: Script) -> Any:
        sent = everything(root.address)
        root.send(chain(root), sent)
        return sent, await root.mailbox.receive()

    sent, received = trial.play(life)
    assert repr(received) == repr(sent)  # which tells 1 from 1.0 and True, and shows dtypes
    assert received.place == sent.place


@check
def each_senders_messages_arrive_in_order(trial: Trial) -> None:
    async def life(root: Script) -> Any:
        relay = root.start(Relay(root.address), 0)
        for sender in range(3):
            root.start(sample_actors.Counter(relay, sender, 1000, block=50_000), sender)
        return [await root.mailbox.receive() for _ in range(3 * 1010)]

    messages = trial.play(life)
    for sender in range(3):
        values = [m.value for m in messages if isinstance(m, Number) and m.sender == sender]
        assert values == list(range(1000))
    blocks = Tally(m.values.sum() / 50_000 for m in messages if isinstance(m, Block))
    assert blocks == dict.fromkeys(range(0, 1000, 100), 3)


@check
def hosts_that_flood_each_other_with_huge_messages_do_not_deadlock(trial: Trial) -> None:
    values = np.random.default_rng(0).random(1_000_003)

    async def life(root: Script) -> Any:
        first, second = root.start(Relay(root.address), 0), root.start(Relay(root.address), 1)
        for entry in root.start(Relay(first), 1), root.start(Relay(second), 0):
            root.send(entry, Block(values))
            root.send(entry, Block(values))
        return [await root.mailbox.receive() for _ in range(4)]

    assert all(np.array_equal(block.values, values) for block in trial.play(life))


@check
def one_message_reaches_each_of_many_receivers_each_time(trial: Trial) -> None:
    async def life(root: Script) -> Any:
        relays = [root.start(Relay(root.address), turn) for turn in range(6)]
        one, other = Number(0, 1), Number(0, 2)
        for message in one, one, other, one:
            for relay in relays:
                root.send(relay, message)
        return Tally([(await next_message(root, Number)).value for _ in range(24)])

    assert trial.play(life) == {1: 18, 2: 6}


@check
def messages_wait_for_an_actor_that_is_not_yet_spawned(trial: Trial) -> None:
    async def life(root: Script) -> Any:
        late = root.reserve(Relay, host=root.host(0))
        root.send(late, Number(0, 1))
        root.send(root.start(Relay(late), 1), Number(0, 2))
        root.send(chain(root), Number(0, 0))
        await root.mailbox.receive()
        root.spawn(Relay(root.address), late)
        return {(await next_message(root, Number)).value for _ in range(2)}

    assert trial.play(life) == {1, 2}


@check
def a_stopped_actor_answers_no_more(trial: Trial) -> None:
    async def life(root: Script) -> Any:
        relay = root.start(Relay(root.address))
        root.stop(relay)
        successor = root.start(Relay(root.address))
        root.send(successor, Number(0, 0))
        await root.mailbox.receive()
        root.send(relay, Number(0, 1))
        for _ in range(20):
            root.send(successor, Number(0, 0))
            assert (await next_message(root, Number)).value == 0
        return len(root.mailbox)

    assert trial.play(life) == 0


@check
def an_actor_can_spawn_on_another_host(trial: Trial) -> None:
    async def life(root: Script) -> Any:
        root.start(sample_actors.Parent(root.address, root.host(1)), 0)
        return (await next_message(root, Number)).sender, root.host(1)

    found, wanted = trial.play(life)
    assert found == wanted


@check
def a_shared_value_is_one_object_on_each_host(trial: Trial) -> None:
    cargo = Shared(np.ones(1000))

    async def life(root: Script) -> Any:
        comparer = root.start(sample_actors.Comparer(root.address, cargo), 0)
        root.send(comparer, Carrier(cargo))
        root.send(root.start(Relay(comparer), 1), Carrier(cargo))
        answers = [await next_message(root, Number) for _ in range(2)]
        root.send(comparer, Carrier(Shared(np.ones(5))))
        answers.append(await next_message(root, Number))
        root.send(chain(root), Carrier(cargo))
        assert (await next_message(root, Carrier)).cargo is cargo
        return [(answer.sender, answer.value) for answer in answers]

    assert trial.play(life) == [(1, 1000), (1, 1000), (0, 5)]


@check
def offload_returns_the_result(trial: Trial) -> None:
    async def life(root: Script) -> Any:
        root.start(sample_actors.Summer(root.address, 1000))
        return (await next_message(root, Number)).value

    assert trial.play(life) == 499500


@check_each("builtin", "plain", "fussy")
def an_exception_reaches_the_caller_with_its_traceback(kind: str, trial: Trial) -> None:
    expected = {"builtin": ZeroDivisionError, "plain": sample_actors.PlainError, "fussy": LookupError}[kind]

    async def life(root: Script) -> None:
        chain(root)
        root.start(sample_actors.Raiser(kind), 1, "culprit")
        await root.mailbox.receive()

    with raising(expected, match="no luck") as caught:
        trial.play(life)
    report = "".join(traceback.format_exception(caught.value))
    assert "deep_in_the_actor" in report
    assert "in actor culprit" in report


@check
def an_actor_whose_wait_is_cancelled_ends_the_run(trial: Trial) -> None:
    async def life(root: Script) -> None:
        future = asyncio.get_running_loop().create_future()
        future.cancel()
        await future

    async def main() -> Any:
        run = asyncio.create_task(trial.transport.run(Script(life)))
        await asyncio.wait([run])
        return run.cancelled()

    assert trial.run(main())


@check
def a_wrong_send_fails(trial: Trial) -> None:
    async def life(root: Script) -> None:
        root.start(sample_actors.WrongSender(root.address))
        await root.mailbox.receive()

    with raising(TypeError, match="does not accept"):
        trial.play(life)


@check
def the_root_gets_what_is_posted(trial: Trial) -> None:
    async def life(root: Script) -> Any:
        return [(await next_message(root, Number)).value for _ in range(2)]

    async def main() -> Any:
        async with trial.transport.session(2) as session:
            session.post(Number(0, 1))
            session.post(Number(0, 2))
            return await session.run(Script(life))

    assert trial.run(main()) == [1, 2]


def relaying(value: int, laps: int, on_lap: Callable[[], None] = lambda: None) -> Script:
    async def life(root: Script) -> Any:
        entry, seen = chain(root), set()
        for lap in range(laps):
            root.send(entry, Number(lap, value))  # each one new, or the simulator would report a livelock
            seen.add((await next_message(root, Number)).value)
            on_lap()
        return seen

    return Script(life)


@check
def concurrent_runs_do_not_mix(trial: Trial) -> None:
    async def main() -> Any:
        return await asyncio.gather(
            *(trial.transport.run(relaying(value, 20), hosts=3) for value in range(4))
        )

    assert trial.run(main()) == [{0}, {1}, {2}, {3}]


@check
def a_cancelled_run_leaves_the_transport_fit_for_more(trial: Trial) -> None:
    async def main() -> Any:
        under_way = asyncio.Event()
        endless = asyncio.create_task(trial.transport.run(relaying(0, 10**9, under_way.set), hosts=3))
        await under_way.wait()
        endless.cancel()
        with raising(asyncio.CancelledError):
            await endless
        return await trial.transport.run(relaying(1, 3), hosts=3)

    assert trial.run(main()) == {1}


@check
def the_trace_is_complete(trial: Trial) -> None:
    async def life(root: Script) -> None:
        root.start(sample_actors.Counter(chain(root), 0, 1500), 1)
        for _ in range(1500):
            await root.mailbox.receive()

    trace = Trace()
    trial.play(life, observer=trace)
    transfers = trace.transfers()
    assert Tally(t.sender for t in transfers) == dict.fromkeys(
        ["Counter", "relay 0", "relay 1", "relay 2"], 1500
    )
    assert all(transfer.received is not None for transfer in transfers)
    assert len(trace.spans()) >= 1499  # the root may return before the last step is marked


@check
def an_observer_sees_the_events_of_every_host(trial: Trial) -> None:
    class Recorder(Observer):
        def spawned(self, actor: Actor[Any]) -> None:
            events["spawned", actor.address.name] += 1

        def sent(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
            events["sent", sender.name, to.name, message] += 1

        def received(self, address: Address[Any], message: Message) -> None:
            events["received", address.name, message] += 1

    async def life(root: Script) -> None:
        root.send(chain(root), Number(0, 7))
        await root.mailbox.receive()

    events: Tally[tuple[object, ...]] = Tally()
    trace, path = Trace(), ["Script", "relay 2", "relay 1", "relay 0", "Script"]
    trial.play(life, observer=[Recorder(), trace])
    expected: Tally[tuple[object, ...]] = Tally()
    for sender, receiver in pairwise(path):
        expected.update([("spawned", sender), ("received", receiver, Number(0, 7))])
        expected["sent", sender, receiver, Number(0, 7)] += 1
    assert events == expected, events
    assert len(trace.transfers()) == 4


@check
def a_linear_program_is_solved(trial: Trial) -> None:
    """Doubly stochastic matrices have permutations as their vertices, so the best is known."""
    size = 12
    weights, ones, identity = np.arange(1.0, size + 1), np.ones((1, size)), np.eye(size)
    sums = np.vstack([np.kron(identity, ones), np.kron(ones, identity)])
    problem = asynplex.Problem(np.outer(weights, weights).ravel(), sums, row_lower=1, row_upper=1)
    result = trial.run(asynplex.solve(problem, 2, trial.transport, presolve=False))
    assert (result.status, result.stats.lost_hosts) == ("optimal", 0), result
    assert abs(result.objective - weights @ weights[::-1]) < 1e-6, result
