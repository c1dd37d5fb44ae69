"""The actors of actor_load.py that may run on a worker, which must be able to import them."""

import asyncio

from asynplex.actors.runtime import Actor, Message


class Job(Message):
    """One short piece of work."""

    payload: bytes


class ShortLived(Actor[Job]):
    """Ends at once, by returning or by raising."""

    fails: bool

    async def run(self) -> None:
        if self.fails:
            raise ValueError("as it was told to")


class Consumer(Actor[Job]):
    """Takes jobs more slowly than a producer can make them."""

    mailbox_capacity = 100

    async def run(self) -> None:
        while True:
            for _ in range(50):
                await self.mailbox.receive()
            await asyncio.sleep(0.002)


class Worker(Actor[Job]):
    """Does a number of jobs, of some microseconds each, and awaits nothing but its mailbox."""

    count: int

    async def run(self) -> None:
        for _ in range(self.count):
            await self.mailbox.receive()
            sum(range(500))
