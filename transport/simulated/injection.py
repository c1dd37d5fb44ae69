"""A simulation in which actors crash and messages are lost or duplicated."""

from __future__ import annotations

from collections.abc import Awaitable, Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from random import Random
from typing import Any

from asynplex.actors.runtime import Address, HostLost, Message, Timer
from asynplex.actors.runtime.actor import ReplyRole
from asynplex.actors.runtime.observer import Observer
from asynplex.actors.runtime.scheduler import Cell
from asynplex.transport.errors import TransportError
from asynplex.transport.simulated.actor_loop import ActorLoop
from asynplex.transport.simulated.event_log import CUT_OFF, DUPLICATED
from asynplex.transport.simulated.events import (
    ActorSlot,
    Event,
    FaultEvent,
    Link,
    Processor,
    is_labelled,
    is_named,
)
from asynplex.transport.simulated.faults import Partition
from asynplex.transport.simulated.history import History
from asynplex.transport.simulated.policies import Chooser
from asynplex.transport.simulated.schedule import Setup
from asynplex.transport.simulated.simulation import Simulation

REPLACEMENT_SECONDS = 1.0  # from the loss of a host until another takes its place, if one is wanted


class Killed(BaseException):
    """Unwinds an actor that has reached the point at which it is to crash."""


class FaultySimulation(Simulation):
    """A simulation with crashes and message faults. A run that has neither is spared their checks."""

    def __init__(self, setup: Setup, hosts: int, observer: Observer | None, history: History) -> None:
        super().__init__(setup, hosts, observer, history)
        self.due = {
            index: crash for index, crash in enumerate(setup.crashes) if index not in history.done_crashes
        }
        self.faults = setup.faults
        self.chance = Random(f"faults {setup.seed}").random
        self.partitions: dict[int, Partition] = {}  # those in force
        self.acting: ActorSlot | None = None  # whose turn it is, or whose timer
        self.killed: ActorSlot | None = None  # it has reached its crash point, and is unwinding
        self.crashed_loops: list[ActorLoop] = []  # whose tasks have yet to be unwound
        self.lost_at: dict[int, float] = {}  # by host

    def take(self, event: Event) -> None:
        if self.crashed_loops:  # by a script, from a task in which no other could run
            self.unwind_crashed()
        if self.lost_at and self.wants_replacements:
            self.replace_hosts(max(self.moment, event.time))
        super().take(event)
        if self.due and not self.over:
            self.crash_on_time()
        if self.crashed_loops or self.just_stopped:
            self.unwind_crashed()
            self.begin_cleanups()

    def replace_hosts(self, moment: float) -> None:
        for host, lost_at in list(self.lost_at.items()):
            self.history.global_effects += 1
            if moment >= lost_at + REPLACEMENT_SECONDS:
                del self.lost_at[host], self.losses[host]
                self.hosts = tuple(sorted((*self.hosts, host)))
                self.history.needs_version_3 = True
                self.history.log_action(f"host {host}", "is replaced")

    # Message faults.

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
                    # A replay cannot tell two faults of one kind apart, and so counts it against the first.
                    return next(
                        first for first in self.possible_faults(event) if first.step == fault_event.step
                    )
            return event

        return shown if is_exact else drawn

    def possible_faults(self, event: Event) -> Iterator[FaultEvent]:
        """The faults that could hit the message that this step would deliver."""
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

    def take_turn(self, processor: Processor) -> None:
        self.acting = self.slots[processor.queue[0].address.number]
        super().take_turn(processor)
        self.stop_acting()

    def fire_timer(self, timer: Timer) -> None:
        self.acting = self.slots.get(timer.owner.number)
        with suppress(Killed):
            super().fire_timer(timer)
        self.stop_acting()

    def stop_acting(self) -> None:
        killed, self.killed, self.acting = self.killed, None, None
        if killed is not None:
            self.crash(killed)

    def exited(self, cell: Cell, result: object, error: BaseException | None) -> None:
        if not self.has_crashed(cell):  # else `crash` ends it, and a real crash would raise nothing
            super().exited(cell, result, error)

    def has_crashed(self, cell: Cell) -> bool:
        return cell.address.number in self.dead or (cell.loop is not None and cell.loop.is_disposed)

    def send(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        super().send(sender, to, message)
        if self.due and sender.number not in self.dead:
            self.crash_at_point(sender, partial(is_labelled, message, to.role))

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
                    self.killed = slot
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
        """Kill an actor. What it has already sent still arrives, and the news of its end follows that."""
        if slot.address == self.root:
            raise ValueError(f"{slot.name} is the root, which lives in the caller's process and cannot crash")
        host, victims = slot.address.host, [slot]
        cause = f"{slot.name} crashed (simulated)"
        if host:
            self.hosts = tuple(other for other in self.hosts if other != host)
            self.losses[host], self.lost_at[host] = cause, self.time
            victims += [
                other
                for number, other in self.slots.items()
                if other.address.host == host and not self.has_ended(number) and other is not slot
            ]
        self.dead.update(victim.address.number for victim in victims)
        unwatched = [victim.name for victim in victims if self.is_unwatched(victim)]
        for loop in self.loops:
            is_lost = loop.cell.address.host == host if host else loop.cell.address is slot.address
            if is_lost and not loop.is_disposed:
                loop.is_disposed = True
                self.crashed_loops.append(loop)
                self.dequeue(loop.cell)
                self.timers.remove_all(loop.cell.address.number)
        for victim in victims:
            self.history.crashed.append(victim.name)
            self.history.log_action(victim.name, "crashes")
            self.watches.note_error(victim.address.number, TransportError(f"lost {cause}"))
            self.remove(victim.address.number)
        if HostLost in self.root.role.accepts:
            self.announce(slot, self.root, HostLost(host, cause))
        elif unwatched and self.watches.used:
            raise TransportError(f"lost {cause}; nobody was watching {unwatched[0]}, which ran there")

    def remove(self, number: int) -> None:
        """End a crashed actor, which may not have started."""
        self.history.global_effects += 1
        if (cell := self.cells.get(number)) is None:
            self.directory.use(number)
            return self.report_end(number, self.early.pop(number, []), [])
        if cell.loop is None:
            with suppress(Exception):
                cell.coroutine.close()
        self.end(cell)

    def unwind_crashed(self) -> None:
        self.is_silent = True
        for loop in self.crashed_loops:
            loop.dispose()
            self.timers.remove_all(loop.cell.address.number)
        self.crashed_loops.clear()
        self.is_silent = self.is_closed

    def clean_up(self) -> None:
        self.unwind_crashed()
        super().clean_up()

    def is_unwatched(self, victim: ActorSlot) -> bool:
        """Whether its loss ends the system. As on real hosts, not if its own host started it."""
        number = victim.address.number
        is_known = victim.spawner != victim.address.host or victim.address.host == 0
        return number in self.cells and is_known and number not in self.watches.watchers
