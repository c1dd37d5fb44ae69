import asyncio
import os
import sys
from contextlib import asynccontextmanager

import pytest

from asynplex import solve_many
from asynplex.testing.conformance import sample_actors
from asynplex.testing.conformance.sample_actors import Script
from asynplex.transport import DaskTransport, TransportError
from asynplex.transport.cluster import embedded_server
from asynplex.transport.tcp import endpoints
from asynplex.transport.tcp.handshake import Credentials, dial
from tests.transport.harness import dask_client, eventually
from tests.transport.problems import packing

distributed = pytest.importorskip("distributed")


async def worker_pids(root):
    for turn in range(len(root.hosts)):
        root.start(sample_actors.Parent(root.address, root.host(turn + 1)), turn)
    return [(await root.mailbox.receive()).value for _ in root.hosts]


def test_actors_run_in_the_clusters_workers_and_leave_no_host_behind(client):
    def server_count():
        from asynplex.transport.cluster.embedded_server import SERVERS

        return len(SERVERS)

    before = client.run(server_count)
    pids = asyncio.run(DaskTransport(client).run(Script(worker_pids), hosts=5))
    assert set(pids) == set(client.run(os.getpid).values())
    assert client.run(server_count) == before


def test_an_asynchronous_client_with_tls_and_workers_that_come_and_go():
    async def main():
        async with (
            distributed.LocalCluster(
                n_workers=0,
                processes=False,
                asynchronous=True,
                host="127.0.0.1",
                protocol="tls://",
                security=distributed.Security.temporary(),
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
            ) as cluster,
            distributed.Client(cluster, asynchronous=True, set_as_default=False) as client,
        ):
            with pytest.raises(TransportError, match="no workers"):
                await DaskTransport(client, timeout=0.05).run(Script(worker_pids))
            async with DaskTransport(client) as transport:
                for count in 2, 1:
                    await cluster.scale(count)
                    await cluster
                    await client.wait_for_workers(count)
                    assert len(await transport.run(Script(worker_pids), hosts=3)) == count
                    assert all(host.server.credentials.listening for host in embedded_server.SERVERS.values())
            (result,) = await solve_many([packing(10)], client=client)
            assert result.status == "optimal"

    asyncio.run(main())
    eventually(lambda: not embedded_server.SERVERS)


def test_the_hosts_of_a_client_that_never_returns_end_by_themselves(monkeypatch):
    monkeypatch.setattr(embedded_server, "CHECK_SECONDS", 0.1)

    async def main(transport):
        async with transport:  # the servers must end before this is left, since leaving it stops them
            for _ in range(2):
                assert len(await transport.run(Script(worker_pids))) == 1
                assert embedded_server.SERVERS
                with monkeypatch.context() as patch:
                    patch.setattr(embedded_server, "IDLE_SECONDS", 0.2)
                    await asyncio.to_thread(eventually, lambda: not embedded_server.SERVERS)

    with dask_client(1, processes=False, protocol="tcp://") as client:
        asyncio.run(main(DaskTransport(client)))
    with pytest.raises(TransportError, match="the Dask client is closed"):
        asyncio.run(DaskTransport(client).run(Script(worker_pids)))


def test_something_other_than_a_client_is_refused():
    with pytest.raises(ValueError, match=r"dask\.distributed\.Client, not str"):
        DaskTransport("tcp://127.0.0.1:8786")


@asynccontextmanager
async def one_worker(**options):
    loopback = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    async with (
        distributed.Scheduler(host="127.0.0.1", port=0, **loopback) as scheduler,
        distributed.Worker(scheduler.address, host="127.0.0.1", nthreads=1, **loopback, **options) as worker,
        distributed.Client(scheduler.address, asynchronous=True, set_as_default=False) as client,
    ):
        yield client, worker


def test_a_failed_start_leaves_no_token_in_the_workers_log(monkeypatch):
    def fail(worker):
        raise OSError("no address is left")

    async def main():
        async with one_worker() as (client, _), DaskTransport(client) as transport:
            with pytest.raises(TransportError, match="no address is left") as caught:
                await transport.run(Script(worker_pids))
            return transport.pool.credentials.token, f"{await client.get_worker_logs()} {caught.value}"

    monkeypatch.setattr(embedded_server, "hosts_of", fail)
    token, log = asyncio.run(main())
    assert "Run Failed" in log
    assert token not in log


@pytest.mark.skipif(sys.platform != "linux", reason="it needs a second loopback address")
def test_a_worker_with_a_contact_address_listens_where_dask_does_and_is_dialled_where_it_advertises():
    """As behind a NAT, the advertised address is not the one at which the worker listens."""

    async def main():
        async with one_worker(contact_address="tcp://127.0.0.2:1") as (_, worker):
            endpoint, _ = await embedded_server.start_server("owner", Credentials("token"), [], False, worker)
            try:
                host, port = endpoints.split(endpoint)
                link = await dial(f"127.0.0.1:{port}", Credentials("token"), 60)
                link.close()
                await link.closed
            finally:
                await embedded_server.stop_server("owner", worker)
            return host

    assert asyncio.run(main()) == "127.0.0.2"
