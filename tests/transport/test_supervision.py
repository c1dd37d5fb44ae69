"""What the transports with real workers do about placement, busy actors and lost hosts."""

import asyncio
import os
import signal
from contextlib import nullcontext

import pytest

from asynplex.actors.runtime import HostLost, Supervisor
from asynplex.actors.runtime.trace import Trace
from asynplex.testing.conformance import sample_actors
from asynplex.testing.conformance.sample_actors import Script, Survivor
from asynplex.testing.conformance.sample_messages import Number
from asynplex.transport import SubprocessTransport, System, TcpTransport, TransportError
from tests.transport.harness import TOKEN, resources, tcp_workers, until


@pytest.fixture(params=["subprocess", "tcp"])
def make(request, workers):
    if request.param == "subprocess":
        return lambda **options: SubprocessTransport(3, **options)
    return lambda **options: TcpTransport(workers, TOKEN, timeout=60, **options)


@pytest.fixture(params=["subprocess", "tcp"])
def make_mortal(request):
    """Two workers that the test may kill."""
    if request.param == "subprocess":
        yield lambda **options: SubprocessTransport(2, **options)
    else:
        with tcp_workers(2) as processes:
            yield lambda **options: TcpTransport(
                [p.endpoint for p in processes], TOKEN, timeout=60, **options
            )


async def pid_on(root, turn):
    root.start(sample_actors.Reporter(root.address), turn)
    return (await root.mailbox.receive(Number)).value


def test_placement_overrides_the_roots_choice(make):
    async def life(root):
        hosts = []
        for name in "pinned", "home", "free":
            root.start(sample_actors.Reporter(root.address), 0, name)
            hosts.append((await root.mailbox.receive()).sender)
        return root.address.host, hosts

    transport = make(placement={"pinned": 3, "home": 0, "Script": 2})
    assert asyncio.run(transport.run(Script(life), hosts=1)) == (0, [3, 0, 1])


def test_a_busy_actor_gives_way_to_an_urgent_one_and_can_be_stopped(make):
    async def life(root):
        busy = root.start(sample_actors.Busy(root.address))
        await root.mailbox.receive()
        root.send(root.start(sample_actors.Manager(root.address)), Number(0, 1))
        first = await root.mailbox.receive()
        root.stop(busy)
        root.send(root.start(sample_actors.Relay(root.address)), Number(0, 2))
        return first.value, (await root.mailbox.receive()).value

    assert asyncio.run(make().run(Script(life))) == (1, 2)


def test_an_actor_cannot_end_its_worker_by_exiting(make):
    async def life(root):
        root.start(sample_actors.Raiser("exit"))
        await root.mailbox.receive()

    with pytest.raises(RuntimeError, match="SystemExit: no luck"):
        asyncio.run(make().run(Script(life)))


def test_a_failed_run_keeps_its_trace(make):
    async def life(root):
        root.start(sample_actors.Raiser("builtin"), name="culprit")
        await root.mailbox.receive()

    trace = Trace()
    with pytest.raises(ZeroDivisionError):
        asyncio.run(make().run(Script(life), observer=trace))
    assert "culprit" in trace.actors()


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGSTOP])
def test_the_root_hears_of_a_dead_or_silent_host_and_goes_on(make_mortal, blow):
    async def life(root):
        victim, other = await pid_on(root, 0), await pid_on(root, 1)
        orphan = root.start(sample_actors.Relay(root.address), 0, "pinned")
        os.kill(victim, blow)
        news = await root.mailbox.receive(HostLost)
        assert (news.host, root.hosts) == (1, (2,))
        assert "worker" in news.cause
        root.send(orphan, Number(0, 0))
        root.stop(orphan)
        assert root.reserve(sample_actors.Relay, "pinned", 2).host == 2
        return await pid_on(root, 0) == other

    silence = 4 if blow == signal.SIGSTOP else 3600  # a death must be noticed without it
    transport = make_mortal(silence=silence, placement={"pinned": 1})
    assert asyncio.run(transport.run(Survivor(life), hosts=2))


def test_a_supervised_actor_comes_back_at_its_address_when_its_worker_is_killed(make_mortal):
    async def life(root):
        reporter = root.reserve(sample_actors.Reporter, host=1)
        root.spawn(Supervisor({reporter: sample_actors.Reporter(root.address)}, backoff=0))
        os.kill(first := (await root.mailbox.receive(Number)).value, signal.SIGKILL)
        second = (await root.mailbox.receive(Number)).value
        root.send(reporter, Number(0, 0))
        return first != second == (await root.mailbox.receive(Number)).value

    assert asyncio.run(make_mortal().run(Script(life)))


@pytest.mark.parametrize("is_entered", [True, False])
def test_a_system_has_all_its_hosts_again_after_all_are_killed_at_once(is_entered):
    async def life(root):
        pids = set()
        for _ in range(3):
            await until(lambda: root.hosts == (1, 2))
            root.start(sample_actors.Parent(root.address, 2), 0)  # which needs the link between the two
            victims = {(await root.mailbox.receive(Number)).value, await pid_on(root, 0)}
            for pid in victims:
                os.kill(pid, signal.SIGKILL)
            assert {(await root.mailbox.receive(HostLost)).host for _ in victims} == {1, 2}
            pids |= victims
        return len(pids)

    async def main():
        transport = SubprocessTransport(2)
        async with (
            transport if is_entered else nullcontext(),
            System(Survivor(life), transport, hosts=2) as system,
        ):
            return await system.wait()

    before = resources()
    assert asyncio.run(main()) == 6
    assert resources() == before


def test_a_loss_fails_a_root_that_cannot_hear_of_it_but_not_the_next_run(make_mortal):
    async def life(root):
        os.kill(await pid_on(root, 1), signal.SIGKILL)
        await root.mailbox.receive()

    async def main():
        async with make_mortal() as transport:
            with pytest.raises(TransportError, match="lost worker"):
                await transport.run(Script(life), hosts=2)
            assert await transport.run(Script(lambda root: pid_on(root, 1)), hosts=2)

    asyncio.run(main())


@pytest.mark.parametrize(
    "options", [{"silence": 0}, {"silence": float("nan")}, {"placement": {"a": 4}}, {"placement": {"a": -1}}]
)
def test_bad_settings_are_named(make, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        make(**options)
