"""A TCP worker in the test's own event loop."""

import asyncio
from contextlib import asynccontextmanager

from asynplex.transport.tcp import endpoints, server
from tests.transport.harness import TOKEN


@asynccontextmanager
async def serving(
    token=TOKEN, endpoint="127.0.0.1:0", imports=("asynplex.testing.conformance.sample_actors",), **tls
):
    """A worker in this loop, so that a test can look inside it."""
    worker = server.Server(server.load_credentials(token, *map(tls.get, ("cert", "key", "ca"))), imports)
    listener = await worker.listen(endpoint)
    worker.endpoint = endpoints.join(*listener.getsockname())
    running = asyncio.create_task(worker.run(listener))
    try:
        yield worker
    finally:
        assert not running.done()
        running.cancel()
        await asyncio.wait([running])
