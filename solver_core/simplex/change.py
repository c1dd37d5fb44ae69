"""What a ratio test decided: all that another iteration actor needs to follow.

`entering` moves by `step`, and the basic variables by `-step * column`. Then `leaving` takes on
`leaving_status`. There are three kinds:

    a pivot         `leaving` gives up `position` to `entering`
    a bound flip    `leaving` is `entering`, and `position` is -1
    a rejection     `leaving` and `position` are -1: `entering` had no safe pivot, and is barred for the epoch

In the dual method a change is a pivot or a rejection, whose `entering` is the row's basic variable. Before a
pivot's step the variables in `flips`, if any, move by its values to their other bounds. The reduced costs
move by `-dual_step * row`. Peers also get `inverse_row`, the row of B⁻¹ from which `row` was priced.
"""

from __future__ import annotations

from asynplex.solver_core.sparse.packed_vector import PackedVector
from asynplex.solver_core.sparse.packing import Packer, Unpacker


class Change:
    """One basis change, bound flip or rejected pivot, with the vectors that are needed to apply it."""

    entering: int
    leaving: int
    position: int
    leaving_status: int
    step: float
    column: PackedVector
    dual_step: float
    row: PackedVector | None
    inverse_row: PackedVector | None
    flips: PackedVector | None

    def __init__(self) -> None:
        raise TypeError("only a ratio test and `unpack` make a Change")

    @staticmethod
    def new(
        entering: int, leaving: int, position: int, status: int, step: float, column: PackedVector
    ) -> Change:
        change = Change.__new__(Change)
        change.entering, change.leaving, change.position = entering, leaving, position
        change.leaving_status, change.step, change.column = status, step, column
        return change

    def __repr__(self) -> str:
        return f"Change(entering={self.entering}, leaving={self.leaving}, step={self.step:g})"

    def pack(self) -> bytes:
        dual_size = PackedVector.room_for(self.row) + PackedVector.room_for(self.inverse_row)
        packer = Packer(32 + self.column.packed_size() + dual_size + PackedVector.room_for(self.flips))
        for number in (self.entering, self.leaving, self.position, self.leaving_status):
            packer.put_int(number)
        packer.put_double(self.step)
        self.column.write(packer)
        packer.put_double(self.dual_step)
        for part in (self.row, self.inverse_row, self.flips):
            PackedVector.put(part, packer)
        return packer.finish()

    @staticmethod
    def unpack(data: bytes) -> Change:
        source = Unpacker(data)
        entering, leaving, position, status = (
            source.take_int(),
            source.take_int(),
            source.take_int(),
            source.take_int(),
        )
        step, column = source.take_double(), PackedVector.read(source)
        change = Change.new(entering, leaving, position, status, step, column)
        change.dual_step, change.row = source.take_double(), PackedVector.take(source)
        change.inverse_row, change.flips = PackedVector.take(source), PackedVector.take(source)
        source.finish()
        return change
