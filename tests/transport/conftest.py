import asyncio
from contextlib import contextmanager

import pytest

from asynplex import transport as transports


@contextmanager
def entered(transport):
    """Keeps a transport warm for tests that each run a loop of their own."""
    asyncio.run(transport.__aenter__())
    try:
        yield transport
    finally:
        asyncio.run(transport.__aexit__(None, None, None))


@pytest.fixture(scope="module", params=["local", "subprocess"])
def transport(request):
    with entered(
        {"local": transports.LocalTransport, "subprocess": lambda: transports.SubprocessTransport(3)}[
            request.param
        ]()
    ) as t:
        yield t
