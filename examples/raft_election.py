"""Raft's leader election (Ongaro and Ousterhout, 2014), swept under crashes, restarts and partitions.

Each server is the child of a supervisor, which restarts it at the same address. An auditor checks that no
term has two leaders, and deposes each leader so that there is another election. With `--bug`, a server does
not save its vote, and the sweep finds a run in which a restarted server votes twice in one term.
"""

import argparse
import asyncio
import logging
from contextlib import suppress

from asynplex.actors.runtime import Actor, Address, Message, Request, Supervisor
from asynplex.transport import LocalTransport, Transport
from asynplex.transport.simulated import Crash, Duplicate, Lose, Partition, sweep

HEARTBEAT_SECONDS = 0.05
ELECTION_SECONDS = (0.15, 0.3)  # each timeout is drawn from this range, so that split votes do not recur


class RequestVote(Message):
    """A candidate asks for a vote."""

    term: int
    candidate: int


class Vote(Message):
    """A server's answer to a candidate."""

    term: int
    voter: int
    is_granted: bool


class Heartbeat(Message):
    """A leader keeps its followers from starting an election."""

    term: int


class PowerCut(Message):
    """Makes a server fail, and so lose all that it has not saved."""


class Saved(Message):
    """What a server must remember across a restart."""

    term: int
    voted_for: int | None


class Save(Request[Saved]):
    """Writes a server's state to its disk or, with no `state`, only reads it."""

    state: Saved | None = None


class Elected(Message):
    """Tells the auditor of a new leader."""

    term: int
    leader: int


ToServer = RequestVote | Vote | Heartbeat | PowerCut


class Disk(Actor[Save]):
    """One server's stable storage. It lives beside the auditor, so that no crash takes it."""

    async def run(self) -> None:
        state = Saved(0, None)
        while True:
            save = await self.mailbox.receive()
            state = save.state or state
            self.reply(save, state)


class Server(Actor[ToServer]):
    """One Raft server, which is a follower, a candidate or the leader."""

    number: int
    servers: tuple[Address[ToServer], ...]
    disk: Address[Save]
    auditor: Address[Elected]
    saves_vote: bool

    async def run(self) -> None:
        saved = await self.ask(self.disk, Save())
        self.term, self.voted_for = saved.term, saved.voted_for
        self.votes: set[int] = set()  # empty unless it is a candidate or the leader
        while True:
            with suppress(TimeoutError):
                await self.follow()
            if self.is_leader:
                await self.lead()
            else:
                await self.stand()

    @property
    def is_leader(self) -> bool:
        return 2 * len(self.votes) > len(self.servers)

    async def follow(self) -> None:
        """Handle messages until it has won an election, or its election timeout raises TimeoutError."""
        deadline = self.now() + self.random.uniform(*ELECTION_SECONDS)
        while not self.is_leader:
            if await self.handle(await self.mailbox.receive(timeout=deadline - self.now())):
                deadline = self.now() + self.random.uniform(*ELECTION_SECONDS)

    async def stand(self) -> None:
        await self.save(self.term + 1, self.number)
        self.votes = {self.number}
        self.broadcast(RequestVote(self.term, self.number))

    async def lead(self) -> None:
        self.send(self.auditor, Elected(self.term, self.number))
        heartbeats = asyncio.create_task(self.send_heartbeats(Heartbeat(self.term)))
        try:
            while self.is_leader:
                await self.handle(await self.mailbox.receive())
        finally:
            heartbeats.cancel()

    async def send_heartbeats(self, heartbeat: Heartbeat) -> None:
        while True:
            self.broadcast(heartbeat)
            await asyncio.sleep(HEARTBEAT_SECONDS)

    async def handle(self, message: ToServer) -> bool:
        """Returns whether the message restarts the election timeout."""
        if isinstance(message, PowerCut):
            raise OSError("the power was cut")
        if message.term > self.term:
            self.votes = set()
            await self.save(message.term, None)
        is_current = message.term == self.term
        if isinstance(message, RequestVote):
            is_granted = is_current and self.voted_for in (None, message.candidate)
            if is_granted:
                await self.save(self.term, message.candidate)
            self.send(self.servers[message.candidate], Vote(self.term, self.number, is_granted))
            return is_granted
        if isinstance(message, Heartbeat):
            if is_current and not self.is_leader:
                self.votes = set()
            return is_current
        if is_current and message.is_granted and self.votes:
            self.votes.add(message.voter)
        return False

    async def save(self, term: int, voted_for: int | None) -> None:
        """The state is on disk before any message that depends on it is sent."""
        self.term, self.voted_for = term, voted_for
        await self.ask(self.disk, Save(Saved(term, voted_for if self.saves_vote else None)))

    def broadcast(self, message: ToServer) -> None:
        for server in self.servers:
            if server != self.address:
                self.send(server, message)


class Auditor(Actor[Elected]):
    """Cuts a server's power now and then, and each leader's. Returns the leader of each term that had one."""

    size: int = 3
    elections: int = 3
    saves_vote: bool = True

    async def run(self) -> dict[int, int]:
        hosts = [self.hosts[i % len(self.hosts)] for i in range(self.size)]
        servers = tuple(self.reserve(Server, f"server {i}", host) for i, host in enumerate(hosts))
        children = {}
        for i, address in enumerate(servers):
            disk = self.spawn(Disk(), self.reserve(Disk, f"server {i}'s disk"))
            children[address] = Server(i, servers, disk, self.address, self.saves_vote)
        self.spawn(Supervisor(children, max_restarts=1000, within=3600, backoff=0.01, max_backoff=0.05))
        leaders: dict[int, int] = {}
        while len(leaders) < self.elections:
            try:
                elected = await self.mailbox.receive(timeout=self.random.uniform(0.1, 1))
            except TimeoutError:
                self.send(self.random.choice(servers), PowerCut())
                continue
            first = leaders.setdefault(elected.term, elected.leader)
            assert first == elected.leader, f"term {elected.term} has two leaders"
            self.send(servers[elected.leader], PowerCut())
        return leaders


FAULTS = [
    *(Lose(label, rate=0.05) for label in ("RequestVote", "Vote", "Heartbeat")),
    Duplicate("Vote"),
    Partition("server 1*", seconds=0.5),  # the server and its disk
]


async def main(seeds: int, has_bug: bool) -> int:
    async def elect(transport: Transport) -> dict[int, int]:
        return await transport.run(Auditor(saves_vote=not has_bug), hosts=3)

    if not has_bug:
        print(f"In this event loop, the leaders by term were {await elect(LocalTransport())}.")
    crashes = [Crash("server 0", after="Vote")]
    report = await sweep(elect, seeds, faults=FAULTS, crashes=crashes, max_delay=0.2, serialise=True)
    if report.failures:
        print(f"Run {report.runs} failed. {report.failures[0]}")
    else:
        print(f"{report.runs} simulated runs passed, with {sum(map(len, report.results))} leaders elected.")
    return len(report.failures)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1000)
    parser.add_argument("--bug", action="store_true", help="do not save votes")
    arguments = parser.parse_args()
    logging.getLogger("asynplex").setLevel(logging.ERROR)  # the supervisor warns of each restart
    raise SystemExit(asyncio.run(main(arguments.seeds, arguments.bug)))
