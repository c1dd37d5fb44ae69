"""Find, shrink and replay a race in actors of your own, then sweep orderings over an LP.

A client changes a price in a store, and tells the cache to forget its copy. If the cache was fetching
the old price just then, it may keep that price for ever.
"""

import asyncio
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import asynplex
from asynplex.actors.checkers import Invariants
from asynplex.actors.runtime import Actor, Address, Message
from asynplex.transport import LocalTransport, Transport
from asynplex.transport.simulated import SimulatedTransport, explore, shrink, sweep


class Price(Message):
    """The reply to a `Get`."""

    amount: int


class Saved(Message):
    """The store's reply to a `Put`."""


class Get(Message):
    """A request for the price."""

    reply_to: Address[Price]


class Put(Message):
    """A request to change the price."""

    amount: int
    reply_to: Address[Saved]


class Forget(Message):
    """An order to the cache to invalidate its copy."""


class Store(Actor[Get | Put]):
    """The actor that holds the true price."""

    amount: int

    async def run(self) -> None:
        while True:
            request = await self.mailbox.receive()
            if isinstance(request, Get):
                self.send(request.reply_to, Price(self.amount))
            else:
                self.amount = request.amount
                self.send(request.reply_to, Saved())


class Cache(Actor[Get | Price | Forget]):
    """An actor that keeps a copy of the price. It has a race unless `fixed` is set."""

    store: Address[Get]
    fixed: bool

    async def run(self) -> None:
        copy: Price | None = None
        while True:
            request = await self.mailbox.receive(Get, Forget)
            if isinstance(request, Forget):
                copy = None
                continue
            price = copy
            if price is None:
                self.send(self.store, Get(self.address))
                if not self.fixed:
                    # The bug: "there is no copy, so there is nothing to forget".
                    while isinstance(reply := await self.mailbox.receive(Price, Forget), Forget):
                        pass
                else:
                    reply = await self.mailbox.receive(Price)  # a Forget waits in the mailbox
                price = copy = reply
            self.send(request.reply_to, price)


class Client(Actor[Price | Saved]):
    """The root actor, which changes the price and then returns what it reads through the cache."""

    fixed: bool

    async def run(self) -> int:
        store = self.spawn(Store(10))
        cache = self.spawn(Cache(store, self.fixed))
        self.send(cache, Get(self.address))
        self.send(store, Put(20, self.address))
        await self.mailbox.receive(Saved)
        self.send(cache, Forget())
        await self.mailbox.receive(Price)  # either price would be right here
        self.send(cache, Get(self.address))
        return (await self.mailbox.receive(Price)).amount


async def reads_the_new_price(transport: Transport, fixed: bool = False) -> None:
    """A scenario: it runs fresh actors on the transport, and raises if the outcome is wrong."""
    amount = await transport.run(Client(fixed))
    assert amount == 20, f"the cache still says {amount}"


async def find_the_race() -> None:
    await reads_the_new_price(LocalTransport())
    print("An ordinary run passes.")

    report = await sweep(reads_the_new_price, seeds=1000)
    print(f"\nRun {report.runs} of a sweep fails:\n{report.failures[0]}")

    small = await shrink(reads_the_new_price, report.failures[0])
    print(f"\nShrunk:\n{small}\n\n{small.schedule}")

    with tempfile.TemporaryDirectory() as folder:
        small.schedule.save(Path(folder, "race.json"))
        try:
            await reads_the_new_price(SimulatedTransport.replay(Path(folder, "race.json")))
        except AssertionError as error:
            print(f"\nReplayed from a file: {error}")

    transport = SimulatedTransport()
    async with transport.script(transport.run(Client(fixed=False))) as race:
        race.hold("Put")
        race.hold("Price", sender="Store")
        await race.until("Price", sender="Store")
        race.release("Put")
        await race.settle()
        print(f"Scripted by hand: the cache still says {await race.finish()}")

    proof = await explore(partial(reads_the_new_price, fixed=True))
    proof.check()
    print(f"Fixed: {'all' if proof.complete else 'the first'} {proof.runs} distinct orderings pass.")


def assignment_problem(size: int = 8) -> asynplex.Problem:
    """Match `size` people to as many jobs at least cost: a very degenerate LP."""
    ones, identity = np.ones((1, size)), np.eye(size)
    A = np.vstack([np.kron(identity, ones), np.kron(ones, identity)])
    return asynplex.Problem(
        np.random.default_rng(1).integers(1, 50, size * size), A, row_lower=1, row_upper=1
    )


async def sweep_the_solver() -> None:
    problem, invariants = assignment_problem(), Invariants()

    async def solves(transport: Transport) -> tuple[float, int]:
        result = await asynplex.solve(
            problem, workers=4, transport=transport, presolve=False, observer=invariants
        )
        assert result.status == "optimal"
        return result.objective, result.stats.iterations

    report = await sweep(solves, seeds=60)
    report.check()
    objectives, iterations = zip(*report.results, strict=True)
    assert max(objectives) - min(objectives) < 1e-9
    print(
        f"\nAn LP under {report.runs} orderings: every invariant holds, and the optimum is always "
        f"{objectives[0]:g}, after {min(iterations)} to {max(iterations)} iterations."
    )
    print(f"Rare paths reached: {', '.join(sorted(invariants.reached))}.")


async def main() -> None:
    await find_the_race()
    await sweep_the_solver()


if __name__ == "__main__":
    asyncio.run(main())
