import numpy as np
import pytest

from asynplex.actors.runtime import Actor, Address, Message
from asynplex.transport import simulated
from asynplex.transport.simulated import LAN, Deadlock, Livelock, Pct, SimulatedTransport
from tests.transport.simulated.systems import Done, Note, Waiter, Writer, in_loop


class Choosy(Actor[Note | Done]):
    async def run(self):
        self.spawn(Writer(7, 1, self.address))
        self.spawn(Waiter())
        self.spawn(Waiter())
        self.send(self.reserve(Waiter, "ghost"), Note(0, 0))
        await self.mailbox.receive(Note, Done, where=lambda message: False)


@in_loop
async def test_a_deadlock_says_who_waits_for_what_and_how_to_see_it_again():
    with pytest.raises(Deadlock) as caught:
        await SimulatedTransport(12, policy=Pct(2), machine=LAN).run(Choosy())
    assert caught.value.waiting == {"Choosy": ("N1/N2", "Done"), "Waiter": ("N1/N2",), "Waiter#2": ("N1/N2",)}
    report = str(caught.value)
    assert "Choosy waits for N1/N2 (Note) or Done that passes its filter at test_stalls.py:" in report
    assert "its mailbox holds Note(author=7, number=0)" in report
    assert "never spawned: ghost" in report

    with pytest.raises(Deadlock) as again:
        await eval(report.partition("to see it again: ")[2], vars(simulated).copy()).run(Choosy())
    assert str(again.value) == report


class Hoarder(Actor[Note]):
    async def run(self):
        self.send(self.address, Note(0, 0))
        await self.mailbox.receive(batch=2)


@in_loop
async def test_a_deadlock_names_a_batch_that_never_filled():
    with pytest.raises(Deadlock, match=r"Hoarder waits for N1/N2 \(Note\) in a batch of 2 at"):
        await SimulatedTransport().run(Hoarder())


class Ball(Message):
    back_to: Address
    mark: object


class Wall(Actor[Ball]):
    async def run(self):
        while True:
            ball = await self.mailbox.receive()
            self.send(ball.back_to, ball)


class Player(Actor[Ball]):
    mark: object

    async def run(self):
        wall = self.spawn(Wall())
        for throw in range(1000):
            self.send(wall, Ball(self.address, self.mark(throw)))
            await self.mailbox.receive()
        return "tired"


@pytest.mark.parametrize("mark", [lambda throw: 0, lambda throw: throw % 7, lambda throw: np.zeros(3)])
@in_loop
async def test_going_round_in_circles_is_a_livelock(mark):
    with pytest.raises(Livelock, match=r"(?s)repeating: .*Ball from Wall reaches Player.*seed=3"):
        await SimulatedTransport(3, patience=200).run(Player(mark))


@pytest.mark.parametrize("mark", [int, lambda throw: np.full(2000, throw), lambda throw: {"n": [throw]}])
@in_loop
async def test_new_messages_are_progress(mark):
    assert await SimulatedTransport(patience=200).run(Player(mark)) == "tired"


@in_loop
async def test_a_progress_label_overrides_novelty():
    assert await SimulatedTransport(patience=200, progress="Ball").run(Player(lambda throw: 0)) == "tired"
    with pytest.raises(Livelock, match="no Done was sent in the last 200 steps"):
        await SimulatedTransport(patience=200, progress="Done").run(Player(int))
