"""What a transport's runs have done so far."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

from asynplex.transport.simulated.event_log import LogEntry
from asynplex.transport.simulated.events import Envelope, Step


@dataclass
class History:
    steps: list[Step] = field(default_factory=list)
    log: list[LogEntry] = field(default_factory=list)
    told_steps: int = 100_000  # after which the log leaves messages out
    crashed: list[str] = field(default_factory=list)
    seconds: float = 0.0
    global_effects: int = (
        0  # what reaches beyond one processor, messages apart: starts, stops, faults and timers
    )
    participants: set[Step] = field(default_factory=set)  # a step of each actor and link, taken or not
    # These go by a crash's place among the setup's crashes, or a fault's among its faults.
    crash_points: Counter[int] = field(default_factory=Counter)  # how often each crash's point was reached
    done_crashes: set[int] = field(default_factory=set)  # crashes that have happened
    matched_faults: set[int] = field(default_factory=set)  # faults that some message has fitted
    injections: Counter[int] = field(default_factory=Counter)

    def log_action(self, actor: str, text: str) -> None:
        self.log.append(LogEntry(len(self.steps), actor, text))

    def log_outcome(self, envelope: Envelope, fate: str) -> None:
        if envelope.text:
            entry = len(self.steps), envelope.to, envelope.text, envelope.sender, envelope.sent, fate
            self.log.append(LogEntry._make(entry))
