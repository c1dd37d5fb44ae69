"""Timers, watches and questions, at their edges. The conformance suite has their ordinary use."""

import asyncio
import copy
import gc
import math
import pickle
import weakref
from contextlib import asynccontextmanager
from dataclasses import field

import pytest

from asynplex.actors.runtime import Actor, Ended, Message, Request
from asynplex.actors.runtime.observer import Observer
from asynplex.actors.runtime.timers import SLACK
from asynplex.actors.runtime.watches import KEPT_ERRORS
from asynplex.testing.conformance import sample_actors
from asynplex.testing.conformance.sample_actors import Block, Number, Script, Square, Squared, Squarer
from asynplex.transport import LocalTransport, System
from asynplex.transport.blocking import BlockingHost


def play(life, observer=None):
    return asyncio.run(LocalTransport().run(Script(life), observer=observer))


def test_a_released_actor_may_have_arguments_named_like_the_new_verbs():
    class Old(Actor[Number]):
        now: float
        reply: str
        watch: bool = True

    old = Old(1.5, "yes")
    assert (old.now, old.reply, old.watch) == (1.5, "yes", True)
    with pytest.raises(TypeError, match="missing 2"):
        Old()


@pytest.mark.parametrize(
    ("misuse", "cause"),
    [
        (lambda root: root.sleep(math.nan), "not nan"),
        (lambda root: root.mailbox.receive(timeout="1"), "number of seconds, not '1'"),
        (lambda root: root.send_after(1, root.address, Squared(1)), "does not accept"),
        (lambda root: root.ask(root.address, Number(0, 0)), r"must extend Request\[Reply\]"),
        (lambda root: root.ask(root.address, Square(1)), "does not accept"),
        (lambda root: Squarer.watch(Squarer(), root.address), "Squarer must accept Ended"),
    ],
)
def test_misuse_is_explained(misuse, cause):
    with pytest.raises((TypeError, ValueError, RuntimeError), match=cause):
        play(misuse)


def test_a_time_that_has_passed_still_gives_a_message_that_is_there():
    async def life(root):
        root.send(root.address, Number(0, 1))
        root.send(root.address, Number(0, 2))
        first = await root.mailbox.receive(timeout=-1)
        second = await root.mailbox.receive(timeout=0, batch=5)
        await sample_actors.raises(TimeoutError, root.mailbox.receive(timeout=-1))
        return first.value, second.value

    assert play(life) == (1, 2)


def test_a_timeout_leaves_other_messages_and_later_waits_alone():
    async def life(root):
        root.send(root.address, Number(0, 1))
        await sample_actors.raises(TimeoutError, root.mailbox.receive(Block, timeout=0))
        root.send_after(0, root.address, Number(0, 2))
        second = await root.mailbox.receive(where=lambda number: number.value == 2, timeout=0.001)
        await root.sleep(0.003)
        return second.value, (await root.mailbox.receive()).value

    assert play(life) == (2, 1)


def test_timers_fire_while_actors_are_busy_and_with_no_loop():
    async def life(root):
        relay = root.spawn(sample_actors.Relay(root.address))
        root.send_after(0.001, root.address, Number(1, 0))
        while not root.mailbox.poll(Number):
            root.send(relay, Block(None))
            await root.mailbox.receive(Block)
        await root.sleep(0.001)
        return "done"

    host = BlockingHost(Script(life), None)
    assert host.run_until(math.inf) and host.result == play(life) == "done"


def test_answered_and_abandoned_questions_leave_nothing_behind():
    async def life(root):
        squarer, host = root.spawn(Squarer()), root.running_host()
        for _ in range(20 * SLACK):
            await root.ask(squarer, Square(2), timeout=3600)
        await sample_actors.raises(TimeoutError, root.ask(squarer, Square(2, delay=0.002), timeout=0))
        await root.ask(squarer, Square(2))
        kept = sum(type(each).__name__ == "Timer" for each in gc.get_objects())
        return len(host.asks), len(host.early), len(host.directory.unused), kept < 3 * SLACK

    gc.collect()
    assert play(life) == (0, 0, 0, True)


def test_only_recent_errors_are_kept_for_a_late_watcher():
    async def life(root):
        children, first = [], None
        for _ in range(KEPT_ERRORS + 1):
            children.append(root.spawn(sample_actors.Raiser("plain")))
            root.watch(children[-1])
            error = (await root.mailbox.receive(Ended)).error
            first = first or weakref.ref(error)
        for child in children[:2]:
            root.watch(child)
        gc.collect()
        return first(), [type((await root.mailbox.receive()).error) for _ in range(2)]

    assert play(life) == (None, [RuntimeError, sample_actors.PlainError])


def test_a_watcher_cannot_hide_an_observers_error_or_the_roots():
    class Strict(Observer):
        def sent(self, sender, to, message):
            assert not isinstance(message, Number), "no numbers"

    async def watching(root):
        root.watch(root.spawn(sample_actors.Counter(root.address, 0, 1)))
        await root.mailbox.receive(Ended)

    async def watched(root):
        root.spawn(Script(lambda child: child.watch(root.address) or child.mailbox.receive()))
        await root.sleep(0)
        raise KeyError

    with pytest.raises(AssertionError, match="no numbers"):
        play(watching, Strict())
    with pytest.raises(KeyError):
        play(watched)


class Checked(Request[Squared]):
    items: list[int] = field(default_factory=list)

    def __post_init__(self):
        assert len(self.items) < 3


class Bare(Request[Squared | Number]):
    pass


@pytest.mark.parametrize("request_", [Square(1, 2.0), Square(1), Checked([1]), Bare()], ids=repr)
def test_a_request_is_an_ordinary_message(request_):
    addressed = request_.addressed("here")
    assert (request_.reply_to, addressed.reply_to, addressed) == (None, "here", request_)
    assert copy.copy(addressed).reply_to == pickle.loads(pickle.dumps(addressed)).reply_to == "here"
    assert isinstance(addressed, Message)


def test_asking_without_pause_leaves_the_loop_its_turns():
    async def main():
        async with System(Squarer()) as system:
            other = asyncio.create_task(asyncio.sleep(0.001))
            while not other.done():
                assert await system.ask(Square(2)) == Squared(4)

    asyncio.run(main())


def test_a_cancelled_ask_or_wait_leaves_the_system_running():
    async def main():
        system = System(Squarer())
        with pytest.raises(RuntimeError, match="not been started"):
            system.send(Square(1))
        async with system:
            for waiting in system.ask(Square(1, delay=0.001)), system.wait():
                task = asyncio.ensure_future(waiting)
                await asyncio.sleep(0)
                task.cancel()
            assert await system.ask(Square(3)) == Squared(9)
            with pytest.raises(RuntimeError, match="already been started"):
                await system.start()
        await system.close()
        with pytest.raises(RuntimeError, match="has ended"):
            system.send(Square(1))

    asyncio.run(main())


def test_a_start_that_is_cancelled_leaves_nothing_running():
    class Slow(LocalTransport):
        @asynccontextmanager
        async def session(self, hosts=1, observer=None):
            yield await asyncio.Event().wait()

    async def main():
        system = System(Squarer(), Slow())
        await sample_actors.raises(TimeoutError, asyncio.wait_for(system.start(), 0.001))
        await system.close()
        return len(asyncio.all_tasks())

    assert asyncio.run(main()) == 1
