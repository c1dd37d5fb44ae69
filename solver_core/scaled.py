"""A program beside its scaled twin, on which the actors work."""

from dataclasses import dataclass

import numpy as np

from asynplex.solver_core.arrays import FloatArray
from asynplex.solver_core.program import LinearProgram, Vertex
from asynplex.solver_core.scaling import Scaler, typical_size

SPREAD = 8  # binary orders of magnitude


@dataclass(frozen=True, eq=False)
class Scaled:
    program: LinearProgram
    unit: FloatArray  # by variable: its true value over its scaled one
    cost_unit: float  # the true objective over the scaled one

    def unscale(self, vertex: Vertex) -> Vertex:
        reduced_cost = vertex.reduced_cost * (self.cost_unit / self.unit)
        return Vertex(vertex.status, vertex.value * self.unit, reduced_cost)


def scale(program: LinearProgram) -> Scaled:
    """Entries and costs come near 1. Bounds are scaled only if so large that rounding would matter."""
    unit, entries = Scaler(program.matrix).scale()
    bounds = np.concatenate([program.lower / unit, program.upper / unit])
    value_unit = max(typical_size(bounds, SPREAD) / 2**SPREAD, 1.0)
    cost = program.cost * unit[: program.columns]
    cost_unit = typical_size(cost, SPREAD)
    lower, upper = (bounds / value_unit).reshape(2, -1)
    twin = LinearProgram(cost / cost_unit, program.start, program.index, entries, lower, upper)
    return Scaled(twin, unit * value_unit, cost_unit * value_unit)
