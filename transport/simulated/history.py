"""The record of what a simulated transport's runs have done so far."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

from asynplex.transport.simulated.event_log import LogEntry
from asynplex.transport.simulated.events import Envelope, Step


@dataclass
class History:
    """The record of all the runs on one transport."""

    steps: list[Step] = field(default_factory=list)
    log: list[LogEntry] = field(default_factory=list)
    logged_steps: int = 100_000  # after which the log leaves messages out
    crashed: list[str] = field(default_factory=list)
    seconds: float = 0.0
    # Counts all that reaches beyond one processor, other than messages: starts, stops, faults and timers.
    global_effects: int = 0
    participants: set[Step] = field(default_factory=set)  # a step of each actor and link, taken or not
    needs_version_3: bool = False  # whether anything has happened that version 2 of a schedule cannot hold
    replays_version_2: bool = False  # whether actors must behave as they did when such a schedule was saved
    # These go by a crash's place among the setup's crashes, or a fault's among its faults.
    crash_points: Counter[int] = field(default_factory=Counter)  # how often each crash's point was reached
    done_crashes: set[int] = field(default_factory=set)
    matched_faults: set[int] = field(default_factory=set)  # those that some message has fitted
    injections: Counter[int] = field(default_factory=Counter)  # how often each fault has happened

    def log_action(self, actor: str, text: str) -> None:
        self.log.append(LogEntry(len(self.steps), actor, text))

    def log_outcome(self, envelope: Envelope, outcome: str) -> None:
        if envelope.text:
            entry = len(self.steps), envelope.to, envelope.text, envelope.sender, envelope.sent, outcome
            self.log.append(LogEntry._make(entry))
