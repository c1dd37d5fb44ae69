"""What an observer in the caller's process is shown of the actors on workers."""

import asyncio
import threading
from collections import Counter

import pytest

from asynplex import solve
from asynplex.actors.runtime import Actor, Address, Ended, Message, Observer
from asynplex.actors.runtime.trace import Trace
from asynplex.testing.conformance.sample_actors import PlainError, Raiser, Script
from asynplex.testing.conformance.sample_messages import Number
from asynplex.transport import LocalTransport
from tests.transport.kit.plugged import InLoopWorker, Plugged
from tests.transport.problems import packing


class Guarded(Message, sent_at="G1"):
    """It cannot cross between hosts, and does not need to."""

    number: int
    lock: object


class Homebody(Actor[Guarded | Ended]):
    to: Address[Number]

    async def run(self):
        self.send(self.address, Guarded(3, threading.Lock()))
        await self.mailbox.receive()
        await self.worked("think", 5)
        self.watch(self.spawn(Raiser("plain")))
        await self.mailbox.receive()
        self.send(self.to, Number(0, 0))


class Recorder(Observer):
    def __init__(self):
        self.actors, self.messages, self.steps, self.resumptions = [], [], [], set()

    def spawned(self, actor):
        self.actors.append(actor)

    def resumed(self, address):
        self.resumptions.add(address.name)

    def sent(self, sender, to, message):
        self.messages.append((sender.name, to.name, message))

    def worked(self, address, step, work):
        self.steps.append((address.name, step, work))


async def visit(root):
    root.start(Homebody(root.address))
    await root.mailbox.receive()


def test_what_cannot_cross_is_shown_with_its_own_type_and_a_stand_in_for_the_field():
    asyncio.run(Plugged(InLoopWorker).run(Script(visit), observer=(seen := Recorder())))
    guarded, ended, _ = (message for *_, message in seen.messages)
    assert (type(guarded), guarded.label, guarded.number) == (Guarded, "G1", 3)
    assert "_thread.lock object" in guarded.lock
    assert isinstance(ended.error, PlainError) and ended.address.name == "Raiser"
    assert [(type(actor), actor.address.host) for actor in seen.actors] == [
        (Script, 0),
        (Homebody, 1),
        (Raiser, 1),
    ]
    assert seen.actors[2].kind == "plain"
    assert seen.steps == [("Homebody", "think", 5)]
    assert "Homebody" in seen.resumptions


def test_an_observers_error_at_a_workers_event_ends_the_run():
    class Fussy(Observer):
        def worked(self, address, step, work):
            raise KeyError(step)

    with pytest.raises(KeyError, match="think"):
        asyncio.run(Plugged(InLoopWorker).run(Script(visit), observer=Fussy()))


def test_an_observer_sees_every_message_of_a_solve_that_a_trace_does(transport):
    seen, trace = Recorder(), Trace()
    asyncio.run(solve(packing(40), 2, transport, observer=[seen, trace]))
    observed = Counter((sender, to, message.label) for sender, to, message in seen.messages)
    assert observed == Counter((each.sender, each.receiver, each.label) for each in trace.transfers())
    assert {"iteration 0", "iteration 1", "basis manager"} <= {sender for sender, *_ in observed}


def test_a_list_may_hold_only_observers():
    with pytest.raises(TypeError, match="each observer must be an Observer"):
        asyncio.run(LocalTransport().run(Script(visit), observer=[Observer(), print]))
