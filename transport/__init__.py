"""Where actors live and how their messages move. Nothing here knows of LPs."""

from importlib import import_module
from typing import TYPE_CHECKING

from asynplex.transport.base import Lease, Transport
from asynplex.transport.errors import TransportError

if TYPE_CHECKING:
    from asynplex.transport.cluster.transport import DaskTransport
    from asynplex.transport.local import LocalTransport
    from asynplex.transport.pooling.handle import WorkerHandle
    from asynplex.transport.pooling.transport import PooledTransport
    from asynplex.transport.pooling.worker import Worker
    from asynplex.transport.processes.transport import SubprocessTransport
    from asynplex.transport.remote.channel import Channel, StreamChannel
    from asynplex.transport.simulated import SimulatedTransport
    from asynplex.transport.system import System
    from asynplex.transport.tcp.transport import TcpTransport

__all__ = [
    "Channel",
    "DaskTransport",
    "Lease",
    "LocalTransport",
    "PooledTransport",
    "SimulatedTransport",
    "StreamChannel",
    "SubprocessTransport",
    "System",
    "TcpTransport",
    "Transport",
    "TransportError",
    "Worker",
    "WorkerHandle",
]

# Imported on first use, so that a worker or a command starts without the transports that it does not need.
_HOMES = {
    "Channel": "remote.channel",
    "DaskTransport": "cluster.transport",
    "LocalTransport": "local",
    "PooledTransport": "pooling.transport",
    "SimulatedTransport": "simulated",
    "StreamChannel": "remote.channel",
    "SubprocessTransport": "processes.transport",
    "System": "system",
    "TcpTransport": "tcp.transport",
    "Worker": "pooling.worker",
    "WorkerHandle": "pooling.handle",
}

if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__():
        return __all__
