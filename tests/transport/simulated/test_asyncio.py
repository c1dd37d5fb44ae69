"""Ordinary asyncio code in a simulated actor: virtual time, a seeded order, and no real world."""

import asyncio
import sys
import threading
from pathlib import Path

import pytest

from asynplex.actors.runtime import Ended, Supervisor
from asynplex.testing.conformance import scenarios
from asynplex.testing.conformance.sample_actors import raises
from asynplex.testing.conformance.scenarios import Echo, Root, Runner, Say, serve
from asynplex.transport import TransportError
from asynplex.transport.simulated import Crash, Deadlock, SimulatedTransport, explore, shrink, sweep
from asynplex.transport.simulated.schedule import Schedule
from tests.transport.simulated.released_program import Manager
from tests.transport.simulated.systems import Gather, in_loop


@in_loop
async def test_sleep_and_timeout_use_virtual_time():
    async def life(root):
        await asyncio.sleep(3600)
        await raises(TimeoutError, asyncio.wait_for(asyncio.sleep(86400), 600))
        return root.now(), asyncio.get_running_loop().time()

    assert await SimulatedTransport().run(Root(life)) == (4200, 4200)


@in_loop
async def test_a_race_with_an_asyncio_timeout_is_found_shrunk_and_replayed():
    async def life(root):
        async with asyncio.timeout(5), asyncio.TaskGroup() as group:
            group.create_task(root.ask(root.start(serve), Echo("")))

    def scenario(transport):
        return transport.run(Root(life))

    small = await shrink(scenario, (await sweep(scenario)).failures[0])
    assert isinstance(small.error, TimeoutError) and "waits until 'Root wakes'" in small.origin
    await raises(TimeoutError, scenario(SimulatedTransport.replay(small.schedule)))


@in_loop
async def test_an_exploration_sees_each_order_of_an_actors_tasks():
    async def life(root):
        async def ask(name):
            order.append((await root.ask(root.start(serve), Echo(name))).text)

        order = []
        await asyncio.gather(ask("a"), ask("b"))
        return "".join(order)

    report = await explore(lambda transport: transport.run(Root(life)), bound=2)
    assert set(report.results) == {"ab", "ba"}


@pytest.mark.parametrize(
    "act",
    [
        lambda: asyncio.open_connection("127.0.0.1", 9),
        lambda: asyncio.get_running_loop().getaddrinfo("127.0.0.1", 9),
        lambda: asyncio.get_running_loop().subprocess_exec(asyncio.SubprocessProtocol, sys.executable),
    ],
)
@in_loop
async def test_real_input_and_output_is_refused(act):
    with pytest.raises(TypeError, match=r"Root called the event loop's \w+\(\).*a seed cannot fix"):
        await SimulatedTransport().run(Root(lambda root: act()))


@in_loop
async def test_a_future_of_the_callers_loop_is_refused():
    future = asyncio.get_running_loop().create_future()
    with pytest.raises(RuntimeError) as caught:
        await SimulatedTransport().run(Root(lambda root: future))
    assert "a seed cannot fix" in str(caught.value.__notes__)


@in_loop
async def test_a_send_from_a_thread_is_refused():
    async def life(root):
        def send():
            with pytest.raises(RuntimeError, match="sent from another thread") as caught:
                root.send(root.address, Say(""))
            errors.append(caught.value)

        errors, thread = [], threading.Thread(target=send)
        thread.start()
        thread.join()
        return len(errors), len(root.mailbox)

    assert await SimulatedTransport().run(Root(life)) == (1, 0)


@in_loop
async def test_a_deadlock_on_a_future_names_its_line():
    async def life(root):
        await asyncio.Event().wait()

    with pytest.raises(Deadlock, match=r"Root waits for an asyncio future at test_asyncio.py:\d+"):
        await SimulatedTransport().run(Root(life))


@in_loop
async def test_the_seed_fixes_each_actors_random_numbers():
    def draws(seed):
        return SimulatedTransport(seed).run(Root(scenarios.each_actor_has_random_numbers_of_its_own))

    assert await draws(1) == await draws(1) != await draws(2)


@pytest.mark.parametrize("crash", [Crash("child", after="Say"), Crash("child", count=3)])
@in_loop
async def test_a_crash_ends_an_actors_tasks_and_none_of_its_cleanup_is_heard(crash, caplog):
    async def life(root):
        child = root.start(scenarios.clean_up_slowly)
        await asyncio.sleep(60)
        assert isinstance(await root.error_of(child), TransportError)
        await asyncio.sleep(7200)
        return {message.text for message in root.mailbox.messages}

    async def scenario(transport):
        assert await transport.run(Root(life)) <= {"up"}

    (await sweep(scenario, 12, crashes=[crash], max_delay=0)).check()
    assert len(asyncio.all_tasks()) == 1 and not caplog.records


@in_loop
async def test_a_supervisor_gives_up_on_a_host_that_does_not_come_back():
    async def life(root):
        children = {root.reserve(Runner, "child", 1): root.child(serve)}
        root.watch(root.spawn(Supervisor(children, within=0.5)))
        return (await root.mailbox.receive(Ended)).error

    error = await SimulatedTransport(crashes=[Crash("child", after="Say")], max_delay=0).run(Root(life))
    assert "was not replaced within 0.5 s" in str(error.__notes__)


@in_loop
async def test_a_supervisor_doubles_its_delay_up_to_a_limit_and_forgets_old_failures():
    async def life(root):
        children = {root.place(): root.child(scenarios.fail_at_once)}
        root.spawn(Supervisor(children, max_restarts=5, within=15, backoff=1, max_backoff=6))
        times = []
        for _ in range(9):
            await root.hear()
            times.append(round(root.now()))
        return times

    assert await SimulatedTransport(max_delay=0).run(Root(life)) == [0, 1, 3, 7, 13, 19, 23, 27, 33]


@in_loop
async def test_a_supervisor_of_supervisors_restarts_the_whole_branch():
    async def life(root):
        leaf, branch = root.place(), root.reserve(Supervisor, "branch")
        root.spawn(Supervisor({branch: Supervisor({leaf: root.child(serve)}, max_restarts=0)}))
        for _ in range(3):
            await root.hear()
            root.send(leaf, Echo("fail"))
        await root.hear()
        return await root.ask(leaf, Echo("back"))

    report = await sweep(lambda transport: transport.run(Root(life)), 30, max_delay=1)
    report.check()
    assert report.results == [Say("back")] * 30


@in_loop
async def test_a_released_schedule_of_other_actors_replays_step_by_step():
    path = Path(__file__).with_name("released_program.json")
    transport = SimulatedTransport.replay(path)
    assert await transport.run(Manager()) == ["served", "leaving", "no answer"] * 2
    assert transport.schedule.steps == Schedule.load(path).steps
    assert await SimulatedTransport.replay(path, strict=False).run(Manager())


@pytest.mark.skipif(sys.version_info < (3, 12), reason="eager tasks came with Python 3.12")
@in_loop
async def test_a_script_has_control_under_an_eager_task_factory():
    asyncio.get_running_loop().set_task_factory(asyncio.eager_task_factory)
    transport = SimulatedTransport()
    async with transport.script(transport.run(Gather(writers=2, notes=1))) as script:
        script.hold(sender="writer 0")
        await script.settle()
        assert [envelope.sender for envelope in script.in_flight] == ["writer 0"]
        assert await script.finish() == ((1, 0), (0, 0))
