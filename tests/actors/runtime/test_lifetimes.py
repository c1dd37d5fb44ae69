"""What a host keeps of actors that have ended, and the order in which it runs those that have not."""

import asyncio
import gc
import sys
import tracemalloc
import weakref

import pytest

from asynplex.actors.runtime import Actor, Ended
from asynplex.actors.runtime.directory import Directory
from asynplex.actors.runtime.observer import Observer
from asynplex.testing.conformance import scenarios
from asynplex.testing.conformance.sample_actors import Counter, Number, Relay, Script
from asynplex.testing.conformance.scenarios import Echo, Job, Root, serve
from asynplex.transport import LocalTransport, time_slices


def test_memory_does_not_grow_with_actors_asks_or_puts():
    async def life(root):
        sizes = []
        tracemalloc.start()
        try:
            for count in 200, 1500:
                for _ in range(count):
                    child = root.start(serve, mailbox_capacity=1)
                    await root.put(child, Job(0))
                    await root.ask(child, Echo("drain"), timeout=60)
                    root.stop(child)
                    await root.hear()
                    await root.error_of(child)
                    root.send(child, Job(1))
                gc.collect()
                sizes.append(tracemalloc.get_traced_memory()[0])
        finally:
            tracemalloc.stop()
        return sizes[1] - sizes[0]

    assert asyncio.run(LocalTransport().run(Root(life))) < 50_000  # one number for each actor would be more


@pytest.mark.parametrize("mailbox_only", [False, True])
def test_an_actor_that_has_ended_is_freed_without_the_garbage_collector(mailbox_only):
    async def life(root):
        child = type("Child", (Relay,), {"mailbox_only": mailbox_only})(root.address)
        root.watch(address := root.spawn(child))
        child = weakref.ref(child)
        root.send(address, Number(0, 0))
        await root.mailbox.receive()
        root.stop(address)
        await root.mailbox.receive(Ended)
        return child()

    gc.disable()
    try:
        assert asyncio.run(LocalTransport().run(Script(life))) is None
    finally:
        gc.enable()


def test_news_from_a_third_host_may_overtake_a_reservation():
    directory = Directory(span=3)
    assert directory.is_unused(7) and directory.may_start(7)
    directory.note_early_stop(10)
    for number in 4, 7, 10:
        directory.announce(number)
    assert [directory.is_unused(number) for number in (4, 7, 10, 13)] == [True, False, False, True]
    assert [directory.may_start(10), directory.may_start(10)] == [False, True]
    assert (directory.unused, directory.used_early, directory.early_stops) == ({4}, set(), {})


class Order(Observer):
    def __init__(self):
        self.events = []

    def received(self, address, message):
        self.events.append((address.number, repr(message)))


def test_the_length_of_a_time_slice_does_not_change_a_local_run(monkeypatch):
    async def life(root):
        relays = [root.spawn(Relay(root.address)) for _ in range(3)]
        for sender, relay in enumerate(relays):
            root.watch(relay)
            root.spawn(Counter(relay, sender, 100))
        for count in range(150):
            await root.mailbox.receive()
            if count == 50:
                root.stop(relays[0])
                root.spawn(Counter(root.address, 3, 50))

    orders = []
    for seconds in 0, 1e-5, 60:
        monkeypatch.setattr(time_slices, "SLICE_SECONDS", seconds)
        asyncio.run(LocalTransport().run(Script(life), observer=(order := Order())))
        orders.append(order.events)
    assert orders[0] == orders[1] == orders[2]


def test_an_urgent_task_goes_first():
    class Urgent(Relay):
        urgent = True

    async def life(root):
        relays = [root.spawn(kind(root.address)) for kind in (Relay, Urgent)]
        await root.sleep(0)
        for value, relay in enumerate(relays):
            root.send(relay, Number(0, value))
        return [(await root.mailbox.receive()).value for _ in relays]

    assert asyncio.run(LocalTransport().run(Script(life))) == [1, 0]


def test_a_spawn_where_an_actor_is_still_stopping_names_the_remedy():
    async def life(root):
        child = root.start(scenarios.serve_and_clean_up)
        await root.hear()
        root.stop(child)
        root.start(serve, child)

    with pytest.raises(ValueError, match="still stopping: wait for its `Ended`"):
        asyncio.run(LocalTransport().run(Root(life)))


def test_an_actor_may_have_arguments_named_like_newer_members():
    class Old(Actor[Number]):
        put: float
        random: bool
        capacity: int

    old = Old(1.5, True, 0)
    assert (old.put, old.random, old.capacity, old.mailbox_capacity) == (1.5, True, 0, None)


@pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are evaluated at once before Python 3.14")
def test_an_annotation_may_name_a_class_that_comes_later():
    class Early(Actor[Number]):
        later: Later  # noqa: F821
        now: float

    class Later:
        pass

    assert Early(Later(), 1.0).now == 1.0
