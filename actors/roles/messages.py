"""The messages of Figures 2-5, and the few that start, watch and end an epoch.

Bases are numbered from 0 within an epoch, and change k leads from basis k to basis k + 1. `worker` is an
iteration actor's number. Each epoch has actors of its own, so no message can outlive its epoch.
"""

from asynplex.actors.runtime import Message
from asynplex.solver_core.driver.epoch import Ending, Reason
from asynplex.solver_core.dual.values import Values
from asynplex.solver_core.factor.factors import Factors
from asynplex.solver_core.numerics.arrays import StatusArray
from asynplex.solver_core.primal.prices import Prices
from asynplex.solver_core.simplex.change import Change
from asynplex.solver_core.sparse.entries import Entries
from asynplex.solver_core.status import Status


class NewFactors(Message, sent_at="V2", received_at="I1"):
    """The permuted factors of a basis."""

    basis: int
    factors: Factors


class Unattractive(Message, sent_at="I4", received_at="C4"):
    """A candidate's true score at `basis` does not let it enter."""

    worker: int
    basis: int
    index: int
    value: float  # the column's reduced cost, or the row's basic value
    weight: float
    refusals: int  # of offers made for this candidate


class Offer(Message, sent_at="I5", received_at="R1"):
    """An offer to make the change from `basis`."""

    worker: int
    basis: int


class OfferAccepted(Message, sent_at="R2", received_at="I6"):
    basis: int


class OfferRefused(Message, sent_at="R3", received_at="I6"):
    basis: int


class BasisChange(Message, sent_at="I7", received_at="I2 I3 I10"):
    """The change from `basis`, with its pivotal column."""

    basis: int
    change: Change


class BasisChanged(Message, sent_at="I8", received_at="V1 C1"):
    """The change from `basis`, without its column, and what the etas on top of basis `factored` have cost."""

    basis: int
    entering: int
    leaving: int
    position: int
    leaving_status: int
    flips: Entries | None
    factored: int
    eta_work: float


class Updated(Message, sent_at="I9", received_at="C2"):
    """The prices of `basis`, or in the dual method its values, from the actor whose change led to it."""

    worker: int
    basis: int
    update: Prices | Values
    refusals: int  # of offers made for the candidate that led to it
    work: float = 0.0  # that its sender has counted in this epoch


class Candidate(Message, sent_at="C3 C5", received_at="I11"):
    """A column that is nonbasic from `basis` on, or a row's position, and the score it was chosen for."""

    basis: int
    index: int
    score: float


class EndEpoch(Message):
    """To the selection manager: end the epoch, once it has followed the changes up to `basis`."""

    basis: int
    reason: Reason
    column: int = -1  # the candidate, for a ray


class EpochEnded(Message):
    """From the selection manager to the supervisor."""

    epoch: int
    ending: Ending
    unattractive: int
    refusals: int
    inverts: int  # whose factors were used for a change


class Checkpoint(Message):
    """From the invert actor to the supervisor: a basis that has been factorised, and so is safe to resume."""

    epoch: int
    iterations: int
    status: StatusArray


class Standing(Message):
    """From an iteration actor to a supervisor that reports progress. Both sums are in scaled units."""

    epoch: int
    iterations: int
    objective: float
    infeasibility: float


class Noted(Message):
    """The supervisor has taken a `Standing`. No other is sent until then, so none pile up behind it."""


class Interrupt(Message):
    """From outside to the supervisor: stop with this status. A second one stops at the last checkpoint."""

    status: Status


ToIteration = Candidate | OfferAccepted | OfferRefused | BasisChange | NewFactors | Noted
ToSelectionManager = BasisChanged | Updated | Unattractive | EndEpoch
FromEpoch = EpochEnded | Checkpoint | Standing
