"""Preemption points: the places inside a long step at which a kernel lets its caller do other work.

An iteration actor that shares its core with the managers runs them there, so that its peers need not wait
for the end of its step. The callback must neither raise nor touch the kernel's data.
"""

from __future__ import annotations

from typing import Any

import cython

INTERVAL = cython.declare(cython.double, 1500.0)  # the least counted work between two calls, about 1 µs of it


class Preemption:
    """Calls `callback`, if there is one, at the preemption points of one iteration actor's kernels."""

    def __init__(self) -> None:
        self.callback: Any = None
        self.work = 0.0  # since the latest call

    def after(self, work: float) -> float:
        """Mark a preemption point, which follows this much work. Returns the work."""
        if self.callback is not None:
            self.work += work
            if self.work >= INTERVAL:
                self.call()
        return work

    def call(self) -> None:
        self.work = 0.0
        self.callback()
