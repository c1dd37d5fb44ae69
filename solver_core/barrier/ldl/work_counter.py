"""What the steps of the analysis share: a count of their work that also polls for a stop, and a sort."""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
from cython.cimports.libc.string import memset

from asynplex.solver_core.threads.stop_flag import Stopped

if TYPE_CHECKING:
    from asynplex.solver_core.numerics.arrays import Ints
    from asynplex.solver_core.sparse.memory import Arena
    from asynplex.solver_core.threads.stop_flag import StopFlag


class WorkCounter:
    """The counted work of one thread. Adding to it raises `Stopped` once the flag is set."""

    next_reading: float

    def __init__(self, stop: StopFlag) -> None:
        self.stop = stop
        self.work = 0.0

    def add(self, work: float) -> int:
        self.work += work
        if self.work >= self.next_reading and self.stop.poll(self.work, cython.address(self.next_reading)):
            with cython.gil:
                raise Stopped
        return 0


def new_longs(arena: Arena, length: int) -> Ints:
    """Allocate zeroed 64-bit integers, for offsets that may pass 2 ** 31."""
    longs: Ints = cython.cast(cython.p_long, arena.allocate(8 * length, True))
    return longs


def sort_by_key(
    items: Ints, length: int, key: Ints, start: Ints, keys: int, result: Ints, counter: WorkCounter
) -> int:
    """A stable counting sort of `items` by `key[item]`, which is below `keys`. NULL means `range(length)`.

    The items with key k end up in `result[start[k]:start[k + 1]]`. `start` needs `keys + 2` places.
    """
    memset(start, 0, 8 * (keys + 2))
    for i in range(length):
        start[key[i] + 2] += 1
    for k in range(keys):
        start[k + 2] += start[k + 1]
    for i in range(length):
        item = i if items == cython.NULL else items[i]
        result[start[key[item] + 1]] = item
        start[key[item] + 1] += 1
        if i % 1024 == 0:
            counter.add(4096.0)
    return 0
