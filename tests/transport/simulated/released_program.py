"""Actors written for release 78a471c. That release saved `released_program.json` from a run of `Manager`.

The run has all that now takes other steps: a stop beside the stopper, a cleanup that sends, and an ask of
an actor that has ended.
"""

from asynplex.actors.runtime import Actor, Address, Ended, Message, Request


class Done(Message):
    text: str


class Order(Request[Done]):
    pass


class Clerk(Actor[Order]):
    manager: Address[Done]

    async def run(self):
        try:
            while True:
                self.reply(await self.mailbox.receive(), Done("served"))
        finally:
            self.send(self.manager, Done("leaving"))


class Manager(Actor[Done | Ended]):
    async def run(self):
        heard = []
        for host in 0, 1:
            self.watch(clerk := self.spawn(Clerk(self.address), self.reserve(Clerk, host=host)))
            heard.append((await self.ask(clerk, Order())).text)
            self.stop(clerk)
            heard.append((await self.mailbox.receive(Done)).text)
            await self.mailbox.receive(Ended)
            try:
                await self.ask(clerk, Order(), timeout=5)
            except TimeoutError:
                heard.append("no answer")
        return heard
