"""What the driver asks of the barrier actor, and what that actor reports back."""

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from asynplex.solver_core.factor.factorised_basis import FactorisedBasis
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.numerics.arrays import StatusArray


class BarrierLimits(NamedTuple):
    """How far a run of the barrier method may go. Work is in the kernels' units."""

    work: float  # if it is predicted to cost more, it waits after its plan
    planning_horizon: float  # a prediction above this is not worked out
    iterations: float


@dataclass(frozen=True, eq=False, repr=False)
class BarrierRequest:
    """A request to start the barrier actor or, if there is one, to let it go on with these threads."""

    program: LinearProgram  # scaled
    limits: BarrierLimits
    threads: int
    is_race: bool  # whether the simplex method goes on meanwhile
    cost_unit: float  # a true objective is `offset + cost_unit` times a scaled one
    offset: float
    reason: str


class BarrierPlan(NamedTuple):
    """The first report of a run: what it will factorise, and what that is predicted to cost."""

    system: str
    factor_nonzeros: int
    memory: int  # bytes
    work: float


class BarrierIteration(NamedTuple):
    """The state after an iteration. The objectives are in scaled units, and the infeasibilities relative."""

    iteration: int
    primal_objective: float
    dual_objective: float
    primal_infeasibility: float
    dual_infeasibility: float
    work: float  # of the run so far
    bound: float  # on the optimum, or -inf if none was worked out


class CrossoverProgress(NamedTuple):
    """How far crossover has come."""

    pushes: int
    pushes_left: int


BarrierProgress = BarrierPlan | BarrierIteration | CrossoverProgress


class BarrierReason(Enum):
    """Why a run of the barrier method ended."""

    CROSSED_OVER = "crossover has reached a basis"
    TOO_COSTLY = "it is predicted to cost more than the simplex method"
    TOO_LARGE = "its factor would not fit in memory"
    STALLED = "it has stalled"
    DIVERGED = "it diverges, as it does if the LP is infeasible or unbounded"
    ITERATION_LIMIT = "its iterations are used up"
    LOST = "its host was lost"
    STOPPED = "the solve was told to stop"


@dataclass(frozen=True, eq=False, repr=False)
class BarrierEnding:
    """How a run of the barrier method ended."""

    reason: BarrierReason
    status: StatusArray | None = None  # crossover's basis
    known: FactorisedBasis | None = None  # the factors of that basis
    pushes: int = 0
