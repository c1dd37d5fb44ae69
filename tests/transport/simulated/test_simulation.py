import asyncio
from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np
import pytest

from asynplex.actors.runtime import Actor, Address, Ended, Message, Shared
from asynplex.actors.runtime.trace import Trace
from asynplex.testing.conformance import sample_actors
from asynplex.transport import TransportError
from asynplex.transport.simulated import (
    Crash,
    Deadlock,
    Machine,
    SimulatedTransport,
    explore,
    sweep,
)
from asynplex.transport.simulated.machine import size_of
from tests.transport.simulated.systems import Done, Gather, LossReporter, Note, Waiter, Writer, in_loop

FREE = Machine(per_work=1, per_step=0, per_message=0, latency=0, bandwidth=np.inf, jitter=0)


@in_loop
async def test_time_is_work_plus_sending_plus_latency():
    machine = Machine(per_work=2, per_step=1, per_message=0.5, latency=100, bandwidth=4, jitter=0)
    transport, trace = SimulatedTransport(machine=machine), Trace()
    await transport.run(Gather(writers=1, notes=2, work=10), observer=trace)
    write, send = 1 + 2 * 10, 0.5 + 16 / 4
    assert transport.seconds == 2 * (write + send) + 100
    assert [(span.step, span.end - span.start) for span in trace.spans()] == [
        ("write", write),
        ("send", send),
    ] * 2
    assert [transfer.received - transfer.sent for transfer in trace.transfers()] == [send + 100] * 2
    assert trace.simulated


@pytest.mark.parametrize(("hosts", "seconds"), [(None, 10), (1, 40), (2, 20), (4, 10)])
@in_loop
async def test_actors_on_one_host_share_its_time(hosts, seconds):
    transport = SimulatedTransport(machine=FREE, hosts=hosts)
    await transport.run(Gather(writers=4, notes=1, work=10))
    assert transport.seconds == seconds


@in_loop
async def test_jitter_stays_within_its_fraction():
    times = []
    for seed in range(50):
        transport = SimulatedTransport(seed, machine=replace(FREE, jitter=0.1))
        await transport.run(Gather(writers=1, notes=1, work=100))
        times.append(transport.seconds)
    assert 90 <= min(times) < 93 and 107 < max(times) <= 110


class Ask(Message):
    reply_to: Address


class Clerk(Actor[Ask]):
    async def run(self):
        self.send((await self.mailbox.receive()).reply_to, Done())


class UrgentClerk(Clerk):
    urgent = True


class Asker(Actor[Done | Note]):
    """Asks a clerk, at time 15, whose host is busy with ten steps of 10."""

    clerk: type

    async def run(self):
        clerk = self.spawn(self.clerk(), self.reserve(self.clerk, host=1))
        self.spawn(Writer(0, 10, self.address, work=10), self.reserve(Writer, host=1))
        await self.worked("wait", 15)
        self.send(clerk, Ask(self.address))
        await self.mailbox.receive(Done)


@pytest.mark.parametrize(("clerk", "seconds"), [(UrgentClerk, 20), (Clerk, 100)])
@in_loop
async def test_an_urgent_actor_waits_only_for_the_present_step(clerk, seconds):
    transport = SimulatedTransport(machine=FREE, hosts=2)
    await transport.run(Asker(clerk))
    assert transport.seconds == seconds


def test_size_counts_nested_arrays_and_not_what_is_shared():
    @dataclass
    class Factors:
        values: tuple

    class Parcel(Message):
        factors: Factors
        matrix: Shared
        name: str

    parcel = Parcel(Factors((np.zeros(100), np.zeros(10, np.int32))), Shared(np.zeros(9999)), "abc")
    assert size_of(parcel) == 800 + 40 + 8 + 3
    assert size_of(SimpleNamespace(pack=lambda: bytes(77), unpack=None)) == 77


@pytest.mark.parametrize("change", [{"latency": -1}, {"per_work": np.nan}, {"bandwidth": 0}, {"jitter": 2}])
def test_an_impossible_machine_is_refused(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        replace(FREE, **change)


class Stopper(Actor[Note | Done]):
    """Stops a writer at once, and returns whether it was heard from all the same."""

    host: int

    async def run(self):
        self.stop(self.spawn(Writer(0, 1, self.address), self.reserve(Writer, host=self.host)))
        self.send(self.address, Done())
        await self.worked("wait")
        return isinstance(await self.mailbox.receive(), Note) or bool(self.mailbox.poll(Note))


@pytest.mark.parametrize(("host", "heard"), [(0, {False}), (1, {False, True})])
@in_loop
async def test_a_stop_takes_time_only_between_hosts(host, heard):
    report = await explore(lambda transport: transport.run(Stopper(host), hosts=2))
    assert set(report.results) == heard


@pytest.mark.parametrize(
    ("crash", "numbers"),
    [(Crash("writer 0", after="N2", count=2), [0, 1]), (Crash("writer *", after="write", count=2), [0])],
)
@in_loop
async def test_a_crash_takes_the_host_and_is_the_actors_last_word(crash, numbers):
    async def scenario(transport):
        heard, lost, hosts = await transport.run(LossReporter())
        assert (heard, lost.host, hosts) == (numbers, 1, (2, 3, 4))
        assert transport.crashed == ("writer 0", "neighbour")

    (await sweep(scenario, 30, crashes=[crash])).check()


@in_loop
async def test_a_crash_on_the_roots_host_takes_only_the_actor():
    transport = SimulatedTransport(crashes=[Crash("writer 0", count=3)])
    _, lost, hosts = await transport.run(LossReporter(host=0))
    assert (lost.host, hosts, transport.crashed) == (0, (1, 2, 3, 4), ("writer 0",))


@in_loop
async def test_a_root_that_ignores_a_crash_is_told_why_it_hangs():
    with pytest.raises(Deadlock, match="crashed: writer 1"):
        await SimulatedTransport(crashes=[Crash("writer 1", after="Note")]).run(Gather())


@in_loop
async def test_a_crashed_actor_cannot_say_goodbye():
    class Polite(Actor[Note]):
        root: Address

        async def run(self):
            try:
                await self.worked("fall")
            finally:
                self.send(self.root, Note(0, 0))

    class Root(Actor[Note]):
        async def run(self):
            self.spawn(Polite(self.address))
            await self.mailbox.receive()

    with pytest.raises(Deadlock):
        await SimulatedTransport(crashes=[Crash("Polite", after="fall")]).run(Root())


@in_loop
async def test_a_crash_hides_a_cleanup_that_would_fail():
    async def life(root):
        root.watch(root.start(sample_actors.Clumsy(root.address)))
        return (await root.mailbox.receive(Ended)).error

    error = await SimulatedTransport(crashes=[Crash("Clumsy", count=3)]).run(sample_actors.Script(life))
    assert isinstance(error, TransportError)


@in_loop
async def test_the_root_cannot_crash():
    with pytest.raises(ValueError, match="is the root"):
        await SimulatedTransport(crashes=[Crash("Gather")]).run(Gather())


@in_loop
async def test_an_actors_error_names_the_actor_and_the_seed():
    class Broken(Actor[Note]):
        async def run(self):
            return await self.offload(lambda: 1 / 0)

    with pytest.raises(ZeroDivisionError) as caught:
        await SimulatedTransport(41, hosts=2).run(Broken())
    assert caught.value.__notes__ == ["in actor Broken", "at step 1 of SimulatedTransport(seed=41, hosts=2)"]


class Endless(Actor[Done]):
    closed: list

    async def run(self):
        self.spawn(Waiter())
        try:
            while not self.mailbox.poll(Done):
                await self.worked("spin")
        finally:
            self.closed.append(True)
        return "told"


@in_loop
async def test_the_loop_keeps_running_and_may_post_or_cancel():
    closed = []
    async with SimulatedTransport(patience=None).session() as session:
        asyncio.get_running_loop().call_later(0.01, session.post, Done())
        assert await session.run(Endless(closed)) == "told"
    with pytest.raises(TimeoutError):
        await asyncio.wait_for(SimulatedTransport(patience=None).run(Endless(closed)), 0.05)
    assert closed == [True, True]
