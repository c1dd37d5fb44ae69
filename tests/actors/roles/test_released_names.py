"""Scripts, faults and stored schedules may use the names that the messages had in a release."""

import pytest

import asynplex
from asynplex.actors.roles import messages
from asynplex.transport.simulated import Crash, SimulatedTransport
from tests.random_problems import packing_problem
from tests.transport.simulated.systems import in_loop

each_name = pytest.mark.parametrize(
    ("released", "kind", "label"),
    [
        ("BasisChange", messages.PeerChange, "I7"),
        ("Standing", messages.ProgressReport, "Standing"),
        ("Noted", messages.ProgressAck, "Noted"),
    ],
)


async def watched_solve(transport):
    async with asynplex.start(packing_problem(60), workers=2, transport=transport) as solve:
        return await solve.result()


@each_name
@in_loop
async def test_a_script_selects_by_either_name_and_a_schedule_keeps_its_label(released, kind, label):
    for name in released, kind.__name__:
        transport = SimulatedTransport()
        async with transport.script(watched_solve(transport)) as race:
            assert type((await race.until(name)).message) is kind
            assert (await race.finish()).status == "optimal"
        assert label in {step.label for step in transport.schedule.steps}


@pytest.mark.parametrize("released", ["BasisChange", "Standing"])
@in_loop
async def test_a_crash_is_triggered_by_a_released_name(released):
    transport = SimulatedTransport(crashes=[Crash("iteration 0", after=released)])
    result = await watched_solve(transport)
    assert (result.status, result.stats.lost_hosts) == ("optimal", 1)
