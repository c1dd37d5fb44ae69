import asyncio
import os
import subprocess
import sys
from collections import Counter

import pytest

from asynplex.actors.runtime import Actor
from asynplex.transport.simulated import Fifo, Pct, SimulatedTransport, SlowLink, Starve, Uniform, sweep
from asynplex.transport.simulated.policies import VARIED
from tests.transport.simulated.systems import Gather, Note, Writer, banking, in_loop

every_policy = pytest.mark.parametrize("policy", VARIED, ids=repr)


async def gather(seed, policy, **shape):
    transport = SimulatedTransport(seed, policy=policy)
    return await transport.run(Gather(**shape)), transport.schedule.steps, transport.seconds


@every_policy
@in_loop
async def test_order_holds_for_each_sender_and_for_nothing_else(policy):
    orders = {(await gather(seed, policy, writers=3, notes=3, work=9))[0] for seed in range(30)}
    assert len(orders) >= 10
    for order in orders:
        for writer in range(3):
            assert [number for author, number in order if author == writer] == [0, 1, 2]


def fingerprints():
    return repr([asyncio.run(gather(5, policy, writers=4, notes=30, work=9)) for policy in VARIED])


def test_a_seed_fixes_the_run_in_every_process():
    code = "from tests.transport.simulated.test_policies import fingerprints; print(fingerprints())"
    elsewhere = subprocess.check_output(
        [sys.executable, "-c", code], env={**os.environ, "PYTHONHASHSEED": "99"}, text=True
    )
    assert elsewhere.strip() == fingerprints()


@in_loop
async def test_concurrent_runs_on_one_transport_do_not_disturb_each_other():
    alone = await SimulatedTransport(3).run(Gather(3, 2000))
    async with SimulatedTransport(3) as transport:
        assert await asyncio.gather(*(transport.run(Gather(3, 2000)) for _ in range(2))) == [alone, alone]


@in_loop
async def test_fifo_ignores_the_seed():
    assert len({(await gather(seed, Fifo()))[:2] for seed in range(5)}) == 1


@pytest.mark.parametrize(
    "policy", [Starve("writer 0"), SlowLink("writer 0"), SlowLink("*0", "Gather")], ids=repr
)
@in_loop
async def test_a_named_victim_comes_last(policy):
    for seed in range(10):
        order, *_ = await gather(seed, policy, writers=3)
        assert order[-2:] == ((0, 0), (0, 1))


@pytest.mark.parametrize("policy", [Starve(), SlowLink()], ids=repr)
@in_loop
async def test_the_seed_may_make_anyone_the_victim(policy):
    victims = Counter()
    for seed in range(60):
        order, *_ = await gather(seed, policy, writers=3, notes=8, work=1)
        if order[-8][1] == 0:
            victims[order[-8][0]] += 1
    assert min(victims[writer] for writer in range(3)) >= 5


@in_loop
async def test_priorities_find_a_long_delay_that_uniform_choice_misses():
    scenario = banking(dawdle=40)
    assert not (await sweep(scenario, 300, policies=[Uniform()])).failures
    assert (await sweep(scenario, 300, policies=[Pct(depth=2, horizon=64)])).failures


class Spinner(Actor[Note]):
    async def run(self):
        self.spawn(Writer(0, 1, self.address, work=1))
        while not self.mailbox.poll(Note):
            await self.worked("spin")
        return "heard"


@pytest.mark.parametrize("policy", [*VARIED, Starve("Writer"), SlowLink(to="Spinner")], ids=repr)
@in_loop
async def test_no_policy_lets_a_busy_actor_shut_the_others_out(policy):
    for seed in range(8):
        assert await SimulatedTransport(seed, policy=policy).run(Spinner()) == "heard"


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Pct(depth=0), "depth"),
        (lambda: Starve(patience=-1), "patience"),
        (lambda: SimulatedTransport(policy="pct"), "policy"),
        (lambda: SimulatedTransport(policy=Pct), "policy"),
        (lambda: SimulatedTransport(seed=None), "seed"),
        (lambda: SimulatedTransport(machine="t3d"), "machine"),
        (lambda: SimulatedTransport(hosts=0), "hosts"),
        (lambda: SimulatedTransport(crashes=["writer"]), "Crash"),
    ],
)
def test_bad_options_are_named(make, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        make()
