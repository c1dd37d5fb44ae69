import pytest

from asynplex.actors.runtime.trace import Trace
from asynplex.transport.simulated import T3D, Crash, Diverged, SimulatedTransport
from asynplex.transport.simulated.policies import VARIED
from asynplex.transport.simulated.schedule import Schedule
from tests.transport.simulated.systems import Gather, LossReporter, in_loop


@pytest.mark.parametrize("hosts", [None, 2])
@pytest.mark.parametrize("policy", VARIED, ids=repr)
@in_loop
async def test_a_saved_schedule_repeats_two_runs_to_the_last_bit(policy, hosts, tmp_path):
    async def observed(transport):
        trace = Trace()
        results = [await transport.run(Gather(writers, 4, work=50), observer=trace) for writers in (3, 2)]
        return results, trace.events, transport.seconds, transport.schedule

    transport = SimulatedTransport(9, policy=policy, machine=T3D, hosts=hosts)
    original = await observed(transport)
    transport.schedule.save(tmp_path / "race.json")
    assert await observed(SimulatedTransport.replay(tmp_path / "race.json")) == original


@in_loop
async def test_crashes_are_saved_too(tmp_path):
    transport = SimulatedTransport(crashes=[Crash("writer 0", after="Note", count=3)])
    original = await transport.run(LossReporter(), hosts=2)
    transport.schedule.save(tmp_path / "crash.json")
    assert await SimulatedTransport.replay(tmp_path / "crash.json").run(LossReporter(), hosts=2) == original


@in_loop
async def test_changed_actors_diverge_or_keep_as_close_as_they_can():
    transport = SimulatedTransport(4)
    order = await transport.run(Gather(3, 3))
    with pytest.raises(Diverged, match=r"of the schedule is '.*writer 2.*strict=False"):
        await SimulatedTransport.replay(transport.schedule).run(Gather(2, 3))
    near = await SimulatedTransport.replay(transport.schedule, strict=False).run(Gather(2, 3))
    assert near == tuple(note for note in order if note[0] != 2)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[:-20], "cannot read .*race.json as a schedule"),
        (lambda text: text.replace('"version": 3', '"version": 4'), "version 4"),
        (lambda text: text.replace('"steps"', '"stops"'), "lacks 'steps'"),
        (lambda text: text.replace('["Gather"]', '[["Gather"]]'), "not a step"),
        (lambda text: text.replace('["Gather"]', '"Bob"'), "not a step"),
        (lambda text: '{"format": "gif"}', "gif"),
        (lambda text: "[]", "as a schedule"),
    ],
)
@in_loop
async def test_a_damaged_file_is_refused(damage, cause, tmp_path):
    transport, path = SimulatedTransport(), tmp_path / "race.json"
    await transport.run(Gather())
    transport.schedule.save(path)
    path.write_text(damage(path.read_text()))
    with pytest.raises(ValueError, match=cause):
        Schedule.load(path)
