"""The long steps of the solves in one loop leave a core for that loop."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import pytest

from asynplex.actors.runtime import Actor, Message
from asynplex.transport import LocalTransport, offload_limit, time_slices


class Offloader(Actor[Message]):
    step: Callable[[], object]

    async def run(self):
        return await self.offload(self.step)


class QuickOffloader(Offloader):
    mailbox_only = True


class CountingExecutor(ThreadPoolExecutor):
    submitted = 0

    def submit(self, *arguments):
        self.submitted += 1
        return super().submit(*arguments)


@pytest.fixture(autouse=True)
def three_cores(monkeypatch):
    monkeypatch.setattr(time_slices, "usable_cores", lambda: 3)
    monkeypatch.setattr(offload_limit, "MAX_HOLD_SECONDS", 3600)


async def many_passes():
    for _ in range(200):
        await asyncio.sleep(0)


def test_steps_wait_for_a_core_and_a_cancelled_run_gives_up_its_place():
    async def main():
        asyncio.get_running_loop().set_default_executor(executor := CountingExecutor(8))
        may_end = threading.Event()
        runs = [asyncio.create_task(LocalTransport().run(QuickOffloader(may_end.wait))) for _ in range(6)]
        try:
            for cancelled, submitted in (2, 2), (0, 2), (None, 3):
                await many_passes()
                assert executor.submitted == submitted
                if cancelled is not None:
                    runs.pop(cancelled).cancel()
        finally:
            may_end.set()
        assert await asyncio.gather(*runs) == [True] * 4
        assert executor.submitted == 5

    asyncio.run(main())


@pytest.mark.parametrize(("role", "hold"), [(QuickOffloader, 0.001), (Offloader, 3600)])
def test_neither_very_long_steps_nor_those_of_tasks_hold_up_others(monkeypatch, role, hold):
    async def main():
        asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(8))
        barrier = threading.Barrier(5, timeout=60)
        return await asyncio.gather(*(LocalTransport().run(role(barrier.wait)) for _ in range(5)))

    monkeypatch.setattr(offload_limit, "MAX_HOLD_SECONDS", hold)
    assert sorted(asyncio.run(main())) == list(range(5))
