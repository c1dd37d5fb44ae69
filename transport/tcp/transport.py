"""Actors on workers that are reached over TCP."""

import ssl
from collections import Counter
from collections.abc import Iterable, Mapping

from asynplex.transport.pooling.handle import WorkerHandle
from asynplex.transport.pooling.transport import PooledTransport
from asynplex.transport.remote.settings import SILENCE_SECONDS
from asynplex.transport.tcp import endpoints
from asynplex.transport.tcp.handshake import Credentials, dial
from asynplex.transport.tcp.link import TcpLink


class TcpWorker(WorkerHandle):
    """The handle on a worker that listens at `HOST:PORT`."""

    def __init__(self, endpoint: str, credentials: Credentials, timeout: float) -> None:
        self.name, self.address = f"worker {endpoint}", endpoint
        self.credentials = credentials
        self.timeout = timeout

    async def connect(self) -> TcpLink:
        return await dial(self.address, self.credentials, self.timeout)


class TcpTransport(PooledTransport):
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
        super().__init__(len(self.endpoints), placement=placement, silence=silence, timeout=timeout)

    def list_workers(self) -> list[TcpWorker]:
        return [TcpWorker(endpoint, self.credentials, self.timeout) for endpoint in self.endpoints]
