"""The update that the row manager gets from the actor that made a change, as `PrimalUpdate` is in the primal
method.

`column` holds each entry of the pivotal column, paired with what the change adds to that row's weight.
`shifts` holds what the bound flips add to the basic values before the step or, if `fresh`, every basic value
recomputed. It may be absent. After a rejected pivot both are absent, and `position` is -1.
"""

from __future__ import annotations

from asynplex.solver_core.sparse.packed_vector import PackedVector
from asynplex.solver_core.sparse.packing import Packer, Unpacker


class DualUpdate:
    """The changes to the basic values and the row weights that one dual iteration causes."""

    def __init__(self) -> None:
        self.position = self.entering = -1
        self.step = self.entering_value = 0.0
        self.entering_weight = 1.0
        self.fresh = False
        self.column: PackedVector | None = None
        self.shifts: PackedVector | None = None

    def pack(self) -> bytes:
        packer = Packer(36 + PackedVector.room_for(self.column) + PackedVector.room_for(self.shifts))
        for number in (self.position, self.entering, self.fresh):
            packer.put_int(number)
        for real in (self.step, self.entering_value, self.entering_weight):
            packer.put_double(real)
        PackedVector.put(self.column, packer)
        PackedVector.put(self.shifts, packer)
        return packer.finish()

    @staticmethod
    def unpack(data: bytes) -> DualUpdate:
        source, values = Unpacker(data), DualUpdate()
        values.position, values.entering = source.take_int(), source.take_int()
        values.fresh, values.step = source.take_int() != 0, source.take_double()
        values.entering_value, values.entering_weight = source.take_double(), source.take_double()
        values.column, values.shifts = PackedVector.take(source), PackedVector.take(source)
        source.finish()
        return values
