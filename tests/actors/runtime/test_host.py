"""Actors, mailboxes and the host, driven by hand with no event loop."""

import asyncio
import sys

import pytest

from asynplex.actors.runtime import Actor, Message
from asynplex.actors.runtime.host import Host, OpenHost


class Number(Message):
    value: int


class Word(Message):
    text: str


class Other(Message):
    pass


class Doer(Actor[Number | Word]):
    """Lives the life it is given."""

    life: object

    async def run(self):
        return await self.life(self)


class Keen(Doer):
    urgent = True


class Bench(OpenHost):
    def __init__(self):
        super().__init__(0, 1, (0,), None)
        self.results = []

    def start(self, life, role=Doer, name="doer"):
        address = self.reserve(role, name, 0)
        self.spawn(role(life), address)
        return address

    def tell(self, to, *messages):
        for message in messages:
            self.send(to, to, message)
        assert not self.run_for(60)

    def finished(self, task, result):
        self.results.append(result)


@pytest.fixture
def host():
    host = Bench()
    yield host
    host.close()


async def take_one(actor):
    return await actor.mailbox.receive()


def test_selective_receive_takes_the_oldest_match_and_keeps_the_rest_in_order(host):
    async def life(actor):
        box = actor.mailbox
        taken = [await box.receive(Word), await box.receive(Number, where=lambda number: number.value > 1)]
        return [*taken, box.poll(Word), len(box), box.poll(Number), await box.receive()]

    address = host.start(life)
    host.tell(address, Number(1), Number(2), Number(3))
    assert host.results == []
    host.tell(address, Word("go"))
    assert host.results == [[Word("go"), Number(2), None, 2, Number(1), Number(3)]]


def test_an_unwanted_message_does_not_wake_an_actor(host):
    address = host.start(lambda actor: actor.mailbox.receive(Word))
    host.tell(address)
    host.deliver(address.number, Number(1))
    assert host.runnable == []
    host.deliver(address.number, Word("a"))
    host.deliver(address.number, Word("b"))
    assert len(host.runnable) == 1


def test_a_batch_lets_messages_pile_up_before_it_wakes_an_actor(host):
    async def life(actor):
        return [await actor.mailbox.receive(Word, batch=3), len(actor.mailbox)]

    early, late = host.start(life), host.start(life)
    host.tell(early, Word("a"), Word("b"))
    host.tell(late, Number(1), Number(2), Number(3))
    assert host.results == []
    host.tell(early, Number(1))
    host.tell(late, Word("c"))
    assert host.results == [[Word("a"), 2], [Word("c"), 3]]


def test_a_receive_can_be_driven_as_an_iterator(host):
    """As it is under a debugger, and by Python 3.12 and later."""

    async def life(actor):
        steps = actor.mailbox.receive().__await__()
        next(iter(steps))
        actor.send(actor.address, Word("a"))
        try:
            next(steps)
        except StopIteration as end:
            return end.value

    host.tell(host.start(life))
    assert host.results[0] == Word("a")


@pytest.mark.parametrize("traced", [False, True])
def test_a_hop_keeps_no_reference_to_its_message_even_under_a_debugger(host, traced):
    async def life(actor):
        total = 0
        for batch in 1, 1, 2, 1:
            total += (await actor.mailbox.receive(Number, batch=batch)).value
        return total

    def follow(frame, event, argument):
        return follow

    message, debugger = Number(2), sys.gettrace()
    before = sys.getrefcount(message)
    sys.settrace(follow if traced else None)
    try:
        address = host.start(life)
        for _ in range(4):
            host.tell(address, message)
    finally:
        sys.settrace(debugger)
    assert host.results == [8]
    assert sys.getrefcount(message) == before


def test_types_are_checked_at_both_ends(host):
    with pytest.raises(TypeError, match="sent Other to doer, which does not accept it"):
        host.tell(host.start(take_one), Other())
    with pytest.raises(TypeError, match="picky waits for Other"):
        host.tell(host.start(lambda actor: actor.mailbox.receive(Other), name="picky"))
    assert Keen.accepts == {Number, Word}


def test_messages_wait_for_an_actor_yet_to_start_and_are_dropped_after_it_ends(host):
    address = host.reserve(Doer, "late", 0)
    host.tell(address, Number(1))
    host.spawn(Doer(take_one), address)
    host.tell(address)
    host.tell(address, Number(2))
    assert (host.results, host.cells, host.early) == ([Number(1)], {}, {})


def test_a_stop_that_overtakes_the_start_still_holds(host):
    address = host.reserve(Doer, "late", 0)
    host.stop(address)
    host.spawn(Doer(take_one), address)
    host.tell(address, Number(1))
    assert (host.results, host.cells) == ([], {})


def test_stopping_an_actor_runs_its_cleanup_and_nothing_more(host):
    log = []

    async def life(actor):
        try:
            log.append(await actor.mailbox.receive())
        finally:
            log.append("cleanup")

    address = host.start(life)
    host.tell(address)
    host.deliver(address.number, Number(1))
    host.stop(address)
    host.tell(address)
    assert (log, host.results) == (["cleanup"], [None])


def test_urgent_actors_go_first(host):
    async def life(actor):
        return actor.address.name

    host.start(life, name="first")
    host.start(life, name="second")
    host.tell(host.start(life, Keen, "urgent"))
    assert host.results == ["urgent", "first", "second"]


def test_an_error_names_its_actor(host):
    async def life(actor):
        raise KeyError

    with pytest.raises(KeyError) as caught:
        host.tell(host.start(life, name="clumsy"))
    assert (caught.value.__notes__, host.cells) == (["in actor clumsy"], {})


@pytest.mark.parametrize(
    ("misuse", "cause"),
    [
        (lambda actor: actor.reserve(Doer, host=3), "cannot place Doer on host 3"),
        (lambda actor: actor.spawn(actor), "already been started"),
        (lambda actor: actor.spawn(Doer(take_one), actor.address), "already runs"),
        (lambda actor: actor.spawn(Doer(take_one), actor.reserve(Keen)), "reserved for a Keen"),
        (lambda actor: Doer(take_one).send(actor.address, Number(1)), "has not been started"),
    ],
)
def test_misuse_is_explained(host, misuse, cause):
    with pytest.raises((TypeError, ValueError, RuntimeError), match=cause):
        host.tell(host.start(misuse))


def test_a_bare_host_cannot_wait_for_a_future(host):
    loop = asyncio.new_event_loop()
    with pytest.raises(TypeError, match="may await only its mailbox"):
        host.tell(host.start(lambda actor: loop.create_future()))
    loop.close()


def test_hosts_never_give_out_the_same_number():
    hosts = [Host(index, 3, (0, 1, 2), None) for index in range(3)]
    numbers = {host.reserve(Doer, "a", place).number for host in hosts for place in (0, 1, 2, 2)}
    assert len(numbers) == 12
