"""Sweeping, shrinking and exploring."""

import contextlib
import itertools
import math
from random import Random

import pytest

from asynplex.actors.runtime import Actor
from asynplex.transport.simulated import Deadlock, Diverged, SimulatedTransport, explore, shrink, sweep
from tests.transport.simulated.systems import Bank, Gather, Note, Writer, banking, in_loop


@in_loop
async def test_a_sweep_stops_at_the_race_and_passes_the_mended_system():
    report = await sweep(banking(), 200)
    assert len(report.failures) == 1 and not report.complete
    with pytest.raises(AssertionError, match="update was lost") as caught:
        report.check()
    assert f"SimulatedTransport(seed={report.runs - 1}, policy=" in caught.value.__notes__[-1]

    mended = await sweep(banking(locking=True), 200)
    assert (mended.results, mended.complete) == ([2] * 200, True)


@in_loop
async def test_a_scenario_that_ignores_its_transport_is_refused():
    with pytest.raises(ValueError, match="ran no actors"):
        await sweep(lambda transport: SimulatedTransport().run(Gather()))


@pytest.mark.parametrize("search", [sweep, explore])
@in_loop
async def test_a_search_that_would_run_nothing_is_refused(search):
    with pytest.raises(ValueError, match="max_failures"):
        await search(banking(), max_failures=0)


@in_loop
async def test_what_a_sweep_does_not_catch_still_names_its_seed():
    async def scenario(transport):
        pytest.fail("no")

    with pytest.raises(pytest.fail.Exception) as caught:
        await sweep(scenario, [6])
    assert caught.value.__notes__ == ["in SimulatedTransport(seed=6, policy=Uniform(), max_delay=None)"]


@pytest.mark.parametrize("hosts", [None, 3])
@in_loop
async def test_failures_shrink_to_the_delays_that_matter(hosts):
    async def scenario(transport):
        order = await transport.run(Gather(writers=2, notes=4, work=1))
        assert order.index((0, 0)) < order.index((1, 2))

    failures = (await sweep(scenario, 60, max_failures=None, hosts=hosts)).failures
    assert len(failures) >= 5
    for failure in failures:
        small = await shrink(scenario, failure)
        assert 1 <= small.origin.count("waits until") <= 2
        with pytest.raises(AssertionError):
            await scenario(SimulatedTransport.replay(small.schedule))


@in_loop
async def test_shrinking_keeps_to_one_kind_of_error():
    async def scenario(transport):
        order = await transport.run(Gather(writers=3, notes=1))
        if order[0][0] == 2:
            raise KeyError
        raise IndexError

    failures = (await sweep(scenario, 30, max_failures=None)).failures
    assert {type(failure.error) for failure in failures} == {KeyError, IndexError}
    for failure in failures:
        small = await shrink(scenario, failure)
        assert type(small.error) is type(failure.error)
        assert ("no delay" in small.origin) == isinstance(failure.error, IndexError)


@in_loop
async def test_only_a_failure_can_be_shrunk():
    transport = SimulatedTransport()
    await banking(locking=True)(transport)
    with pytest.raises(ValueError, match="nothing to shrink"):
        await shrink(banking(locking=True), transport.schedule)


@pytest.mark.parametrize(("writers", "notes", "hosts"), [(2, 2, None), (3, 1, None), (2, 3, None), (2, 2, 3)])
@in_loop
async def test_exploring_finds_every_merge_of_the_writers_notes(writers, notes, hosts):
    report = await explore(lambda transport: transport.run(Gather(writers, notes)), hosts=hosts)
    assert report.complete
    assert len(set(report.results)) == math.factorial(writers * notes) // math.factorial(notes) ** writers


class Peeker(Actor[Note]):
    """What it sees depends on its own turns too, and it stops one writer and leaves before the end."""

    async def run(self):
        first = self.spawn(Writer(0, 2, self.address), self.reserve(Writer, host=1))
        self.spawn(Writer(1, 1, self.address))
        await self.worked("look away")
        seen = [len(self.mailbox)]
        self.stop(first)
        await self.worked("look away")
        return *seen, *iter(lambda: self.mailbox.poll(Note), None)


@pytest.mark.parametrize("hosts", [None, 2])
@in_loop
async def test_skipping_equivalent_orderings_loses_no_outcome(hosts):
    def scenario(transport):
        return transport.run(Peeker(), hosts=2)

    reduced, everything = [await explore(scenario, bound=bound, hosts=hosts) for bound in (None, 99)]
    assert reduced.complete and everything.complete
    assert set(reduced.results) == set(everything.results)
    assert 3 < len(set(reduced.results)) <= reduced.runs < everything.runs


@in_loop
async def test_exploring_proves_the_lock_and_refutes_its_absence():
    proof = await explore(banking(locking=True, dawdle=0))
    assert proof.complete and set(proof.results) == {2} and not proof.failures
    (failure,) = (await explore(banking(dawdle=6))).failures
    assert await SimulatedTransport.replay(failure.schedule).run(Bank(dawdle=6)) == 1


@in_loop
async def test_bounds_limit_the_search():
    def scenario(transport):
        return transport.run(Gather(3, 2))

    runs = [(await explore(scenario, bound=bound)).runs for bound in range(3)]
    assert 1 == runs[0] < runs[1] < runs[2]
    cut = await explore(scenario, max_runs=5)
    assert cut.runs <= 5 and not cut.complete


@in_loop
async def test_a_scenario_that_does_not_repeat_itself_cannot_be_explored():
    writers = itertools.count(2)
    with pytest.raises(Diverged, match="afresh"):
        await explore(lambda transport: transport.run(Gather(next(writers), 1)))


class Improviser(Actor[Note]):
    """Follows a random script of sends, receives, polls and stops, and logs what it sees."""

    index: int
    scripts: list
    peers: list
    logs: list

    async def run(self):
        if self.index == 0:
            self.peers += [self.address, *(self.reserve(Improviser, f"actor {i}", i) for i in (1, 2))]
            for index in (1, 2):
                self.spawn(Improviser(index, self.scripts, self.peers, self.logs), self.peers[index])
        log = self.logs[self.index]
        for number, (action, other) in enumerate(self.scripts[self.index]):
            if action == "send":
                self.send(self.peers[other], Note(self.index, number))
            elif action == "stop":
                self.stop(self.peers[other or 1])
            elif action == "poll":
                await self.worked("pause")
                log.append(self.mailbox.poll(Note))
            else:
                log.append(await self.mailbox.receive())


@pytest.mark.parametrize("hosts", [None, 3])
@in_loop
async def test_random_systems_have_the_same_outcomes_with_and_without_skipping(hosts):
    random, saved = Random(1), 0
    actions = ["send", "send", "send", "receive", "poll", "stop"]
    for _ in range(40):
        scripts = [[(random.choice(actions), random.randrange(3)) for _ in range(2)] for _ in range(3)]
        scripts[0].append(("receive", 0))

        async def scenario(transport, scripts=scripts):
            logs = [[], [], []]
            with contextlib.suppress(Deadlock):
                await transport.run(Improviser(0, scripts, [], logs), hosts=3)
            return tuple(map(tuple, logs))

        reduced, everything = [await explore(scenario, bound=bound, hosts=hosts) for bound in (None, 99)]
        assert reduced.complete and everything.complete
        assert set(reduced.results) == set(everything.results), scripts
        saved += everything.runs - reduced.runs
    assert saved > 1000
