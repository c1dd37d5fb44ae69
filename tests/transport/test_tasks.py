"""Actors as asyncio tasks, in ways that the conformance suite cannot check: they need files or a server.

Each test runs on every transport, with the caller under asyncio's loop and under uvloop.
"""

import asyncio
import sys

import pytest
import uvloop

from asynplex.actors.runtime import Actor, ActorEnded, Supervisor
from asynplex.testing.conformance.sample_actors import raises
from asynplex.testing.conformance.scenarios import (
    SCENARIOS,
    Echo,
    Job,
    QuickRunner,
    Root,
    Runner,
    Say,
    external,
    running,
    serve,
)
from asynplex.testing.conformance.scenarios.asyncio_use import tenant
from asynplex.transport import SimulatedTransport, System
from asynplex.transport.simulated import sweep


@pytest.fixture(params=[asyncio.run, uvloop.run], ids=["asyncio", "uvloop"])
def run(request):
    async def leaves_no_task(coroutine):
        result = await coroutine
        actors = [task for task in asyncio.all_tasks() if task.get_coro().__name__ == "run_actor"]
        assert all(task.cancelling() > 1 for task in actors)  # those past their stop_timeout are left to end
        return result

    return lambda coroutine: request.param(leaves_no_task(coroutine))


@pytest.mark.parametrize("hosts", [None, 2], ids=["own processors", "shared processors"])
@pytest.mark.parametrize("name", SCENARIOS)
def test_in_many_orders(name, hosts):
    async def scenario(transport):
        if error := await transport.run(running(name), hosts=2):
            raise error

    asyncio.run(sweep(scenario, 12, hosts=hosts, max_delay=0.5, serialise=True)).check()


@pytest.fixture
def real(transport):
    if not (transport.is_remote or transport.is_in_loop):
        pytest.skip("the simulator refuses threads and sockets")
    return transport


def test_a_send_from_any_thread_wakes_the_host(real, run):
    async def life(root):
        root.start(external.send_from_a_thread)
        return await root.hear(), await root.hear()

    async def main():
        async with System(Root(life), real) as system:
            await asyncio.to_thread(system.send, Say("from outside"))
            return await system.wait()

    assert sorted(run(main())) == ["from a thread", "from outside"]


def test_an_actor_uses_httpx_with_timeouts_and_closes_its_client(real, run):
    pytest.importorskip("httpx")

    async def main():
        connections, hanging, hung_up = [], asyncio.Event(), asyncio.Queue()

        async def answer(reader, writer):
            connections.append(writer)
            try:
                while path := (await reader.readuntil(b"\r\n\r\n")).split()[1]:
                    if path == b"/quick":
                        writer.write(b"HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\nhello")
                    elif path == b"/never":
                        hanging.set()
            except (asyncio.IncompleteReadError, ConnectionError):
                hung_up.put_nowait(None)
            finally:
                writer.close()

        async def life(root):
            fetcher = root.start(external.fetch_pages)
            paths = "quick", "slow-for-asyncio", "slow-for-httpx", "quick"
            pages = [(await root.ask(fetcher, Echo(f"{url}/{path}"))).text for path in paths]
            assert pages == ["hello", "asyncio timed out", "httpx timed out", "hello"]
            unanswered = asyncio.create_task(root.ask(fetcher, Echo(f"{url}/never")))
            await hanging.wait()
            root.stop(fetcher)
            await raises(ActorEnded, unanswered)
            assert (await root.hear(), await root.error_of(fetcher)) == ("closed: True", None)
            for _ in connections:
                await hung_up.get()

        async with await asyncio.start_server(answer, "127.0.0.1", 0) as server:
            url = f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}"
            await real.run(Root(life))

    run(main())


@pytest.mark.parametrize("ending", ["returns", "raises", "is cancelled"])
def test_a_run_ends_only_after_every_cleanup(transport, run, tmp_path, ending, monkeypatch):
    monkeypatch.setattr("asynplex.transport.remote.caller.ANSWER_SECONDS", 120)
    path = tmp_path / "cleanups"

    async def main():
        async def life(root):
            for beside in True, False:
                root.send(root.start(external.write_as_it_ends, root.place(beside)), Say(str(path)))
                await root.hear()
            if ending == "raises":
                raise KeyError
            if ending == "is cancelled":
                running.cancel()
                while True:
                    await root.worked("wait")

        running = asyncio.create_task(transport.run(Root(life)))
        await asyncio.gather(running, return_exceptions=True)
        assert running.cancelled() == (ending == "is cancelled")
        return path.read_text()

    assert run(main()) == "xx"


def test_a_run_waits_for_a_task_that_it_did_not_start_itself(transport, run, tmp_path, monkeypatch):
    monkeypatch.setattr("asynplex.transport.remote.caller.ANSWER_SECONDS", 120)

    async def life(root):
        starter = root.spawn(QuickRunner("start_a_task_beside_it", root.address), root.place())
        root.send(starter, Say(str(tmp_path / "cleanups")))
        await root.hear()

    run(transport.run(Root(life)))
    assert (tmp_path / "cleanups").read_text() == "x"


def test_a_second_cancellation_interrupts_the_cleanups(real, run):
    async def main():
        cleaning, interrupted = asyncio.Event(), asyncio.Event()

        async def life(root):
            try:
                running.cancel()
                await root.mailbox.receive()
            finally:
                try:
                    cleaning.set()
                    await asyncio.sleep(3600)
                finally:
                    interrupted.set()

        running = asyncio.create_task(real.run(Root(life)))
        await cleaning.wait()
        running.cancel()
        await asyncio.wait([running])
        await interrupted.wait()

    run(main())


class Desk(Actor[Echo | Job]):
    """Takes one job for each request, and says which."""

    mailbox_capacity = 1

    async def run(self):
        while True:
            request = await self.mailbox.receive(Echo)
            tenant.set("the actor's")
            self.reply(request, Say(repr(self.mailbox.poll(Job))))


def test_a_caller_keeps_its_context_and_can_wait_for_room(transport, run):
    async def main():
        async with System(Desk(), transport) as system:
            await system.put(Job(1))
            await raises(TimeoutError, system.put(Job(2), timeout=0.002))
            waiting = asyncio.create_task(system.put(Job(3)))
            await asyncio.sleep(0)
            assert await system.ask(Echo("")) == Say("Job(number=1)")
            await waiting
            assert await system.ask(Echo("")) == Say("Job(number=3)")
            assert tenant.get() == "nobody"
            await system.put(Job(4))
            waiting = asyncio.create_task(system.put(Job(5)))
            await asyncio.sleep(0)
        assert "the system has ended" in await raises(RuntimeError, waiting)

    run(main())


@pytest.mark.skipif(sys.version_info < (3, 12), reason="eager tasks came with Python 3.12")
@pytest.mark.parametrize("name", SCENARIOS)
def test_under_an_eager_task_factory(name):
    async def main():
        asyncio.get_running_loop().set_task_factory(asyncio.eager_task_factory)
        async with System(running(name)) as system:
            return await system.wait()

    if error := asyncio.run(main()):
        raise error


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda root: Supervisor([root.child(serve)]), "must map reserved addresses to actors"),
        (lambda root: Supervisor({root.place(): Runner}), "a child must be an actor"),
        (lambda root: Supervisor({"name": root.child(serve)}), "cannot supervise 'name'"),
        (lambda root: Supervisor({root.place(): Desk()}), "reserved for a Runner"),
        (lambda root: Supervisor({}, max_restarts=-1), "max_restarts must be"),
        (lambda root: Supervisor({}, backoff=float("nan")), "backoff must be"),
        (lambda root: root.child(serve, mailbox_capacity=0), "mailbox_capacity of Runner must be"),
        (lambda root: root.child(serve, stop_timeout="long"), "number of seconds, not 'long'"),
    ],
)
def test_bad_settings_are_named(make, cause):
    async def life(root):
        root.spawn(make(root))

    with pytest.raises((TypeError, ValueError), match=cause):
        asyncio.run(SimulatedTransport().run(Root(life)))
