"""The point that the barrier method reaches, and from which crossover starts."""

from dataclasses import dataclass

from asynplex.solver_core.numerics.arrays import FloatArray


@dataclass(frozen=True, eq=False, repr=False)
class InteriorPoint:
    """A nearly optimal primal and dual solution of a `LinearProgram`. Each array has n + m items.

    As in a `Vertex`, the last m values are the rows' activities, and the last m reduced costs are the rows'
    duals. A reduced cost is the dual of the variable's lower bound, less that of its upper bound.
    """

    value: FloatArray
    reduced_cost: FloatArray
