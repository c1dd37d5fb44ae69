"""What a transport tells its pool about one worker: how to start it, reach it and end it."""

from abc import ABC, abstractmethod

from asynplex.transport.remote.channel import Channel
from asynplex.transport.remote.link import Link


class WorkerHandle(ABC):
    """The caller's handle on one worker, in which a `Worker` serves the other end of each channel.

    A worker with an `address` takes any number of channels, from the caller and from other workers. A worker
    without one has a single channel. Its links are multiplexed on that, and relayed by the caller.
    """

    name = ""  # for logs and errors
    address = ""  # what another worker's `connect` function needs in order to reach this one

    async def start(self) -> None:  # noqa: B027 (it is optional)
        """Start the worker, and return once `connect` may be called. This runs in the pool's own loop."""

    @abstractmethod
    async def connect(self) -> Channel | Link:
        """Open a channel to the worker.

        With an address, this is called many times, in any event loop. Without, once, in the pool's own loop.
        """

    async def stop(self) -> None:  # noqa: B027 (it is optional)
        """End the worker, even if it is frozen, dead or half started. This runs in the pool's own loop."""
