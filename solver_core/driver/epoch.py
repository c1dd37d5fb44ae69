"""What the driver asks of the actors, and what they report back."""

from enum import Enum

from asynplex.solver_core.form.records import record
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.numerics.arrays import FloatArray, StatusArray
from asynplex.solver_core.simplex.start import Start

SHORT_RUN = 50  # pivots or candidates: so few that exact weights and new factors do not repay their cost


class Reason(Enum):
    """Why an epoch ended."""

    EXHAUSTED = "no candidate is left"
    RAY = "nothing blocks a candidate"
    DUAL_RAY = "nothing can enter for a candidate row"
    LIMIT = "its iterations are used up"
    WORK_LIMIT = "its work is used up"
    OBJECTIVE_LIMIT = "the objective has passed its limit"
    INACCURATE = "a pivot differed by row and by column"
    SINGULAR = "INVERT found a basis singular"
    LOST = "a host was lost"
    STOPPED = "the solve was told to stop"


@record
class Epoch:
    """A request for one run of the actors."""

    program: LinearProgram  # scaled
    start: Start
    cost_unit: float  # a true objective is `offset + cost_unit` times a scaled one
    offset: float
    reason: str | None = None  # why its method starts, unless it only goes on from the epoch before


@record
class Ending:
    """How an epoch ended."""

    reason: Reason
    status: StatusArray  # the last basis
    iterations: int = 0
    rejected: int = 0  # candidates set aside for want of a safe pivot
    weight: FloatArray | None = None  # steepest edge's, if they survived
    column: int = -1  # the candidate, or the variable in its row, for a ray
    work: float = 0.0  # as the iteration actors counted it
