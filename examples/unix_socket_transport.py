"""A transport of your own: worker processes on Unix sockets. docs/writing-a-transport.md explains it.

python examples/unix_socket_transport.py            runs the conformance suite
python examples/unix_socket_transport.py FILE...    solves these LPs on two workers
"""

import asyncio
import sys
import tempfile
from subprocess import PIPE

import asynplex
from asynplex.transport import Channel, PooledTransport, StreamChannel, Worker, WorkerHandle


async def connect(path: str) -> Channel:
    return StreamChannel(*await asyncio.open_unix_connection(path))


async def run_worker(path: str) -> None:
    worker = Worker(connect)
    await asyncio.start_unix_server(lambda *streams: worker.serve(StreamChannel(*streams)), path)
    print("listening", flush=True)
    await worker.wait_until_released()


class UnixSocketWorker(WorkerHandle):
    """Starts this file as a worker. Its socket is in a folder that only this user can enter."""

    process: asyncio.subprocess.Process | None = None

    async def start(self) -> None:
        self.folder = tempfile.TemporaryDirectory()
        self.address = f"{self.folder.name}/socket"
        command = sys.executable, __file__, "--worker", self.address
        self.process = await asyncio.create_subprocess_exec(*command, stdout=PIPE, process_group=0)
        if not await self.process.stdout.readline():
            raise RuntimeError(f"the worker exited with status {await self.process.wait()}")

    async def connect(self) -> Channel:
        return await connect(self.address)

    async def stop(self) -> None:
        self.folder.cleanup()
        if self.process is not None and self.process.returncode is None:
            self.process.kill()
            await self.process.wait()


class UnixSocketTransport(PooledTransport):
    """Runs actors in worker processes that are joined by Unix sockets."""

    def new_worker(self) -> WorkerHandle:
        return UnixSocketWorker()


async def solve_all(paths: list[str]) -> None:
    async with UnixSocketTransport(2) as transport:
        for path in paths:
            result = await asynplex.solve(asynplex.read(path), workers=2, transport=transport)
            print(path, result.status, result.objective)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--worker"]:
        asyncio.run(run_worker(sys.argv[2]))
    elif sys.argv[1:]:
        asyncio.run(solve_all(sys.argv[1:]))
    else:
        from asynplex.testing import check_transport

        check_transport(UnixSocketTransport(3))
        print("the transport conforms")
