"""The invariant that keeps memory bounded behind a slow actor or link."""

from collections import Counter
from typing import Any

from asynplex.actors.checkers.checker import Checker, ObservedEpoch
from asynplex.actors.roles.epoch_config import MAX_LAG
from asynplex.actors.runtime import Address, Message

CHECKPOINTS = 450  # more than the longest epoch sends, since the gaps between them grow geometrically
REPORTS = 1  # a progress report, or its acknowledgement


class BoundedBacklog(Checker):
    """This checks that each actor's backlog, in flight or in its mailbox, stays below a bound."""

    invariant = "mailboxes stay bounded"

    def __init__(self, epoch: ObservedEpoch) -> None:
        super().__init__(epoch)
        config, workers = epoch.config, len(epoch.config.workers)
        # While one actor holds a candidate, the others can make MAX_LAG changes, and then one for each
        # candidate that they hold. That actor may reject its own without catching up, wait until the others
        # have new candidates, and then fall as far behind again.
        lag = MAX_LAG + 2 * workers
        changes = 2 * lag + workers
        factors = config.max_etas + changes + lag  # at most one for each change since its current factors
        self.bounds = {worker.number: changes + factors + REPORTS for worker in config.workers}
        self.bounds[config.invert.number] = config.max_etas + 2 * lag
        self.bounds[config.selection_manager.number] = lag + 2 * workers + 2
        self.bounds[config.basis_manager.number] = workers
        self.bounds[config.supervisor.number] = CHECKPOINTS + REPORTS
        self.backlog: Counter[int] = Counter()

    def sent(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        if to.number in self.bounds:
            self.backlog[to.number] += 1
            if self.backlog[to.number] > self.bounds[to.number]:
                self.fail(f"more than {self.bounds[to.number]} messages are waiting for {to.name}")

    def received(self, address: Address[Any], message: Message) -> None:
        self.backlog[address.number] -= 1
