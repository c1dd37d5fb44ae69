"""What every transport promises, with actors that know nothing of LP."""

import asyncio
import traceback
from collections import Counter as Tally
from contextlib import suppress

import numpy as np
import pytest

from asynplex.actors.runtime import Ended, Shared
from asynplex.actors.runtime.trace import Trace
from asynplex.transport import SimulatedTransport, System, TransportError
from asynplex.transport.simulated import Crash
from tests.transport import sample_actors
from tests.transport.sample_actors import Block, Carrier, Number, Relay, Script, Square, Squared


@pytest.fixture
def play(transport):
    return lambda life, **options: asyncio.run(transport.run(Script(life), hosts=3, **options))


def chain(root):
    """An address from which messages pass through every host and back to the root."""
    address = root.address
    for turn in range(3):
        address = root.start(Relay(address), turn, f"relay {turn}")
    return address


def test_the_result_is_what_the_root_returns(play):
    result = object()  # the root is in our process, so this need not be able to cross

    async def life(root):
        assert root.hosts
        return result

    assert play(life) is result


def test_every_kind_of_value_arrives_unchanged(play):
    async def life(root):
        sent = sample_actors.everything(root.address)
        root.send(chain(root), sent)
        return sent, await root.mailbox.receive()

    sent, received = play(life)
    assert repr(received) == repr(sent)  # which tells 1 from 1.0 and True, and shows dtypes
    assert received.place == sent.place


def test_each_senders_messages_arrive_in_order(play):
    async def life(root):
        relay = root.start(Relay(root.address), 0)
        for sender in range(3):
            root.start(sample_actors.Counter(relay, sender, 1000, block=50_000), sender)
        return [await root.mailbox.receive() for _ in range(3 * 1010)]

    messages = play(life)
    for sender in range(3):
        values = [m.value for m in messages if isinstance(m, Number) and m.sender == sender]
        assert values == list(range(1000))
    blocks = Tally(m.values.sum() / 50_000 for m in messages if isinstance(m, Block))
    assert blocks == dict.fromkeys(range(0, 1000, 100), 3)


def test_hosts_that_flood_each_other_with_huge_messages_do_not_deadlock(play):
    values = np.random.default_rng(0).random(1_000_003)

    async def life(root):
        first, second = root.start(Relay(root.address), 0), root.start(Relay(root.address), 1)
        for entry in root.start(Relay(first), 1), root.start(Relay(second), 0):
            root.send(entry, Block(values))
            root.send(entry, Block(values))
        return [await root.mailbox.receive() for _ in range(4)]

    assert all(np.array_equal(block.values, values) for block in play(life))


def test_one_message_reaches_each_of_many_receivers_each_time(play):
    async def life(root):
        relays = [root.start(Relay(root.address), turn) for turn in range(6)]
        one, other = Number(0, 1), Number(0, 2)
        for message in one, one, other, one:
            for relay in relays:
                root.send(relay, message)
        return Tally([(await root.mailbox.receive()).value for _ in range(24)])

    assert play(life) == {1: 18, 2: 6}


def test_messages_wait_for_an_actor_that_is_not_yet_spawned(play):
    async def life(root):
        late = root.reserve(Relay, host=root.host(0))
        root.send(late, Number(0, 1))
        root.send(root.start(Relay(late), 1), Number(0, 2))
        root.send(chain(root), Number(0, 0))
        await root.mailbox.receive()
        root.spawn(Relay(root.address), late)
        return {(await root.mailbox.receive()).value for _ in range(2)}

    assert play(life) == {1, 2}


def test_a_stopped_actor_answers_no_more(play):
    async def life(root):
        relay = root.start(Relay(root.address))
        root.stop(relay)
        successor = root.start(Relay(root.address))
        root.send(successor, Number(0, 0))
        await root.mailbox.receive()
        root.send(relay, Number(0, 1))
        for _ in range(20):
            root.send(successor, Number(0, 0))
            assert (await root.mailbox.receive()).value == 0
        return len(root.mailbox)

    assert play(life) == 0


def test_an_actor_can_spawn_on_another_host(play):
    async def life(root):
        root.start(sample_actors.Parent(root.address, root.host(1)), 0)
        return (await root.mailbox.receive()).sender, root.host(1)

    found, wanted = play(life)
    assert found == wanted


def test_a_shared_value_is_one_object_on_each_host(play):
    cargo = Shared(np.ones(1000))

    async def life(root):
        comparer = root.start(sample_actors.Comparer(root.address, cargo), 0)
        root.send(comparer, Carrier(cargo))
        root.send(root.start(Relay(comparer), 1), Carrier(cargo))
        answers = [await root.mailbox.receive() for _ in range(2)]
        root.send(comparer, Carrier(Shared(np.ones(5))))
        answers.append(await root.mailbox.receive())
        root.send(chain(root), Carrier(cargo))
        assert (await root.mailbox.receive()).cargo is cargo
        return [(answer.sender, answer.value) for answer in answers]

    assert play(life) == [(1, 1000), (1, 1000), (0, 5)]


def test_offload_returns_the_result(play):
    async def life(root):
        root.start(sample_actors.Summer(root.address, 1000))
        return (await root.mailbox.receive()).value

    assert play(life) == 499500


@pytest.mark.parametrize(
    ("kind", "expected"),
    [("builtin", ZeroDivisionError), ("plain", sample_actors.PlainError), ("fussy", LookupError)],
)
def test_an_exception_reaches_the_caller_with_its_traceback(play, kind, expected):
    async def life(root):
        chain(root)
        root.start(sample_actors.Raiser(kind), 1, "culprit")
        await root.mailbox.receive()

    with pytest.raises(expected, match="no luck") as caught:
        play(life)
    report = "".join(traceback.format_exception(caught.value))
    assert "deep_in_the_actor" in report
    assert "in actor culprit" in report


def test_an_actor_whose_wait_is_cancelled_ends_the_run(transport):
    async def life(root):
        future = asyncio.get_running_loop().create_future()
        future.cancel()
        await future

    async def main():
        run = asyncio.create_task(transport.run(Script(life)))
        await asyncio.wait([run])
        return run.cancelled()

    assert asyncio.run(main())


def test_a_wrong_send_fails(play):
    async def life(root):
        root.start(sample_actors.WrongSender(root.address))
        await root.mailbox.receive()

    with pytest.raises(TypeError, match="does not accept"):
        play(life)


def test_the_root_gets_what_is_posted(transport):
    async def life(root):
        return [(await root.mailbox.receive()).value for _ in range(2)]

    async def main():
        async with transport.session(2) as session:
            session.post(Number(0, 1))
            session.post(Number(0, 2))
            return await session.run(Script(life))

    assert asyncio.run(main()) == [1, 2]


def relaying(value, laps, on_lap=lambda: None):
    async def life(root):
        entry, seen = chain(root), set()
        for lap in range(laps):
            root.send(entry, Number(lap, value))  # each one new, or the simulator would report a livelock
            seen.add((await root.mailbox.receive()).value)
            on_lap()
        return seen

    return Script(life)


def test_concurrent_runs_do_not_mix(transport):
    async def main():
        return await asyncio.gather(*(transport.run(relaying(value, 20), hosts=3) for value in range(4)))

    assert asyncio.run(main()) == [{0}, {1}, {2}, {3}]


def test_a_cancelled_run_leaves_the_transport_fit_for_more(transport):
    async def main():
        under_way = asyncio.Event()
        endless = asyncio.create_task(transport.run(relaying(0, 10**9, under_way.set), hosts=3))
        await under_way.wait()
        endless.cancel()
        with pytest.raises(asyncio.CancelledError):
            await endless
        return await transport.run(relaying(1, 3), hosts=3)

    assert asyncio.run(main()) == {1}


def test_the_trace_is_complete(play):
    async def life(root):
        root.start(sample_actors.Counter(chain(root), 0, 1500), 1)
        for _ in range(1500):
            await root.mailbox.receive()

    trace = Trace()
    play(life, observer=trace)
    transfers = trace.transfers()
    assert Tally(t.sender for t in transfers) == dict.fromkeys(
        ["Counter", "relay 0", "relay 1", "relay 2"], 1500
    )
    assert all(transfer.received is not None for transfer in transfers)
    assert len(trace.spans()) >= 1499  # the root may return before the last step is marked


def errand(name, is_beside_root=False):
    async def life(root):
        actor = sample_actors.Errand(root.address, name)
        root.spawn(actor) if is_beside_root else root.start(actor)
        return (await root.mailbox.receive()).value

    return life


@pytest.mark.parametrize("is_beside_root", [True, False], ids=["caller", "worker"])
@pytest.mark.parametrize(
    "name",
    [
        "keeps_time",
        "sends_later",
        "asks",
        "sees_each_ending",
        "restarts",
        "hears_of_a_failed_cleanup",
        "hears_a_quitter_out",
    ],
)
def test_an_actor_on_any_host(play, name, is_beside_root):
    assert play(errand(name, is_beside_root)) == 1


def test_a_failure_that_its_spawner_does_not_watch_ends_the_system(play):
    with pytest.raises(sample_actors.PlainError, match="no luck"):
        play(errand("neglects_a_child"))


@pytest.mark.parametrize("is_beside_root", [True, False], ids=["caller", "worker"])
def test_an_unwatched_cleanup_that_fails_ends_the_system_and_blames_its_own_actor(play, is_beside_root):
    async def life(root):
        child = (root.spawn if is_beside_root else root.start)(sample_actors.Clumsy(root.address))
        await root.mailbox.receive()
        with suppress(sample_actors.PlainError):
            root.stop(child)
        await root.mailbox.receive(Ended)

    with pytest.raises(sample_actors.PlainError) as caught:
        play(life)
    assert [note for note in caught.value.__notes__ if note.startswith("in actor")] == ["in actor Clumsy"]


def test_a_cleanup_that_fails_at_the_end_is_logged_and_spoils_nothing(play, caplog):
    async def life(root):
        for place in root.spawn, root.spawn, root.start:
            place(sample_actors.Clumsy(root.address))
            await root.mailbox.receive()
        return "done"

    assert [play(life), play(life)] == ["done", "done"]
    assert caplog.text.count("Clumsy failed as the system ended") >= 4  # a worker keeps its own log


def test_a_root_that_stops_itself_gives_no_result(play):
    async def life(root):
        root.stop(root.address)
        return await root.mailbox.receive()

    assert play(life) is None


def test_any_actor_may_be_the_watcher(play):
    async def life(root):
        squarer = root.start(sample_actors.Squarer(), 0)
        watcher = root.start(sample_actors.Watcher(squarer, root.address), 1)
        root.watch(watcher)
        await root.mailbox.receive(Number)
        root.send(squarer, Square(-1))
        return (await root.mailbox.receive(Ended)).error

    assert play(life) is None


def test_a_watch_ends_with_its_watcher(play):
    async def life(root):
        squarer = root.start(sample_actors.Squarer(), 0)
        root.watch(watcher := root.start(sample_actors.Watcher(squarer, root.address), 0))
        await root.mailbox.receive(Number)
        root.stop(watcher)
        await root.mailbox.receive(Ended)
        root.send(squarer, Square(-1))
        await root.mailbox.receive()

    with pytest.raises(sample_actors.PlainError):
        play(life)


@pytest.fixture
def play_with_loss(transport):
    """The life is given a function that loses the host of the actor called `doomed`."""
    if transport.is_in_loop:
        pytest.skip("it has no host to lose")
    if not transport.is_remote:
        transport = SimulatedTransport(1, crashes=[Crash("doomed", after="Number")])

    async def lose(root, doomed):
        await root.ask(doomed, Square(1))  # or the cut might overtake the start
        if transport.is_remote:
            root.running_host().links[doomed.host].end("the test cut it")
        else:
            root.send(doomed, Square(13, reply_to=root.reserve(Relay)))

    return lambda life: asyncio.run(transport.run(Script(lambda root: life(root, lose)), hosts=3))


def test_a_watcher_outlives_a_lost_host_and_restarts_its_actor(play_with_loss):
    async def life(root, lose):
        root.watch(doomed := root.start(sample_actors.Squarer(), 0, "doomed"))
        await lose(root, doomed)
        first = await root.mailbox.receive(Ended)
        root.watch(doomed)
        second = await root.mailbox.receive(Ended)
        assert isinstance(first.error, TransportError) and isinstance(second.error, TransportError)
        assert first.address == doomed and doomed.host not in root.hosts
        return await root.ask(root.start(sample_actors.Squarer()), Square(3))

    assert play_with_loss(life) == Squared(9)


def test_a_watcher_on_a_third_host_covers_the_loss(play_with_loss):
    async def life(root, lose):
        doomed = root.start(sample_actors.Squarer(), 0, "doomed")
        root.watch(root.start(sample_actors.Watcher(doomed, root.address), 1))
        await root.mailbox.receive(Number)
        await lose(root, doomed)
        return (await root.mailbox.receive(Ended)).error

    assert play_with_loss(life) is None


def test_a_lost_host_with_an_unwatched_actor_ends_the_system(play_with_loss):
    async def life(root, lose):
        root.watch(doomed := root.start(sample_actors.Squarer(), 0, "doomed"))
        await root.ask(root.start(sample_actors.Squarer(), 0, "forgotten"), Square(1))
        await lose(root, doomed)
        await root.mailbox.receive(Number)

    with pytest.raises(TransportError, match="nobody was watching forgotten"):
        play_with_loss(life)


def test_a_timer_ends_with_its_actor(play):
    async def life(root):
        root.watch(root.start(sample_actors.Promiser(root.address)))
        await root.mailbox.receive(Ended)
        await root.sleep(0.02)
        return len(root.mailbox)

    assert play(life) == 0


def test_ordinary_code_starts_asks_and_closes_a_system(transport):
    async def main():
        async with System(sample_actors.Desk(), transport, hosts=2) as system:
            replies = await asyncio.gather(*(system.ask(Square(value)) for value in range(5)))
            assert replies == [Squared(value**2) for value in range(5)]
            with pytest.raises(TimeoutError):
                await system.ask(Square(1, delay=3600), timeout=0.01)
            unanswered = asyncio.ensure_future(system.ask(Square(1, delay=3600)))
            await asyncio.sleep(0)
        with pytest.raises(RuntimeError, match="the system has ended"):
            await unanswered

    asyncio.run(main())


def test_a_system_gives_its_roots_result_or_its_error(transport):
    async def main():
        system = await System(sample_actors.Desk(), transport).start()
        system.send(Number(0, 7))
        assert await system.wait() == 7
        system = await System(sample_actors.Desk(), transport).start()
        with pytest.raises(RuntimeError, match="has ended, of PlainError: no luck"):
            await system.ask(Square(-1))
        with pytest.raises(sample_actors.PlainError):
            await system.close()

    asyncio.run(main())


def test_a_trace_shows_replies_and_endings(play):
    trace = Trace()
    play(errand("asks"), observer=trace)
    replies = {t.text: t.received is not None for t in trace.transfers() if t.label == "Squared"}
    assert replies == {"Squared(value=9)": True, "Squared(value=16)": False, "Squared(value=25)": True}
    trace = Trace()
    play(errand("restarts"), observer=trace)
    assert [t.received is not None for t in trace.transfers() if t.label == "Ended"] == [True] * 20
