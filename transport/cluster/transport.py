"""Actors on the workers of a Dask cluster."""

from collections.abc import Mapping
from typing import Any

from asynplex.transport.cluster.client import check_client, on_client
from asynplex.transport.cluster.pool import DIAL_SECONDS, DaskPool
from asynplex.transport.pooling.monitor import wait_shielded
from asynplex.transport.pooling.pool import PoolSettings
from asynplex.transport.pooling.transport import PooledTransport
from asynplex.transport.remote.settings import SILENCE_SECONDS


class DaskTransport(PooledTransport):
    """Runs actors on the workers of the cluster that `client`, a `dask.distributed.Client`, is connected to.

    Dask only starts the hosts. Messages go over TCP links of our own, under a token made for this
    transport, so this process must be able to reach the workers directly. Each run uses the workers that
    the cluster has at the time, and waits up to `timeout` seconds if it has none. `placement` and
    `silence` are as for `TcpTransport`.
    """

    def __init__(
        self,
        client: Any,
        *,
        placement: Mapping[str, int] | None = None,
        silence: float = SILENCE_SECONDS,
        timeout: float = 60.0,
    ) -> None:
        self.client = check_client(client)
        super().__init__(placement=placement, silence=silence, timeout=timeout)
        self.imported: dict[str, list[str]] = {}
        self.history.is_checked = True  # a cluster may have workers that fail, from the start

    async def worker_count(self) -> int:
        async def count() -> int:
            return len(await self.client.nthreads())

        return await wait_shielded(on_client(self.client, count()))

    def new_pool(self) -> DaskPool:
        settings = PoolSettings(self.placement, self.silence, DIAL_SECONDS)
        return DaskPool(settings, self.history, self.client, self.imported, self.timeout)
