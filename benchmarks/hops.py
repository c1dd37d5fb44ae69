"""The time for one small message to reach an actor in another process, the time for a cold pool to start,
and the CPU time that idle workers use. `benchmarks.asking` times a hop within one process.

    python -m benchmarks.hops

Each figure stands beside the plain Python way of doing the same, measured in the same run. The actors are
`mailbox_only`, as the solver's are. A hop is half a round trip, and the figure is the median over rounds.
Run it on an idle machine with two or more cores.
"""

import asyncio
import os
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from statistics import median

import psutil

from asynplex.transport import SubprocessTransport, TcpTransport, Transport
from benchmarks.ping_pong import Umpire
from tests.transport.harness import TOKEN, tcp_workers

ROUNDS = 31
STARTS = 7

ECHO = """
import socket, sys
connection = socket.socket(fileno=int(sys.argv[1]))
while data := connection.recv(64):
    connection.send(data)
"""


async def actor_hop(transport: Transport, rallies: int) -> float:
    async with transport:
        return median(await transport.run(Umpire(rallies, ROUNDS, is_quick=True), hosts=2))


def socket_hop(near: socket.socket, far: socket.socket, rallies: int) -> float:
    """Blocking calls on raw bytes, with no event loop or encoding: the least that a socket can cost."""

    def rally() -> None:
        for _ in range(rallies):
            near.send(bytes(32))
            near.recv(64)

    with (
        far,
        subprocess.Popen([sys.executable, "-c", ECHO, str(far.fileno())], pass_fds=[far.fileno()]),
        near,
    ):
        return median(timed(rally) for _ in range(ROUNDS)) / (2 * rallies)


def tcp_pair() -> tuple[socket.socket, socket.socket]:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        ends = socket.create_connection(listener.getsockname()), listener.accept()[0]
    for end in ends:
        end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return ends


def timed(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


async def cold_start() -> float:
    """From nothing until two new workers have run actors and exchanged a message."""
    start = time.perf_counter()
    async with SubprocessTransport(2) as transport:
        await transport.run(Umpire(1, 1), hosts=2)
        return time.perf_counter() - start


async def idle_share(seconds: float = 2.0) -> float:
    """The share of a core that each of two workers uses, once a run in progress has nothing for them."""
    async with SubprocessTransport(2) as transport, transport.session(2):
        workers = [psutil.Process(worker.handle.process.pid) for worker in transport.pool.workers]
        await asyncio.sleep(0.5)
        before = sum(sum(worker.cpu_times()[:2]) for worker in workers)
        await asyncio.sleep(seconds)
        return (sum(sum(worker.cpu_times()[:2]) for worker in workers) - before) / (2 * seconds)


def bare_start() -> float:
    command = [sys.executable, "-c", "import asyncio, numpy, os; os._exit(0)"]
    return timed(lambda: subprocess.run(command, check=True, env={"OPENBLAS_NUM_THREADS": "1"} | os.environ))


def main() -> int:
    with tcp_workers(2, imports=["benchmarks.ping_pong"]) as workers:
        tcp = asyncio.run(actor_hop(TcpTransport([worker.endpoint for worker in workers], TOKEN), 500))
    rings = asyncio.run(actor_hop(SubprocessTransport(2), 5000))
    cold = median(asyncio.run(cold_start()) for _ in range(STARTS))
    bare = median(bare_start() for _ in range(STARTS))
    rows = [
        (
            "Hop between subprocesses",
            "µs",
            rings,
            5,
            "bare Unix socket",
            socket_hop(*socket.socketpair(), 500),
        ),
        ("Hop over loopback TCP", "µs", tcp, None, "bare TCP socket", socket_hop(*tcp_pair(), 500)),
        ("Cold pool of two", "ms", cold, 500, "Python importing NumPy", bare),
    ]
    print("| Measure | Time | Peer | Peer's time | Ratio |\n|---|---|---|---|---|")
    misses = []
    for name, unit, ours, target, peer, theirs in rows:
        scale = {"µs": 1e6, "ms": 1e3}[unit]
        if target is not None and ours * scale > target:
            misses.append(f"{name} takes over {target} {unit}")
        times = [f"{seconds * scale:.3g} {unit}" for seconds in (ours, theirs)]
        print(f"| {name} | {times[0]} | {peer} | {times[1]} | {ours / theirs:.2f} |")
    print(f"\nAn idle worker uses {asyncio.run(idle_share()):.1%} of a core.")
    for miss in misses:
        print(miss, file=sys.stderr)
    return int(bool(misses))


if __name__ == "__main__":
    sys.exit(main())
