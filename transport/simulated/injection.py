"""A simulation in which actors crash and messages go astray."""

from __future__ import annotations

from collections.abc import Awaitable, Callable, Iterator, Sequence
from functools import partial
from random import Random
from typing import Any

from asynplex.actors.runtime import Address, HostLost, Message, Timer
from asynplex.actors.runtime.actor import ReplyRole
from asynplex.actors.runtime.host import Task
from asynplex.actors.runtime.observer import Observer
from asynplex.transport.errors import TransportError
from asynplex.transport.simulated.event_log import CUT_OFF, DUPLICATED
from asynplex.transport.simulated.events import ActorSlot, Event, FaultEvent, Link, is_labelled, is_named
from asynplex.transport.simulated.faults import Partition
from asynplex.transport.simulated.history import History
from asynplex.transport.simulated.policies import Chooser
from asynplex.transport.simulated.schedule import Setup
from asynplex.transport.simulated.simulation import Simulation


class Killed(BaseException):
    """Unwinds an actor that has reached the point at which it is to crash."""


class FaultySimulation(Simulation):
    def __init__(self, setup: Setup, hosts: int, observer: Observer | None, history: History) -> None:
        super().__init__(setup, hosts, observer, history)
        self.due = {
            index: crash for index, crash in enumerate(setup.crashes) if index not in history.done_crashes
        }
        self.faults = setup.faults
        self.chance = Random(f"faults {setup.seed}").random
        self.partitions: dict[int, Partition] = {}  # those in force
        self.acting: ActorSlot | None = None  # whose turn it is, or whose timer

    def take(self, event: Event) -> None:
        super().take(event)
        if self.due and not self.over:
            self.crash_on_time()

    # Messages that go astray.

    def with_faults(self, choose: Chooser, is_exact: bool) -> Chooser:
        """An exact policy is shown each fault as a step that it may take. For others, the seed decides."""

        def shown(events: Sequence[Event]) -> Event:
            fault_events = {
                fault_event.step: fault_event
                for event in events
                for fault_event in reversed([*self.possible_faults(event)])
            }
            return choose([*events, *fault_events.values()])

        def drawn(events: Sequence[Event]) -> Event:
            event = choose(events)
            for fault_event in self.possible_faults(event):
                if self.chance() < self.faults[fault_event.index].rate:
                    # A replay cannot tell two faults of one kind apart, and so charges the first.
                    return next(
                        first for first in self.possible_faults(event) if first.step == fault_event.step
                    )
            return event

        return shown if is_exact else drawn

    def possible_faults(self, event: Event) -> Iterator[FaultEvent]:
        """What could befall the message that this step would deliver."""
        if isinstance(event, Link) and event.queue[0].is_mail:
            for index, fault in enumerate(self.faults):
                if fault.fits(event.queue[0]):
                    self.history.matched_faults.add(index)
                    if self.history.injections[index] != fault.count and not self.is_cut(event):
                        yield FaultEvent(event, index, fault.fate)

    def is_cut(self, link: Link) -> bool:
        envelope = link.queue[0]
        return envelope.is_mail and any(cut.lies_across(envelope) for cut in self.partitions.values())

    def arrive(self, link: Link) -> None:
        if self.partitions and self.is_cut(link):
            self.history.log_outcome(self.take_oldest(link), CUT_OFF)
        else:
            super().arrive(link)

    def inject_fault(self, fault_event: FaultEvent) -> None:
        link, fault = fault_event.link, self.faults[fault_event.index]
        self.history.global_effects += 1
        self.history.injections[fault_event.index] += 1
        if fault.fate == DUPLICATED:
            original = link.queue[0]
            message = self.serialiser.copy(original.message) if self.serialiser else original.message
            link.queue.append(original._replace(message=message, is_copy=True))
        envelope = self.take_oldest(link)
        self.history.log_outcome(envelope, fault.fate)
        if fault.fate == DUPLICATED:
            self.deliver(envelope.number, envelope.message)
        elif isinstance(fault, Partition):
            self.partitions[fault_event.index] = fault
            owner: Address[Any] = Address(0, 0, f"the partition of {' and '.join(fault.patterns)}", ReplyRole)
            heal = partial(self.partitions.pop, fault_event.index)
            self.timers.add(Timer(self.timers, owner, self.time + fault.seconds, "heals", heal))

    # Crashes.

    def resume(self, task: Task) -> None:
        slot = self.acting = self.slots[task.address.number]
        try:
            super().resume(task)
        except Killed:
            self.crash(slot)
        self.acting = None

    def fire_timer(self, timer: Timer) -> None:
        slot = self.acting = self.slots.get(timer.owner.number)
        try:
            super().fire_timer(timer)
        except Killed:
            assert slot is not None
            self.crash(slot)
        self.acting = None

    def stop(self, address: Address[Any]) -> None:
        is_unwinding = address.number in self.dead and self.slots.get(address.number) is self.running
        if not is_unwinding:  # `crash` will end it
            super().stop(address)

    def send(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        super().send(sender, to, message)
        if self.due and sender.number not in self.dead:
            self.crash_at_point(sender, partial(is_labelled, message))

    def worked(self, address: Address[Any], step: str, work: float) -> Awaitable[None]:
        pause = super().worked(address, step, work)
        if self.due:
            self.crash_at_point(address, step.__eq__)
        return pause

    def crash_at_point(self, address: Address[Any], reached: Callable[[str], bool]) -> None:
        slot, history = self.slots[address.number], self.history
        for index, crash in self.due.items():
            if (
                crash.after
                and slot is self.acting
                and reached(crash.after)
                and is_named(slot.name, crash.actor)
            ):
                history.global_effects += 1
                history.crash_points[index] += 1
                if history.crash_points[index] == crash.count:
                    self.mark_done(index)
                    self.dead.add(address.number)
                    raise Killed

    def crash_on_time(self) -> None:
        for index, crash in list(self.due.items()):
            if crash.after is None:
                self.history.global_effects += 1  # its moment depends on the order of all steps
                if slots := self.living(crash.actor):
                    self.history.crash_points[index] += 1
                    if len(self.history.steps) >= crash.count:
                        self.mark_done(index)
                        self.crash(slots[0])

    def mark_done(self, index: int) -> None:
        del self.due[index]
        self.history.done_crashes.add(index)

    def crash(self, slot: ActorSlot) -> None:
        """Kill an actor. What it has already sent still arrives, and its last words are the news of it."""
        if slot.address == self.root:
            raise ValueError(f"{slot.name} is the root, which lives in the caller's process and cannot crash")
        host, victims = slot.address.host, [slot]
        cause = f"{slot.name} crashed (simulated)"
        if host:
            self.hosts = tuple(other for other in self.hosts if other != host)
            self.losses[host] = cause
            victims += [
                other
                for number, other in self.slots.items()
                if other.address.host == host and number not in self.ended and other is not slot
            ]
        self.dead.update(victim.address.number for victim in victims)
        unwatched = [victim.name for victim in victims if self.is_unwatched(victim)]
        for victim in victims:
            self.history.crashed.append(victim.name)
            self.history.log_action(victim.name, "crashes")
            self.watches.note_error(victim.address.number, TransportError(f"lost {cause}"))
            self.end(victim)
        if HostLost in self.root.role.accepts:
            self.announce(slot, self.root, HostLost(host, cause))
        elif unwatched and self.watches.used:
            raise TransportError(f"lost {cause}; nobody was watching {unwatched[0]}, which ran there")

    def is_unwatched(self, victim: ActorSlot) -> bool:
        """Whether its loss ends the system. As on real links, none knows of those that its own host began."""
        number = victim.address.number
        is_known = victim.spawner != victim.address.host or victim.address.host == 0
        return number in self.tasks and is_known and number not in self.watches.watchers
