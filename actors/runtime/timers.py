"""What a host is to do later, in order of deadline. The host owns the clock, which may be virtual."""

from __future__ import annotations

from heapq import heapify, heappop, heappush
from math import inf, isnan
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from collections.abc import Callable

    from asynplex.actors.runtime.address import Address

# What a timer is for, in the words of a printed schedule.
TIMEOUT, WAKING, DELAYED_SEND = "times out", "wakes", "sends what it had delayed"
STOP_TIMEOUT = "runs out of time to stop"

SLACK = 64  # cancelled timers that the heap may hold beyond as many as are pending


def as_delay(seconds: float) -> float:
    """A time that has passed counts as none, so that `deadline - now()` needs no care."""
    try:
        if not isnan(seconds):
            return max(float(seconds), 0.0)
    except TypeError:
        raise TypeError(f"a time must be a number of seconds, not {seconds!r}") from None
    raise ValueError("a time must be a number of seconds, not nan")


class Timer:
    """An action that a host takes at a deadline, unless it is cancelled. `send_after` returns one."""

    def __init__(
        self, timers: Timers, owner: Address[Any], deadline: float, purpose: str, action: Callable[[], object]
    ) -> None:
        self.timers = timers
        self.action: Any = action
        self.is_pending = False
        self.owner = owner
        self.deadline = deadline
        self.purpose = purpose

    def cancel(self) -> bool:
        """Returns whether that was in time. If not, the message has been sent and will still arrive."""
        if not self.is_pending:
            return False
        self.timers.remove(self)
        return True


class Timers:
    """A host's pending timers, in a heap. Those with equal deadlines fire in the order of setting."""

    def __init__(self) -> None:
        self.heap: list[tuple[float, int, Timer]] = []
        self.pending: dict[int, set[Timer]] = {}  # by the owner's number
        self.added = self.removed = 0

    def add(self, timer: Timer) -> None:
        self.added += 1
        timer.is_pending = True
        if timer.owner.number not in self.pending:
            self.pending[timer.owner.number] = set()
        self.pending[timer.owner.number].add(timer)
        if timer.deadline < inf:
            heappush(self.heap, (timer.deadline, self.added, timer))

    def remove(self, timer: Timer) -> None:
        siblings = self.pending[timer.owner.number]
        siblings.remove(timer)
        if not siblings:
            del self.pending[timer.owner.number]
        timer.is_pending, timer.action = False, None  # the heap may keep the timer, but not its message
        self.removed += 1
        if len(self.heap) > 2 * (self.added - self.removed) + SLACK:
            entries, self.heap = self.heap, []
            for entry in entries:
                other = entry[2]
                if other.is_pending:
                    self.heap.append(entry)
            heapify(self.heap)

    def remove_all(self, number: int, purpose: str | None = None) -> None:
        """Cancel an actor's timers, or those with one purpose."""
        if number in self.pending:
            for timer in list(self.pending[number]):
                if purpose is None or timer.purpose == purpose:
                    self.remove(timer)

    def first(self) -> Timer | None:
        while self.heap:
            timer = self.heap[0][2]
            if timer.is_pending:
                return timer
            heappop(self.heap)
        return None

    def fire(self, timer: Timer) -> None:
        action = timer.action
        self.remove(timer)
        try:
            action()
        except Exception as error:
            error.add_note(f"as actor {timer.owner.name} {timer.purpose}")
            raise

    def fire_until(self, moment: float) -> None:
        while (timer := self.first()) is not None and timer.deadline <= moment:
            self.fire(timer)
