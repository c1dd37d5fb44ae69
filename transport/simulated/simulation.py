"""One run of an actor system, a step at a time, in virtual time.

`possible` lists what could happen next, longest waiting first. Whichever is chosen happens at its own
earliest time or at `moment`, whichever is later, so passing an event over is the same as delaying it.
While an actor runs, `time` moves ahead of `moment` by the cost of what it does. A timer is never late:
`moment` cannot pass its deadline. Choosing it while other steps are possible delays them all until then.
"""

from __future__ import annotations

import sys
from collections import Counter, defaultdict, deque
from collections.abc import Awaitable, Callable, Sequence
from contextvars import copy_context
from random import Random
from typing import Any

from asynplex.actors.runtime import Actor, Address, Ended, Message, Timer
from asynplex.actors.runtime.host import GIVE_WAY, OpenHost
from asynplex.actors.runtime.observer import Observer
from asynplex.actors.runtime.observers import traces_in
from asynplex.actors.runtime.scheduler import FRONT, Cell
from asynplex.actors.runtime.signals import Signal, WantRoom
from asynplex.actors.runtime.tasks import start_task
from asynplex.actors.runtime.timers import STOP_TIMEOUT
from asynplex.transport.errors import TransportError
from asynplex.transport.simulated.actor_loop import NO_REAL_WORLD, ActorLoop
from asynplex.transport.simulated.event_log import ARRIVED, LATE, UNDELIVERED, brief, format_message
from asynplex.transport.simulated.events import (
    ActorSlot,
    Envelope,
    Event,
    FaultEvent,
    Link,
    Processor,
    Step,
    Stop,
    TimerEvent,
    is_named,
)
from asynplex.transport.simulated.history import History
from asynplex.transport.simulated.machine import SHARED_MEMORY, size_of
from asynplex.transport.simulated.schedule import Setup
from asynplex.transport.simulated.serialising import Serialiser
from asynplex.transport.simulated.stalls import Progress

SPARE_HOSTS = 3  # offered beyond those that a system can keep busy, so that its helpers need not share
# The messages that one turn may take beyond those that were waiting. Only self-sends get that far.
TURN_MESSAGES = 64
CLEANUP_PASSES = 1000  # at the end of a run, of actors that never wait, before the clock moves on regardless


class Simulation(OpenHost):
    """One simulated run. This one object stands for every host of the system."""

    def __init__(self, setup: Setup, hosts: int, observer: Observer | None, history: History) -> None:
        span = 1 + (setup.hosts or hosts + SPARE_HOSTS)
        super().__init__(0, span, tuple(range(1, span)), observer)  # the root has host 0, as a caller does
        self.history = history
        self.seed = setup.seed
        self.machine = setup.machine or SHARED_MEMORY
        self.noise = Random(f"jitter {setup.seed}").random
        self.progress = Progress(setup.progress)
        self.processors: dict[int, Processor] | None = defaultdict(Processor) if setup.hosts else None
        self.slots: dict[int, ActorSlot] = {}
        self.name_counts: Counter[str] = Counter()
        self.askers: dict[int, ActorSlot] = {}  # by the number to which each reply goes
        self.dead: set[int] = set()  # the actors that have crashed, and have not been restarted
        self.context = copy_context()  # for an actor that is started from another host
        self.loops: list[ActorLoop] = []
        self.just_stopped: deque[Cell] = deque()  # tasks whose cleanup begins before the present step ends
        self.gave_way = False  # whether the running actor has paused after a step of work
        self.is_silent = False  # whether actors have no effect, as crashed ones unwind or the run ends
        self.wants_replacements = False
        self.losses: dict[int, str] = {}  # how each host was lost
        self.serialiser = Serialiser() if setup.serialise else None
        self.possible: list[Event] = []
        self.running: ActorSlot | None = None
        self.steps = 0
        self.moment = self.time = 0.0
        self.timer_event = TimerEvent()
        self.max_delay = setup.max_delay
        self.timer_changes = 0
        self.has_fired_early = False  # whether a timer has fired ahead of some other step
        self.over = False
        self.result: object = None
        self.failure: BaseException | None = None  # what is to end the system once this step is over
        self.on_send: Callable[[Envelope], None] | None = None
        self.latest: Message | None = None  # so that a broadcast is measured and formatted once
        self.size, self.text = 0, ""
        self.traces = traces_in(observer)
        origin = history.seconds
        for trace in self.traces:
            trace.clock, trace.simulated = lambda: origin + self.time, True

    # What the transport asks of the simulation.

    def start(self, root: Actor[Any]) -> None:
        self.root = self.reserve(type(root), type(root).__name__, 0)
        self.spawn(root, self.root)

    def choices(self) -> Sequence[Event]:
        """`possible`, with the first timer among them or not, and less what must wait for that timer."""
        timers, timer_event = self.timers, self.timer_event
        if self.timer_changes != (changes := timers.added + timers.removed):
            self.timer_changes = changes
            self.history.global_effects += 1
        if (timer := timers.first()) is None:
            return self.possible
        self.event_for(timer)
        events = [event for event in self.possible if event.time <= timer_event.time]
        timer_event.is_early = bool(events) and timer_event.time > self.moment
        if not timer_event.is_early:
            return [timer_event, *events]
        if timer.purpose == STOP_TIMEOUT:  # else any cleanup that awaits would be cut short in some run
            return events
        if (
            self.max_delay is not None
            and timer_event.time - min(event.time for event in events) > self.max_delay
        ):
            return events
        return [*events, timer_event]

    def event_for(self, timer: Timer) -> TimerEvent:
        timer_event, slot = self.timer_event, self.slots.get(timer.owner.number)
        timer_event.timer, timer_event.time = timer, max(timer.deadline, self.moment)
        timer_event.step = Step(slot.name if slot else timer.owner.name, kind=timer.purpose)
        return timer_event

    def take(self, event: Event) -> None:
        """Take one of the possible steps."""
        self.history.steps.append(event.step)
        self.steps += 1
        if event.time > self.moment:
            self.moment = event.time
        self.time = self.moment
        if type(event) is Processor:
            self.take_turn(event)
        elif type(event) is Link:
            self.arrive(event)
        elif type(event) is TimerEvent:
            self.has_fired_early |= event.is_early
            self.history.log_action(event.step.actor, event.step.kind)
            self.fire_timer(event.timer)
        elif type(event) is FaultEvent:
            self.inject_fault(event)
        if self.just_stopped:
            self.begin_cleanups()
        if self.failure is not None:
            raise self.failure

    def take_oldest(self, link: Link) -> Envelope:
        self.possible.remove(link)
        envelope = link.queue.popleft()
        if link.queue:
            link.set_oldest(link.queue[0])
            self.possible.append(link)
        return envelope

    def arrive(self, link: Link) -> None:
        envelope = self.take_oldest(link)
        if envelope.text:
            self.log_arrival(envelope)
        if type(envelope.message) is Stop:
            self.stop_here(self.slots[link.number])
        else:
            self.hand_over(envelope.number, envelope.message)

    def hand_over(self, number: int, message: Message) -> None:
        if isinstance(message, Signal):
            self.on_signal(number, message)
        else:
            self.deliver(number, message)

    def log_arrival(self, envelope: Envelope) -> None:
        is_late = envelope.number in self.askers and envelope.number not in self.asks
        self.history.log_outcome(envelope, LATE if is_late else ARRIVED)

    def take_turn(self, processor: Processor) -> None:
        self.possible.remove(processor)
        cell = processor.queue.pop(0)
        self.running = self.slots[cell.address.number]
        try:
            self.resume(cell)
        finally:
            self.running = None
        processor.time = self.time
        if processor.queue:
            self.offer(processor)

    def fire_timer(self, timer: Timer) -> None:
        self.timers.fire(timer)

    def inject_fault(self, fault_event: FaultEvent) -> None:
        raise NotImplementedError

    def in_flight(self) -> list[Envelope]:
        return [envelope for link in self.possible if isinstance(link, Link) for envelope in link.queue]

    def living(self, pattern: str = "*") -> list[ActorSlot]:
        return [self.slots[number] for number in self.cells if is_named(self.slots[number].name, pattern)]

    # What actors ask of their host.

    def reserve(self, role: type[Actor[Any]], name: str, host: int) -> Address[Any]:
        address = OpenHost.reserve(self, role, name, host)
        self.history.global_effects += 1
        self.name_counts[name] += 1
        if self.name_counts[name] > 1:
            name = f"{name}#{self.name_counts[name]}"
        processor = Processor() if self.processors is None else self.processors[host]
        self.slots[address.number] = ActorSlot(address, name, processor)
        if self.serialiser is not None:
            self.serialiser.registry.add(role)
        if host in self.losses:
            self.directory.use(address.number)
            self.watches.note_error(address.number, TransportError(f"lost {self.losses[host]}"))
        return address

    def spawn(self, actor: Actor[Any], address: Address[Any]) -> None:
        self.history.global_effects += 1
        if address.host in self.losses or self.is_crashed(self.running):
            return
        slot = self.slots[address.number]
        if self.has_ended(address.number):
            self.history.needs_version_3 = True
            self.dead.discard(address.number)
        self.history.participants.add(slot.turn)
        slot.spawner = 0 if self.running is None else self.running.address.host
        slot.starts += 1
        if slot.spawner == address.host:
            return OpenHost.spawn(self, actor, address)
        if self.serialiser is not None:
            actor = self.serialiser.copy(actor)
        self.context.copy().run(OpenHost.spawn, self, actor, address)

    def is_crashed(self, slot: ActorSlot | None) -> bool:
        """A real crash runs no `finally` block, so what a crashed actor does as it unwinds has no effect."""
        return self.is_silent or (slot is not None and slot.address.number in self.dead)

    def stop(self, address: Address[Any]) -> None:
        if self.is_crashed(self.running):
            return
        if self.running is None or self.running.address.host == address.host:
            self.stop_here(self.slots[address.number])
        else:
            self.dispatch(self.running, self.slots[address.number], address.number, Stop(), False)

    def send(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        if sender.number not in self.dead and not self.is_silent:
            OpenHost.send(self, sender, to, message)

    def signal(self, sender: int, to: Address[Any], signal: Message) -> None:
        """A crashed actor still releases its place in a mailbox, as the loss of a real host would."""
        if self.is_closed:
            return
        source = self.slots[sender]
        if not (isinstance(signal, WantRoom) and self.is_crashed(source)):
            self.history.needs_version_3 = True
            self.history.global_effects += 1
            self.dispatch(
                source, self.slots.get(to.number) or self.askers[to.number], to.number, signal, False
            )

    def refuse(self, number: int, asker: Address[Any]) -> None:
        if not self.history.replays_version_2:
            OpenHost.refuse(self, number, asker)

    def has_room(self, sender: Address[Any], to: Address[Any]) -> bool:
        is_nearby = self.slots[sender.number].processor is self.slots[to.number].processor
        return is_nearby and OpenHost.has_room(self, sender, to)

    def new_random(self, address: Address[Any]) -> Random:
        slot = self.slots[address.number]
        return Random(f"actor {self.seed} {slot.name} {slot.starts}")

    def replace_lost_hosts(self) -> None:
        self.wants_replacements = not self.history.replays_version_2

    def route(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        number = to.number
        if self.serialiser is not None:
            message = self.serialiser.copy(message)
        receiver = self.slots.get(number) or self.askers[number]
        self.progress.note(self.steps, sender.number, receiver.address, message)
        self.dispatch(self.slots[sender.number], receiver, number, message, True)

    def worked(self, address: Address[Any], step: str, work: float) -> Awaitable[None]:
        if not work >= 0:
            raise ValueError(f"the work of {step} must not be negative, but is {work}")
        machine = self.machine
        self.time += (machine.per_step + work * machine.per_work) * (
            1 + machine.jitter * (2 * self.noise() - 1)
        )
        if self.observer is not None:
            self.observer.worked(address, step, work)
        self.gave_way = True
        return GIVE_WAY

    def now(self) -> float:
        self.history.global_effects += 1  # the reading depends on the order of all steps
        return self.time

    def expect(self, asker: Address[Any], role: type[Any], ask: Any) -> Address[Any]:
        address = OpenHost.expect(self, asker, role, ask)
        self.askers[address.number] = self.slots[asker.number]
        return address

    def add_watch(self, watcher: Address[Any], address: Address[Any]) -> None:
        self.history.global_effects += 1
        OpenHost.add_watch(self, watcher, address)

    # Messages.

    def dispatch(
        self, sender: ActorSlot, to: ActorSlot, number: int, message: Message, is_mail: bool
    ) -> None:
        step = len(self.history.steps)
        if message is not self.latest:
            self.latest, self.size = message, -1
            self.text = format_message(message) if step < self.history.logged_steps else ""
        nearby = sender.processor is to.processor
        arrival = self.time
        if not nearby:
            machine = self.machine
            if self.size < 0:
                self.size = size_of(message)
            self.time += machine.per_message + self.size / machine.bandwidth
            arrival = self.time + machine.latency * (1 + machine.jitter * (2 * self.noise() - 1))
            for trace in self.traces:
                trace.worked(sender.address, "send", 0)
        envelope = tuple.__new__(  # a named tuple's own constructor takes thrice as long
            Envelope,
            (
                type(message).label,
                sender.name,
                to.name,
                message,
                arrival,
                number,
                step,
                self.text,
                is_mail,
                False,
                to.address.role,
            ),
        )
        if self.on_send is not None:
            self.on_send(envelope)
        if (
            to.address.number not in self.cells
            and self.has_ended(to.address.number)
            and number not in self.asks
        ):
            self.undeliverable(envelope)
        elif nearby:
            self.log_arrival(envelope)
            self.hand_over(number, message)
        else:
            link = to.links.get(sender.address.number)
            if link is None:
                link = to.links[sender.address.number] = Link(to)
                self.history.participants.add(Step(to.name, envelope.label, sender.name))
            if not link.queue:
                link.set_oldest(envelope)
                self.possible.append(link)
            link.queue.append(envelope)

    def undeliverable(self, envelope: Envelope) -> None:
        self.history.log_outcome(envelope, UNDELIVERED)
        self.discard(envelope.number, envelope.message)

    def announce(self, subject: ActorSlot, to: Address[Any], news: Message) -> None:
        """Send the runtime's news of an actor, behind that actor's own messages."""
        if self.observer is not None:
            self.observer.sent(subject.address, to, news)
        self.dispatch(subject, self.slots[to.number], to.number, news, False)

    def send_to_root(self, message: Message) -> None:
        """Pass on a message from outside the system."""
        self.history.global_effects += 1
        OpenHost.send(self, self.root, self.root, message)

    # Turns.

    def loop_for(self, cell: Cell) -> ActorLoop | None:
        if self.history.replays_version_2:
            return None
        self.history.needs_version_3 = cell.is_run_by_loop = True
        self.loops.append(loop := ActorLoop(self, cell))
        return loop

    def start_task(self, cell: Cell) -> None:
        start_task(self, cell, None)

    def resume(self, cell: Cell) -> None:
        if cell.inbox is not None:
            limit = sys.maxsize if self.history.replays_version_2 else TURN_MESSAGES + len(cell.inbox)
            cell.allowance = cell.throughput = limit
        if cell.loop is None:
            return OpenHost.resume(self, cell)
        self.gave_way, cell.is_queued = False, True
        cell.loop.run_once()
        cell.is_queued = False
        if cell.loop.ready:
            self.enqueue(cell, first=self.gave_way)

    def turn_used_up(self, cell: Cell) -> None:
        """Time must pass, or the timers of an actor that feeds itself would never be due."""
        self.history.needs_version_3 = True
        self.time += TURN_MESSAGES * self.machine.per_step

    def ready(self, cell: Cell) -> None:
        self.enqueue(cell, first=False)

    def requeue(self, cell: Cell, place: int) -> None:
        self.enqueue(cell, first=place == FRONT)

    def enqueue(self, cell: Cell, first: bool) -> None:
        """Queue an actor first or last among those of its urgency."""
        if self.is_closed:
            return
        cell.is_queued = True
        processor = self.slots[cell.address.number].processor
        queue = processor.queue
        place = 0
        if queue:
            urgent = sum(other.urgent for other in queue)
            place = (0 if first else urgent) if cell.urgent else (urgent if first else len(queue))
        queue.insert(place, cell)
        if self.running is None or self.running.processor is not processor:
            self.offer(processor)

    def dequeue(self, cell: Cell) -> None:
        processor = self.slots[cell.address.number].processor
        processor.queue[:] = [other for other in processor.queue if other is not cell]
        if processor in self.possible:
            if processor.queue:
                self.offer(processor)
            else:
                self.possible.remove(processor)

    def offer(self, processor: Processor) -> None:
        """Make the turn of this processor's next actor a possible step."""
        processor.step = self.slots[processor.queue[0].address.number].turn
        if processor not in self.possible:
            if processor.time < self.time:
                processor.time = self.time
            self.possible.append(processor)

    def finished(self, cell: Cell, result: object) -> None:
        if cell.address is self.root and not self.is_closed:
            self.over, self.result = True, result
            self.history.log_action(self.root.name, f"returns {brief(result)}")

    # Endings.

    def stop_here(self, slot: ActorSlot) -> None:
        if slot is not self.running:
            self.history.global_effects += 1
        OpenHost.stop(self, slot.address)

    def task_cancelled(self, cell: Cell) -> None:
        self.just_stopped.append(cell)

    def begin_cleanups(self) -> None:
        """A stop takes effect in the step that brings it. Only a cleanup that awaits needs more turns."""
        while self.just_stopped:
            cell = self.just_stopped.popleft()
            if cell.loop.is_disposed:
                continue
            self.dequeue(cell)
            slot = self.running = self.slots[cell.address.number]
            try:
                self.resume(cell)
            finally:
                self.running = None
            if slot.processor.queue:
                self.offer(slot.processor)
            if not cell.has_ended:
                self.limit_cleanup(cell)

    def exited(self, cell: Cell, result: object, error: BaseException | None) -> None:
        if isinstance(error, RuntimeError) and "to a different" in str(error) and "loop" in str(error):
            error.add_note(NO_REAL_WORLD)
        OpenHost.exited(self, cell, result, error)

    def end(self, cell: Cell) -> None:
        if self.slots[cell.address.number] is not self.running or cell.address is self.root:
            self.history.global_effects += 1
        OpenHost.end(self, cell)
        if cell.loop is None:
            self.dequeue(cell)

    def report_end(self, number: int, unread: list[Message], askers: list[Address[Any]]) -> None:
        slot = self.slots[number]
        links, slot.links = slot.links, {}
        for link in links.values():
            if link.queue:
                self.possible.remove(link)
                for envelope in link.queue:
                    self.undeliverable(envelope)
        OpenHost.report_end(self, number, unread, askers)

    def contain(self, cell: Cell, error: BaseException) -> bool:
        if isinstance(error, Exception):
            self.history.log_action(self.slots[cell.address.number].name, f"raises {brief(error)}")
        return OpenHost.contain(self, cell, error)

    def fail(self, error: BaseException) -> None:
        self.failure = self.failure or error

    def unwatched(self, address: Address[Any]) -> None:
        self.history.global_effects += 1

    def tell_watchers(self, number: int, error: Exception | None) -> None:
        for watcher, address in self.watches.pop_watchers(number):
            told = error
            if self.serialiser is not None and error is not None and watcher.host != address.host:
                told = self.serialiser.copy_error(error, address.host)
            self.announce(self.slots[number], watcher, Ended(address, told))

    def close(self) -> None:
        """Stop every actor. Call `clean_up` next, when no task is running if there are any `loops`."""
        self.over = self.is_silent = True
        self.history.seconds += self.time
        for envelope in self.in_flight():
            self.history.log_outcome(envelope, UNDELIVERED)
        self.possible.clear()
        OpenHost.close(self)

    def clean_up(self) -> None:
        """Let the tasks finish, in a fixed order and in virtual time. The schedule records none of it."""
        for cell in self.just_stopped:
            if not cell.has_ended:
                self.limit_cleanup(cell)
        passes = 0
        while self.cells:
            busy = [loop for loop in self.loops if loop.ready]
            for loop in busy:
                loop.run_once()
            passes += 1
            if not busy or passes % CLEANUP_PASSES == 0:
                if (timer := self.timers.first()) is None:
                    break
                self.time = max(self.time, timer.deadline)
                self.timers.fire(timer)
        for loop in self.loops:
            loop.dispose()
        for table in self.loops, self.just_stopped, self.slots, self.askers:
            table.clear()
        self.latest = self.serialiser = None
