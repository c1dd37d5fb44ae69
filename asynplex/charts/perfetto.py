"""A trace in the Chrome trace event format, which Perfetto and chrome://tracing open."""

import json
import os
from collections.abc import Iterator
from typing import Any

from asynplex.actors.runtime.trace import Trace
from asynplex.solver_core.formats.target import atomic_write

MICROSECONDS = 1e6


def events_of(trace: Trace) -> Iterator[dict[str, Any]]:
    """A thread for each actor, a slice for each step, and an arrow between two marks for each message."""
    threads = {name: number for number, name in enumerate(trace.actors(), 1)}

    def event(phase: str, name: str, actor: str, seconds: float, **rest: object) -> dict[str, Any]:
        return {
            "ph": phase,
            "name": name,
            "pid": 1,
            "tid": threads[actor],
            "ts": microseconds(seconds),
            **rest,
        }

    title = "asynplex (simulated time)" if trace.simulated else "asynplex"
    yield {"ph": "M", "name": "process_name", "pid": 1, "args": {"name": title}}
    for actor, number in threads.items():
        yield event("M", "thread_name", actor, 0, args={"name": actor})
        yield event("M", "thread_sort_index", actor, 0, args={"sort_index": number})
    for number, (sender, receiver, label, text, sent, received) in enumerate(trace.transfers(), 1):
        mark = {"cat": "message", "dur": 0, "args": {"message": text, "from": sender, "to": receiver}}
        if received is None:
            yield event("X", label, sender, sent, **mark)
        else:
            yield event("X", label, sender, sent, **mark, bind_id=number, flow_out=True)
            yield event("X", label, receiver, received, **mark, bind_id=number, flow_in=True)
    for actor, step, start, end, work in trace.spans():
        duration = round(microseconds(end) - microseconds(start), 3)
        yield event("X", step, actor, start, cat="step", dur=duration, args={"work": work})


def microseconds(seconds: float) -> float:
    """Convert to microseconds, rounded to the nanosecond as a viewer rounds, so that steps do not overlap."""
    return round(seconds * MICROSECONDS, 3)


def write_perfetto(trace: Trace, path: str | os.PathLike[str]) -> None:
    """Write the whole trace as JSON. `otherData.dropped` counts events that came after it was full."""
    about = {"version": 1, "simulated": trace.simulated, "dropped": trace.dropped}
    encode = json.JSONEncoder(separators=(",", ":")).encode
    with atomic_write(path) as file:
        file.write(f'{{"displayTimeUnit":"ns","otherData":{encode(about)},"traceEvents":['.encode())
        for number, event in enumerate(events_of(trace)):
            file.write(f"{',' if number else ''}\n{encode(event)}".encode())
        file.write(b"\n]}\n")
