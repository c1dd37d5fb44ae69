"""Virtual time: timers, and how the scheduler races them."""

import asyncio

import pytest

from asynplex.actors.runtime import Actor
from asynplex.testing.conformance.sample_actors import Desk, Number, Script, Square, Squared, Squarer
from asynplex.transport import System
from asynplex.transport.simulated import (
    Deadlock,
    Fifo,
    Livelock,
    Pct,
    SimulatedTransport,
    SlowLink,
    Starve,
    Timed,
    Uniform,
    explore,
    shrink,
    sweep,
)
from tests.transport.simulated.systems import Impatient, in_loop


def racing(timeout, work=0):
    return lambda transport: transport.run(Impatient(timeout, work))


@pytest.mark.parametrize("policy", [Fifo(), Timed()], ids=repr)
@in_loop
async def test_a_year_passes_at_once(policy):
    async def life(root):
        for _ in range(365):
            await root.sleep(86_400)
        return root.now()

    transport = SimulatedTransport(policy=policy)
    assert await transport.run(Script(life)) == transport.seconds == 365 * 86_400


@pytest.mark.parametrize("policy", [Uniform(), Pct(), Starve()], ids=repr)
@in_loop
async def test_each_random_policy_lets_either_win_the_race(policy):
    results = (await sweep(racing(3600), 100, policies=[policy])).results
    assert 2 <= results.count("timeout") <= 75


@in_loop
async def test_exploring_finds_both_ends_of_the_race():
    report = await explore(racing(3600))
    assert (set(report.results), report.complete) == ({"note", "timeout"}, True)


@pytest.mark.parametrize(
    ("seconds", "max_delay", "outcomes"),
    [(0.5, 1, {"note", "timeout"}), (2, 1, {"note"}), (0.5, 0, {"note"}), (float("inf"), None, {"note"})],
)
@in_loop
async def test_max_delay_bounds_which_timeouts_race(seconds, max_delay, outcomes):
    assert set((await explore(racing(seconds), max_delay=max_delay)).results) == outcomes


@in_loop
async def test_a_timer_is_never_late():
    assert set((await explore(racing(1, work=2e9))).results) == {"timeout"}


@in_loop
async def test_a_slow_link_loses_to_a_timeout():
    report = await sweep(racing(1), 10, policies=[SlowLink("Writer")])
    assert set(report.results) == {"timeout"}


@in_loop
async def test_a_timeout_race_shrinks_and_replays(tmp_path):
    async def scenario(transport):
        assert await racing(5)(transport) == "note"

    small = await shrink(scenario, (await sweep(scenario)).failures[0])
    assert small.origin.count("waits until 'Impatient times out'") == small.origin.count("waits until") == 1
    small.schedule.save(tmp_path / "race.json")
    assert '"version": 3' in (tmp_path / "race.json").read_text()
    replay = SimulatedTransport.replay(tmp_path / "race.json")
    assert (await racing(5)(replay), replay.schedule) == ("timeout", small.schedule)


@in_loop
async def test_a_hurried_timeout_says_so():
    async def life(root):
        await root.ask(root.start(Squarer()), Square(2), timeout=60)

    failure = (await sweep(lambda transport: transport.run(Script(life)))).failures[0]
    assert any("max_delay" in note for note in failure.error.__notes__)


@in_loop
async def test_a_script_moves_the_clock_only_when_asked(tmp_path):
    transport = SimulatedTransport()
    async with transport.script(racing(5)(transport)) as race:
        race.hold("Note")
        await race.settle()
        await race.elapse(3)
        assert len(race.in_flight) == 1
        await race.elapse(3)
        assert await race.step() is None
        assert await race.finish() == "timeout"
    assert await racing(5)(SimulatedTransport.replay(transport.schedule)) == "timeout"


@in_loop
async def test_a_stall_names_the_reply_that_is_awaited():
    async def life(root):
        await root.ask(root.reserve(Squarer), Square(2))

    with pytest.raises(Deadlock, match=r"Script waits for Squarer's reply to Square at test_time\.py"):
        await SimulatedTransport().run(Script(life))


@in_loop
async def test_asking_the_same_for_ever_is_a_livelock():
    async def life(root):
        squarer = root.start(Squarer())
        while True:
            await root.ask(squarer, Square(2))

    with pytest.raises(Livelock):
        await SimulatedTransport(patience=200).run(Script(life))


@in_loop
async def test_a_seed_fixes_a_run_that_ordinary_code_drives():
    async def client(system, value):
        for _ in range(30):
            assert await system.ask(Square(value, delay=0.1)) == Squared(value**2)

    async def observed(transport):
        async with System(Desk(), transport) as system:
            await asyncio.gather(client(system, 2), client(system, 3))
        return transport.schedule, transport.seconds

    first = await observed(SimulatedTransport(5))
    assert first == await observed(SimulatedTransport(5))
    assert first == await observed(SimulatedTransport.replay(first[0]))
    assert first != await observed(SimulatedTransport(6))


@in_loop
async def test_the_clock_stands_still_while_nobody_waits_on_a_system():
    class Ticker(Actor[Number]):
        ticks: list

        async def run(self):
            while len(self.ticks) < 3:
                self.ticks.append(self.now())
                await self.sleep(1)

    ticks = []
    async with System(Ticker(ticks), SimulatedTransport()) as system:
        for _ in range(100):
            await asyncio.sleep(0)
        assert ticks == [0]
        await system.wait()
    assert ticks == [0, 1, 2]
