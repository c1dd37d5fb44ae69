"""Where actors live and how their messages move. Nothing here knows of LPs."""

from importlib import import_module
from typing import TYPE_CHECKING

from asynplex.transport.base import Lease, Transport
from asynplex.transport.errors import TransportError

if TYPE_CHECKING:
    from asynplex.transport.cluster.transport import DaskTransport
    from asynplex.transport.local import LocalTransport
    from asynplex.transport.processes.transport import SubprocessTransport
    from asynplex.transport.simulated import SimulatedTransport
    from asynplex.transport.system import System
    from asynplex.transport.tcp.transport import TcpTransport

__all__ = [
    "DaskTransport",
    "Lease",
    "LocalTransport",
    "SimulatedTransport",
    "SubprocessTransport",
    "System",
    "TcpTransport",
    "Transport",
    "TransportError",
]

# Imported on first use, so that a worker or a command starts without the transports that it does not need.
_HOMES = {
    "DaskTransport": "cluster.transport",
    "LocalTransport": "local",
    "SimulatedTransport": "simulated",
    "SubprocessTransport": "processes.transport",
    "System": "system",
    "TcpTransport": "tcp.transport",
}

if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__():
        return __all__
