"""A program beside its scaled twin, on which the actors work."""

from dataclasses import dataclass

import numpy as np

from asynplex.solver_core.arrays import FloatArray
from asynplex.solver_core.program import LinearProgram, Vertex
from asynplex.solver_core.scaling import Scaler


@dataclass(frozen=True, eq=False)
class Scaled:
    program: LinearProgram
    unit: FloatArray  # by variable: its true value over its scaled one
    cost_unit: float  # the true objective over the scaled one

    def unscale(self, vertex: Vertex) -> Vertex:
        return Vertex(
            vertex.status, vertex.value * self.unit, vertex.reduced_cost * (self.cost_unit / self.unit)
        )


def scale(program: LinearProgram) -> Scaled:
    unit, entries = Scaler(program.matrix).scale()
    cost = program.cost * unit[: program.columns]
    sizes = np.abs(cost[cost != 0.0])
    cost_unit = float(np.exp2(np.round(np.log2(sizes).mean()))) if len(sizes) else 1.0
    twin = LinearProgram(
        cost / cost_unit, program.start, program.index, entries, program.lower / unit, program.upper / unit
    )
    return Scaled(twin, unit, cost_unit)
