"""The messages of Figures 2-5, and those that the supervisor sends and receives.

Bases are numbered from 0 within an epoch, and change k leads from basis k to basis k + 1. `worker` is an
iteration actor's number. Each epoch has actors of its own, so only the supervisor can receive a message from
an earlier epoch.
"""

from asynplex.actors.runtime import Message
from asynplex.solver_core.driver.barrier_request import BarrierEnding, BarrierProgress
from asynplex.solver_core.driver.epoch import Ending, Reason
from asynplex.solver_core.dual.update import DualUpdate
from asynplex.solver_core.factor.factors import Factors
from asynplex.solver_core.numerics.arrays import StatusArray
from asynplex.solver_core.primal.update import PrimalUpdate
from asynplex.solver_core.simplex.change import Change
from asynplex.solver_core.sparse.packed_vector import PackedVector
from asynplex.solver_core.status import Status


class NewFactors(Message, sent_at="V2", received_at="I1"):
    """The invert actor sends the permuted factors of `basis` to every iteration actor."""

    basis: int
    factors: Factors


class Unattractive(Message, sent_at="I4", received_at="C4"):
    """An iteration actor rejects its candidate, whose true score at `basis` is too low."""

    worker: int
    basis: int
    index: int
    value: float  # the column's reduced cost, or the row's basic value
    weight: float
    refusals: int  # of offers made for this candidate


class Offer(Message, sent_at="I5", received_at="R1"):
    """An iteration actor offers to make the change from `basis`."""

    worker: int
    basis: int


class OfferAccepted(Message, sent_at="R2", received_at="I6"):
    """The basis manager lets this actor, and no other, make the change from `basis`."""

    basis: int


class OfferRefused(Message, sent_at="R3", received_at="I6"):
    """The basis manager has already accepted another actor's offer for `basis`."""

    basis: int


class PeerChange(Message, sent_at="I7", received_at="I2 I3 I10"):
    """An iteration actor sends its change from `basis` to its peers, with the pivotal column."""

    basis: int
    change: Change


class BasisChanged(Message, sent_at="I8", received_at="V1 C1"):
    """An iteration actor reports its change from `basis` to the invert actor and the selection manager.

    It carries no pivotal column. `eta_work` is the work that its sender has spent on etas since its previous
    report, and `factored` is the basis whose factors those etas follow.
    """

    basis: int
    entering: int
    leaving: int
    position: int
    leaving_status: int
    flips: PackedVector | None
    factored: int
    eta_work: float
    worker: int = 0


class Updated(Message, sent_at="I9", received_at="C2"):
    """The actor whose change led to `basis` sends its prices or, in the dual method, its values."""

    worker: int
    basis: int
    update: PrimalUpdate | DualUpdate
    refusals: int  # of offers made for the candidate that led to it
    work: float = 0.0  # the kernels' work that its sender has counted in this epoch


class Candidate(Message, sent_at="C3 C5", received_at="I11"):
    """The selection manager assigns a candidate, with the score for which it was chosen.

    `index` is a column that is nonbasic from `basis` on or, in the dual method, a row's position.
    """

    basis: int
    index: int
    score: float


class EndEpoch(Message):
    """This asks the selection manager to end the epoch, once it has applied the changes up to `basis`."""

    basis: int
    reason: Reason
    column: int = -1  # the candidate, for a ray


class EpochEnded(Message):
    """The selection manager tells the supervisor how the epoch ended."""

    epoch: int
    ending: Ending
    unattractive: int
    refusals: int
    inverts: int  # counting only those whose factors were used for a change


class Checkpoint(Message):
    """The invert actor sends the supervisor a basis that it has factorised, and so is safe to resume from."""

    epoch: int
    iterations: int
    status: StatusArray


class ProgressReport(Message):
    """Iteration actor 0 reports progress to the supervisor. Both sums are in scaled units."""

    epoch: int
    iterations: int
    objective: float
    infeasibility: float


class ProgressAck(Message):
    """The supervisor acknowledges a `ProgressReport`. The next waits for this, so none queue up."""


class BarrierReport(Message):
    """The barrier actor tells the supervisor what its latest step has reached, or how its run has ended."""

    run: int
    report: BarrierProgress | BarrierEnding


class BarrierAck(Message):
    """The supervisor acknowledges a `BarrierReport`, and says how many threads the actor may now use."""

    threads: int


class Interrupt(Message):
    """The caller tells the supervisor to stop with this status.

    After a second one, the supervisor stops waiting for the other actors, and uses the last checkpoint.
    """

    status: Status


# Scripts and faults select a message by a `sent_at` label or by its class name, and stored schedules record
# its `label`. So the names that these classes had in releases stay valid, as labels.
PeerChange.sent_at += ("BasisChange",)
ProgressReport.sent_at, ProgressReport.label = ("Standing",), "Standing"
ProgressAck.sent_at, ProgressAck.label = ("Noted",), "Noted"

ToIteration = Candidate | OfferAccepted | OfferRefused | PeerChange | NewFactors | ProgressAck
ToSelectionManager = BasisChanged | Updated | Unattractive | EndEpoch
FromEpoch = EpochEnded | Checkpoint | ProgressReport
