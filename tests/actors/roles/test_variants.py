"""`roles`: a subclass runs in place of its role on every transport, and the invariants still watch it."""

import asyncio
from contextlib import suppress
from functools import partial

import pytest

from asynplex import InputError, solve, solve_sync
from asynplex.actors.checkers import Invariants, Violation
from asynplex.actors.roles import BasisManager, ColumnRule, RowRule
from asynplex.actors.roles.messages import Offer, OfferAccepted
from asynplex.charts import Trace
from asynplex.transport import LocalTransport, SimulatedTransport, SubprocessTransport
from asynplex.transport.simulated import Deadlock, Lose
from tests.actors.roles import variant_roles as own
from tests.certificates import verify
from tests.random_problems import random_problem

COMMON = [own.OwnInvert, own.OwnBasisManager]
BY_METHOD = {
    "primal": [own.OwnIteration, own.OwnColumnManager],
    "dual": [own.OwnDualIteration, own.OwnRowManager],
}
PROBLEM = random_problem("bounded", 0, 60)


@pytest.mark.parametrize("transport", [LocalTransport, SimulatedTransport, SubprocessTransport])
def test_each_role_is_replaced_and_gets_its_arguments(transport):
    roles = [partial(role, mark=7) for role in (*COMMON, *BY_METHOD["primal"], *BY_METHOD["dual"])]

    async def main():
        async with transport() as entered:
            for method, specific in BY_METHOD.items():
                trace = Trace()
                result = await solve(PROBLEM, 2, entered, method=method, roles=roles, observer=trace)
                verify(PROBLEM, result)
                steps = {span.step for span in trace.spans()}
                assert {f"{role.__name__} 7" for role in COMMON + specific} <= steps

    asyncio.run(main())


@pytest.mark.parametrize("method", ["primal", "dual", "paper"])
def test_a_rule_that_takes_the_best_changes_nothing_and_another_changes_the_path(method):
    def run(*roles):
        return solve_sync(PROBLEM, presolve=False, method=method, roles=roles)

    usual, best, worst = run(), run(own.BestColumn, own.BestRow), run(own.WorstColumn, own.WorstRow)
    assert best.stats.iterations == usual.stats.iterations != worst.stats.iterations
    verify(PROBLEM, worst)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("method", ["primal", "dual", "paper"])
def test_any_choice_keeps_the_invariants(method, seed):
    roles = [partial(own.WorstColumn, shortlist=3), own.WorstRow]
    transport = SimulatedTransport(seed=seed)
    verify(PROBLEM, solve_sync(PROBLEM, 3, transport, method=method, roles=roles, observer=Invariants()))


def test_the_invariants_catch_a_wrong_variant():
    class AcceptsAll(BasisManager):
        async def run(self):
            while offer := await self.mailbox.receive(Offer):
                self.send(self.config.workers[offer.worker], OfferAccepted(offer.basis))

    with pytest.raises(Violation):
        solve_sync(PROBLEM, 3, SimulatedTransport(seed=0), roles=[AcceptsAll], observer=[Invariants()])


def test_auto_runs_the_one_method_that_the_variants_are_for():
    for role, method in (own.BestColumn, "primal"), (own.BestRow, "dual"):
        assert solve_sync(PROBLEM, presolve=False, roles=[role]).stats.method == method
    with pytest.raises(NotImplementedError, match="RowRule does not define choose"):
        solve_sync(PROBLEM, roles=[RowRule])


def test_bad_roles_are_refused():
    class Invents(ColumnRule):
        def choose(self, choices):
            return 3

    for roles, message in [
        (ColumnRule, "must be a list"),
        ([int], "must be a subclass of one of InvertActor"),
        ([ColumnRule, own.OwnColumnManager], "two variants of ColumnManager"),
    ]:
        with pytest.raises(InputError, match=message):
            solve_sync(PROBLEM, roles=roles)
    with pytest.raises(ValueError, match="must return one of its choices, not 3"):
        solve_sync(PROBLEM, method="paper", roles=[Invents])


@pytest.mark.parametrize(
    ("label", "name", "receiver"),
    [
        ("V1", "BasisChanged", "invert"),
        ("C1", "BasisChanged", "column manager"),
        ("R1", "Offer", "basis manager"),
        ("I11", "Candidate", "iteration 0"),
    ],
)
def test_a_receiving_label_selects_messages_in_scripts_faults_and_traces(label, name, receiver):
    async def scripted():
        transport, trace = SimulatedTransport(seed=0), Trace()
        async with transport.script(solve(PROBLEM, 1, transport, method="paper", observer=trace)) as race:
            envelope = await race.until(label)
            assert (type(envelope.message).__name__, envelope.to) == (name, receiver)
            await race.finish()
        assert {(t.text.partition("(")[0], t.receiver) for t in trace.transfers(labels=[label])} == {
            (name, receiver)
        }

    asyncio.run(scripted())
    transport = SimulatedTransport(seed=0, faults=[Lose(label, rate=1.0)])
    with suppress(Deadlock):
        solve_sync(PROBLEM, 1, transport, method="paper")
    lost = [entry for entry in transport.schedule.log_entries() if entry.is_lost]
    assert lost and {entry.actor.partition("#")[0] for entry in lost} == {receiver}
