"""A transport that reaches each worker through the worker's standard input and output.

    python examples/pipe_transport.py MODEL.mps [MODEL.mps ...]

Each worker has a single channel, so the caller relays the messages between workers. Nothing listens on a
port, and any command that passes its standard streams on can start a worker. docs/writing-a-transport.md
describes the classes used here.
"""

import argparse
import asyncio
import os
import sys
from asyncio.subprocess import PIPE, Process
from collections.abc import Sequence

import asynplex
from asynplex.transport import Channel, PooledTransport, StreamChannel, Worker, WorkerHandle

LOCAL_WORKER = (sys.executable, __file__, "--worker")


async def run_worker() -> None:
    """Serve the caller on standard input and output, until it lets this worker go or dies."""
    # The channel gets its own copy of standard output, and the original is pointed at standard error.
    # Otherwise anything that an actor or a C library printed would corrupt the channel.
    output = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    loop, reader = asyncio.get_running_loop(), asyncio.StreamReader()
    await loop.connect_read_pipe(lambda: asyncio.StreamReaderProtocol(reader), sys.stdin)
    protocol = asyncio.StreamReaderProtocol(asyncio.StreamReader())  # only for the writer's flow control
    pipe, _ = await loop.connect_write_pipe(lambda: protocol, output)
    await Worker().serve(StreamChannel(reader, asyncio.StreamWriter(pipe, protocol, None, loop)))


class PipeWorker(WorkerHandle):
    """The caller's handle on one worker, which is a child process with a pipe in each direction."""

    def __init__(self, command: Sequence[str]) -> None:
        super().__init__()
        self.command = command
        self.process: Process | None = None

    async def start(self) -> None:
        """Start the process in a group of its own, so that Ctrl-C reaches only the caller."""
        self.process = await asyncio.create_subprocess_exec(
            *self.command, stdin=PIPE, stdout=PIPE, process_group=0
        )

    async def connect(self) -> Channel:
        """Return the single channel. The pipe holds what is sent until the worker is ready to read it."""
        assert self.process and self.process.stdout and self.process.stdin
        return StreamChannel(self.process.stdout, self.process.stdin)

    async def stop(self) -> None:
        """Kill the process, if it was started and is still running."""
        if self.process is not None and self.process.returncode is None:
            self.process.kill()
            await self.process.wait()


class PipeTransport(PooledTransport):
    """A pool of workers, each started by `command`, which must run this file with `--worker`."""

    def __init__(self, workers: int | None = None, command: Sequence[str] = LOCAL_WORKER) -> None:
        super().__init__(workers)
        self.command = command

    def new_worker(self) -> PipeWorker:
        """Return a handle on a worker that has not yet started."""
        return PipeWorker(self.command)


async def solve_files(paths: Sequence[str]) -> None:
    """Solve each model on the same two workers, and print its status and objective."""
    async with PipeTransport(2) as transport:
        for path in paths:
            result = await asynplex.solve(await asynplex.read_async(path), workers=2, transport=transport)
            print(f"{path}: {result.status}, objective {result.objective:.12g}")


def main() -> None:
    """Run as the caller, or with `--worker` as one of its workers."""
    parser = argparse.ArgumentParser(description="Solve LPs on two workers that are reached through pipes.")
    role = parser.add_mutually_exclusive_group(required=True)
    role.add_argument("models", nargs="*", default=[], help="MPS or LP files")
    role.add_argument("--worker", action="store_true", help="serve a caller on standard input and output")
    arguments = parser.parse_args()
    asyncio.run(run_worker() if arguments.worker else solve_files(arguments.models))


if __name__ == "__main__":
    main()
