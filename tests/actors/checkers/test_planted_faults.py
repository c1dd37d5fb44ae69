"""The checkers can fail: each fault here is a plausible bug in a role, which the right checker must catch."""

import math
from dataclasses import replace
from functools import partial

import pytest

from asynplex.actors.checkers import Violation
from asynplex.actors.roles import column_manager, dual_iteration, iteration, supervisor
from asynplex.actors.roles.basis_manager import BasisManager
from asynplex.actors.roles.column_manager import ColumnManager
from asynplex.actors.roles.dual_iteration import DualIterationActor
from asynplex.actors.roles.invert import InvertActor
from asynplex.actors.roles.iteration import IterationActor
from asynplex.actors.roles.messages import BasisChanged, Candidate, OfferAccepted, OfferRefused, PeerChange
from asynplex.actors.roles.row_manager import RowManager
from asynplex.solver_core.driver.epoch import Reason
from asynplex.solver_core.dual.iterate import DualIterate
from asynplex.solver_core.primal.iterate import PrimalIterate
from asynplex.transport.simulated import Deadlock, Livelock, SimulatedTransport, Starve, shrink, sweep
from tests.actors.checkers.schedules import checked_solve, long_problem
from tests.random_problems import random_problem
from tests.transport.simulated.systems import in_loop


class GrantsTwice(BasisManager):
    async def run(self):
        next_basis = 0
        while True:
            offer = await self.mailbox.receive()
            reply = OfferAccepted if offer.basis >= next_basis - 1 else OfferRefused
            next_basis = max(next_basis, offer.basis + 1)
            self.send(self.config.workers[offer.worker], reply(offer.basis))


class CountsFromOne(BasisManager):
    """This is Figure 5 as printed."""

    async def run(self):
        while True:
            offer = await self.mailbox.receive()
            reply = OfferAccepted if offer.basis == 1 else OfferRefused
            self.send(self.config.workers[offer.worker], reply(offer.basis))


class AppliesInArrivalOrder(IterationActor):
    def is_deliverable(self, message):
        return type(message) is PeerChange or super().is_deliverable(message)


class InvertsInArrivalOrder(InvertActor):
    def is_next(self, changed):
        return True


class DropsNewerEtas(IterationActor):
    def install(self, message):
        super().install(replace(message, basis=self.iterate.basis))


class KeepsFlipsToItself(IterationActor):
    def send(self, to, message):
        if type(message) is not PeerChange or message.change.position >= 0:
            super().send(to, message)


class EndsOnAnEmptyPool(ColumnManager):
    def hand_out_candidates(self):
        super().hand_out_candidates()
        if self.idle:
            self.end_epoch(Reason.EXHAUSTED)


class ForgetsToMarkSelected(ColumnManager):
    previous = None

    def send(self, to, message):
        if type(message) is Candidate:
            if self.previous is not None and self.previous.basis == message.basis:
                message = self.previous
            self.previous = message
        super().send(to, message)


class Wrapped:
    """A proxy for the compiled `PrimalIterate`, which cannot be subclassed."""

    def __init__(self, *arguments):
        self.inner = PrimalIterate(*arguments)

    def __getattr__(self, name):
        return getattr(self.inner, name)


class TrustsStalePrices(Wrapped):
    """This checks a candidate after its FTRAN, and not again after a refusal."""

    def ftran(self, entering):
        self.verdict = None
        return self.inner.ftran(entering)

    def is_attractive(self, promised):
        self.verdict = self.inner.is_attractive(promised) or self.verdict
        return self.verdict


class RejectsEveryCandidate(Wrapped):
    def is_attractive(self, promised):
        self.inner.is_attractive(promised)
        return False


class WrappedDual(Wrapped):
    def __init__(self, *arguments):
        self.inner = DualIterate(*arguments)


class SkipsTheRowOperation(WrappedDual):
    def btran_step(self, change):
        return 0.0


class TrustsStaleValues(WrappedDual):
    def btran(self, position):
        self.verdict = None
        return self.inner.btran(position)

    def is_attractive(self, promised):
        self.verdict = self.verdict or self.inner.is_attractive(promised)
        return self.verdict


class TakesPeersChangesInAnyOrder(DualIterationActor):
    def is_deliverable(self, message):
        return type(message) is PeerChange or super().is_deliverable(message)


class KeepsFlipsFromTheManager(DualIterationActor):
    def send(self, to, message):
        is_told = type(message) is not BasisChanged
        super().send(to, message if is_told else replace(message, flips=None))


class HandsOutARowTwice(RowManager):
    previous = None

    def send(self, to, message):
        if type(message) is Candidate:
            message = self.previous = (
                self.previous if self.previous and self.previous.basis == message.basis else message
            )
        super().send(to, message)


class EndsWithRowsOut(RowManager):
    def hand_out_candidates(self):
        super().hand_out_candidates()
        if self.idle:
            self.end_epoch(Reason.EXHAUSTED)


def plant(monkeypatch, fault):
    if issubclass(fault, WrappedDual):
        monkeypatch.setattr(dual_iteration, "DualIterate", fault)
    elif issubclass(fault, Wrapped):
        monkeypatch.setattr(iteration, "PrimalIterate", fault)
    else:
        monkeypatch.setattr(supervisor, fault.__base__.__name__, fault)


async def scenario(transport, method="primal"):
    for seed in range(3):
        await checked_solve(random_problem("bounded", seed, 40), 5, transport, method=method)


@pytest.mark.parametrize("method", ["primal", "dual"])
@in_loop
async def test_the_scenario_passes_with_no_fault(method):
    (await sweep(partial(scenario, method=method), 12)).check()


@pytest.mark.parametrize(
    ("fault", "kind", "message"),
    [
        (GrantsTwice, Violation, "^one grant per basis"),
        (AppliesInArrivalOrder, Violation, "^one path: .* iteration"),
        (InvertsInArrivalOrder, Violation, "^one path: .* invert"),
        (ForgetsToMarkSelected, Violation, "^no column is out twice"),
        (TrustsStalePrices, Violation, "^only attractive columns enter"),
        (DropsNewerEtas, Violation, "^swapped-in factors solve the current basis"),
        (EndsOnAnEmptyPool, Violation, "^no ending while work is out"),
        (CountsFromOne, Deadlock, r"iteration 0 waits for I7 \(PeerChange\)"),
        (KeepsFlipsToItself, Deadlock, r"iteration \d waits for .*I7"),
        (RejectsEveryCandidate, Livelock, "repeating: .*(I4|C3/C5) from"),
    ],
)
@in_loop
async def test_a_planted_fault_is_caught(fault, kind, message, monkeypatch):
    plant(monkeypatch, fault)
    report = await sweep(scenario, 100, patience=2000)
    with pytest.raises(kind, match=message):
        report.check()


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (GrantsTwice, "^one grant per basis"),
        (TakesPeersChangesInAnyOrder, "^one path: .* iteration"),
        (KeepsFlipsFromTheManager, "^one path: .* off the path"),
        (HandsOutARowTwice, "^no row is out twice"),
        (TrustsStaleValues, "^only infeasible rows leave"),
        (SkipsTheRowOperation, "^(the duals stay feasible|only infeasible rows leave)"),
        (EndsWithRowsOut, "^no ending while work is out"),
    ],
)
@in_loop
async def test_a_fault_planted_in_the_dual_method_is_caught(fault, message, monkeypatch):
    plant(monkeypatch, fault)
    report = await sweep(partial(scenario, method="dual"), 100, patience=2000)
    with pytest.raises(Violation, match=message):
        report.check()


@pytest.mark.parametrize("victim", ["iteration 0", "invert"])
@in_loop
async def test_without_its_limits_a_starved_actors_mailbox_overflows(victim, monkeypatch):
    async def starve():
        transport = SimulatedTransport(policy=Starve(victim, patience=10**9))
        return await checked_solve(long_problem(), 3, transport, "dantzig")

    class IgnoresMaxEtas(IterationActor):
        async def run(self):
            self.config = replace(self.config, max_etas=10**9)
            await super().run()

    assert (await starve()).status == "optimal"
    monkeypatch.setattr(column_manager, "MAX_LAG", math.inf)
    plant(monkeypatch, IgnoresMaxEtas)
    with pytest.raises(Violation, match=f"^mailboxes stay bounded: .* waiting for {victim}"):
        await starve()


@in_loop
async def test_a_race_in_the_solver_shrinks_to_a_few_delays_and_replays(monkeypatch):
    plant(monkeypatch, AppliesInArrivalOrder)
    (failure,) = (await sweep(scenario, 100)).failures
    small = await shrink(scenario, failure, max_runs=150)
    assert 1 <= small.origin.count("waits until") <= 3
    with pytest.raises(Violation) as caught:
        await scenario(SimulatedTransport.replay(small.schedule))
    assert str(caught.value) == str(small.error)
