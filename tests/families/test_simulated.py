"""Families under the simulator: every order of events, crashes, and where the members live."""

import asyncio
from collections import Counter

import numpy as np
import pytest

import asynplex
from asynplex import Family
from asynplex.actors.runtime import Actor
from asynplex.families.differences import ProblemData
from asynplex.families.dispatcher import Dispatcher
from asynplex.families.member_actors import Member
from asynplex.transport import SimulatedTransport, TransportError
from asynplex.transport.simulated import SHARED_MEMORY, Crash
from tests.families.random_changes import is_near, random_round
from tests.transport.problems import packing


async def random_rounds(transport, rounds=6, members=7):
    problems, random = [packing(8, seed) for seed in range(members)], np.random.default_rng(0)
    async with Family(problems, transport=transport) as family:
        for _ in range(rounds):
            changes, problems = random_round(problems, random)
            for result, problem in zip(await family.solve(changes), problems, strict=True):
                assert result.problem == problem and is_near(result, asynplex.solve_sync(problem))
        return family.stats


@pytest.fixture
def sent(monkeypatch):
    """Each batch that is sent, as its host and its requests."""

    def send(self, worker, jobs, send=Dispatcher.send):
        post, worker.post = worker.post, lambda batch: (batches.append(batch), post(batch))
        send(self, worker, jobs)
        worker.post = post

    batches = []
    monkeypatch.setattr(Dispatcher, "send", send)
    return batches


@pytest.mark.parametrize("seed", range(8))
def test_no_change_is_lost_when_hosts_crash(seed):
    """Every host crashes, so the family also has to open a second session."""
    random = np.random.default_rng(seed)
    crashes = [Crash("shard *", "Report", int(random.integers(1, 6))), Crash("member *", "solve", 12 + seed)]
    transport = SimulatedTransport(seed, hosts=2, crashes=crashes, serialise=True)
    assert asyncio.run(random_rounds(transport)).lost_workers == 2


def test_a_seed_fixes_the_run():
    transports = [SimulatedTransport(seed) for seed in (1, 1, 2)]
    for transport in transports:
        asyncio.run(random_rounds(transport, rounds=3))
    first, again, other = (transport.schedule.steps for transport in transports)
    assert first == again != other
    asyncio.run(random_rounds(SimulatedTransport.replay(transports[0].schedule), rounds=3))


@pytest.mark.filterwarnings("ignore:.*matched nothing")  # the third crash comes in the second session
def test_a_member_that_kills_every_worker_is_named_and_the_others_go_on():
    async def main():
        crashes = [Crash("member 2*", "solve")] * 3
        transport = SimulatedTransport(hosts=2, crashes=crashes)
        async with Family([packing(5, seed) for seed in range(6)], transport=transport) as family:
            with pytest.raises(TransportError, match=r"gave up on problems\[2\].*3 times"):
                await family.solve({"offset": 1})
            for result in await family.solve():
                assert result.problem.offset == 1 and is_near(result, asynplex.solve_sync(result.problem))

    asyncio.run(main())


def test_a_later_round_sends_only_changes_in_a_few_batches(sent):
    async def main():
        transport = SimulatedTransport(hosts=2, machine=SHARED_MEMORY)
        async with Family([packing(5)] * 100, transport=transport) as family:
            await family.solve()
            sent.clear()
            await family.solve({"row_upper": {0: 0.5}})
            return family.stats

    assert asyncio.run(main()) == (2, 0, 0)
    requests = [request for batch in sent for request in batch.requests]
    assert len(requests) == 100 and len(sent) <= 10
    for request in requests:
        assert request.basis is None and request.problem.matrix is None
        assert [vector.name for vector in request.problem.vectors] == ["row_upper"]


def test_members_move_off_an_overloaded_worker_with_their_bases_and_then_stay(sent):
    async def main():
        transport = SimulatedTransport(hosts=2, machine=SHARED_MEMORY)
        async with Family([packing(5)] * 24, transport=transport) as family:
            await family.solve()
            host = max(sent, key=lambda batch: len(batch.requests)).host
            crowded = [r.member for batch in sent if batch.host == host for r in batch.requests][:12]
            await family.solve([large] * len(crowded), members=crowded, basis=start)
            for _ in range(5):
                sent.clear()
                results = await family.solve()
                assert all(result.stats.iterations == 0 for result in results)
            return crowded, family.stats.moves

    start = asynplex.solve_sync(large := packing(400)).basis
    crowded, moves = asyncio.run(main())
    requests = [(batch.host, request) for batch in sent for request in batch.requests]
    large_on = Counter(host for host, request in requests if request.member in crowded)
    assert len(crowded) >= 8 and moves >= 3 and abs(large_on[1] - large_on[2]) <= 3
    assert not any(isinstance(request.problem, ProblemData) for _, request in requests)


def test_a_slow_worker_is_left_with_its_share_of_the_members(sent, monkeypatch):
    def worked(member, step, work):
        return Actor.worked(member, step, 1e6 * (4 if member.address.host == slow else 1))

    async def main():
        nonlocal slow
        async with Family(
            [packing(3)] * 60, transport=SimulatedTransport(hosts=2, machine=SHARED_MEMORY)
        ) as family:
            for slow in None, None, 1, 1, 1, 1, 1:  # noqa: B007 (`worked` reads it)
                sent.clear()
                await family.solve()
                shares.append(sum(len(batch.requests) for batch in sent if batch.host == 1))

    shares, slow = [], None
    monkeypatch.setattr(Member, "worked", worked)
    asyncio.run(main())
    assert 27 <= shares[1] <= 33 and 10 <= shares[-1] <= 15
