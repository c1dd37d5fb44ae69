"""The rules that a host enforces on its peers, with frames fed by hand."""

import asyncio

import pytest

from asynplex.actors.runtime import Address, HostLost
from asynplex.actors.runtime.trace import Trace
from asynplex.testing.conformance import sample_actors, sample_messages
from asynplex.transport import SubprocessTransport, TransportError
from asynplex.transport.remote import control, failures
from asynplex.transport.remote.caller import CallerHost
from asynplex.transport.remote.codec import Codec
from asynplex.transport.remote.worker import WorkerHost
from asynplex.transport.wire import limits
from tests.transport.frames import PLACE, REGISTRY, Tape, decode, frame
from tests.transport.harness import settle

ROOT = Address(0, 3, "root", sample_actors.Script)


def told(message):
    Codec(REGISTRY).tell(tape := Tape(), message)
    return b"".join(tape.frames)


def spawning(actor, address):
    Codec(REGISTRY).send_actor(tape := Tape(), actor, address)
    return b"".join(tape.frames)


def worker_and_link():
    host = WorkerHost(control.Open(1, 3, (), False), REGISTRY, lambda: None)
    host.attach(link := Tape(0))
    return host, link


NUMBER = frame(7, "asynplex.testing.conformance.sample_messages:Number", [0, 0])
UNWANTED = frame(7, "asynplex.actors.runtime.message:HostLost", [0, ""])


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        (spawning(sample_actors.Relay(ROOT), PLACE) + UNWANTED, "does not accept HostLost"),
        (UNWANTED + spawning(sample_actors.Relay(ROOT), PLACE), "does not accept HostLost"),
        (spawning(sample_actors.Busy(ROOT), PLACE), "cannot run at an address for a Relay"),
        (
            spawning(sample_actors.Relay(ROOT), Address(2, 8, "elsewhere", sample_actors.Relay)),
            "out of place",
        ),
        (told(control.Proof(b"")), "out of place"),
        (NUMBER + frame(7) * limits.EARLY_MESSAGES, "actors that have not started"),
    ],
    ids=["unwanted", "unwanted early", "wrong role", "wrong host", "wrong stage", "too many early"],
)
def test_a_worker_reports_a_bad_frame_and_runs_no_more(data, complaint):
    async def main():
        host, link = worker_and_link()
        link.feed(data)
        await settle()
        assert not host.cells
        return decode(*link.frames)

    (report,) = asyncio.run(main())
    assert complaint in report.text


def test_a_traced_run_does_not_wait_for_a_worker_that_has_stopped_listening():
    class Unimportable(sample_actors.Relay):
        pass

    async def life(root):
        root.start(Unimportable(root.address))
        await root.mailbox.receive()

    run = SubprocessTransport(1).run(sample_actors.Script(life), observer=Trace())
    with pytest.raises(TransportError, match="cannot import"):
        asyncio.run(run)


def test_actors_pause_while_a_link_is_congested():
    async def main():
        _, link = worker_and_link()
        link.congested = True
        link.feed(spawning(sample_actors.Relay(ROOT), PLACE) + NUMBER)
        await settle()
        assert not link.frames
        link.congested = False
        link.notify()
        await settle()
        assert decode(*link.frames) == [sample_messages.Number(0, 0)]

    asyncio.run(main())


def test_a_watch_that_overtakes_the_start_is_made_known_to_the_spawner():
    async def main():
        host, caller = worker_and_link()
        host.attach(peer := Tape(2))
        peer.feed(told(control.Watch(PLACE.number)))
        await settle()
        caller.feed(spawning(sample_actors.Relay(ROOT), PLACE))
        caller.notify()
        await settle()
        return decode(*caller.frames)

    assert asyncio.run(main()) == [control.WatchedElsewhere(PLACE.number, True)]


async def run_caller(root, *streams):
    host = CallerHost(len(streams), {}, None)
    for peer, data in enumerate(streams, 1):
        host.attach(link := Tape(peer))
        link.feed(data)
    async with host.serving():
        return await host.run(root)


@pytest.mark.parametrize(
    "data",
    [spawning(sample_actors.Busy(ROOT), Address(0, 9, "busy", sample_actors.Busy)), told(control.Stop(ROOT))],
)
def test_a_worker_cannot_start_actors_in_the_caller_or_stop_the_root(data):
    with pytest.raises(TransportError, match="the tape sent a bad frame"):
        asyncio.run(run_caller(sample_actors.Script(lambda root: root.mailbox.receive()), data, b""))


def test_two_workers_that_lose_each_other_cost_one_host():
    async def life(root):
        news = await root.mailbox.receive(HostLost)
        await asyncio.create_task(settle())
        return news.host, root.hosts, len(root.mailbox)

    reports = told(control.Lost(2, "silent")), told(control.Lost(1, "silent"))
    assert asyncio.run(run_caller(sample_actors.Survivor(life), *reports)) == (2, (1,), 0)


@pytest.mark.parametrize(
    "name", ["builtins:SystemExit", "builtins:StopIteration", "builtins:print", "this:s", ""]
)
def test_a_peer_can_name_only_a_plain_exception(name, capsys):
    error = failures.rebuild(control.Failed((name,), "text", (), ""), "a host")
    assert type(error) is RuntimeError
    assert capsys.readouterr().out == ""  # `print` was not called, nor `this` imported


def test_a_host_lost_before_the_root_starts_is_not_overlooked():
    async def main(root):
        host = CallerHost(2, {}, None)
        host.attach(link := Tape(1))
        link.end("cut")
        await settle()
        async with host.serving():
            return await host.run(root(lambda root: root.mailbox.receive()))

    assert asyncio.run(main(sample_actors.Survivor)) == HostLost(1, "the tape: cut")
    with pytest.raises(TransportError, match="lost the tape: cut"):
        asyncio.run(main(sample_actors.Script))


def test_a_host_may_be_reported_lost_before_the_caller_has_its_link():
    async def main():
        host = CallerHost(2, {}, None)
        host.attach(link := Tape(1))
        link.feed(told(control.Lost(2, "cut")))
        await settle()
        host.attach(Tape(2))
        async with host.serving():
            return await host.run(sample_actors.Survivor(lambda root: root.mailbox.receive())), host.hosts

    assert asyncio.run(main()) == (HostLost(2, "the tape: cut (as seen from the tape)"), (1,))
