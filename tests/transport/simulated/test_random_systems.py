"""Random systems that use time, watches and requests, under faults. The searches must agree."""

from random import Random

import pytest

from asynplex.actors.runtime import Actor, Ended, Request
from asynplex.testing.conformance.sample_actors import Number, PlainError
from asynplex.transport.simulated import (
    Duplicate,
    Lose,
    Partition,
    SimulatedTransport,
    explore,
    shrink,
    sweep,
)
from tests.transport.simulated.systems import in_loop

VERBS = ["send", "send", "receive", "receive", "ask", "sleep", "send_after", "watch", "fail"]


class Poke(Request[Number]):
    pass


class Player(Actor[Number | Poke | Ended]):
    """Follows its lines, and writes down what it sees."""

    lines: list
    peers: list
    seen: list

    async def run(self):
        for verb, other, seconds in self.lines:
            to, number = self.peers[other], Number(self.address.number, len(self.seen))
            try:
                if verb == "send":
                    self.send(to, number)
                elif verb == "send_after":
                    self.send_after(seconds, to, number)
                elif verb == "sleep":
                    await self.sleep(seconds)
                elif verb == "watch":
                    self.watch(to)
                elif verb == "ask":
                    self.seen.append(await self.ask(to, Poke(), timeout=seconds))
                elif verb == "receive":
                    message = await self.mailbox.receive(timeout=seconds)
                    self.seen.append(repr(message))
                    if isinstance(message, Poke):
                        self.reply(message, number)
                else:
                    raise PlainError
            except TimeoutError:
                self.seen.append("timeout")


class Director(Actor[Ended]):
    seed: int

    async def run(self):
        random = Random(self.seed)
        peers = [self.reserve(Player, name) for name in "ab"]
        seen = [[] for _ in peers]
        for index, address in enumerate(peers):
            lines = [(random.choice(VERBS), 1 - index, random.choice([1, 1.7, 3.1])) for _ in range(2)]
            self.watch(self.spawn(Player(lines, peers, seen[index]), address))
        for _ in peers:
            await self.mailbox.receive()
        return repr(seen)


@pytest.mark.parametrize("seed", [1, 4, 5, 7, 8, 9, 22, 35, 70])  # whose orderings are few enough to explore
@in_loop
async def test_every_outcome_of_a_sweep_is_explored_replays_and_survives_shrinking(seed):
    faults = [[], [Lose(rate=0.3)], [Duplicate(rate=0.3)], [Partition("a", seconds=1.3, rate=0.3)]][seed % 4]
    schedules = {}

    async def scenario(transport):
        outcome = await transport.run(Director(seed))
        schedules[outcome] = transport.schedule
        return outcome

    (await sweep(scenario, 30, faults=faults)).check()
    swept = dict(schedules)
    schedules.clear()
    assert (await explore(scenario, faults=faults)).complete
    assert swept and swept.keys() <= schedules.keys()
    for outcome, schedule in swept.items():

        async def avoiding(transport, outcome=outcome):
            assert await transport.run(Director(seed)) != outcome

        small = await shrink(avoiding, schedule)
        for each in schedule, small.schedule:
            replay = SimulatedTransport.replay(each)
            replay._warns = False
            assert await replay.run(Director(seed)) == outcome
