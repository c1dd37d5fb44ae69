"""Fetching results from Dask. The cluster runs in the test's loop, so the test decides when a fetch ends."""

import asyncio
from concurrent.futures import CancelledError
from contextlib import aclosing, asynccontextmanager

import pytest

from asynplex import solve_each, solve_many
from asynplex.families import dask_tasks
from tests.certificates import verify
from tests.transport.harness import settle, until
from tests.transport.problems import packing

distributed = pytest.importorskip("distributed")

STALLED = 7  # more than the five fetches that a Dask client's own `gather` allows at once


@asynccontextmanager
async def cluster_with(before_fetch):
    """Yields a client. Its scheduler awaits `before_fetch(cluster, keys)` before it serves each fetch."""

    async def gather(keys, **options):
        await before_fetch(cluster, keys)
        return await cluster.scheduler.gather(keys, **options)

    async with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=False,
            asynchronous=True,
            host="127.0.0.1",
            protocol="tcp://",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
        ) as cluster,
        distributed.Client(cluster, asynchronous=True, set_as_default=False) as client,
        asyncio.timeout(60),  # it only turns a hang into a failure
    ):
        cluster.scheduler.handlers["gather"] = gather
        yield client


class Stall:
    """Holds up the fetches of some results, as a frozen worker does."""

    def __init__(self):
        self.keys, self.is_reached, self.is_over = set(), asyncio.Event(), asyncio.Event()
        self.fetches = 0

    async def before_fetch(self, cluster, keys):
        self.fetches += 1
        if not self.is_reached.is_set() or self.keys.intersection(keys):
            await self.is_over.wait()

    async def problems(self, client):
        """Each is solved, and its fetch begun, before the next is given."""
        for count in range(1, STALLED + 1):
            yield packing(5, count)
            await until(lambda count=count: sum(state.done() for state in client.futures.values()) == count)
            await settle()
        self.keys.update(client.futures)
        self.is_reached.set()


def test_leaving_while_results_are_being_fetched_leaves_the_client_usable():
    async def main():
        async with cluster_with((stall := Stall()).before_fetch) as client:
            reading = asyncio.ensure_future(anext(solve_each(stall.problems(client), client=client)))
            await stall.is_reached.wait()
            reading.cancel()
            await until(lambda: not client.futures)
            stall.is_over.set()
            assert await client.submit(abs, -1) == 1
            return await solve_many([problem], client=client)

    problem = packing(6)
    verify(problem, *asyncio.run(main()))


def test_results_that_cannot_be_fetched_hold_up_no_other(monkeypatch):
    monkeypatch.setattr(dask_tasks, "MAX_FETCHES", STALLED)

    async def problems(stall, client):
        async for problem in stall.problems(client):
            yield problem
        yield packing(6)

    async def main():
        async with (
            cluster_with((stall := Stall()).before_fetch) as client,
            aclosing(solve_each(problems(stall, client), client=client)) as results,
        ):
            first, _ = await anext(results)
            stall.is_over.set()
            return first, sorted([number async for number, _ in results])

    assert asyncio.run(main()) == (STALLED, list(range(STALLED)))


def test_fetches_share_a_few_connections(monkeypatch):
    monkeypatch.setattr(dask_tasks, "MAX_FETCHES", 2)
    monkeypatch.setattr(dask_tasks, "CHECK_SECONDS", 3600)  # so that no fetch counts as slow

    async def main():
        async with cluster_with((stall := Stall()).before_fetch) as client:
            results = solve_each(stall.problems(client), client=client)
            first = asyncio.ensure_future(anext(results))
            await stall.is_reached.wait()
            await until(lambda: stall.fetches >= 2)
            fetches = stall.fetches
            stall.is_over.set()
            return fetches, len([await first, *[pair async for pair in results]])

    assert asyncio.run(main()) == (2, STALLED)


def test_a_result_that_is_lost_with_its_worker_is_computed_again():
    async def close_first_holder(cluster, keys):
        if not closed:
            closed.extend(worker for worker in cluster.workers.values() if keys[0] in worker.data)
            await closed[0].close()

    async def main():
        async with cluster_with(close_first_holder) as client:
            return await solve_many([problem], client=client)

    problem, closed = packing(6), []
    verify(problem, *asyncio.run(main()))
    assert len(closed) == 1


def test_a_task_that_someone_else_cancels_is_an_error_and_not_a_wait():
    async def cancel(cluster, keys):
        cluster.scheduler.stimulus_cancel(keys, client=clients[0].id, force=True, reason="a test", msg="")

    async def main():
        async with cluster_with(cancel) as client:
            clients.append(client)
            with pytest.raises(CancelledError, match="a test"):
                await solve_many([packing(6)], client=client)

    clients = []
    asyncio.run(main())
