"""A host: the actors of one system that live in one place.

It starts and ends them, moves their messages and runs those that can go on. It knows nothing of event loops
or links. A transport subclasses it to decide when it runs and how it reaches other hosts.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import cython
from cython.cimports.asynplex.actors.runtime.host import PyThread_get_thread_ident, advance
from cython.cimports.asynplex.actors.runtime.inbox import is_among
from cython.cimports.asynplex.actors.runtime.unanswered import FIRST_REPLY_NUMBER

from asynplex.actors.runtime.address import Address
from asynplex.actors.runtime.backpressure import Rooms, check_capacity
from asynplex.actors.runtime.directory import Directory
from asynplex.actors.runtime.errors import MAILBOX_ONLY, check_send, explain, is_actors_own, log_failure
from asynplex.actors.runtime.inbox import DirectInbox, Inbox, TaskInbox
from asynplex.actors.runtime.location import Location
from asynplex.actors.runtime.message import Ended, Message
from asynplex.actors.runtime.request import Request, has_requests
from asynplex.actors.runtime.scheduler import FRONT, TASK_THROUGHPUT, Cell, Scheduler
from asynplex.actors.runtime.signals import ReleaseRoom, TargetEnded, WantRoom
from asynplex.actors.runtime.timers import DELAYED_SEND, STOP_TIMEOUT, as_delay
from asynplex.actors.runtime.unanswered import UnansweredRequests
from asynplex.actors.runtime.watches import Watches

if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable
    from random import Random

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


class Host(Scheduler):
    """Host number `index` of `span`. `hosts` lists the live ones on which actors may be placed.

    The methods that `OpenHost` lists are C calls, which only a compiled subclass can see or override.
    """

    def __init__(self, index: int, span: int, hosts: tuple[int, ...], observer: Observer | None) -> None:
        Scheduler.__init__(self)
        self.index = index
        self.span = span
        self.hosts = hosts
        self.observer = observer
        self.cells: dict[int, Cell] = {}
        self.directory = Directory(span)
        self.early: dict[int, list[Message]] = {}  # messages that overtook the order to start their actor
        self.root: Any = None  # its address, once it has one, on the host that runs it
        self.watches = Watches()
        self.asks: dict[int, Any] = {}  # each `PendingAsk`, by the number to which its reply will come
        self.rooms = Rooms(self.cells)
        self.reserved = self.asked = 0
        self.is_closed = False
        self.has_requests = False  # whether any actor here has accepted requests
        self.thread = PyThread_get_thread_ident()

    # Starting and ending actors.

    def reserve(self, role: type[Any], name: str, host: int) -> Address[Any]:
        if not 0 <= host < self.span:
            raise ValueError(f"cannot place {name} on host {host}: the hosts are {self.hosts}")
        self.reserved += 1
        address: Address[Any] = Address(host, self.reserved * self.span + self.index, name, role)
        if self.is_local(address):
            self.directory.announce(address.number)
        return address

    def spawn(self, actor: Any, address: Address[Any]) -> None:
        """Start an actor here. A transport overrides this for addresses on other hosts."""
        number = address.number
        if number in self.cells:
            hint = ", and is still stopping: wait for its `Ended`" if self.cells[number].is_stopping else ""
            raise ValueError(f"an actor already runs at {address.name}{hint}")
        cell = self.new_cell(actor, address)
        if self.is_closed or not self.directory.may_start(number):
            cell.coroutine.close()
            return
        if self.watches.errors or self.watches.older_failures:
            self.watches.forget_error(number)
        self.cells[number] = cell
        if number in self.early:
            cython.cast(Inbox, cell.inbox).queue = self.early.pop(number)
        if self.observer is not None:
            self.observer.spawned(actor)
        if cell.loop is None:
            self.ready(cell)
        else:
            self.start_task(cell)
        self.rooms.grant(self, number)

    def new_cell(self, actor: Any, address: Address[Any]) -> Cell:
        cell = Cell(self, actor, address)
        cell.loop = None if actor.mailbox_only else self.loop_for(cell)
        if cell.loop is None:
            inbox: Inbox = DirectInbox(cell, self.observer)
        else:
            as_delay(actor.stop_timeout)
            inbox = TaskInbox(cell, self.observer)
            cell.throughput = cell.allowance = TASK_THROUGHPUT
        cell.inbox = inbox
        if has_requests(inbox.accepts):
            self.has_requests = True
            inbox.unanswered, inbox.on_take = UnansweredRequests(), self.note_taken
        if actor.mailbox_capacity is not None:
            check_capacity(actor)
            inbox.on_take = self.note_taken
        actor.attach(self, cell)
        cell.coroutine = actor.run()
        if not hasattr(cell.coroutine, "cr_running"):
            raise TypeError(f"{type(actor).__name__}.run must be an `async def`, with no `yield`")
        return cell

    def stop(self, address: Address[Any]) -> None:
        """Stop an actor here, once. A transport overrides this for addresses on other hosts."""
        number = address.number
        cell = self.cells.get(number)
        if cell is None:
            if self.directory.is_unused(number):
                self.directory.note_early_stop(number)
                self.report_end(number, self.early.pop(number, []), [])
        elif not cell.is_stopping:
            cell.is_stopping = True
            if cell.task is not None:
                cell.task.cancel()
                self.task_cancelled(cell)
            # `resume` ends a coroutine that is running, when it next waits.
            if not cell.has_begun if cell.task is not None else not cell.coroutine.cr_running:
                self.close_coroutine(cell)

    def close_coroutine(self, cell: Cell) -> None:
        try:
            cell.coroutine.close()
        except Exception as error:
            self.exited(cell, None, error)
        else:
            self.exited(cell, None, None)

    def limit_cleanup(self, cell: Cell) -> None:
        """Start the clock on a task that has been cancelled."""
        seconds = as_delay(cell.actor.stop_timeout)
        error = TimeoutError(f"{cell.address.name} did not end within its stop_timeout of {seconds:g} s")
        cell.stop_timer = self.set_timer(
            cell.address, seconds, STOP_TIMEOUT, lambda: self.abandon(cell, error)
        )

    def abandon(self, cell: Cell, error: Exception) -> None:
        """Cancel a task again, and count its actor as ended whatever the task does next."""
        log_failure(f"gave up waiting for {cell.address.name} to end", error)
        self.watches.note_error(cell.address.number, error)
        cell.task.cancel()
        self.end(cell)
        self.finished(cell, None)

    def exited(self, cell: Cell, result: object, error: BaseException | None) -> None:
        """An actor's `run` has returned, raised or been stopped."""
        if error is None:
            if not cell.has_ended:
                unanswered = cython.cast(Inbox, cell.inbox).unanswered
                if unanswered is not None and not cell.is_stopping:
                    unanswered.forget_delegated()
                self.end(cell)
                self.finished(cell, result)
            return
        explain(error, cell.address.name, cell.loop is not None)
        is_handled = self.is_closed or cell.has_ended
        if not is_handled:
            is_handled = self.contain(cell, error)
        elif isinstance(error, Exception):
            moment = "as the system ended" if self.is_closed else "after its stop_timeout"
            log_failure(f"{cell.address.name} failed {moment}", error)
        if not cell.has_ended:
            self.end(cell)
        if isinstance(error, KeyboardInterrupt):
            raise error
        if not is_handled:
            self.fail(error)

    def contain(self, cell: Cell, error: BaseException) -> bool:
        """Keep the error for the actor's watchers, and return True, if it need not end the system."""
        if not isinstance(error, Exception) or cell.address is self.root:
            return False
        if not self.may_be_watched(cell.address) or not is_actors_own(error, self.observer):
            return False
        self.watches.note_error(cell.address.number, error)
        return True

    def end(self, cell: Cell) -> None:
        """Forget an actor that runs no more, and tell all who depend on it."""
        number, inbox = cell.address.number, cell.inbox
        del self.cells[number]
        cell.has_ended = True
        if cell.task is not None:
            cell.hand_to_loop()  # tasks that it started may outlive it
            if not cell.has_begun:
                cell.coroutine.close()
            if cell.stop_timer is not None:
                cell.stop_timer.cancel()
        unread, unanswered = [], []
        if inbox.unanswered is not None:
            unread, unanswered = inbox.messages, list(inbox.unanswered.askers.values())
        inbox.close()
        inbox.clear()
        cell.actor = cell.inbox = cell.coroutine = cell.task = None  # they all refer to the cell
        self.timers.remove_all(number, DELAYED_SEND)
        if self.watches.watched:
            for other in self.watches.pop_watched(number):
                self.unwatched(other)
        if not self.is_closed:
            for other in cell.dependents:
                self.stop(other)
            self.report_end(number, unread, unanswered)

    def report_end(self, number: int, unread: list[Message], askers: list[Address[Any]]) -> None:
        for asker in askers:
            self.refuse(number, asker)
        for message in unread:
            self.discard(number, message)
        for sender in self.rooms.remove(number):
            self.refuse(number, sender)
        self.notify_watchers(number)

    def has_ended(self, number: int) -> bool:
        """Whether an address here has had an actor, and has none now."""
        return number not in self.cells and not self.directory.is_unused(number)

    def check_thread(self, doing: str) -> None:
        if PyThread_get_thread_ident() != self.thread:
            raise RuntimeError(f"cannot {doing} from another thread. There, an actor can only send and reply")

    def close(self) -> None:
        """Stop every actor here. No message moves from now on, but tasks go on with their cleanup."""
        if self.is_closed:
            return
        self.is_closed = True
        self.watches.clear()
        for each in list(self.cells.values()):
            cell = cython.cast(Cell, each)
            if cell.loop is not None:
                cell.hand_to_loop()
                cell.inbox.is_closed = True
                if cell.is_stopping:
                    cell.inbox.close()
            if not cell.has_ended:
                Host.stop(self, cell.address)
        self.early.clear()
        self.rooms.queues.clear()
        self.urgent.clear()
        self.runnable.clear()
        for ask in list(self.asks.values()):
            ask.fail("the system has ended")

    # Messages.

    def send(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        if not isinstance(to, Location) or not is_among(type(message), cython.cast(Location, to).accepts):
            self.check(sender, to, message)
        if PyThread_get_thread_ident() != self.thread:
            self.send_from_thread(sender, to, message)
            return
        if self.observer is not None:
            self.observer.sent(sender, to, message)
        if self.is_closed:
            return
        self.route(sender, to, message)
        if self.has_requests:
            unanswered = self.unanswered_by(sender)
            if unanswered is not None:
                unanswered.note_sent(sender, to, message)

    def send_as(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        """`send`, for Python code. A message from outside the system has its receiver as its sender."""
        self.send(sender, to, message)

    def check(self, sender: Address[Any], to: object, message: object) -> None:
        """Only the asker knows what type of reply is due, so a reply is checked when it arrives."""
        is_reply = isinstance(to, Location) and to.number >= FIRST_REPLY_NUMBER
        if not (is_reply and isinstance(message, Message)):
            check_send(sender.name, to, message)

    def route(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        """Move a message towards its mailbox."""
        self.deliver(cython.cast(Location, to).number, message)

    def deliver(self, number: int, message: Message) -> None:
        """Put a message in a mailbox here."""
        cell = self.cells.get(number)
        if cell is not None:
            cython.cast(Inbox, cell.inbox).put(message)
        elif number >= FIRST_REPLY_NUMBER:
            self.answer(number, message)
        elif self.directory.is_unused(number):
            self.early.setdefault(number, []).append(message)
        else:
            self.discard(number, message)

    def discard(self, number: int, message: Message) -> None:
        """Discard a message for an actor that has ended."""
        if isinstance(message, (Request, WantRoom)) and message.reply_to is not None:
            self.refuse(number, message.reply_to)

    # Requests. An actor's host remembers those that it has taken, until it replies or passes them on.

    def expect(self, asker: Address[Any], role: type[Any], ask: Any) -> Address[Any]:
        """Make the address at which a `PendingAsk` is answered."""
        self.asked += 1
        number = FIRST_REPLY_NUMBER + self.asked * self.span + self.index
        self.asks[number] = ask
        return Address(asker.host, number, asker.name, role)

    def answer(self, number: int, reply: Message) -> None:
        ask = self.asks.get(number)
        if ask is not None:
            if self.observer is not None:
                self.observer.received(ask.address, reply)
            ask.answer(reply)

    def note_taken(self, cell: Cell, message: Message) -> None:
        inbox = cython.cast(Inbox, cell.inbox)
        if inbox.unanswered is not None:
            inbox.unanswered.note_taken(message)
        self.rooms.grant(self, cell.address.number)

    def note_delegated(self, sender: Address[Any], actor: object) -> None:
        """An actor has spawned another, whose arguments may hold some of its requests."""
        unanswered = self.unanswered_by(sender)
        if unanswered is not None:
            unanswered.note_delegated(actor)

    def unanswered_by(self, address: Address[Any]) -> UnansweredRequests | None:
        cell = self.cells.get(address.number)
        return None if cell is None else cython.cast(Inbox, cell.inbox).unanswered

    def refuse(self, number: int, asker: Address[Any]) -> None:
        """Tell an asker that an actor here has ended, unless it is known not to be waiting for that one."""
        if not isinstance(asker, Location) or asker.number < FIRST_REPLY_NUMBER:
            return
        ask = self.asks.get(asker.number)
        if not self.is_local(asker) or (ask is not None and ask.to.number == number):
            self.signal(number, asker, TargetEnded(number))

    # Signals, and room in mailboxes.

    def signal(self, sender: int, to: Address[Any], signal: Message) -> None:
        """Send a signal for the actor with this number. A transport overrides this for other hosts."""
        self.on_signal(to.number, signal)

    def on_signal(self, number: int, signal: Message) -> None:
        if self.is_closed:
            return
        if isinstance(signal, WantRoom):
            if self.has_ended(number):
                return self.discard(number, signal)
            self.rooms.want(self, number, signal.reply_to)
        elif isinstance(signal, ReleaseRoom):
            self.rooms.release(self, number, signal.reply_to)
        elif (ask := self.asks.get(number)) is not None:
            if not isinstance(signal, TargetEnded):
                ask.answer(signal)
            elif signal.target == ask.to.number:  # another actor, to which it passed the request, may fail
                ask.fail("it has ended")

    def has_room(self, sender: Address[Any], to: Address[Any]) -> bool:
        """Whether a message can be sent at once, with no need to ask for a place."""
        return not self.is_closed and self.rooms.is_free(to.number)

    # Watches.

    def add_watch(self, watcher: Address[Any], address: Address[Any]) -> None:
        """A transport extends this for addresses on other hosts."""
        if watcher.number in self.cells and not self.is_closed:
            self.watches.add(watcher, address)
            if self.is_local(address) and self.has_ended(address.number):
                self.notify_watchers(address.number)

    def may_be_watched(self, address: Address[Any]) -> bool:
        return address.number in self.watches.watchers

    def notify_watchers(self, number: int) -> None:
        """An actor here has ended."""
        if number in self.watches.watchers:
            self.tell_watchers(number, self.error_of(number))

    def error_of(self, number: int) -> Exception | None:
        return self.watches.error_of(number)

    def tell_watchers(self, number: int, error: Exception | None) -> None:
        for watcher, address in self.watches.pop_watchers(number):
            self.send(address, watcher, Ended(address, error))

    def unwatched(self, address: Address[Any]) -> None:
        """The last actor here that watched this one has ended."""

    # Running.

    def resume(self, cell: Cell) -> None:
        if cell.has_ended:
            return
        if cell.loop is not None:
            cell.run_woken()
            return
        if self.observer is not None:
            self.observer.resumed(cell.address)
        returned = cython.declare(cython.bint, False)
        coroutine = cell.coroutine
        try:
            result = advance(coroutine, cython.address(returned))
        except BaseException as error:
            self.exited(cell, None, error)
            return
        if returned:
            self.exited(cell, result, None)
        elif cell.is_stopping:
            self.close_coroutine(cell)
        elif result is None:
            self.requeue(cell, FRONT)
        elif result is not cell:
            self.fail(TypeError(f"{cell.address.name} awaited {result!r}, but {MAILBOX_ONLY}"))

    def release(self, cell: Cell) -> None:
        """Queue an actor again that the transport has taken out of the queue."""
        self.ready(cell)

    def worked(self, address: Address[Any], step: str, work: float) -> Awaitable[None]:
        """Note a finished step. A transport may return `GIVE_WAY` to run other actors first."""
        if self.observer is not None:
            self.observer.worked(address, step, work)
        return CARRY_ON

    # What else a transport may override.

    def run_urgent_actors(self) -> None:
        """The running actor is in a long step. Only a host with links has anyone to answer meanwhile."""

    def is_local(self, address: Address[Any]) -> bool:
        return True

    def why_unreachable(self, address: Address[Any]) -> str | None:
        """Why no answer can come from an address, if that is already known here."""
        return "the system has ended" if self.is_closed else None

    def loop_for(self, cell: Cell) -> Any:
        """The event loop for an actor's task. With None, the actor is run as if it were `mailbox_only`."""
        return None

    def start_task(self, cell: Cell) -> None:
        raise NotImplementedError

    def task_cancelled(self, cell: Cell) -> None:
        """An actor's task has been cancelled. Its cleanup should run before any other actor does."""
        raise NotImplementedError

    def send_from_thread(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        raise RuntimeError(f"{sender.name} sent from another thread, which this transport does not allow")

    async def offload(self, cell: Cell, function: Callable[[], Any]) -> Any:
        """Run a long step. A transport may move it off the thread that runs the actors."""
        return function()

    def new_random(self, address: Address[Any]) -> Random:
        from random import Random

        return Random()

    def replace_lost_hosts(self) -> None:
        """From now on a lost host is to be replaced by another with the same number, if one can be had."""

    def finished(self, cell: Cell, result: object) -> None:
        """An actor has returned, or has been stopped."""

    def fail(self, error: BaseException) -> None:
        """End the system. A transport overrides this, so that no actor can catch the error."""
        raise error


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

    def ready(self, cell: Cell) -> None:
        Scheduler.ready(self, cell)

    def resume(self, cell: Cell) -> None:
        Host.resume(self, cell)
