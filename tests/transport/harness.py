"""Workers and clusters for tests and benchmarks. All listen on loopback unless given a namespace."""

import asyncio
import gc
import mmap
import os
import re
import resource
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil

from asynplex.transport.processes.ring import new_memory

TOKEN = "a token for tests"
MODULES = (
    "asynplex.testing.conformance.sample_actors",
    "asynplex.testing.conformance.scenarios",
    "asynplex.actors.roles",
)


@contextmanager
def entered(transport):
    """Keeps a transport warm for tests that each run a loop of their own."""
    asyncio.run(transport.__aenter__())
    try:
        yield transport
    finally:
        asyncio.run(transport.__aexit__(None, None, None))


@contextmanager
def worker_processes(commands, token=TOKEN):
    """Yields the processes once they listen, each with its `endpoint`."""
    environment = os.environ | {"ASYNPLEX_TOKEN": token, "OPENBLAS_NUM_THREADS": "1"}
    with ExitStack() as stack:
        processes = []
        for command in commands:
            process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment)
            processes.append(stack.enter_context(process))
            stack.callback(process.kill)
        for process in processes:
            process.endpoint = process.stdout.readline().removeprefix("listening on ").strip()
            assert process.endpoint, "a worker did not start"
        yield processes


def worker_command(listen="127.0.0.1:0", imports=MODULES, prelude="", **settings):
    """`prelude` may change the `handshake` module, so as to pose as another version."""
    program = f"""
import os
from asynplex.transport.tcp import handshake, server
{prelude}
server.serve({listen!r}, os.environ["ASYNPLEX_TOKEN"], {imports!r}, **{settings!r})
"""
    return [sys.executable, "-c", program]


def tcp_workers(count, token=TOKEN, **settings):
    return worker_processes([worker_command(**settings)] * count, token)


async def settle():
    """Let the loop do all that waits for no clock and no other process."""
    for _ in range(50):
        await asyncio.sleep(0)


def eventually(condition, seconds=120):
    """The limit only turns a hang into a failure."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.01)


def resources(pid=None):
    """How many descriptors, ring mappings and child processes a process has. Linux only."""
    if pid is None:
        gc.collect()  # or what earlier tests dropped might close between two counts
    process = psutil.Process(pid)
    return {
        "descriptors": process.num_fds(),
        "rings": rings(process.pid),
        "children": len(process.children()),
    }


def rings(pid):
    """They are told by their size, since memory that comes from a temporary file has no name of ours."""
    with open(new_memory(), "rb") as memory:
        size = -(-os.fstat(memory.fileno()).st_size // mmap.PAGESIZE) * mmap.PAGESIZE
    shared = re.findall(r"^(\w+)-(\w+) rw-s", Path(f"/proc/{pid}/maps").read_text(), re.MULTILINE)
    return sum(int(end, 16) - int(start, 16) == size for start, end in shared)


def asleep(pid):
    """Whether the main thread waits in the system. One that merely waits for a core does not."""
    return psutil.Process(pid).status() == psutil.STATUS_SLEEPING


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE  # an orphan may have nobody to reap it
    except psutil.NoSuchProcess:
        return True


@contextmanager
def dask_client(workers, **options):
    from distributed import Client, LocalCluster

    # The scheduler serves health checks over HTTP even with no dashboard, so that is given an address too.
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1, **options}
    with (
        LocalCluster(n_workers=workers, scheduler_kwargs={"dashboard": False}, **settings) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@contextmanager
def frozen(*pids):
    for pid in pids:
        os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        for pid in pids:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGCONT)


async def until(condition):
    """`eventually`, with the loop running."""
    async with asyncio.timeout(120):
        while not condition():  # noqa: ASYNC110 (no event tells of it)
            await asyncio.sleep(0.01)


@contextmanager
def descriptor_limit(count):
    before = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (count, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, before)
