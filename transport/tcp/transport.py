"""Actors on workers that are reached over TCP."""

import asyncio
import ssl
from collections import Counter
from collections.abc import Iterable, Mapping

from asynplex.transport.errors import TransportError
from asynplex.transport.pooling.pool import CLOSED
from asynplex.transport.pooling.transport import PooledTransport
from asynplex.transport.remote.settings import SILENCE_SECONDS, check_seconds
from asynplex.transport.tcp import endpoints
from asynplex.transport.tcp.handshake import Credentials
from asynplex.transport.tcp.pool import TcpWorker
from asynplex.transport.tcp.static_pool import PoolHistory, StaticPool


class TcpTransport(PooledTransport[StaticPool]):
    """Runs actors on `asynplex worker` processes at `hosts`, each given as `HOST:PORT`.

    The workers link to one another at these same addresses. `token` is required unless all are loopback.
    `tls` is a client context, for workers that have a certificate. `placement` maps an actor's name to its
    host: 1 for the first in the list, 0 for the caller. A worker is lost once it has been silent for
    `silence` seconds, and has `timeout` seconds to answer a new connection.

    Every worker must answer when the transport is entered, and none may refuse its first run. Later runs go
    on without those that fail, until they answer again.
    """

    def __init__(
        self,
        hosts: Iterable[str],
        token: str | None = None,
        *,
        tls: ssl.SSLContext | None = None,
        placement: Mapping[str, int] | None = None,
        silence: float = SILENCE_SECONDS,
        timeout: float = 5.0,
    ) -> None:
        if isinstance(hosts, str):
            raise ValueError(f"hosts must be a list of addresses, as in [{hosts!r}]")
        self.endpoints = [endpoints.join(*endpoints.split(host)) for host in hosts]
        if not self.endpoints:
            raise ValueError("a TcpTransport needs at least one host")
        if repeated := [endpoint for endpoint, count in Counter(self.endpoints).items() if count > 1]:
            raise ValueError(f"host {repeated[0]} is listed twice")
        if not isinstance(token, str | None):
            raise ValueError(f"token must be a str, not {type(token).__name__}")
        if not isinstance(tls, ssl.SSLContext | None):
            raise ValueError("tls must be an ssl.SSLContext, such as ssl.create_default_context() returns")
        self.credentials = Credentials(token or "", dialling=tls)
        super().__init__(placement, len(self.endpoints), silence)
        self.timeout = check_seconds("timeout", timeout)
        self.history = PoolHistory()

    def new_pool(self) -> StaticPool:
        workers = [TcpWorker(endpoint, self.credentials, self.silence) for endpoint in self.endpoints]
        return StaticPool(workers, self.history, self.placement, self.silence, self.timeout)

    async def warm_up(self, pool: StaticPool) -> None:
        while pool.pending_workers():
            if pool.is_closed:
                raise TransportError(CLOSED)
            await asyncio.sleep(0.001)
        if faults := pool.faults():
            raise TransportError(faults)
