"""The addresses and settings that every actor of an epoch is given."""

from typing import Any

from asynplex.actors.roles.messages import BasisChanged, FromEpoch, Offer, ToIteration, ToSelectionManager
from asynplex.actors.runtime import Address
from asynplex.solver_core.form.records import record
from asynplex.solver_core.threads.thread_pool import ThreadPool

MAX_LAG = 100  # basis changes that others may make while an actor holds one candidate, before they must wait


@record
class EpochConfig:
    """The configuration of one epoch: its number, its actors' addresses and their shared settings."""

    epoch: int
    workers: tuple[Address[ToIteration], ...]
    invert: Address[BasisChanged]
    selection_manager: Address[ToSelectionManager]
    basis_manager: Address[Offer]
    supervisor: Address[FromEpoch]
    max_etas: int  # an iteration actor that has this many waits for new factors
    thread_pool: ThreadPool  # the helper threads on the supervisor's host; it also counts the kernels' work

    def addresses(self) -> list[Address[Any]]:
        return [*self.workers, self.invert, self.selection_manager, self.basis_manager]
