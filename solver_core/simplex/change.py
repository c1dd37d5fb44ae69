"""What CHUZR decided: all that another iteration actor needs to follow.

`entering` moves by `step`, and the basic variables by `-step * column`. Then `leaving` takes on
`leaving_status`. There are three kinds:

    a pivot         `leaving` gives up `position` to `entering`
    a bound flip    `leaving` is `entering`, and `position` is -1
    a shelving      `leaving` and `position` are -1: `entering` offered no safe pivot, and sits out the epoch
"""

from __future__ import annotations

import struct

from asynplex.solver_core.entries import Entries

HEADER = struct.Struct("=iiiid")


class Change:
    def __init__(
        self, entering: int, leaving: int, position: int, leaving_status: int, step: float, column: Entries
    ) -> None:
        if column is None:
            raise TypeError("a change needs its column")
        self.entering = entering
        self.leaving = leaving
        self.position = position
        self.leaving_status = leaving_status
        self.step = step
        self.column = column

    def __repr__(self) -> str:
        return f"Change(entering={self.entering}, leaving={self.leaving}, step={self.step:g})"

    def pack(self) -> bytes:
        header = HEADER.pack(self.entering, self.leaving, self.position, self.leaving_status, self.step)
        return header + self.column.pack()

    @staticmethod
    def unpack(data: bytes) -> Change:
        if len(data) < HEADER.size:
            raise ValueError("a packed change is cut short")
        entering, leaving, position, status, step = HEADER.unpack_from(data)
        return Change(entering, leaving, position, status, step, Entries.unpack(data[HEADER.size :]))
