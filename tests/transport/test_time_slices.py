"""The hosts in one loop share a time slice. The clock here is a counter, which each step of work advances."""

import asyncio

import pytest

from asynplex.transport import time_slices
from asynplex.transport.time_slices import SLICE_SECONDS, scheduler_of


class Clock:
    now = 0.0


class Host:
    """Works in steps of a tenth of a slice."""

    def __init__(self, clock, steps):
        self.clock, self.steps = clock, steps

    def use_slice(self, seconds):
        deadline = self.clock.now + seconds
        while True:
            self.clock.now += SLICE_SECONDS / 10
            self.steps -= 1
            if not self.steps or self.clock.now >= deadline:
                return self.steps > 0


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(time_slices, "monotonic", lambda: clock.now)
    return clock


def test_twenty_busy_hosts_hold_the_loop_as_long_as_one_and_advance_together(clock):
    async def main():
        scheduler, hosts = scheduler_of(asyncio.get_running_loop()), [Host(clock, 200) for _ in range(20)]
        for host in hosts:
            scheduler.add(host)
        while any(host.steps for host in hosts):
            before = clock.now
            await asyncio.sleep(0)
            assert clock.now - before < 1.6 * SLICE_SECONDS
            assert max(host.steps for host in hosts) - min(host.steps for host in hosts) <= 40

    asyncio.run(main())


def test_a_host_that_wakes_does_not_wait_for_the_busy_ones_or_starve_them(clock):
    async def main():
        scheduler, busy = scheduler_of(asyncio.get_running_loop()), [Host(clock, 10**6) for _ in range(20)]
        for host in busy:
            scheduler.add(host)
        for _ in range(100):
            await asyncio.sleep(0)
        before = clock.now
        scheduler.add(quick := Host(clock, 1))
        while quick.steps:  # noqa: ASYNC110 (it counts passes)
            await asyncio.sleep(0)
        assert clock.now - before < 2 * SLICE_SECONDS
        left = sum(host.steps for host in busy)
        for _ in range(100):
            scheduler.add(Host(clock, 9))
            await asyncio.sleep(0)
        assert left - sum(host.steps for host in busy) >= 90

    asyncio.run(main())
