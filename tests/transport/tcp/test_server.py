"""A worker's guards. Every peer here is the test itself, on loopback."""

import asyncio
import random
import socket
import ssl
from contextlib import AsyncExitStack, ExitStack, suppress

import pytest
import trustme

from asynplex.actors.runtime import Actor
from asynplex.testing.conformance import sample_actors
from asynplex.testing.conformance.sample_actors import Script
from asynplex.testing.conformance.sample_messages import Number
from asynplex.transport import TcpTransport, TransportError
from asynplex.transport.remote import control
from asynplex.transport.remote.opening import expect, explain, send_control
from asynplex.transport.tcp import endpoints, handshake, server
from asynplex.transport.tcp.handshake import Credentials
from tests.transport.frames import frame
from tests.transport.harness import TOKEN, tcp_workers, until
from tests.transport.in_loop_worker import serving


class Unregistered(Actor[Number]):
    pass


async def relay_through_all(root):
    address = root.address
    for turn in range(len(root.hosts)):
        address = root.start(sample_actors.Relay(address), turn)
    root.send(address, Number(0, len(root.hosts)))
    return (await root.mailbox.receive()).value


def hosts_reached(hosts, token=TOKEN, **options):
    return TcpTransport(hosts, token, timeout=60, **options).run(Script(relay_through_all), hosts=len(hosts))


async def reply_to(endpoint, data):
    """All that the worker sends before it hangs up."""
    reader, writer = await asyncio.open_connection(*endpoints.split(endpoint))
    writer.write(data)
    reply = b""
    with suppress(ConnectionError):
        while more := await reader.read(4096):
            reply += more
    writer.close()
    return reply


def greeting(**changes):
    return handshake.framed(handshake.greeting_of(tls=False) | changes)


@pytest.mark.parametrize("token", ["wrong", None])
def test_a_wrong_token_is_named_with_the_host(workers, token):
    with pytest.raises(TransportError, match=f"worker {workers[0]}: it refused: wrong token"):
        asyncio.run(hosts_reached(workers[:1], token))


def test_loopback_needs_no_token():
    async def main():
        async with serving(None) as first, serving(None) as second:
            return await hosts_reached([first.endpoint, second.endpoint], None)

    assert asyncio.run(main()) == 2


def test_any_other_address_needs_a_token_at_both_ends(monkeypatch):
    assert [endpoints.is_loopback((ip, 1)) for ip in ("127.0.0.2", "::1", "0.0.0.0", "10.0.0.1")] == [
        1,
        1,
        0,
        0,
    ]

    async def main():
        async with serving(None) as worker:
            monkeypatch.setattr(endpoints, "is_loopback", lambda address: False)
            with pytest.raises(TransportError, match="a token is required"):
                await hosts_reached([worker.endpoint], None)
            with pytest.raises(ValueError, match="set ASYNPLEX_TOKEN"):
                await worker.listen("127.0.0.1:0")

    asyncio.run(main())


def test_a_listener_must_prove_the_token_too_and_cannot_echo_ours():
    async def impostor(reader, writer):
        writer.write(greeting())
        await reader.readexactly(int.from_bytes(await reader.readexactly(4)))
        writer.write(await reader.read(4096))
        await reader.read()
        writer.close()

    async def main():
        async with await asyncio.start_server(impostor, "127.0.0.1", 0) as listener:
            await hosts_reached([endpoints.join(*listener.sockets[0].getsockname())])

    with pytest.raises(TransportError, match="does not know the token"):
        asyncio.run(main())


def test_an_unreachable_or_mute_host_is_named(workers):
    with socket.socket() as closed, socket.create_server(("127.0.0.1", 0)) as mute:
        closed.bind(("127.0.0.1", 0))
        for others, peer, timeout, cause in [
            (workers, closed, 60, "connection refused"),
            ([], mute, 0.3, "it did not answer within 0.3 s"),  # alone, since others might be as slow
        ]:
            endpoint = endpoints.join(*peer.getsockname())
            with pytest.raises(TransportError, match=f"worker {endpoint}: {cause}"):
                asyncio.run(
                    TcpTransport([*others, endpoint], TOKEN, timeout=timeout).run(Script(relay_through_all))
                )


def test_another_version_is_named():
    with tcp_workers(1, prelude="handshake.version = lambda: '9.9'") as (worker,):  # noqa: SIM117
        with pytest.raises(TransportError, match=f"worker {worker.endpoint}: it runs version '9.9'"):
            asyncio.run(hosts_reached([worker.endpoint]))


def test_only_registered_actors_start(workers):
    async def life(root):
        root.start(Unregistered())
        await root.mailbox.receive()

    with pytest.raises(TransportError, match=f"'Unregistered' is not registered.*--import '{__name__}'"):
        asyncio.run(TcpTransport(workers, TOKEN).run(Script(life)))


def test_one_worker_under_two_names_is_refused(workers):
    with pytest.raises(TransportError, match="already in this session"):
        asyncio.run(hosts_reached([workers[0], workers[0].replace("127.0.0.1", "localhost")]))


def test_bad_peers_are_told_why_and_harm_no_run_in_progress(workers):
    rng = random.Random(0)
    offences = {
        b"GET / HTTP/1.1\r\n\r\n": b"does not speak",
        frame(1, 2): b"does not speak",
        greeting(asynplex=99): b"protocol 99",
        greeting(**{"byte order": "middle"}): b"byte order is not",
        greeting(challenge=b""): b"no challenge",
        greeting() + (10**6).to_bytes(4): b"over the limit of 512",
        greeting() + frame(0, "Proof", [bytes(32)]): b"wrong token",
        greeting() + frame(0, "Join", [bytes(16), 2, False]): b"out of place",
        greeting()
        + frame(7, "asynplex.testing.conformance.sample_messages:Number", [0, 0]): b"no actor type",
    }

    async def life(root):
        for offence, reason in offences.items():
            assert reason in await asyncio.ensure_future(reply_to(workers[0], offence))
        for _ in range(100):
            body = rng.randbytes(rng.randrange(60))
            noise = rng.choice([b"", greeting()]) + len(body).to_bytes(4) + body
            assert b"efus" in await asyncio.ensure_future(reply_to(workers[0], noise))
        return await relay_through_all(root)

    assert asyncio.run(TcpTransport(workers, TOKEN).run(Script(life), hosts=3)) == 3


@pytest.mark.parametrize(
    ("request_", "reason"),
    [
        (control.Join(b"unknown", 2), "no session here"),
        (control.Multiplex(), "needs an address"),
        (control.Invite(control.Open(1, 10**9, (), False), b"", (), 1.0), "not possible"),
        (control.Invite(control.Open(2, 3, (), False), b"", ("nonsense",), 1.0), "not HOST:PORT"),
        (control.Invite(control.Open(1, 2, (), False), b"", (), float("nan")), "silence"),
    ],
)
def test_a_bad_request_from_a_peer_with_the_token_is_refused(workers, request_, reason):
    async def main():
        link = await handshake.dial(workers[0], Credentials(TOKEN), 10)
        try:
            send_control(link, request_)
            await expect(link, control.Ready)
        finally:
            link.close()
            await link.closed

    with pytest.raises(TransportError, match=reason):
        asyncio.run(main())


def test_a_slow_handshake_is_cut_off(monkeypatch):
    monkeypatch.setattr(server, "HANDSHAKE_SECONDS", 0.05)

    async def main():
        async with serving() as worker:
            for data in b"", greeting():
                assert b"challenge" in await reply_to(worker.endpoint, data)

    asyncio.run(main())


def test_idle_handshakes_cannot_keep_a_caller_out(monkeypatch):
    monkeypatch.setattr(server, "MAX_HANDSHAKES", 4)
    monkeypatch.setattr(server, "HANDSHAKE_SECONDS", 1000)

    async def main():
        async with serving() as worker:
            with ExitStack() as stack:
                for _ in range(6):
                    stack.enter_context(socket.create_connection(endpoints.split(worker.endpoint)))
                assert await hosts_reached([worker.endpoint]) == 1
                assert len(worker.handshakes) <= 4

    asyncio.run(main())


def test_connections_are_limited_and_freed(monkeypatch):
    monkeypatch.setattr(server, "MAX_CONNECTIONS", 2)

    async def main():
        async with serving() as worker:
            links = [await handshake.dial(worker.endpoint, Credentials(TOKEN), 10) for _ in range(2)]
            with pytest.raises(TransportError, match="limit of 2 connections"):
                await hosts_reached([worker.endpoint])
            for link in links:
                link.close()
            await asyncio.wait(worker.connections)
            assert await hosts_reached([worker.endpoint]) == 1
            await asyncio.gather(*worker.connections)
            assert not worker.worker.hosts

    asyncio.run(main())


def test_tls_covers_every_link_and_mismatches_are_named(tmp_path, workers):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(ca := tmp_path / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(
        cert := tmp_path / "cert.pem"
    )
    trusting = ssl.create_default_context(cafile=ca)
    with tcp_workers(2, tls_cert=str(cert), tls_ca=str(ca)) as processes:
        secure = [process.endpoint for process in processes]
        assert asyncio.run(hosts_reached(secure, tls=trusting)) == 2
        for hosts, options, cause in [
            (secure, {}, "it requires TLS"),
            (secure, {"tls": ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)}, "certificate is not trusted"),
            (secure, {"tls": trusting, "token": "wrong"}, "wrong token"),
            (workers, {"tls": trusting}, "does not use TLS"),
        ]:
            with pytest.raises(TransportError, match=cause):
                asyncio.run(hosts_reached(hosts, **options))

        async def with_a_worker_that_does_not_trust_its_peer():
            async with serving(cert=cert) as wary:
                await hosts_reached([secure[0], wary.endpoint], tls=trusting)

        with pytest.raises(
            TransportError, match=f"refused: cannot use worker {secure[0]}: its TLS certificate"
        ):
            asyncio.run(with_a_worker_that_does_not_trust_its_peer())


@pytest.mark.parametrize(
    "hosts", [[], "a:1", ["a"], ["a:b"], [":1"], ["a:70000"], ["::1:7"], ["a:1", "a:1"], [7]]
)
def test_bad_host_lists_are_refused(hosts):
    with pytest.raises(ValueError, match=r"(?i)host"):
        TcpTransport(hosts)


def test_bad_worker_settings_are_named(workers, tmp_path):
    for settings, complaint in [
        ({"imports": ["no_such_module"]}, "cannot import no_such_module"),
        ({"tls_key": "key.pem"}, "need --tls-cert"),
        ({"tls_cert": tmp_path / "absent.pem"}, "absent.pem"),
    ]:
        with pytest.raises(ValueError, match=complaint):
            server.serve("127.0.0.1:0", **settings)
    with pytest.raises(TransportError, match=f"cannot listen on {workers[0]}: address already in use"):
        server.serve(workers[0])


def test_callers_that_give_up_leave_nothing_in_the_log(caplog):
    async def main():
        async with serving() as first, serving() as second:
            async with TcpTransport([first.endpoint, second.endpoint], TOKEN, timeout=60) as transport:
                for turns in range(100):  # so at every stage of opening a session
                    run = asyncio.create_task(transport.run(Script(relay_through_all), hosts=2))
                    for _ in range(turns):
                        await asyncio.sleep(0)
                    run.cancel()
                    await asyncio.wait([run])
            await until(lambda: not first.connections and not second.connections)
            assert not caplog.messages
            with pytest.raises(TransportError):
                await hosts_reached([first.endpoint], "wrong")
            await until(lambda: "wrong token" in caplog.text)

    asyncio.run(main())


def test_runs_wait_for_a_worker_that_others_have_filled(monkeypatch, caplog):
    monkeypatch.setattr(server, "MAX_CONNECTIONS", 3)

    async def main():
        async with serving() as worker, TcpTransport([worker.endpoint], TOKEN, timeout=60) as transport:
            return await asyncio.gather(*(transport.run(Script(relay_through_all)) for _ in range(5)))

    assert asyncio.run(main()) == [1] * 5
    assert caplog.messages == ["refusing connections, at the limit of 3"]


def test_a_worker_that_restarts_is_taken_back(caplog):
    async def main():
        async with serving() as steady, AsyncExitStack() as first_life:
            endpoint = (await first_life.enter_async_context(serving())).endpoint
            async with TcpTransport([steady.endpoint, endpoint], TOKEN, timeout=60) as transport:
                await first_life.aclose()
                assert await transport.run(Script(relay_through_all), hosts=2) == 1
                assert not asyncio.current_task().cancelling()  # or `asyncio.timeout` would break
                async with serving(endpoint=endpoint):
                    await until(lambda: f"worker {endpoint} answers again" in caplog.messages)
                    assert await transport.run(Script(relay_through_all), hosts=2) == 2

    asyncio.run(main())


def test_a_resolvers_error_is_given_in_its_own_words():
    error = socket.gaierror(8, "nodename nor servname provided, or not known")  # as on macOS
    assert explain(error, 1) == "nodename nor servname provided, or not known"
