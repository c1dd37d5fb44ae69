"""The actors of own_actors.py: a foreman hands ranges of numbers to whichever siever is free."""

from math import isqrt

import numpy as np

from asynplex.actors.runtime import Actor, Address, Message

BATCH = 50_000


class Batch(Message):
    """A range of numbers in which to count the primes."""

    start: int
    stop: int


class Counted(Message):
    """The count for one batch, from a siever that is now free."""

    primes: int
    siever: Address[Batch]


class Siever(Actor[Batch]):
    """Counts the primes in each batch with the sieve of Eratosthenes."""

    foreman: Address[Counted]

    async def run(self) -> None:
        while True:
            batch = await self.mailbox.receive(Batch)
            prime = np.ones(batch.stop - batch.start, bool)
            for factor in range(2, isqrt(batch.stop) + 1):
                prime[max(factor * factor - batch.start, -batch.start % factor) :: factor] = False
            await self.worked("sieve", len(prime))
            self.send(self.foreman, Counted(int(prime.sum()), self.address))


class Foreman(Actor[Counted]):
    """Hands out the batches, and returns the number of primes below `limit`."""

    limit: int
    sievers: int

    async def run(self) -> int:
        free = []
        for number in range(self.sievers):
            address = self.reserve(Siever, f"siever {number}", host=self.hosts[number % len(self.hosts)])
            free.append(self.spawn(Siever(self.address), address))
        waiting = [Batch(start, min(start + BATCH, self.limit)) for start in range(2, self.limit, BATCH)]
        primes = 0
        for _ in range(len(waiting)):
            while free and waiting:
                self.send(free.pop(), waiting.pop())
            counted = await self.mailbox.receive(Counted)
            primes += counted.primes
            free.append(counted.siever)
        return primes
