"""Small actor systems whose possible outcomes can be worked out by hand."""

import asyncio
import functools

from asynplex.actors.runtime import Actor, Address, Ended, HostLost, Message


def in_loop(test):
    @functools.wraps(test)
    def run(*arguments, **named):
        asyncio.run(test(*arguments, **named))

    return run


class Note(Message, sent_at="N1 N2", received_at="N3"):
    author: int
    number: int


class Writer(Actor[Note]):
    index: int
    notes: int
    reader: Address
    work: float = 0

    async def run(self):
        for number in range(self.notes):
            if self.work:
                await self.worked("write", self.work)
            self.send(self.reader, Note(self.index, number))


class Gather(Actor[Note]):
    """Returns the notes in their order of arrival. The writers are dealt out among the hosts."""

    writers: int = 2
    notes: int = 2
    work: float = 0

    async def run(self):
        for index in range(self.writers):
            address = self.reserve(Writer, f"writer {index}", self.hosts[index % len(self.hosts)])
            self.spawn(Writer(index, self.notes, self.address, self.work), address)
        notes = [await self.mailbox.receive() for _ in range(self.writers * self.notes)]
        return tuple((note.author, note.number) for note in notes)


class LossReporter(Actor[Note | HostLost]):
    """Returns the notes that writer 0 sent before it was lost, the news, and the hosts that are left."""

    host: int = 1

    async def run(self):
        self.spawn(Writer(0, 5, self.address, work=1), self.reserve(Writer, "writer 0", self.host))
        self.spawn(Waiter(), self.reserve(Waiter, "neighbour", self.host))
        numbers = []
        while isinstance(message := await self.mailbox.receive(), Note):
            numbers.append(message.number)
        return numbers, message, self.hosts


class Waiter(Actor[Note]):
    async def run(self):
        await self.mailbox.receive(Note)


class Read(Message):
    reply_to: Address


class Balance(Message):
    amount: int


class Write(Message):
    amount: int
    reply_to: Address


class Done(Message):
    pass


class Account(Actor[Read | Write]):
    locking: bool

    async def run(self):
        amount, wanted = 0, ()
        while True:
            request = await self.mailbox.receive(*wanted)
            if isinstance(request, Write):
                amount, wanted = request.amount, ()
            elif self.locking:
                wanted = (Write,)
            self.send(request.reply_to, Balance(amount))


class Teller(Actor[Balance]):
    account: Address
    bank: Address
    dawdle: int

    async def run(self):
        for _ in range(self.dawdle):
            await self.worked("dawdle")
        self.send(self.account, Read(self.address))
        self.send(self.account, Write((await self.mailbox.receive()).amount + 1, self.bank))


class Bank(Actor[Balance]):
    """Two tellers each add 1. An update is lost if the first takes as long as the second dawdles."""

    locking: bool = False
    dawdle: int = 10

    async def run(self):
        account = self.spawn(Account(self.locking))
        self.spawn(Teller(account, self.address, 0), self.reserve(Teller, "early"))
        self.spawn(Teller(account, self.address, self.dawdle), self.reserve(Teller, "late"))
        await self.mailbox.receive()
        return (await self.mailbox.receive()).amount


def banking(**options):
    async def scenario(transport):
        total = await transport.run(Bank(**options))
        assert total == 2, "an update was lost"
        return total

    return scenario


class Impatient(Actor[Note]):
    """Returns which came first."""

    timeout: float
    work: float = 0

    async def run(self):
        self.spawn(Writer(0, 1, self.address, self.work))
        try:
            await self.mailbox.receive(timeout=self.timeout)
        except TimeoutError:
            return "timeout"
        return "note"


class Ticker(Actor[Note]):
    notes: int
    reader: Address[Note]

    async def run(self):
        for number in range(self.notes):
            self.send(self.reader, Note(0, number))
            await self.sleep(1)


class Listener(Actor[Note | Ended]):
    """Returns the numbers of the notes that come, a second apart, until their writer ends with `error`."""

    notes: int

    async def run(self):
        self.watch(self.spawn(Ticker(self.notes, self.address), self.reserve(Ticker, host=1)))
        numbers = []
        while isinstance(message := await self.mailbox.receive(), Note):
            numbers.append(message.number)
        self.error = message.error
        return tuple(numbers)
