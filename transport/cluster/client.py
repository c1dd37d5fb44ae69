"""Calling a Dask client from our event loop, whether it was made to block or to be awaited."""

import asyncio
from collections.abc import Callable
from typing import Any


def check_client(client: Any) -> Any:
    if not all(hasattr(client, name) for name in ("run", "submit", "scheduler")):
        raise ValueError(f"client must be a dask.distributed.Client, not {type(client).__name__}")
    return client


async def call(client: Any, method: Callable[..., Any], *arguments: object, **options: object) -> Any:
    if client.asynchronous:
        return await method(*arguments, **options)
    return await asyncio.to_thread(method, *arguments, **options)
