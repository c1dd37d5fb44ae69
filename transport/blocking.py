"""All actors on the calling thread, with no event loop: making one costs as much as a small solve."""

import time
from typing import Any

from asynplex.actors.runtime import Actor, Message
from asynplex.actors.runtime.host import Host
from asynplex.actors.runtime.observer import Observer
from asynplex.actors.runtime.scheduler import Cell

SLICE_SECONDS = 0.01  # between looks at the timers


class BlockingHost(Host):
    """A host for `mailbox_only` actors. They take the same steps as on a `LocalTransport`."""

    def __init__(self, root: Actor[Any], observer: Observer | None) -> None:
        super().__init__(0, 1, (0,), observer)
        self.root = self.reserve(type(root), type(root).__name__, 0)
        self.spawn(root, self.root)
        self.result: Any = None

    def post(self, message: Message) -> None:
        """Send the root a message from outside the system."""
        self.send_as(self.root, self.root, message)

    def run_until(self, deadline: float) -> bool:
        """Run until the root returns, or a step ends after the deadline. Returns whether `result` is set."""
        while True:
            is_busy = self.run_for(min(deadline - time.monotonic(), SLICE_SECONDS))
            if self.root.number not in self.cells:
                return True
            if not is_busy:
                if (timer := self.timers.first()) is None:
                    raise RuntimeError("every actor is waiting for a message")
                time.sleep(max(min(timer.deadline, deadline) - time.monotonic(), 0.0))
            self.timers.fire_until(now := time.monotonic())
            if now >= deadline:
                return False

    def finished(self, cell: Cell, result: object) -> None:
        if cell.address is self.root:
            self.result = result
            self.close()
