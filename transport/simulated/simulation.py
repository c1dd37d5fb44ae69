"""One run of an actor system, a step at a time, in virtual time.

`possible` lists what could happen next, longest waiting first. Whichever is chosen happens at its own
earliest time or at `moment`, whichever is later, so passing an event over is the same as delaying it.
While an actor runs, `time` moves ahead of `moment` by the cost of what it does. A timer is never late:
`moment` cannot pass its deadline. Choosing it while other steps are possible delays them all until then.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Awaitable, Callable, Sequence
from random import Random
from typing import Any

from asynplex.actors.runtime import Actor, Address, Ended, Message, Timer
from asynplex.actors.runtime.host import GIVE_WAY, OpenHost, Task
from asynplex.actors.runtime.observer import Observer
from asynplex.actors.runtime.observers import traces_in
from asynplex.transport.errors import TransportError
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


class Simulation(OpenHost):
    """Stands for every host of the system at once."""

    def __init__(self, setup: Setup, hosts: int, observer: Observer | None, history: History) -> None:
        span = 1 + (setup.hosts or hosts + SPARE_HOSTS)
        super().__init__(0, span, tuple(range(1, span)), observer)  # the root has host 0, as a caller does
        self.history = history
        self.machine = setup.machine or SHARED_MEMORY
        self.noise = Random(f"jitter {setup.seed}").random
        self.progress = Progress(setup.progress)
        self.processors: dict[int, Processor] | None = defaultdict(Processor) if setup.hosts else None
        self.slots: dict[int, ActorSlot] = {}
        self.name_counts: Counter[str] = Counter()
        self.askers: dict[int, ActorSlot] = {}  # by the number of each question
        self.dead: set[int] = set()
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
        self.latest: Message | None = None  # so that a broadcast is measured and spelt once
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
            self.end(self.slots[link.number])
        else:
            self.deliver(envelope.number, envelope.message)

    def log_arrival(self, envelope: Envelope) -> None:
        is_late = envelope.number in self.askers and envelope.number not in self.asks
        self.history.log_outcome(envelope, LATE if is_late else ARRIVED)

    def take_turn(self, processor: Processor) -> None:
        self.possible.remove(processor)
        task = processor.queue.pop(0)
        self.running = self.slots[task.address.number]
        try:
            self.resume(task)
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
        return [self.slots[number] for number in self.tasks if is_named(self.slots[number].name, pattern)]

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
            self.ended.add(address.number)
            self.watches.note_error(address.number, TransportError(f"lost {self.losses[host]}"))
        return address

    def spawn(self, actor: Actor[Any], address: Address[Any]) -> None:
        self.history.global_effects += 1
        slot = self.slots[address.number]
        self.history.participants.add(slot.turn)
        slot.spawner = 0 if self.running is None else self.running.address.host
        if self.serialiser is not None and slot.spawner != address.host:
            actor = self.serialiser.copy(actor)
        OpenHost.spawn(self, actor, address)

    def stop(self, address: Address[Any]) -> None:
        if self.running is None or self.running.address.host == address.host:
            self.end(self.slots[address.number])
        else:
            self.dispatch(self.running, self.slots[address.number], address.number, Stop(), False)

    def send(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        if sender.number not in self.dead:  # a crashed actor's `finally` blocks reach nobody
            OpenHost.send(self, sender, to, message)

    def route(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        number = to.number
        if self.serialiser is not None:
            message = self.serialiser.copy(message)
        receiver = self.slots.get(number) or self.askers[number]
        self.progress.note(self.steps, sender.number, receiver.address.number, message)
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
        return GIVE_WAY

    def now(self) -> float:
        self.history.global_effects += 1  # the reading depends on the order of all steps
        return self.time

    def expect(self, asker: Address[Any], role: type[Any], question: Any) -> Address[Any]:
        address = OpenHost.expect(self, asker, role, question)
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
            self.text = format_message(message) if step < self.history.told_steps else ""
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
            ),
        )
        if self.on_send is not None:
            self.on_send(envelope)
        if to.address.number in self.ended:
            self.history.log_outcome(envelope, UNDELIVERED)
        elif nearby:
            self.log_arrival(envelope)
            self.deliver(number, message)
        else:
            link = to.links.get(sender.address.number)
            if link is None:
                link = to.links[sender.address.number] = Link(to)
                self.history.participants.add(Step(to.name, envelope.label, sender.name))
            if not link.queue:
                link.set_oldest(envelope)
                self.possible.append(link)
            link.queue.append(envelope)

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

    def ready(self, task: Task) -> None:
        self.enqueue(task, first=False)

    def gave_way(self, task: Task) -> None:
        if not task.ended:
            self.enqueue(task, first=True)

    def enqueue(self, task: Task, first: bool) -> None:
        """Queue an actor first or last among those of its urgency."""
        processor = self.slots[task.address.number].processor
        queue = processor.queue
        place = 0
        if queue:
            urgent = sum(other.urgent for other in queue)
            place = (0 if first else urgent) if task.urgent else (urgent if first else len(queue))
        queue.insert(place, task)
        if self.running is None or self.running.processor is not processor:
            self.offer(processor)

    def offer(self, processor: Processor) -> None:
        """Make the turn of this processor's next actor a possible step."""
        processor.step = self.slots[processor.queue[0].address.number].turn
        if processor not in self.possible:
            if processor.time < self.time:
                processor.time = self.time
            self.possible.append(processor)

    def blocked(self, task: Task, awaited: object) -> None:
        raise TypeError(
            f"{task.address.name} awaited {awaited!r}. A simulated actor may wait only for its mailbox "
            "and its own `sleep`, `ask`, `worked` and `offload`, since a seed cannot fix anything else. "
            "To limit a wait, give `receive` or `ask` a `timeout=`."
        )

    def finished(self, task: Task, result: object) -> None:
        if task.address == self.root:
            self.over, self.result = True, result
            self.history.log_action(self.root.name, f"returns {brief(result)}")

    # Endings.

    def end(self, slot: ActorSlot) -> None:
        number, processor = slot.address.number, slot.processor
        if slot is not self.running or slot.address == self.root:
            self.history.global_effects += 1
        OpenHost.stop(self, slot.address)
        for link in slot.links.values():
            if link.queue:
                self.abandon(link)
        slot.links.clear()
        processor.queue[:] = [task for task in processor.queue if task.address.number != number]
        if processor in self.possible:
            if processor.queue:
                self.offer(processor)
            else:
                self.possible.remove(processor)

    def contain(self, task: Task, error: BaseException) -> bool:
        if isinstance(error, Exception):
            self.history.log_action(self.slots[task.address.number].name, f"raises {brief(error)}")
        return OpenHost.contain(self, task, error)

    def cleanup_failed(self, task: Task, error: Exception) -> None:
        if self.is_closed or task.address.number not in self.dead:  # a real crash runs no `finally`
            OpenHost.cleanup_failed(self, task, error)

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

    def abandon(self, link: Link) -> None:
        for envelope in link.queue:
            self.history.log_outcome(envelope, UNDELIVERED)
        self.possible.remove(link)

    def close(self) -> None:
        self.over = True
        self.history.seconds += self.time
        self.dead.update(self.slots)
        for link in [event for event in self.possible if isinstance(event, Link)]:
            self.abandon(link)
        OpenHost.close(self)
        self.possible.clear()
        self.slots.clear()
        self.askers.clear()
        self.latest = self.serialiser = None
