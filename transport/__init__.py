"""Where actors live and how their messages move. Nothing here knows of LPs."""

from asynplex.transport.base import Transport
from asynplex.transport.local import LocalTransport

__all__ = ["LocalTransport", "Transport"]
