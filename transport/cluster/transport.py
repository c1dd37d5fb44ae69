"""Actors on the workers of a Dask cluster."""

from collections.abc import Mapping
from typing import Any

from asynplex.transport.cluster.client import check_client
from asynplex.transport.cluster.pool import DaskPool
from asynplex.transport.pooling.transport import PooledTransport
from asynplex.transport.remote.settings import SILENCE_SECONDS, check_seconds


class DaskTransport(PooledTransport[DaskPool]):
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
        super().__init__(placement, None, silence)
        self.timeout = check_seconds("timeout", timeout)
        self.imported: dict[str, list[str]] = {}
        self.failed_before: set[str] = set()

    def new_pool(self) -> DaskPool:
        return DaskPool(
            self.client, self.imported, self.failed_before, self.placement, self.silence, self.timeout
        )
