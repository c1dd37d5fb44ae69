"""A factorised basis, as one solve leaves it for the next."""

from typing import NamedTuple

from asynplex.solver_core.factor.factors import Factors
from asynplex.solver_core.numerics.arrays import FloatArray, IndexArray
from asynplex.solver_core.sparse.packed_vector import PackedVector

Etas = tuple[tuple[int, PackedVector], ...]  # each one's position and pivotal column, oldest first


class FactorisedBasis(NamedTuple):
    """A basis with its LU factors and etas, so that it can be used again without an INVERT."""

    factors: Factors
    basic: IndexArray  # the variable in each position
    etas: Etas = ()  # for the basis changes since the factors were made
    value: FloatArray | None = None  # of every variable, when last solved for
    prices: tuple[FloatArray, FloatArray] | None = None  # the costs and the reduced costs, by variable
