"""The actors of commit_races.py: a coordinator moves money between accounts by two-phase commit.

Two bugs can be planted in it. Neither shows unless messages are late, or lost.
"""

from dataclasses import dataclass
from typing import Literal

from asynplex.actors.runtime import Actor, Address, Ended, Message, Request

TIMEOUT_SECONDS = 0.5

Bug = Literal["stale vote", "no retry"]


class Prepare(Message):
    """Asks an account whether it could take this change."""

    round: int
    change: int


class Vote(Message):
    """An account's answer to `Prepare`."""

    round: int
    yes: bool


class Balance(Message):
    """What an account holds."""

    amount: int


class Commit(Request[Balance]):
    """Tells an account to make the change that it voted for."""

    round: int
    change: int


class Audit(Request[Balance]):
    """Asks an account for its balance."""


class Account(Actor[Prepare | Commit | Audit]):
    """Holds one balance.

    Rounds come one at a time, so a vote reserves no money and an abort needs no message.
    """

    coordinator: Address[Vote]
    balance: int
    committed: int  # the latest round that the balance includes
    fails_in: int | None = None  # a round

    async def run(self) -> None:
        while True:
            match request := await self.mailbox.receive():
                case Prepare(round, change):
                    if round == self.fails_in:
                        raise OSError("the disk is on fire")
                    self.send(self.coordinator, Vote(round, self.balance + change >= 0))
                    continue
                case Commit(round, change) if round > self.committed:  # it may come twice
                    self.balance, self.committed = self.balance + change, round
            self.reply(request, Balance(self.balance))


@dataclass
class Books:
    """The result of a run."""

    outcomes: list[str]
    ledger: dict[str, int]  # what the coordinator has committed
    balances: dict[str, int]  # what the accounts say
    restarts: int


class Coordinator(Actor[Vote | Ended]):
    """Makes each transfer by two-phase commit, and restarts the accounts that fail."""

    ledger: dict[str, int]
    transfers: list[dict[str, int]]  # each one's change to each account
    failing: dict[str, int]  # accounts that will raise, and in which round
    bug: Bug | None = None

    async def run(self) -> Books:
        self.round = self.restarts = 0
        self.ledger = dict(self.ledger)
        self.accounts = {name: self.open(name, self.failing.get(name)) for name in self.ledger}
        outcomes = [await self.transfer(changes) for changes in self.transfers]
        balances = {name: (await self.ask_until_answered(name, Audit())).amount for name in self.ledger}
        return Books(outcomes, self.ledger, balances, self.restarts)

    def open(self, name: str, fails_in: int | None = None) -> Address[Prepare | Commit | Audit]:
        host = self.hosts[list(self.ledger).index(name) % len(self.hosts)]
        account = Account(self.address, self.ledger[name], self.round, fails_in)
        address = self.spawn(account, self.reserve(Account, name, host))
        self.watch(address)
        return address

    def restart_failed(self) -> None:
        while ended := self.mailbox.poll(Ended):
            self.accounts[ended.address.name] = self.open(ended.address.name)
            self.restarts += 1

    async def transfer(self, changes: dict[str, int]) -> str:
        while True:
            self.restart_failed()
            try:
                if not await self.all_agree(changes):
                    return "refused"
            except TimeoutError:
                continue
            await self.commit(changes)
            return "committed"

    async def all_agree(self, changes: dict[str, int]) -> bool:
        self.round += 1
        for name, change in changes.items():
            self.send(self.accounts[name], Prepare(self.round, change))
        deadline, agreed, awaited = self.now() + TIMEOUT_SECONDS, True, len(changes)
        while awaited:
            vote = await self.mailbox.receive(Vote, timeout=deadline - self.now())
            if vote.round == self.round or self.bug == "stale vote":
                agreed, awaited = agreed and vote.yes, awaited - 1
        return agreed

    async def commit(self, changes: dict[str, int]) -> None:
        for name, change in changes.items():
            self.ledger[name] += change
        for name, change in changes.items():
            if self.bug == "no retry":
                self.send(self.accounts[name], Commit(self.round, change))
            else:
                await self.ask_until_answered(name, Commit(self.round, change))

    async def ask_until_answered(self, name: str, request: Commit | Audit) -> Balance:
        while True:
            try:
                return await self.ask(self.accounts[name], request, timeout=TIMEOUT_SECONDS)
            except TimeoutError:
                self.restart_failed()
