"""What every actor of an epoch is told."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from asynplex.actors.roles.messages import BasisChanged, FromEpoch, Offer, ToIteration, ToSelectionManager
from asynplex.actors.runtime import Actor, Address
from asynplex.solver_core.threads.thread_pool import ThreadPool

T = TypeVar("T")

LONG_STEP = 2e6  # work, about 2 ms of it, above which a step leaves the event loop
MAX_LAG = 100  # changes that may pass while an actor holds one candidate, before the others wait for it


@dataclass(frozen=True)
class Team:
    epoch: int
    workers: tuple[Address[ToIteration], ...]
    invert: Address[BasisChanged]
    selection_manager: Address[ToSelectionManager]
    basis_manager: Address[Offer]
    supervisor: Address[FromEpoch]
    max_etas: int  # an iteration actor that has this many waits for new factors
    thread_pool: ThreadPool  # helper threads, for actors that share the supervisor's host
    makes_offers: bool = True  # else there is one iteration actor and no basis manager

    def members(self) -> list[Address[Any]]:
        return [*self.workers, self.invert, self.selection_manager, self.basis_manager]


async def compute(actor: Actor[Any], expected_work: float, step: Callable[[], T]) -> T:
    """Take a step, off the event loop if it may be long."""
    return await actor.offload(step) if expected_work > LONG_STEP else step()
