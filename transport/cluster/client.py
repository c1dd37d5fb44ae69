"""Calling a Dask client from our event loop, whether it was made to block or to be awaited."""

import asyncio
from collections.abc import Coroutine
from concurrent.futures import Future
from typing import Any, TypeVar

from asynplex.transport.errors import TransportError

T = TypeVar("T")


def check_client(client: Any) -> Any:
    if not all(hasattr(client, name) for name in ("run", "submit", "scheduler")):
        raise ValueError(f"client must be a dask.distributed.Client, not {type(client).__name__}")
    return client


def on_client(client: Any, work: Coroutine[Any, Any, T]) -> Future[T]:
    """Start a coroutine in the client's own event loop. There even a blocking client can be awaited."""
    if client.status != "running":
        work.close()
        raise TransportError(f"the Dask client is {client.status}")
    return asyncio.run_coroutine_threadsafe(work, client.loop.asyncio_loop)
