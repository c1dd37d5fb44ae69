"""A pricing result: what the column manager learns from the actor that made a change.

Under Dantzig's rule, `costs` holds the reduced costs of the best few candidates, best first.

Under steepest edge it is an update, to be applied in basis order. `row` is the pivot row over the pivot,
each ratio r_j with the product uᵀ B⁻¹ a_j that `steepest.py` defines. `costs` holds what phase 1's changes of
cost add to the reduced costs or, if `fresh`, every reduced cost anew. Either may be absent.
"""

from __future__ import annotations

from asynplex.solver_core.sparse.packed_vector import PackedVector
from asynplex.solver_core.sparse.packing import Packer, Unpacker


class PrimalUpdate:
    """The changes to the reduced costs and the weights that one primal iteration causes."""

    def __init__(self) -> None:
        self.leaving = -1
        self.leaving_status = 0
        self.entering_cost = 0.0  # its reduced cost, exact from FTRAN
        self.entering_reference = 0.0  # 1 if it is in the reference framework
        self.leaving_cost = 0.0  # its reduced cost before `row` is applied
        self.leaving_weight = 1.0
        self.fresh = False
        self.row: PackedVector | None = None
        self.costs: PackedVector | None = None

    def pack(self) -> bytes:
        packer = Packer(44 + PackedVector.room_for(self.row) + PackedVector.room_for(self.costs))
        for number in (self.leaving, self.leaving_status, self.fresh):
            packer.put_int(number)
        for real in (self.entering_cost, self.entering_reference, self.leaving_cost, self.leaving_weight):
            packer.put_double(real)
        PackedVector.put(self.row, packer)
        PackedVector.put(self.costs, packer)
        return packer.finish()

    @staticmethod
    def unpack(data: bytes) -> PrimalUpdate:
        source, prices = Unpacker(data), PrimalUpdate()
        prices.leaving, prices.leaving_status = source.take_int(), source.take_int()
        prices.fresh = source.take_int() != 0
        prices.entering_cost, prices.entering_reference = source.take_double(), source.take_double()
        prices.leaving_cost, prices.leaving_weight = source.take_double(), source.take_double()
        prices.row, prices.costs = PackedVector.take(source), PackedVector.take(source)
        source.finish()
        return prices
