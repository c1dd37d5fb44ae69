"""The update that the row manager gets from the actor that made a change, as `Prices` is in the primal
method.

`column` holds each entry of the pivotal column, paired with what the change adds to that row's weight.
`shifts` holds what the bound flips add to the basic values before the step or, if `fresh`, every basic value
recomputed. It may be absent. After a rejected pivot both are absent, and `position` is -1.
"""

from __future__ import annotations

from asynplex.solver_core.sparse.entries import Entries
from asynplex.solver_core.sparse.packing import Packer, Unpacker


class Values:
    """The changes to the basic values and the row weights that one dual iteration causes."""

    def __init__(self) -> None:
        self.position = self.entering = -1
        self.step = self.entering_value = 0.0
        self.entering_weight = 1.0
        self.fresh = False
        self.column: Entries | None = None
        self.shifts: Entries | None = None

    def pack(self) -> bytes:
        packer = Packer(36 + Entries.room_for(self.column) + Entries.room_for(self.shifts))
        for number in (self.position, self.entering, self.fresh):
            packer.put_int(number)
        for real in (self.step, self.entering_value, self.entering_weight):
            packer.put_double(real)
        Entries.put(self.column, packer)
        Entries.put(self.shifts, packer)
        return packer.finish()

    @staticmethod
    def unpack(data: bytes) -> Values:
        source, values = Unpacker(data), Values()
        values.position, values.entering = source.take_int(), source.take_int()
        values.fresh, values.step = source.take_int() != 0, source.take_double()
        values.entering_value, values.entering_weight = source.take_double(), source.take_double()
        values.column, values.shifts = Entries.take(source), Entries.take(source)
        source.finish()
        return values
