"""Lost and duplicated messages, partitions, crashes that are watched, and serialising."""

import warnings

import numpy as np
import pytest

import asynplex
from asynplex.actors.runtime import Actor, Address, Ended, Message, Shared
from asynplex.testing.conformance import sample_actors, sample_messages
from asynplex.testing.conformance.sample_actors import Script
from asynplex.transport import TransportError
from asynplex.transport.simulated import (
    Crash,
    Duplicate,
    Fifo,
    Lose,
    Partition,
    SimulatedTransport,
    SlowLink,
    Starve,
    explore,
    shrink,
    sweep,
)
from asynplex.transport.simulated.policies import VARIED
from tests.transport.simulated.systems import Gather, Listener, Waiter, in_loop


def listening(notes):
    return lambda transport: transport.run(Listener(notes))


@pytest.mark.parametrize(
    ("fault", "outcomes"),
    [
        (Lose(), {(0, 1), (0,), (1,), ()}),
        (Lose("N1", sender="Tick*", to="Listener", count=1), {(0, 1), (0,), (1,)}),
        (Duplicate(count=1), {(0, 1), (0, 0, 1), (0, 1, 1)}),
        (Partition("Ticker", seconds=0.5), {(0, 1), (0,), (1,)}),
        (Partition("Ticker", seconds=1.5), {(0, 1), (0,), ()}),
    ],
    ids=["any lost", "one lost", "doubled", "short partition", "long partition"],
)
@in_loop
async def test_a_sweep_and_an_exploration_reach_just_the_outcomes_that_a_fault_allows(fault, outcomes):
    assert set((await explore(listening(2), faults=[fault], max_delay=0)).results) == outcomes
    assert set((await sweep(listening(2), 300, faults=[fault], max_delay=0)).results) == outcomes


@in_loop
async def test_rate_is_the_share_of_messages_lost():
    heard = await listening(1000)(SimulatedTransport(faults=[Lose(rate=0.25)]))
    assert 700 < len(heard) < 800 and list(heard) == sorted(set(heard))


@in_loop
async def test_a_partition_heals():
    transport = SimulatedTransport(faults=[Partition(("Ticker", "x"), seconds=2.5, rate=1)], max_delay=0)
    assert await listening(5)(transport) == (3, 4)
    printed = str(transport.schedule)
    assert "Note(author=0, number=1) from Ticker to Listener is lost in the partition" in printed
    assert "the partition of Ticker and x heals" in printed


@pytest.mark.parametrize("policy", VARIED, ids=repr)
@in_loop
async def test_faults_replay_from_a_file(policy, tmp_path):
    faults = [Lose(count=2), Lose(rate=0.2), Duplicate(rate=0.3), Partition(["Ticker"], seconds=3, count=2)]
    transport = SimulatedTransport(3, policy=policy, faults=faults, serialise=True)
    heard = await listening(40)(transport)
    assert {"lost", "duplicated", "cut", "heals"} <= {step.kind for step in transport.schedule.steps}
    transport.schedule.save(tmp_path / "faults.json")
    replay = SimulatedTransport.replay(tmp_path / "faults.json")
    assert await listening(40)(replay) == heard
    assert (replay.schedule, str(replay.schedule)) == (transport.schedule, str(transport.schedule))


@in_loop
async def test_shrinking_keeps_only_the_fault_that_matters():
    async def scenario(transport):
        assert 7 in await listening(12)(transport)

    failure = (await sweep(scenario, faults=[Lose(rate=0.4), Duplicate(rate=0.4)])).failures[0]
    assert sum(bool(step.label and step.kind) for step in failure.schedule.steps) > 2
    small = await shrink(scenario, failure)
    assert small.origin.splitlines()[1:] == ["  'N1/N2 from Ticker to Listener is lost' (time 8)"]


@pytest.mark.parametrize(
    "make",
    [
        lambda: Lose(rate=0),
        lambda: Duplicate(count=0),
        lambda: Lose(sample_actors.Number),
        lambda: Partition(()),
        lambda: Partition("a", seconds=float("inf")),
        lambda: SimulatedTransport(faults=[Crash("a")]),
        lambda: SimulatedTransport(max_delay=-1),
    ],
)
def test_bad_options_are_refused(make):
    with pytest.raises((TypeError, ValueError), match="must"):
        make()


@pytest.mark.parametrize(
    "plan",
    [
        Crash("writter *"),
        Crash("writer *", after="Nope"),
        Lose("Nope"),
        Duplicate(to="writer 0"),
        Partition("*"),
        Starve("writter 0"),
        SlowLink("Gather", "writer 0"),
    ],
    ids=repr,
)
@in_loop
async def test_what_matches_nothing_warns_in_a_run_and_fails_a_sweep(plan):
    is_policy = isinstance(plan, Starve | SlowLink)
    options = {"crashes" if isinstance(plan, Crash) else "faults": [plan]}
    with pytest.warns(UserWarning, match="matched nothing") as caught:
        await SimulatedTransport(**{"policy": plan} if is_policy else options).run(Gather())
    assert repr(plan) in str(caught[0].message)
    with pytest.raises(LookupError, match="matched nothing in any run"):
        await sweep(lambda t: t.run(Gather()), 4, **{"policies": [Fifo(), plan]} if is_policy else options)
    if not is_policy:
        with pytest.raises(LookupError, match="matched nothing in any run"):
            await explore(lambda transport: transport.run(Gather(1, 1)), **options)


@in_loop
async def test_one_match_in_a_sweep_is_enough():
    writers = iter([1, 2, 1])
    with warnings.catch_warnings(action="error"):
        report = await sweep(lambda t: t.run(Gather(next(writers))), 3, policies=[Starve("writer 1")])
    assert report.runs == 3


@in_loop
async def test_a_sweep_warns_of_a_crash_that_came_too_late():
    with pytest.warns(UserWarning, match="never happened"):
        await sweep(lambda t: t.run(Gather()), 3, crashes=iter([Crash("writer 0", "Note", 99)]))


@in_loop
async def test_a_watcher_hears_of_a_crash_after_the_last_message():
    async def scenario(transport):
        assert await transport.run(root := Listener(5)) == (0, 1)
        assert isinstance(root.error, TransportError)

    (await sweep(scenario, 30, crashes=[Crash("Ticker", "Note", 2)])).check()


@in_loop
async def test_a_lost_host_ends_the_system_if_anyone_on_it_is_unwatched():
    async def life(root):
        root.watch(root.start(Waiter(), name="watched"))
        root.start(Waiter(), name="forgotten")
        await root.mailbox.receive(Ended)

    with pytest.raises(TransportError, match="nobody was watching forgotten"):
        await SimulatedTransport(crashes=[Crash("watched")]).run(Script(life))


@in_loop
async def test_a_delayed_send_is_a_point_at_which_to_crash():
    class Later(Actor[sample_actors.Number]):
        to: Address[sample_actors.Number]

        async def run(self):
            self.send_after(1, self.to, sample_actors.Number(0, 0))
            await self.mailbox.receive()

    async def life(root):
        root.watch(root.start(Later(root.address)))
        return [type(await root.mailbox.receive()) for _ in range(2)]

    assert await SimulatedTransport(crashes=[Crash("Later", "Number")]).run(Script(life)) == [
        sample_actors.Number,
        Ended,
    ]


class Loose(Message):
    anything: object


class Boxed(Message):
    box: Shared[tuple[int, ...]]


class Sink(Actor[Loose | Boxed | sample_actors.Number]):
    async def run(self):
        await self.mailbox.receive()


@pytest.mark.parametrize(
    ("act", "cause"),
    [
        (lambda root: root.send(root.spawn(Sink()), Loose(1)), r"Loose\.anything: object cannot cross"),
        (lambda root: root.send(root.spawn(Sink()), sample_actors.Number(0, "one")), r"Number\.value"),
        (lambda root: root.send(root.spawn(Sink()), Boxed(Shared((1.5,)))), "float"),
        (lambda root: root.start(Script(print)), r"Script\.life"),
    ],
)
@in_loop
async def test_serialising_refuses_what_a_link_would(act, cause):
    async def life(root):
        act(root)

    await SimulatedTransport().run(Script(life))
    with pytest.raises(TypeError, match=cause):
        await SimulatedTransport(serialise=True).run(Script(life))


@in_loop
async def test_serialising_gives_the_receiver_a_copy():
    async def life(root):
        values = np.zeros(3)
        root.send(root.start(sample_actors.Relay(root.address)), sample_actors.Block(values))
        values += 1
        return (await root.mailbox.receive()).values.sum()

    assert [await SimulatedTransport(serialise=on).run(Script(life)) for on in (False, True)] == [3, 0]


@pytest.mark.parametrize("method", ["primal", "dual"])
@in_loop
async def test_serialising_leaves_a_solve_as_it_was(method):
    problem = asynplex.Problem([-3, -2, -4], [[1, 1, 2], [2, 0, 3], [2, 1, 3]], row_upper=[4, 5, 7])
    plain, copied = SimulatedTransport(2), SimulatedTransport(2, serialise=True)
    for transport in plain, copied:
        assert (await asynplex.solve(problem, 3, transport, presolve=False, method=method)).objective == -10.5
    assert plain.schedule.steps == copied.schedule.steps


@in_loop
async def test_the_printed_schedule_shows_each_kind_of_value():
    async def life(root):
        root.send(root.start(sample_actors.Relay(root.address)), sample_messages.everything(root.address))
        await root.mailbox.receive()

    transport = SimulatedTransport()
    await transport.run(Script(life))
    printed = str(transport.schedule)
    for value in (
        "flag=True",
        "colour=BLUE",
        "point=Point(x=1.5, y=-2)",
        "values=[0, 2, 4, 6, 8]",
        "place=<Script>",
    ):
        assert value in printed
    assert " at 0x" not in printed
