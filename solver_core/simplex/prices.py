"""A pricing result: what the column manager learns from the actor that made a change.

Under Dantzig's rule, `costs` holds the reduced costs of the best few candidates, best first.

Under steepest edge it is an update, to be applied in basis order. `row` is the pivot row over the pivot,
each ratio with the change in that column's weight. `costs` holds what phase 1's changes of cost add to the
reduced costs or, if `fresh`, every reduced cost anew. Either may be absent.
"""

from __future__ import annotations

import struct

from asynplex.solver_core.entries import Entries

HEADER = struct.Struct("=iidddd?q")


class Prices:
    def __init__(self) -> None:
        self.leaving = -1
        self.leaving_status = 0
        self.entering_cost = 0.0  # its reduced cost, exact from FTRAN
        self.entering_reference = 0.0  # 1 if it is in the reference framework
        self.leaving_cost = 0.0  # its reduced cost before `row` is applied
        self.leaving_weight = 1.0
        self.fresh = False
        self.row: Entries | None = None
        self.costs: Entries | None = None

    def pack(self) -> bytes:
        row = b"" if self.row is None else self.row.pack()
        costs = b"" if self.costs is None else self.costs.pack()
        header = HEADER.pack(
            self.leaving,
            self.leaving_status,
            self.entering_cost,
            self.entering_reference,
            self.leaving_cost,
            self.leaving_weight,
            self.fresh,
            len(row),
        )
        return b"".join((header, row, costs))

    @staticmethod
    def unpack(data: bytes) -> Prices:
        if len(data) < HEADER.size:
            raise ValueError("a packed pricing result is cut short")
        prices = Prices()
        (
            prices.leaving,
            prices.leaving_status,
            prices.entering_cost,
            prices.entering_reference,
            prices.leaving_cost,
            prices.leaving_weight,
            prices.fresh,
            length,
        ) = HEADER.unpack_from(data)
        if not 0 <= length <= len(data) - HEADER.size:
            raise ValueError("a packed pricing result's length does not match its header")
        row, costs = data[HEADER.size : HEADER.size + length], data[HEADER.size + length :]
        prices.row = Entries.unpack(row) if row else None
        prices.costs = Entries.unpack(costs) if costs else None
        return prices
