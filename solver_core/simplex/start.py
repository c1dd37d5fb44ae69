"""What the actors of one epoch start from."""

from typing import NamedTuple

from asynplex.solver_core.factor.factorised_basis import Etas
from asynplex.solver_core.factor.factors import Factors
from asynplex.solver_core.form.records import record
from asynplex.solver_core.numerics import tolerances
from asynplex.solver_core.numerics.arrays import FloatArray, IndexArray, StatusArray


class Settings(NamedTuple):
    """How an epoch iterates. The driver adjusts these between epochs."""

    method: str = "primal"  # or "dual", or "auto"
    steepest: bool = True  # else Dantzig's rule
    candidates: int = 10  # how many a Dantzig pricing result names
    cost_weight: float = 1e-4  # of the true costs, beside the sum of infeasibilities, in phase 1
    perturbation: float = tolerances.PERTURBATION
    primal_tolerance: float = tolerances.PRIMAL
    dual_tolerance: float = tolerances.DUAL
    small_pivot: float = tolerances.SMALL_PIVOT
    iteration_limit: float = float("inf")
    work_limit: float = float("inf")  # in the kernels' units of counted work
    seed: int = 0  # of the perturbation
    tolerance: float | None = None  # the caller's, for the verdict
    crash: bool = True  # else the primal method starts from the logical basis
    sifting: bool = True  # else it prices every column, however many there are
    gain_limit: float = float("inf")  # by how much the dual method may raise the objective


@record
class DualTerms:
    """What the dual method iterates on in place of the program's own costs and bounds, by variable."""

    cost: FloatArray  # perturbed, and shifted to make the start dual feasible
    lower: FloatArray
    upper: FloatArray
    is_phase_one: bool  # then the bounds are small boxes, and the values mean nothing to a caller


@record
class Start:
    """Basis 0 of an epoch. Arrays are by variable, except `basic`.

    The dual method has no use for `movable` and `reference`, which are then empty.
    """

    settings: Settings
    status: StatusArray
    basic: IndexArray  # the variable in each position
    factors: Factors
    value: FloatArray
    reduced_cost: FloatArray  # for the costs of the phase that this basis is in
    movable: StatusArray  # 1 if it may enter: it is not fixed, nor left out by sifting
    reference: StatusArray  # 1 if steepest edge counts its movement
    weight: FloatArray  # of each nonbasic variable's edge, or in the dual method of each basic one's row
    dual: DualTerms | None = None  # for an epoch of the dual method
    etas: Etas = ()  # on top of the factors, in a re-solve
