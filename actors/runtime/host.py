"""A host: the actors of one system that live in one place, and the queue of those that can run.

A host resumes its actors' coroutines itself, since a hop through an event loop costs as much as a simplex
iteration. It knows nothing of loops or links. A transport subclasses it to decide when it runs and how it
reaches other hosts.
"""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.asynplex.actors.runtime.host import advance
from cython.cimports.asynplex.actors.runtime.inbox import is_among
from cython.cimports.cpython.time import monotonic

from asynplex.actors.runtime.address import Address
from asynplex.actors.runtime.errors import TIME_LIMITS, check_send, explain, is_actors_own, log_cleanup
from asynplex.actors.runtime.inbox import Inbox
from asynplex.actors.runtime.location import Location
from asynplex.actors.runtime.message import Ended, Message
from asynplex.actors.runtime.timers import Timer, Timers
from asynplex.actors.runtime.watches import Watches

if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from asynplex.actors.runtime.observer import Observer


class Pause:
    """An awaitable that hands control to the host a fixed number of times."""

    def __init__(self, times: int) -> None:
        self.yields = (None,) * times
        self.finished = iter(())

    def __await__(self) -> Any:
        return iter(self.yields) if self.yields else self.finished


CARRY_ON = Pause(0)
GIVE_WAY = Pause(1)
UNTIMED = cython.declare(cython.int, 4)  # short steps of urgent actors between looks at the clock
FIRST_REPLY_NUMBER = (
    1 << 48
)  # replies go to numbers from here up, so a late one is known without a record of it


class Task:
    """An `Actor` that has been started. `awaited` says what it waits for, if that is a time or a reply."""

    def __init__(self, actor: Any, address: Address[Any], inbox: Inbox) -> None:
        self.actor = actor
        self.address = address
        self.inbox = inbox
        self.urgent = actor.urgent
        self.coroutine = actor.run()
        if not hasattr(self.coroutine, "cr_running"):
            raise TypeError(f"{type(actor).__name__}.run must be an `async def`, with no `yield`")
        self.ended = self.is_stopping = False
        self.awaited: object = None


class Host:
    """Host number `index` of `span`. `hosts` lists the live ones on which actors may be placed.

    The methods that `OpenHost` lists are C calls, which only a compiled subclass can see or override.
    """

    def __init__(self, index: int, span: int, hosts: tuple[int, ...], observer: Observer | None) -> None:
        self.index = index
        self.span = span
        self.hosts = hosts
        self.observer = observer
        self.tasks: dict[int, Task] = {}
        self.early: dict[int, list[Message]] = {}  # messages that overtook the order to start their actor
        self.ended: set[int] = set()
        self.urgent: list[Task] = []
        self.runnable: list[Task] = []
        self.root: Any = None  # its address, once it has one, on the host that runs it
        self.timers = Timers()
        self.alarm_time = inf  # when the transport will next look at the timers
        self.watches = Watches()
        self.asks: dict[int, Any] = {}  # by the number to which each one's reply will come
        self.reserved = self.asked = 0
        self.is_closed = False

    # What actors ask of their host.

    def reserve(self, role: type[Any], name: str, host: int) -> Address[Any]:
        if not 0 <= host < self.span:
            raise ValueError(f"cannot place {name} on host {host}: the hosts are {self.hosts}")
        self.reserved += 1
        return Address(host, self.reserved * self.span + self.index, name, role)

    def spawn(self, actor: Any, address: Address[Any]) -> None:
        """Start an actor here. A transport overrides this for addresses on other hosts."""
        number = address.number
        if number in self.tasks:
            raise ValueError(f"an actor already runs at {address.name}")
        if number in self.ended:
            return
        inbox = Inbox(self, address, self.observer)
        inbox.queue.extend(self.early.pop(number, ()))
        actor.attach(self, address, inbox)
        task = self.tasks[number] = Task(actor, address, inbox)
        if self.observer is not None:
            self.observer.spawned(actor)
        self.ready(task)

    def stop(self, address: Address[Any]) -> None:
        """End an actor here. A transport overrides this for addresses on other hosts."""
        number = address.number
        task: Task | None = self.tasks.get(number)
        if task is not None and task.coroutine.cr_running:
            task.is_stopping = True  # `resume` ends it when it next waits
            return
        self.ended.add(number)
        self.early.pop(number, None)
        if task is not None:
            del self.tasks[number]
            task.ended = True
            task.inbox.where = None  # usually a bound method: a cycle that would keep the actor's memory
            self.timers.remove_all(number)
            if self.watches.watched:
                for other in self.watches.pop_watched(number):
                    self.unwatched(other)
        try:
            if task is not None:
                task.coroutine.close()
        except Exception as error:
            assert task is not None
            explain(error, address.name)
            self.cleanup_failed(task, error)
        finally:
            self.notify_watchers(number)

    def send(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        if not isinstance(to, Location) or not is_among(type(message), cython.cast(Location, to).accepts):
            self.check(sender, to, message)
        if self.observer is not None:
            self.observer.sent(sender, to, message)
        self.route(sender, to, message)

    def check(self, sender: Address[Any], to: object, message: object) -> None:
        """Only the asker knows what type of reply is due, so a reply is checked when it arrives."""
        if not (
            isinstance(to, Location) and to.number >= FIRST_REPLY_NUMBER and isinstance(message, Message)
        ):
            check_send(sender.name, to, message)

    def worked(self, address: Address[Any], step: str, work: float) -> Awaitable[None]:
        """Note a finished step. A transport may return `GIVE_WAY` to run other actors first."""
        if self.observer is not None:
            self.observer.worked(address, step, work)
        return CARRY_ON

    async def offload(self, function: Callable[[], Any]) -> Any:
        """Run a long step. A transport may move it off the thread that runs the actors."""
        return function()

    def now(self) -> float:
        seconds: float = monotonic()
        return seconds

    def set_timer(
        self, owner: Address[Any], delay: float, purpose: str, action: Callable[[], object]
    ) -> Timer:
        """Act after a delay, unless the owner has ended by then."""
        timer = Timer(self.timers, owner, self.now() + delay, purpose, action)
        if owner.number in self.tasks:
            self.timers.add(timer)
            if timer.deadline < self.alarm_time:
                self.set_alarm()
        return timer

    async def park(self, address: Address[Any], awaited: object) -> None:
        """Keep an actor still until `rouse` is called."""
        task = self.tasks.get(address.number)
        if task is not None:
            task.awaited = awaited
        await GIVE_WAY
        if task is not None and task.awaited is not None:  # so what has resumed it is a task of asyncio's
            task.awaited = None
            raise RuntimeError(TIME_LIMITS)

    def rouse(self, address: Address[Any]) -> None:
        task = self.tasks.get(address.number)
        if task is not None:
            task.awaited = None
            self.ready(task)

    def expect(self, asker: Address[Any], role: type[Any], question: Any) -> Address[Any]:
        """Make the address at which a `PendingAsk` is answered."""
        self.asked += 1
        number = FIRST_REPLY_NUMBER + self.asked * self.span + self.index
        self.asks[number] = question
        return Address(asker.host, number, asker.name, role)

    def add_watch(self, watcher: Address[Any], address: Address[Any]) -> None:
        """A transport extends this for addresses on other hosts."""
        if watcher.number in self.tasks:
            self.watches.add(watcher, address)
            if address.number in self.ended:
                self.notify_watchers(address.number)

    # What a transport calls or overrides.

    def inject(self, to: Address[Any], message: Message) -> None:
        """Send a message from outside the system."""
        self.send(to, to, message)

    def set_alarm(self) -> None:
        """A timer is due before `alarm_time`. This matters to a transport that sleeps."""

    def release(self, task: Task) -> None:
        """Let an actor go on that the transport has kept waiting."""
        self.ready(task)

    def route(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        """Move a message towards its mailbox."""
        location = to
        self.deliver(location.number, message)

    def deliver(self, number: int, message: Message) -> None:
        """Put a message in a mailbox here. Messages to an actor that has ended are dropped."""
        task: Task | None = self.tasks.get(number)
        if task is None:
            if number >= FIRST_REPLY_NUMBER:
                self.answer(number, message)
            elif number not in self.ended:
                self.early.setdefault(number, []).append(message)
            return
        if task.inbox.put(message):
            self.ready(task)

    def answer(self, number: int, reply: Message) -> None:
        question = self.asks.get(number)
        if question is not None:
            if self.observer is not None:
                self.observer.received(question.address, reply)
            question.answer(reply)

    def ready(self, task: Task) -> None:
        """Queue an actor that can go on."""
        if task.urgent:
            self.urgent.append(task)
        else:
            self.runnable.append(task)

    def run_for(self, seconds: float) -> bool:
        """Resume queued actors, urgent ones first, until time is up. Returns whether any are left."""
        deadline, untimed = monotonic() + seconds, 0
        while self.urgent or self.runnable:
            untimed = untimed + 1 if self.urgent else UNTIMED
            self.resume_next()
            if untimed >= UNTIMED:
                untimed = 0
                if monotonic() >= deadline:
                    break
        return bool(self.urgent or self.runnable)

    def resume_next(self) -> None:
        queue = self.urgent if self.urgent else self.runnable
        task = queue[0]
        del queue[0]
        self.resume(task)

    def resume(self, task: Task) -> None:
        """Run one actor until it next waits. An exception that no watcher takes propagates."""
        if task.ended:
            return
        if self.observer is not None:
            self.observer.resumed(task.address)
        returned = cython.declare(cython.bint, False)
        try:
            result = advance(task.coroutine, cython.address(returned))
        except BaseException as error:
            explain(error, task.address.name)
            is_contained = self.contain(task, error)
            self.stop(task.address)
            if is_contained:
                return
            raise
        if returned or task.is_stopping:
            self.stop(task.address)
            self.finished(task, result if returned else None)
        elif result is not None:
            self.blocked(task, result)
        elif not task.inbox.waiting and task.awaited is None:
            self.gave_way(task)

    def contain(self, task: Task, error: BaseException) -> bool:
        """Keep the error for the actor's watchers, and return True, if it need not end the system."""
        if not isinstance(error, Exception) or task.address is self.root:
            return False
        if not self.may_be_watched(task.address) or not is_actors_own(error, self.observer):
            return False
        self.watches.note_error(task.address.number, error)
        return True

    def cleanup_failed(self, task: Task, error: Exception) -> None:
        """An actor has raised on being stopped. That is its own failure, and not its stopper's."""
        if self.is_closed:
            log_cleanup(task.address.name, error)
        elif not self.contain(task, error):
            self.fail(error)

    def fail(self, error: BaseException) -> None:
        """End the system. A transport overrides this, so that no actor can catch the error."""
        raise error

    def may_be_watched(self, address: Address[Any]) -> bool:
        return address.number in self.watches.watchers

    def notify_watchers(self, number: int) -> None:
        """An actor here has ended."""
        if number in self.watches.watchers:
            self.tell_watchers(number, self.watches.errors.get(number))

    def tell_watchers(self, number: int, error: Exception | None) -> None:
        for watcher, address in self.watches.pop_watchers(number):
            self.send(address, watcher, Ended(address, error))

    def unwatched(self, address: Address[Any]) -> None:
        """The last actor here that watched this one has ended."""

    def gave_way(self, task: Task) -> None:
        """The actor paused between steps. It goes on as soon as the urgent ones are served."""
        self.runnable.insert(0, task)

    def blocked(self, task: Task, awaited: object) -> None:
        """The actor awaited something other than its mailbox or its host."""
        raise TypeError(f"{task.address.name} awaited {awaited!r}, which this transport cannot wait for")

    def finished(self, task: Task, result: object) -> None:
        """The actor's `run` returned, or it stopped itself."""

    def close(self) -> None:
        """End every actor here."""
        self.is_closed = True
        self.watches.clear()
        for task in list(self.tasks.values()):
            Host.stop(self, task.address)
        self.early.clear()
        self.urgent.clear()
        self.runnable.clear()


class OpenHost(Host):
    """A host whose every step Python can call and override. Looking for overrides slows each hop."""

    def send(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        Host.send(self, sender, to, message)

    def worked(self, address: Address[Any], step: str, work: float) -> Awaitable[None]:
        return Host.worked(self, address, step, work)

    def route(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        Host.route(self, sender, to, message)

    def deliver(self, number: int, message: Message) -> None:
        Host.deliver(self, number, message)

    def ready(self, task: Task) -> None:
        Host.ready(self, task)

    def resume(self, task: Task) -> None:
        Host.resume(self, task)
