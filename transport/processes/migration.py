"""Moving a worker off a core that it shares with a peer.

Linux often wakes a process on the core of the one that woke it. Two workers that wake each other may then
take turns on one core for seconds, while another core is idle.
"""

import math
import os
import time
from contextlib import suppress

FIRST_BACKOFF = 1e-3  # seconds from one move to the next. It doubles, since there may be no core to spare
MAX_BACKOFF = 0.1


class Migration:
    """The moves that one link asks of its worker, with exponential backoff between them."""

    def __init__(self) -> None:
        self.backoff = FIRST_BACKOFF
        self.due = 0.0  # on the monotonic clock: no move is made before this

    def leave(self, core: int) -> None:
        """Move this thread to any other core that it may use. It is not pinned there."""
        self.due = time.monotonic() + self.backoff
        self.backoff = min(2 * self.backoff, MAX_BACKOFF)
        with suppress(OSError):  # a sandbox may refuse, and then the workers are only slower
            allowed = os.sched_getaffinity(0)
            if allowed <= {core}:
                self.due = math.inf
                return
            os.sched_setaffinity(0, allowed - {core})
            os.sched_setaffinity(0, allowed)
