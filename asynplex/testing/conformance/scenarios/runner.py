"""The actor that runs a scenario on any host, and the table in which it looks one up by name."""

from collections.abc import Callable, Coroutine
from typing import Any

from asynplex.actors.runtime import Actor, Address, Ended, Message, Request
from asynplex.testing.conformance.sample_actors import PlainError
from asynplex.testing.conformance.sample_messages import Number

Behaviour = Callable[["Runner"], Coroutine[Any, Any, Any]]

HOUR = 3600
BEHAVIOURS: dict[str, Behaviour] = {}
SCENARIOS: list[str] = []  # the names of the behaviours that are checks in themselves


class Say(Message):
    """Some text, most often a report from a child to its parent."""

    text: str


class Job(Message):
    """A numbered message, which fills mailboxes."""

    number: int


class Echo(Request[Say]):
    """A request that `serve` answers with the same text."""

    text: str


class Runner(Actor[Say | Job | Echo | Number | Ended]):
    """Runs the behaviour of this name, and reports to its parent."""

    name: str
    parent: Address[Any]
    mailbox_capacity: int | None = None
    stop_timeout: float = HOUR
    other: Address[Any] | None = None

    async def run(self) -> Any:
        return await BEHAVIOURS[self.name](self)

    def say(self, text: object) -> None:
        self.send(self.parent, Say(str(text)))

    async def hear(self) -> str:
        return (await self.mailbox.receive(Say)).text

    def place(self, beside: bool = False, role: type[Actor[Any]] | None = None) -> Address[Any]:
        """An address for a child. Unless it is `beside` this actor, it is on another host if there is one."""
        host = self.address.host if beside else max(self.hosts, key=lambda host: host != self.address.host)
        return self.reserve(role or Runner, "child", host)

    def child(self, life: Behaviour, **options: Any) -> "Runner":
        return (QuickRunner if self.mailbox_only else Runner)(life.__name__, self.address, **options)

    def start(self, life: Behaviour, address: Address[Any] | None = None, **options: Any) -> Address[Any]:
        """Start a child with this behaviour, and watch it."""
        self.watch(address := self.spawn(self.child(life, **options), address or self.place()))
        return address

    def spawn_elsewhere(self, actor: Actor[Any]) -> Address[Any]:
        return self.spawn(actor, self.place(role=type(actor)))

    async def error_of(self, address: Address[Any]) -> BaseException | None:
        return (await self.mailbox.receive(Ended, where=lambda ended: ended.address == address)).error


class QuickRunner(Runner):
    """The same on the fast path, as are its children."""

    mailbox_only = True


class Root(Runner):
    """A root whose life is a test's own function."""

    name: Any
    parent: Any = None

    async def run(self) -> Any:
        return await self.name(self)


def behaviour(life: Behaviour) -> Behaviour:
    """Let a `Runner` on any host run this function. Only its name crosses."""
    BEHAVIOURS[life.__name__] = life
    return life


def scenario(life: Behaviour) -> Behaviour:
    SCENARIOS.append(life.__name__)
    return behaviour(life)


def running(name: str, is_beside_root: bool = False) -> Root:
    """A root that runs one scenario, and returns its error."""

    async def life(root: Root) -> BaseException | None:
        return await root.error_of(root.start(BEHAVIOURS[name], root.place(is_beside_root)))

    return Root(life)


@behaviour
async def serve(actor: Runner) -> None:
    """Answers each `Echo`, unless it is told to do something else."""
    actor.say("up")
    while True:
        match (request := await actor.mailbox.receive(Echo)).text:
            case "fail":
                raise PlainError("no luck")
            case "return":
                return
            case "ignore":
                pass
            case "drain":
                jobs = []
                while job := actor.mailbox.poll(Job):
                    jobs.append(job.number)
                actor.reply(request, Say(str(jobs)))
            case text:
                actor.reply(request, Say(text))
