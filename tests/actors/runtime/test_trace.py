import asyncio
import itertools

import msgpack
import numpy as np

from asynplex.actors.runtime import Actor, Address, Message
from asynplex.actors.runtime.observers import Observers, traces_in
from asynplex.actors.runtime.trace import Trace, describe
from asynplex.transport import LocalTransport


class Job(Message, sent_at="A1", received_at="B1"):
    number: int
    reply_to: Address
    payload: object = None


class Done(Message):
    number: int


class Backwards(Actor[Job]):
    async def run(self):
        for number in (1, 0):
            job = await self.mailbox.receive(where=lambda job, number=number: job.number == number)
            await self.worked("grind", 10 + number)
            self.send(job.reply_to, Done(number))


class Boss(Actor[Done]):
    async def run(self):
        worker = self.spawn(Backwards())
        for number in range(3):
            self.send(worker, Job(number, self.address))
        return [(await self.mailbox.receive()).number for _ in range(2)]


def traced(**options):
    trace = Trace(**options)
    trace.clock = itertools.count(100).__next__
    assert asyncio.run(LocalTransport().run(Boss(), observer=trace)) == [1, 0]
    return trace


def test_spans_name_the_actor_the_step_and_its_work():
    trace = traced()
    first, second = trace.spans()
    assert trace.actors() == ["Boss", "Backwards"]
    assert (first.actor, first.step, first.work, second.work) == ("Backwards", "grind", 11, 10)
    assert 0 < first.start < first.end < second.start < second.end < 100


def test_sends_are_paired_with_receipts_made_out_of_order():
    zero, one, two, *replies = traced().transfers()
    assert (zero.sender, zero.receiver, zero.label) == ("Boss", "Backwards", "A1")
    assert zero.sent < one.sent < one.received < zero.received
    assert two.received is None
    assert [reply.label for reply in replies] == ["Done", "Done"]


def test_events_cross_the_wire_and_merge_on_another_clock():
    whole = traced()
    here, there = Trace(), Trace()
    here.merge(event for event in whole.events if event[3] == "Boss")
    there.merge((event for event in whole.events if event[3] != "Boss"), offset=5000)
    here.merge(msgpack.unpackb(msgpack.packb(there.drain())), offset=-5000)
    assert there.events == []
    assert (here.spans(), here.transfers()) == (whole.spans(), whole.transfers())


def test_a_full_trace_counts_what_it_drops():
    trace = traced(limit=4)
    assert (len(trace.events), trace.dropped) == (4, len(traced().events) - 4)


def test_descriptions_leave_out_bulky_fields():
    job = Job(3, Address(0, 1, "Boss", Boss), np.zeros(1000))
    assert describe(job) == "Job(number=3, reply_to=<Boss>)"


def test_each_of_several_observers_sees_everything():
    first, second = Trace(), Trace()
    both = Observers(first, Observers(second))
    asyncio.run(LocalTransport().run(Boss(), observer=both))
    assert traces_in(both) == [first, second]
    assert len(first.events) == len(second.events) == len(traced().events)


def test_a_span_covers_an_offloaded_step_but_not_the_wait_before_it():
    now = [0]

    class Lifter(Actor[Job]):
        async def run(self):
            job = await self.mailbox.receive()
            await self.offload(lambda: now.append(now[-1] + 7))
            await self.worked("lift")
            self.send(job.reply_to, Done(0))

    class Dawdler(Actor[Done]):
        async def run(self):
            lifter = self.spawn(Lifter())
            await asyncio.sleep(0.001)
            now.append(100)
            self.send(lifter, Job(0, self.address))
            await self.mailbox.receive()

    trace = Trace()
    trace.clock = lambda: now[-1]
    asyncio.run(LocalTransport().run(Dawdler(), observer=trace))
    assert [span[1:4] for span in trace.spans()] == [("lift", 100, 107)]
