"""Actors of your own, moved unchanged across every transport. They count primes, and know nothing of LPs."""

import argparse
import asyncio
import os
import secrets
import sys
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path

import uvloop
from prime_counting import Foreman  # other processes must be able to import the actors

from asynplex.transport import (
    DaskTransport,
    LocalTransport,
    SimulatedTransport,
    SubprocessTransport,
    TcpTransport,
    Transport,
)

HOSTS = 2


@asynccontextmanager
async def tcp_transport() -> AsyncIterator[Transport]:
    """On real machines, you would start these workers yourself."""
    token = secrets.token_hex()
    command = [
        sys.executable,
        "-m",
        "asynplex",
        "worker",
        "--listen",
        "127.0.0.1:0",
        "--import",
        "prime_counting",
        "--import",
        "two_phase_commit",
    ]
    environment = os.environ | {"ASYNPLEX_TOKEN": token}
    async with AsyncExitStack() as stack:
        addresses = []
        for _ in range(HOSTS):
            worker = await asyncio.create_subprocess_exec(
                *command, cwd=Path(__file__).parent, env=environment, stdout=asyncio.subprocess.PIPE
            )
            stack.push_async_callback(worker.wait)
            stack.callback(worker.terminate)
            assert worker.stdout is not None
            addresses.append((await worker.stdout.readline()).decode().split()[-1])
        yield TcpTransport(addresses, token=token)


@asynccontextmanager
async def dask_transport() -> AsyncIterator[Transport]:
    from distributed import Client, LocalCluster

    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    async with (
        LocalCluster(n_workers=HOSTS, threads_per_worker=1, asynchronous=True, **loopback) as cluster,
        Client(cluster, asynchronous=True) as client,
    ):
        yield DaskTransport(client)


TRANSPORTS = {
    "local": LocalTransport,
    "simulated": lambda: SimulatedTransport(seed=7),
    "subprocess": SubprocessTransport,
    "tcp": tcp_transport,
    "dask": dask_transport,
}


async def each_transport(with_dask: bool) -> AsyncIterator[tuple[str, Transport]]:
    for name, open_transport in TRANSPORTS.items():
        if name != "dask" or with_dask:
            async with open_transport() as transport:
                yield name, transport


async def main(limit: int, with_dask: bool) -> None:
    async for name, transport in each_transport(with_dask):
        primes = await transport.run(Foreman(limit, sievers=HOSTS), hosts=HOSTS)
        print(f"{name:<12}{primes} primes below {limit}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("limit", nargs="?", type=int, default=1_000_000)
    parser.add_argument("--dask", action="store_true", help="also start a local Dask cluster, and run on it")
    arguments = parser.parse_args()
    uvloop.run(main(arguments.limit, arguments.dask))
