"""The rules of admission and of suspicion, with workers that are only entries in the pool."""

import asyncio

from asynplex.transport import WorkerHandle
from asynplex.transport.pooling import lease as leases
from asynplex.transport.pooling.lease import PoolLease
from asynplex.transport.pooling.pool import DESCRIPTOR_SHARE, MAX_WORKER_LINKS, Pool, PoolSettings
from asynplex.transport.pooling.worker_state import WorkerState
from tests.transport.harness import descriptor_limit


class Named(WorkerHandle):
    connect = None

    def __init__(self, name):
        self.name = name


class StubPool(Pool):
    warm_up = prepare = mark_failed = maintain = reason_to_give_up = release_workers = None

    def __init__(self, count):
        super().__init__(PoolSettings({}, 15, 5))
        self.workers = [WorkerState(Named(str(number)), 15) for number in range(count)]

    def ask(self, hosts=1, losses=0, is_movable=True):
        async def make():
            return PoolLease(self, hosts, None, is_movable)

        lease = asyncio.run(make())
        for _ in range(losses):
            lease.record_loss(has_progressed=True)
        self.enqueue(lease, first=losses > 0)
        return lease


def names(lease):
    return "".join(worker.name for worker in lease.workers)


def test_leases_are_served_in_order_within_a_share_of_the_descriptors():
    with descriptor_limit(3 * DESCRIPTOR_SHARE):
        pool = StubPool(2)
    first, second, third = pool.ask(2), pool.ask(2), pool.ask(1)
    assert list(map(names, (first, second, third))) == ["01", "", ""]  # the third would fit, but is behind
    pool.release(first)
    assert list(map(names, (second, third))) == ["01", "0"]


def test_no_worker_is_given_more_links_than_it_can_hold_unless_for_one_session():
    pool = StubPool(2)
    pool.budget = 10**6
    assert sum(bool(pool.ask(2).workers) for _ in range(MAX_WORKER_LINKS)) == MAX_WORKER_LINKS // 2
    pool = StubPool(2 * MAX_WORKER_LINKS)
    pool.budget = 1
    assert len(pool.ask(10**4).workers) == 2 * MAX_WORKER_LINKS


def test_a_busy_worker_is_avoided_only_by_work_that_can_move_and_a_suspect_by_all():
    pool = StubPool(3)
    pool.workers[0].busy_ticks = pool.workers[1].silent_ticks = 100
    assert names(pool.ask(3)) == "2"
    assert names(pool.ask(3, is_movable=False)) == "02"


def test_two_leases_that_have_lost_workers_twice_never_share_a_worker_or_hold_others_up():
    pool = StubPool(1)
    first, second = (pool.ask(losses=leases.MAX_LOSSES_WITHOUT_PROGRESS - 1) for _ in range(2))
    assert list(map(names, (first, second, pool.ask()))) == ["0", "", "0"]
    pool.release(first)
    assert names(second) == "0"


def test_progress_earns_more_moves_but_not_without_end():
    for has_progressed, limit in (False, leases.MAX_LOSSES_WITHOUT_PROGRESS), (True, leases.MAX_LOSSES):
        lease = StubPool(1).ask()
        *allowed, last = [lease.record_loss(has_progressed) for _ in range(limit)]
        assert not any(allowed)
        assert f"lost its workers {limit} times" in last
