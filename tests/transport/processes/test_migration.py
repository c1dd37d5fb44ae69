import asyncio
import os
import socket

import pytest

from asynplex.transport.processes.migration import FIRST_BACKOFF, MAX_BACKOFF, Migration
from asynplex.transport.processes.ring import RingLink, new_memory
from asynplex.transport.remote.codec import Codec
from asynplex.transport.remote.control import Clock
from asynplex.transport.wire.registry import Registry

pytestmark = pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="only Linux names its cores")


@pytest.fixture
def requests(monkeypatch):
    """The sets of cores that are asked for. The thread really stays on core `min(requests[0])`."""
    allowed, set_affinity = os.sched_getaffinity(0), os.sched_setaffinity
    found = [{min(allowed), max(allowed) + 1}]
    set_affinity(0, {min(allowed)})
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: found[0])
    monkeypatch.setattr(os, "sched_setaffinity", lambda _, cores: found.append(cores))
    yield found
    set_affinity(0, allowed)


@pytest.mark.parametrize(("writer", "reader", "moves"), [(1, 2, True), (2, 1, False), (0, 1, False)])
def test_the_later_of_two_workers_on_one_core_moves_and_is_not_pinned(requests, writer, reader, moves):
    async def main():
        memory, (near, far) = new_memory(), socket.socketpair()
        ends = RingLink("", writer, reader, memory, near), RingLink("", reader, writer, memory, far)
        os.close(memory)
        Codec(Registry()).tell(ends[0], Clock(0.0))
        ends[1].flush()
        for end in ends:
            end.close()

    asyncio.run(main())
    allowed = requests[0]
    assert requests[1:] == ([{max(allowed)}, allowed] if moves else [])


def test_moves_back_off_and_end_if_there_is_no_other_core(requests):
    migration = Migration()
    migration.leave(0)
    assert migration.backoff == 2 * FIRST_BACKOFF
    for _ in range(20):
        migration.leave(0)
    assert migration.backoff == MAX_BACKOFF
    requests[:] = [{3}]
    migration.leave(3)
    assert (requests, migration.due) == ([{3}], float("inf"))


def test_a_refusal_to_move_is_no_error(monkeypatch, requests):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(os, "sched_setaffinity", refuse)
    migration = Migration()
    migration.leave(0)
    assert migration.due > 0
