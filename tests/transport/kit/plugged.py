"""Transports that are written with the public kit, as a user would write them."""

import asyncio
import sys
from subprocess import PIPE

from asynplex.transport import Channel, PooledTransport, StreamChannel, Worker, WorkerHandle


class Plugged(PooledTransport):
    """A transport of whatever handles `make` returns."""

    def __init__(self, make, workers=2, **settings):
        super().__init__(workers, **settings)
        self.new_worker = make


class QueueChannel(Channel):
    """It has no descriptor, holds two chunks at most, and splits what it is sent."""

    def __init__(self, incoming, outgoing):
        self.incoming, self.outgoing = incoming, outgoing

    async def send(self, data):
        for part in filter(None, (data[:3], data[3:])):
            await self.outgoing.put(part)

    async def receive(self):
        return await self.incoming.get()

    async def close(self):
        while self.outgoing.full():
            self.outgoing.get_nowait()
        self.outgoing.put_nowait(b"")


class InLoopWorker(WorkerHandle):
    """A worker with a single channel, which runs in the pool's own loop."""

    async def connect(self):
        there, back = asyncio.Queue(2), asyncio.Queue(2)
        self.serving = asyncio.create_task(Worker().serve(QueueChannel(there, back)))
        return QueueChannel(back, there)

    async def stop(self):
        await self.serving


class PipeWorker(WorkerHandle):
    """A process whose single channel is its standard input and output."""

    async def start(self):
        command = sys.executable, "-m", __name__
        self.process = await asyncio.create_subprocess_exec(*command, stdin=PIPE, stdout=PIPE)

    async def connect(self):
        return StreamChannel(self.process.stdout, self.process.stdin)

    async def stop(self):
        if self.process.returncode is None:
            self.process.kill()
        await self.process.wait()


async def serve_standard_streams():
    loop, reader = asyncio.get_running_loop(), asyncio.StreamReader()
    await loop.connect_read_pipe(lambda: asyncio.StreamReaderProtocol(reader), sys.stdin)
    pipe, protocol = await loop.connect_write_pipe(lambda: asyncio.StreamReaderProtocol(None), sys.stdout)
    await Worker().serve(StreamChannel(reader, asyncio.StreamWriter(pipe, protocol, None, loop)))


if __name__ == "__main__":
    asyncio.run(serve_standard_streams())
