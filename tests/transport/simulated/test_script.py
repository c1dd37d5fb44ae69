import asyncio

import pytest

from asynplex.transport.simulated import Deadlock, SimulatedTransport
from tests.transport.simulated.systems import Bank, Gather, LossReporter, Note, banking, in_loop


def scripted(root, seed=0, **options):
    transport = SimulatedTransport(seed)
    return transport.script(transport.run(root, **options))


@pytest.mark.parametrize("seed", range(5))
@in_loop
async def test_holding_a_write_loses_an_update_whatever_the_seed(seed):
    async with scripted(Bank(), seed) as race:
        race.hold("Write", sender="early")
        write = await race.until("Write", sender="late")
        assert write.message.amount == 1
        await race.settle()
        assert [(held.label, held.sender, held.to) for held in race.in_flight] == [
            ("Write", "early", "Account")
        ]
        assert await race.finish() == 1


@in_loop
async def test_messages_can_be_delivered_one_by_one_but_not_overtake():
    async with scripted(Gather()) as race:
        race.hold("N1")
        race.pause("writer 1")
        await race.settle()
        assert [envelope.message for envelope in race.in_flight] == [Note(0, 0), Note(0, 1)]
        race.resume("writer 1")
        await race.settle()
        for author in (1, 0, 0):
            await race.deliver("Note", sender=f"writer {author}")
        assert race.mailbox("Gather") == [Note(1, 0), Note(0, 0), Note(0, 1)]
        with pytest.raises(LookupError, match="no Note from writer 0 is in flight"):
            await race.deliver("Note", sender="writer 0")
        assert await race.finish() == ((1, 0), (0, 0), (0, 1), (1, 1))


@in_loop
async def test_a_held_message_holds_those_behind_it_and_a_scripted_crash_replays():
    transport = SimulatedTransport()
    async with transport.script(transport.run(LossReporter(), hosts=2)) as race:
        race.hold("Note")
        await race.until("Note")
        await race.until("Note")
        race.crash("writer 0")
        await race.settle()
        assert [envelope.label for envelope in race.in_flight] == ["N1/N2", "N1/N2", "HostLost"]
        with pytest.raises(LookupError, match="cannot overtake"):
            await race.deliver("HostLost")
        outcome = await race.finish()
    assert outcome[0] == [0, 1]
    assert await SimulatedTransport.replay(transport.schedule).run(LossReporter(), hosts=2) == outcome


@in_loop
async def test_steps_are_taken_singly_through_successive_runs():
    transport = SimulatedTransport()

    async def twice():
        return [await transport.run(Gather(1, 1)) for _ in range(2)]

    async with transport.script(twice()) as race:
        steps = []
        while step := await race.step():
            steps.append(str(step))
        assert await race.finish() == [((0, 0),)] * 2
    assert steps == ["Gather runs", "writer 0 runs", "N1/N2 from writer 0 reaches Gather", "Gather runs"] * 2


@in_loop
async def test_waiting_for_what_a_hold_prevents_is_a_deadlock():
    async with scripted(Bank()) as race:
        race.hold("Read")
        with pytest.raises(Deadlock, match=r"in flight: Read from \w+ to Account"):
            await race.until("Write")


@in_loop
async def test_a_misspelt_script_does_not_pass_in_silence():
    async with scripted(Bank()) as race:
        with pytest.raises(LookupError, match="no hold on Read"):
            race.release("Read")
        with pytest.raises(LookupError, match="fits 0 of: Bank"):
            race.crash("nobody")
        race.hold("Wrote")
        race.pause("erly")
        with pytest.raises(LookupError, match="ended without sending Reed"):
            await race.until("Reed")
        with pytest.raises(LookupError, match="Wrote never held"):
            await race.finish()
        with pytest.raises(LookupError, match="erly never kept"):
            await race.finish()


@in_loop
async def test_the_works_error_reaches_the_script():
    transport = SimulatedTransport()
    with pytest.raises(AssertionError, match="update was lost"):
        async with transport.script(banking()(transport)) as race:
            race.hold("Write")
            await race.settle()
            race.release("Write")
            await race.settle()


@in_loop
async def test_leaving_early_cancels_the_work_and_frees_the_transport():
    transport = SimulatedTransport()
    async with transport.script(transport.run(Bank())) as race:
        await race.until("Read")
    assert asyncio.all_tasks() == {asyncio.current_task()}
    assert await transport.run(Bank(locking=True)) == 2
