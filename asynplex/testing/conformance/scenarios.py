"""What an actor must be able to do on any host of any transport.

Each function in `SCENARIOS` is the life of one `Runner`, and asserts what it sees. No outcome depends on how
long anything takes.
"""

# These are tests, and like the project's other tests they have no annotations.
# mypy: allow-untyped-defs, allow-untyped-calls, no-check-untyped-defs

import asyncio
import contextvars
import threading
from contextlib import suppress
from functools import partial
from typing import Any

import asynplex
from asynplex.actors.runtime import Actor, ActorEnded, Address, Ended, Message, Request, Supervisor
from asynplex.testing.conformance.sample_actors import PlainError, raises

SCENARIOS: list[str] = []
HOUR = 3600
tenant = contextvars.ContextVar("tenant", default="nobody")


class Say(Message):
    text: str


class Job(Message):
    number: int


class Echo(Request[Say]):
    text: str


class Runner(Actor[Say | Job | Echo | Ended]):
    """Runs the function of this name from below, and reports to its parent."""

    name: str
    parent: Address[Say]
    mailbox_capacity: int | None = None
    stop_timeout: float = HOUR
    other: Address[Job] | None = None

    async def run(self):
        return await globals()[self.name](self)

    def say(self, text):
        self.send(self.parent, Say(str(text)))

    async def hear(self):
        return (await self.mailbox.receive(Say)).text

    def place(self, beside=False):
        """An address on another host than this one's, if there is one."""
        host = self.address.host if beside else max(self.hosts, key=lambda host: host != self.address.host)
        return self.reserve(Runner, "child", host)

    def child(self, life, **options):
        return (QuickRunner if self.mailbox_only else Runner)(life.__name__, self.address, **options)

    def start(self, life, address=None, **options):
        self.watch(address := self.spawn(self.child(life, **options), address or self.place()))
        return address

    async def error_of(self, address):
        return (await self.mailbox.receive(Ended, where=lambda ended: ended.address == address)).error


class QuickRunner(Runner):
    """The same on the fast path, as are its children."""

    mailbox_only = True


def scenario(life):
    SCENARIOS.append(life.__name__)
    return life


async def serve(actor):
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


# Ordinary asyncio.


@scenario
async def hears_from_its_own_task(actor):
    async def fetch():
        await asyncio.sleep(0.005)
        actor.send(actor.address, Say("fetched"))
        actor.send(server, Echo("sent on", reply_to=actor.address))

    server = actor.start(serve)
    await actor.hear()
    task = asyncio.create_task(fetch())
    assert [await actor.hear(), await actor.hear()] == ["fetched", "sent on"]
    await task


@scenario
async def sends_from_an_offloaded_step(actor):
    def step():
        for number in range(100):
            actor.send(actor.address, Job(number))

    for offload in actor.offload, asyncio.to_thread:
        await offload(step)
        assert [(await actor.mailbox.receive()).number for _ in range(100)] == list(range(100))


async def keep_a_tenant(actor):
    actor.say(tenant.get())
    token = tenant.set(name := await actor.hear())
    await actor.sleep(0.001)
    await asyncio.sleep(0.001)
    assert tenant.get() == name == await actor.offload(tenant.get)
    tenant.reset(token)


@scenario
async def keeps_its_own_context_variables(actor):
    tenant.set("parent")
    for _ in range(2):
        children = [actor.start(keep_a_tenant, actor.place(beside=True)) for _ in range(2)]
        for child, name in zip(children, ("north", "south"), strict=True):
            actor.send(child, Say(name))
        assert [await actor.hear(), await actor.hear()] == ["parent", "parent"]
        assert [await actor.error_of(child) for child in children] == [None, None]
    far = actor.start(keep_a_tenant)
    assert await actor.hear() == ("parent" if far.host == actor.address.host else "nobody")
    assert tenant.get() == "parent"


@scenario
async def limits_its_waits_with_asyncio(actor):
    server = actor.start(serve)
    await actor.hear()
    waits = actor.mailbox.receive, partial(actor.sleep, HOUR), partial(actor.ask, server, Echo("ignore"))
    for wait in waits:
        await raises(TimeoutError, asyncio.wait_for(wait(), 0.002))
        with suppress(TimeoutError):
            async with asyncio.timeout(0.002) as limit:
                await wait()
        assert limit.expired()
    assert await actor.ask(server, Echo("still here")) == Say("still here")


@scenario
async def runs_a_task_group(actor):
    async def take_jobs():
        while (number := (await actor.mailbox.receive(Job)).number) >= 0:
            taken.append((await actor.ask(server, Echo(str(number)))).text)

    async def fail():
        raise PlainError

    server, taken = actor.start(serve), []
    async with asyncio.TaskGroup() as group:
        for _ in range(4):
            group.create_task(take_jobs())
        await actor.hear()
        for number in [*range(40), -1, -1, -1, -1]:
            actor.send(actor.address, Job(number))
    assert sorted(map(int, taken)) == list(range(40))

    async def failing_group():
        async with asyncio.TaskGroup() as group:
            group.create_task(actor.mailbox.receive(Job))
            group.create_task(fail())

    await raises(ExceptionGroup, asyncio.create_task(failing_group()))


@scenario
async def loses_no_message_to_a_cancelled_receive(actor):
    first, second = (asyncio.create_task(actor.mailbox.receive(Job)) for _ in range(2))
    await asyncio.sleep(0)
    actor.send(actor.address, Job(1))  # which wakes the first
    first.cancel()
    assert await second == Job(1)
    assert first.cancelled() and len(actor.mailbox) == 0


@scenario
async def awaits_a_solve(actor):
    result = await asynplex.solve(asynplex.Problem([1], [[1]], row_lower=2), time_limit=HOUR)
    assert (result.status, result.objective) == ("optimal", 2)


# Stopping.


async def clean_up_slowly(actor):
    async def background():
        try:
            actor.say("up")
            await asyncio.sleep(HOUR)
        finally:
            await asyncio.sleep(0.001)
            actor.say("task cancelled")

    try:
        async with asyncio.TaskGroup() as group:
            group.create_task(background())
    finally:
        actor.say((await actor.ask(actor.parent, Echo("may I go"))).text)
        await asyncio.sleep(0.001)
        actor.say("cleaned up")


@scenario
async def awaits_in_its_cleanup_however_often_it_is_stopped(actor):
    for beside in True, False:
        child = actor.start(clean_up_slowly, actor.place(beside))
        assert await actor.hear() == "up"
        actor.stop(child)
        request = await actor.mailbox.receive(Echo)
        actor.stop(child)
        actor.reply(request, Say("yes"))
        heard = [await actor.mailbox.receive() for _ in range(4)]
        assert heard == [Say("task cancelled"), Say("yes"), Say("cleaned up"), Ended(child, None)]


async def ignore_one_stop(actor):
    actor.say("up")
    with suppress(asyncio.CancelledError):
        await actor.mailbox.receive()
    await asyncio.sleep(HOUR)


@scenario
async def gives_up_on_a_cleanup_that_never_ends(actor):
    child = actor.start(ignore_one_stop, stop_timeout=0.01)
    await actor.hear()
    actor.stop(child)
    assert "stop_timeout of 0.01 s" in str(await actor.error_of(child))


async def await_a_cancelled_task(actor):
    task = asyncio.create_task(asyncio.sleep(HOUR))
    task.cancel()
    await task


@scenario
async def sees_a_stray_cancellation_as_a_failure(actor):
    assert "without being stopped" in str(await actor.error_of(actor.start(await_a_cancelled_task)))


async def feed_itself(actor):
    actor.send_after(0.002, actor.address, Say("timer"))
    actor.send(actor.address, Job(0))
    while True:
        if isinstance(message := await actor.mailbox.receive(), Say):
            actor.say(message.text)
        else:
            actor.send(actor.address, Job(message.number + 1))


async def work_for_ever(actor):
    actor.say("timer")
    while True:
        await actor.worked("spin", 1)


@scenario
async def a_busy_actor_gets_its_timers_and_can_be_stopped(actor):
    for life, beside in (feed_itself, True), (feed_itself, False), (work_for_ever, False):
        child = actor.start(life, actor.place(beside))
        assert await actor.hear() == "timer"
        actor.stop(child)
        assert await actor.error_of(child) is None


# Restarts, and asks that cannot be answered.


async def fail_at_once(actor):
    actor.say("up")
    raise PlainError("no luck")


@scenario
async def restarts_an_actor_at_its_address(actor):
    for address in actor.place(), actor.place(beside=True):
        for _ in range(10):
            actor.start(fail_at_once, address)
            assert (await actor.hear(), type(await actor.error_of(address))) == ("up", PlainError)
        actor.start(serve, address)
        assert await actor.ask(address, Echo("back")) == Say("back")
        assert (await actor.hear(), len(actor.mailbox)) == ("up", 0)
        actor.stop(address)
        assert await actor.error_of(address) is None


@scenario
async def an_ask_fails_when_its_target_ends(actor):
    for beside in True, False:
        for ending in "fail", "return":
            server = actor.start(serve, actor.place(beside))
            asks = [actor.ask(server, Echo(text)) for text in ("answered", "ignore", ending, "unread")]
            outcomes = await asyncio.gather(*asks, return_exceptions=True)
            assert list(map(type, outcomes)) == [Say, ActorEnded, ActorEnded, ActorEnded]
            await actor.error_of(server)
            assert "child's reply to Echo will never come" in await raises(
                TimeoutError, actor.ask(server, Echo("late"))
            )
        actor.stop(never_started := actor.place(beside))
        await raises(ActorEnded, actor.ask(never_started, Echo("anyone")))


async def pass_one_on(actor):
    actor.send(actor.parent, await actor.mailbox.receive())


@scenario
async def an_ask_outlives_a_target_that_passed_it_on(actor):
    async def answer():
        request = await actor.mailbox.receive(Echo)
        await actor.error_of(target)
        actor.reply(request, Say("answered"))

    target = actor.start(pass_one_on)
    assert await asyncio.gather(actor.ask(target, Echo("")), answer()) == [Say("answered"), None]


# Back-pressure.


async def consume_slowly(actor):
    longest, numbers = 0, []
    while len(numbers) < 90:
        await asyncio.sleep(0)
        longest = max(longest, len(actor.mailbox))
        numbers.append((await actor.mailbox.receive()).number)
    for first in 0, 100, 200:
        assert [number for number in numbers if first <= number < first + 100] == list(
            range(first, first + 30)
        )
    actor.say(longest)


async def produce(actor):
    first = int(await actor.hear())
    for number in range(first, first + 30):
        await actor.put(actor.other, Job(number))


@scenario
async def put_keeps_a_mailbox_within_its_capacity(actor):
    consumer = actor.place()
    places = actor.place(), actor.place(beside=True), actor.reserve(Runner, host=actor.hosts[-1])
    for first, place in zip((0, 100, 200), places, strict=True):
        actor.send(actor.start(produce, place, other=consumer), Say(str(first)))
    actor.start(consume_slowly, consumer, mailbox_capacity=3)
    assert int(await actor.hear()) <= 3


@scenario
async def a_full_mailbox_takes_a_send_and_no_cancelled_put(actor):
    for beside in True, False:
        server = actor.start(serve, actor.place(beside), mailbox_capacity=2)
        for number in 1, 2:
            await actor.put(server, Job(number))
        assert "room in child's mailbox" in await raises(
            TimeoutError, actor.put(server, Job(-1), timeout=0.002)
        )
        await raises(TimeoutError, asyncio.wait_for(actor.put(server, Job(-2)), 0.002))
        actor.send(server, Job(3))
        waiting = asyncio.gather(actor.put(server, Job(4)), actor.put(server, Job(5)))
        assert await actor.ask(server, Echo("drain")) == Say("[1, 2, 3]")
        await waiting
        assert await actor.ask(server, Echo("drain")) == Say("[4, 5]")


@scenario
async def put_fails_when_the_owner_of_a_full_mailbox_ends(actor):
    for beside in True, False:
        server = actor.start(serve, actor.place(beside), mailbox_capacity=1)
        await actor.put(server, Job(1))
        waiting = [asyncio.create_task(actor.put(server, Job(2))) for _ in range(2)]
        await actor.ask(server, Echo("are they queued"))
        actor.send(server, Echo("fail"))
        for put in waiting:
            await raises(ActorEnded, put)
        await actor.error_of(server)
        await raises(ActorEnded, actor.put(server, Job(3)))
        actor.start(serve, server, mailbox_capacity=1)
        await actor.put(server, Job(4))
        assert await actor.ask(server, Echo("drain")) == Say("[4]")


@scenario
async def puts_and_asks_one_at_a_time(actor):
    for beside in True, False:
        server = actor.start(serve, actor.place(beside), mailbox_capacity=1)
        await actor.put(server, Job(1))
        await raises(TimeoutError, actor.put(server, Job(2), timeout=0.002))
        actor.send_after(0.001, server, Echo("drain"))
        await actor.put(server, Job(3))
        assert await actor.ask(server, Echo("drain")) == Say("[3]")
        await raises(ActorEnded, actor.ask(server, Echo("fail")))
        await raises(ActorEnded, actor.put(server, Job(4)))


# Requests that are delegated.


class Batch(Message):
    requests: tuple[Echo, ...]


class Delegate(Actor[Batch | Say]):
    """Answers the requests of a batch, once it is told to."""

    batch: Batch | None = None

    async def run(self):
        batch = self.batch or await self.mailbox.receive(Batch)
        await self.mailbox.receive(Say)
        for request in batch.requests:
            self.reply(request, Say("answered"))


async def delegate(actor):
    request = await actor.mailbox.receive(Echo)
    batch = Batch((request,))
    if request.text == "as an argument":
        actor.spawn(Delegate(batch), actor.other)
    else:
        actor.send(actor.spawn(Delegate(), actor.other), batch)
    if request.text == "fail":
        raise PlainError


@scenario
async def a_request_outlives_an_actor_that_delegates_it_and_returns(actor):
    for text in "as an argument", "in a message", "fail":
        other = actor.reserve(Delegate, host=actor.hosts[-1])
        server = actor.start(delegate, other=other)
        reply = asyncio.create_task(actor.ask(server, Echo(text)))
        await actor.error_of(server)
        if text == "fail":
            await raises(ActorEnded, reply)
        else:
            actor.send(other, Say("now"))
            assert await reply == Say("answered")


# The supervisor.


async def serve_and_clean_up(actor):
    try:
        await serve(actor)
    finally:
        await asyncio.sleep(0.001)
        actor.say("down")


@scenario
async def a_supervisor_restarts_its_children_and_stops_them(actor):
    addresses = [actor.place(), actor.place(beside=True)]
    children = {address: actor.child(serve_and_clean_up) for address in addresses}
    actor.watch(supervisor := actor.spawn(Supervisor(children, backoff=0.001)))
    assert [await actor.hear(), await actor.hear()] == ["up", "up"]
    for address in addresses * 2:
        await raises(ActorEnded, actor.ask(address, Echo("fail")))
        assert [await actor.hear(), await actor.hear()] == ["down", "up"]
        assert await actor.ask(address, Echo("same address")) == Say("same address")
    actor.stop(supervisor)
    assert await actor.error_of(supervisor) is None
    for address in addresses:
        await raises(ActorEnded, actor.ask(address, Echo("gone")))
    assert [await actor.hear(), await actor.hear()] == ["down", "down"]


@scenario
async def a_supervisor_backs_off_and_gives_up(actor):
    children = {actor.place(): actor.child(fail_at_once), (sibling := actor.place()): actor.child(serve)}
    began = actor.now()
    actor.watch(supervisor := actor.spawn(Supervisor(children, max_restarts=3, backoff=0.002, within=HOUR)))
    error = await actor.error_of(supervisor)
    assert isinstance(error, PlainError) and "gave up on child, after 4 failures" in str(error.__notes__)
    assert actor.now() - began >= 0.002 + 0.004 + 0.008 - 1e-9
    await raises(ActorEnded, actor.ask(sibling, Echo("gone")))
    assert [await actor.hear() for _ in range(5)] == ["up"] * 5


async def clean_up_when_told(actor):
    try:
        await serve(actor)
    finally:
        actor.say("stopping")
        await actor.mailbox.receive(Job)


@scenario
async def a_supervisor_that_is_stopped_as_it_gives_up_still_waits_for_its_children(actor):
    failing, slow = actor.place(), actor.place()
    children = {failing: actor.child(serve), slow: actor.child(clean_up_when_told)}
    actor.watch(supervisor := actor.spawn(Supervisor(children, max_restarts=0)))
    assert [await actor.hear(), await actor.hear()] == ["up", "up"]
    actor.send(failing, Echo("fail"))
    assert await actor.hear() == "stopping"
    actor.stop(supervisor)
    await raises(TimeoutError, actor.mailbox.receive(Ended, timeout=0.002))
    actor.send(slow, Job(0))
    assert isinstance(await actor.error_of(supervisor), PlainError)


@scenario
async def a_supervisor_returns_when_its_children_have(actor):
    address = actor.place()
    actor.watch(supervisor := actor.spawn(Supervisor({address: actor.child(serve)})))
    actor.send(address, Echo("return"))
    assert (await actor.error_of(supervisor), await actor.hear(), len(actor.mailbox)) == (None, "up", 0)


async def draw(actor):
    actor.say(actor.random.random())


@scenario
async def each_actor_has_random_numbers_of_its_own(actor):
    address = actor.place()
    for place in address, address, actor.place():
        await actor.error_of(actor.start(draw, place))
    draws = [await actor.hear() for _ in range(3)]
    assert len(set(draws)) == 3
    return draws


# These need more than the scenarios do, such as a host to lose or a file to write.


async def send_from_a_thread(actor):
    thread = threading.Thread(target=actor.say, args=["from a thread"])
    thread.start()
    assert "another thread" in await raises(RuntimeError, asyncio.to_thread(actor.stop, actor.address))
    await actor.mailbox.receive()


async def start_a_task_beside_it(actor):
    actor.send(actor.spawn(Runner("write_as_it_ends", actor.parent)), await actor.mailbox.receive())


async def write_as_it_ends(actor):
    path = await actor.hear()
    actor.say("up")
    try:
        await actor.mailbox.receive()
    finally:
        await asyncio.sleep(0.02)
        await raises(ActorEnded, actor.ask(actor.parent, Echo("anyone")))
        with open(path, "a") as file:  # noqa: ASYNC230
            file.write("x")


async def fetch_pages(actor):
    """Fetches the address in each `Echo`, and says whether its client was closed."""
    import httpx

    client = httpx.AsyncClient(trust_env=False, timeout=HOUR)
    try:
        async with client:
            while True:
                request = await actor.mailbox.receive(Echo)
                try:
                    async with asyncio.timeout(0.05 if request.text.endswith("asyncio") else None):
                        limit = 0.05 if request.text.endswith("httpx") else HOUR
                        text = (await client.get(request.text, timeout=limit)).text
                except (TimeoutError, httpx.TimeoutException) as error:
                    text = "asyncio timed out" if isinstance(error, TimeoutError) else "httpx timed out"
                actor.reply(request, Say(text))
    finally:
        actor.say(f"closed: {client.is_closed}")


async def serve_beside_a_supervisor(actor):
    """Supervises a child on the first host, from wherever this runs."""
    actor.spawn(Supervisor({actor.other: Runner("serve", actor.parent)}, backoff=0.001))
    await actor.mailbox.receive(Job)


class Root(Runner):
    """A root whose life is a test's own function."""

    name: Any
    parent: Any = None

    async def run(self):
        return await self.name(self)


def running(name, is_beside_root=False):
    """A root that runs one scenario, and returns its error."""

    async def life(root):
        return await root.error_of(root.start(globals()[name], root.place(is_beside_root)))

    return Root(life)
