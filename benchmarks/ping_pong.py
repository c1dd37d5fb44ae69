"""The actors that hops.py and asking.py time. They are in a module that workers can import."""

import time

from asynplex.actors.runtime import Actor, Address, Message, Request


class Ball(Message):
    """As large as an offer to perform CHUZR, less its address."""

    epoch: int
    count: int


class Timed(Message):
    """The mean time of a hop in one round."""

    seconds: float


class Returner(Actor[Ball]):
    """Sends each ball back."""

    partner: Address[Ball]

    async def run(self) -> None:
        while True:
            ball = await self.mailbox.receive(Ball)
            self.send(self.partner, Ball(ball.epoch, ball.count + 1))


class Server(Actor[Ball]):
    """Starts each round trip, and reports the time of each round."""

    partner: Address[Ball]
    umpire: Address[Timed]
    rallies: int
    rounds: int

    async def run(self) -> None:
        for epoch in range(self.rounds):
            start = time.perf_counter()
            for count in range(self.rallies):
                self.send(self.partner, Ball(epoch, count))
                await self.mailbox.receive(Ball)
            self.send(self.umpire, Timed((time.perf_counter() - start) / (2 * self.rallies)))


class QuickReturner(Returner):
    """The same on the fast path, which the solver's roles use."""

    mailbox_only = True


class QuickServer(Server):
    """The same on the fast path."""

    mailbox_only = True


class Umpire(Actor[Timed]):
    """Puts the players on the first and last hosts. Returns the mean seconds of a hop in each round."""

    rallies: int
    rounds: int
    is_quick: bool = False

    async def run(self) -> list[float]:
        serves, returns = (QuickServer, QuickReturner) if self.is_quick else (Server, Returner)
        server = self.reserve(serves, host=self.hosts[0])
        returner = self.spawn(returns(server), self.reserve(returns, host=self.hosts[-1]))
        self.spawn(serves(returner, self.address, self.rallies, self.rounds), server)
        return [(await self.mailbox.receive(Timed)).seconds for _ in range(self.rounds)]


class Call(Request[Ball]):
    """A request that is answered at once."""

    count: int


class Answerer(Actor[Call]):
    """Answers each call."""

    async def run(self) -> None:
        while True:
            call = await self.mailbox.receive()
            self.reply(call, Ball(0, call.count))


class Caller(Actor[Ball]):
    """Returns the mean seconds of an `ask`."""

    calls: int
    timeout: float | None

    async def run(self) -> float:
        answerer = self.spawn(Answerer())
        start = time.perf_counter()
        for count in range(self.calls):
            await self.ask(answerer, Call(count), timeout=self.timeout)
        return (time.perf_counter() - start) / self.calls
