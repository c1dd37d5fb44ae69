"""A limit on the long steps that the solves in one event loop run at once.

With more busy threads than cores, the loop's thread waits for a core. It also waits for the GIL, whenever the
thread that holds it is waiting for a core.
"""

import asyncio
from collections.abc import Callable

MAX_HOLD_SECONDS = 0.1  # a step stops counting after this long, so that it cannot hold up the other solves

Start = Callable[[], object]


class OffloadLimit:
    """Lets at most `size` steps run at once, in the order in which they asked.

    It works by callbacks, since a `mailbox_only` actor cannot await a semaphore.
    """

    def __init__(self, loop: asyncio.AbstractEventLoop, size: float) -> None:
        self.loop = loop
        self.size = size
        self.running: dict[Start, asyncio.TimerHandle] = {}
        self.waiting: dict[Start, None] = {}

    def acquire(self, start: Start) -> bool:
        """Returns whether the step may run now. If not, `start` is called when it may."""
        if len(self.running) >= self.size:
            self.waiting[start] = None
            return False
        self.running[start] = self.loop.call_later(MAX_HOLD_SECONDS, self.release, start)
        return True

    def release(self, start: Start) -> None:
        """The step has ended, or is no longer wanted. A second call does nothing."""
        self.waiting.pop(start, None)
        if (timer := self.running.pop(start, None)) is not None:
            timer.cancel()
            if self.waiting and not self.loop.is_closed():
                del self.waiting[successor := next(iter(self.waiting))]
                self.acquire(successor)
                successor()
