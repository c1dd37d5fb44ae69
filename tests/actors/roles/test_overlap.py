"""What keeps iteration actors busy when they share their hosts with the other roles."""

import asyncio
import gc
import weakref

import pytest

import asynplex
from asynplex.actors.checkers import Invariants
from asynplex.actors.roles import DualIterationActor, IterationActor, invert
from asynplex.actors.roles.messages import BasisChanged, Offer, Unattractive
from asynplex.actors.runtime.observer import Observer
from asynplex.transport.simulated import SimulatedTransport
from tests.actors.checkers.schedules import checked_solve, long_problem


class InvertsDuringOffers(Observer):
    """Counts the INVERTs, and those that ran while iteration 1 had an offer out."""

    def __init__(self):
        self.is_offering, self.inverts, self.blocking = False, 0, 0

    def sent(self, sender, to, message):
        if sender.name == "iteration 1" and type(message) in (Offer, BasisChanged, Unattractive):
            self.is_offering = type(message) is Offer

    def worked(self, address, step, work):
        self.inverts += step == "INVERT"
        self.blocking += step == "INVERT" and self.is_offering


def share_of_blocking_inverts():
    observer = InvertsDuringOffers()
    for seed in range(2):
        transport = SimulatedTransport(seed, hosts=2)
        asyncio.run(checked_solve(long_problem(), 2, transport, "dantzig", observer))
    assert observer.inverts >= 10
    return observer.blocking / observer.inverts


def test_an_invert_does_not_begin_while_the_actor_beside_it_awaits_its_turn(monkeypatch):
    assert share_of_blocking_inverts() == 0
    monkeypatch.setattr(invert, "MAX_DEFERRAL", 0)
    assert share_of_blocking_inverts() > 0


@pytest.mark.parametrize(
    ("role", "method"), [(IterationActor, "paper"), (IterationActor, "primal"), (DualIterationActor, "dual")]
)
def test_kernels_have_preemption_points_which_change_no_result(role, method):
    calls = []

    class Counting(role):
        def begin(self, iterate):
            super().begin(iterate)
            if iterate.preemption.callback is not None:
                iterate.preemption.callback = lambda: calls.append(self.worker)

    def solve(hosts, roles):
        transport = SimulatedTransport(hosts=hosts)
        options = {"method": method, "presolve": False, "roles": roles, "observer": Invariants()}
        result = asyncio.run(asynplex.solve(long_problem(300), 2, transport, **options))
        return result.stats.iterations, result.x.tolist(), transport.seconds

    solve(1, [Counting])
    assert not calls  # on one host, nobody could be answered
    assert solve(2, [Counting]) == solve(2, [])
    assert set(calls) == {0, 1}


def test_an_actor_with_preemption_points_is_freed_without_the_garbage_collector():
    actors = []

    class Watched(IterationActor):
        def begin(self, iterate):
            super().begin(iterate)
            assert iterate.preemption.callback is not None
            actors.append(weakref.ref(self))

    gc.disable()
    try:
        transport = SimulatedTransport(hosts=2)
        asyncio.run(asynplex.solve(long_problem(50), 2, transport, method="paper", roles=[Watched]))
        assert [actor() for actor in actors] == [None, None]
    finally:
        gc.enable()
