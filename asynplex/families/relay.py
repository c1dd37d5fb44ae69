"""The root actor of a family's session, which joins the dispatcher to the shards on the session's hosts.

A TCP worker imports this module, and so accepts the actor types that a session names: `Relay` and `Shard`.
"""

from collections import Counter
from collections.abc import Callable
from typing import Any

from asynplex.actors.runtime import Actor, Address, HostLost
from asynplex.families.dispatcher import Dispatcher, Worker
from asynplex.families.member_actors import Shard
from asynplex.families.messages import Batch, Cancel, Ready, Report
from asynplex.transport import TransportError
from asynplex.transport.base import Session


class Relay(Actor[Batch | Cancel | Ready | Report | HostLost]):
    """The root actor of one session. It starts the shards, and passes on their messages and the dispatcher's.

    It runs until all their hosts are lost, and then returns the cause. It returns None at once if the family
    has a shard on that worker already.
    """

    dispatcher: Dispatcher
    session: Session
    most_hosts: int | None
    on_ready: Callable[[], None]

    mailbox_only = True

    async def run_in_session(self) -> str | None:
        """Run as the session's root. However that ends, no job is left with its workers."""
        self.workers: dict[int, Worker] = {}  # by host
        self.has_had_workers = False
        try:
            cause: str | None = await self.session.run(self)
            return cause
        except Exception as error:
            is_loss = isinstance(error, TransportError) and self.has_had_workers
            for worker in self.workers.values():
                if is_loss:
                    self.dispatcher.lose(worker, str(error))
                else:
                    self.dispatcher.fail(self.dispatcher.remove(worker), error)
            self.dispatcher.dispatch()
            if is_loss:
                return str(error)
            raise

    async def run(self) -> str | None:
        self.shards: dict[int, Address[Any]] = {}
        self.awaited: Counter[int] = Counter()  # for each host, how many answers the caller is waiting for
        self.cause = "the transport gave it no hosts"
        threads = await self.start_shards()
        dispatcher = self.dispatcher
        if any(worker.thread in threads.values() for worker in dispatcher.workers):
            return None
        for host, thread in threads.items():
            self.workers[host] = Worker(host, thread, self.session.post)
            dispatcher.workers.append(self.workers[host])
            self.has_had_workers = True
            self.on_ready()
        while self.workers:
            dispatcher.dispatch()
            while isinstance(message := await self.mailbox.receive(), Batch | Cancel):
                if message.host in self.workers:
                    self.expect(message.host, isinstance(message, Batch))
                    self.send(self.shards[message.host], message)
            if isinstance(message, HostLost):
                self.note_loss(message)
            elif isinstance(message, Report) and message.host in self.workers:
                dispatcher.receive(self.workers[message.host], message)
                self.expect(message.host, -message.is_last)
        dispatcher.dispatch()
        return self.cause

    async def start_shards(self) -> dict[int, str]:
        """Returns the thread of each shard that has started."""
        for host in self.hosts[: self.most_hosts]:
            self.shards[host] = self.spawn(Shard(self.address), self.reserve(Shard, f"shard {host}", host))
            self.expect(host, 1)
        threads: dict[int, str] = {}
        while any(self.awaited.values()):
            message = await self.mailbox.receive(Ready, HostLost)
            if isinstance(message, HostLost):
                self.note_loss(message)
                threads.pop(message.host, None)
            elif self.awaited[message.host]:
                threads[message.host] = message.thread
                self.expect(message.host, -1)
        return threads

    def note_loss(self, lost: HostLost) -> None:
        self.cause = lost.cause
        self.expect(lost.host, -self.awaited[lost.host])
        if (worker := self.workers.pop(lost.host, None)) is not None:
            self.dispatcher.lose(worker, lost.cause)

    def expect(self, host: int, answers: int) -> None:
        """The simulator must know whether the caller is waiting, to tell a deadlock from a pause."""
        self.awaited[host] += answers
        if answers and (demand := getattr(self.session, "demand", None)):
            demand(answers)
