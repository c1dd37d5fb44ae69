"""A simulated run as a sequence diagram: Mermaid text, or a picture, which needs matplotlib."""

from __future__ import annotations

import os
import re
import textwrap
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from asynplex.charts.gantt import ENDINGS
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats.target import atomic_write, reporting_write_errors, write_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from asynplex.transport.simulated.event_log import LogEntry
    from asynplex.transport.simulated.schedule import Schedule

LAST = 60  # messages and events shown, by default
LETTERS = 40  # in a line of a caption
COLUMN, LINE, MARGIN = 2.4, 0.15, 0.6  # inches
INK, LOSS, FAINT, NOTE = "#264653", "#d1495b", "#8d99ae", "#fff3bf"


def to_mermaid(schedule: Schedule, *, last: int | None = LAST) -> str:
    """Mermaid text for the `last` messages and events, numbered by step.

    A message is shown at its arrival.
    """
    entries, omitted = last_events(schedule, last)
    actors = {name: f"a{index}" for index, name in enumerate(participants(entries))}
    lines = [f"participant {key} as {escaped(name)}" for name, key in actors.items()]
    if omitted:
        lines.append(f"Note over {all_participants(actors)}: {omitted} earlier events are left out")
    for entry in entries:
        if entry.sender:
            arrow = "->>" if entry.has_arrived else "-x" if entry.is_lost else "--x"
            lines.append(f"{actors[entry.sender]}{arrow}{actors[entry.actor]}: {escaped(numbered(entry))}")
        elif entry.actor in actors:
            lines.append(f"Note over {actors[entry.actor]}: {escaped(numbered(entry))}")
        else:
            lines.append(f"Note over {all_participants(actors)}: {escaped(f'{entry.step}. {entry}')}")
    return "\n    ".join(["sequenceDiagram", *lines]) + "\n"


def write_sequence(
    schedule: Schedule, path: str | os.PathLike[str], *, last: int | None = LAST, title: str = ""
) -> None:
    """Write Mermaid text to a `.mmd` file, or else a picture, in which a late message slopes steeply."""
    ending = Path(path).suffix.lower()
    if ending == ".mmd":
        return write_text(path, [to_mermaid(schedule, last=last)])
    if ending not in ENDINGS:
        raise InputError(f"{os.fspath(path)}: a diagram's name must end in .mmd, {', '.join(ENDINGS)}")
    if find_spec("matplotlib") is None:
        raise InputError("a picture needs matplotlib: pip install 'asynplex[charts]'")
    figure = draw(*last_events(schedule, last), title)
    with reporting_write_errors(path), atomic_write(path) as file:
        figure.savefig(file, format=ending[1:], dpi=110, bbox_inches="tight")


def last_events(schedule: Schedule, last: int | None) -> tuple[list[LogEntry], int]:
    """The events to show, and the number of earlier ones that are left out."""
    if not hasattr(schedule, "log_entries"):
        raise InputError(f"expected a schedule, such as failure.schedule, not a {type(schedule).__name__}")
    if last is not None and last < 1:
        raise InputError(f"last must be at least 1, or None for all, not {last}")
    entries = schedule.log_entries()
    shown = entries if last is None else entries[-last:]
    return shown, len(entries) - len(shown)


def participants(entries: list[LogEntry]) -> list[str]:
    """The actors that send or receive a message, in order of appearance. Other events span the diagram."""
    names = [name for entry in entries if entry.sender for name in (entry.sender, entry.actor)]
    return list(dict.fromkeys(names or [entry.actor for entry in entries]))


def numbered(entry: LogEntry) -> str:
    return f"{entry.step}. {entry.caption}"


def all_participants(actors: dict[str, str]) -> str:
    return "a0" if len(actors) == 1 else f"a0,a{len(actors) - 1}"


def escaped(text: str) -> str:
    return re.sub(r"[#;<>&%$\n]", lambda sign: f"#{ord(sign[0])};", text)


def draw(entries: list[LogEntry], omitted: int, title: str) -> Figure:
    from matplotlib.figure import Figure

    columns = {name: index * COLUMN for index, name in enumerate(participants(entries))}
    captions = [textwrap.fill(numbered(r), LETTERS, max_lines=3, placeholder=" …") for r in entries]
    departures, rows, depth = lay_out(entries, captions)
    right = max(columns.values(), default=0.0)
    figure = Figure(figsize=(right + 2 * MARGIN, depth + MARGIN))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-MARGIN, right + MARGIN), ylim=(depth, -MARGIN))
    axes.set_axis_off()
    heading = textwrap.fill(title, int(max(right, COLUMN) * 14), max_lines=3, placeholder=" …")
    heading += f"\n({omitted} earlier events are left out)" if omitted else ""
    axes.text(right / 2, -MARGIN, heading.strip(), size=10, ha="center", va="bottom", parse_math=False)
    for name, x in columns.items():
        axes.plot([x, x], [-LINE, depth], color="#ced4da", linewidth=1.2, zorder=0)
        label(axes, x, -2 * LINE, name, "center", "#e9ecef", INK, size=9)
    for entry, caption, y in zip(entries, captions, rows, strict=True):
        if entry.sender:
            start = columns[entry.sender], departures[entry.sent]
            draw_message(axes, entry, caption, start, (columns[entry.actor], y))
        elif entry.actor in columns:
            label(axes, columns[entry.actor], y, caption, "center", NOTE, INK)
        else:
            label(axes, right / 2, y, f"{entry.step}. {entry}", "center", NOTE, INK)
    return figure


def lay_out(entries: list[LogEntry], captions: list[str]) -> tuple[dict[int, float], list[float], float]:
    """The vertical positions of each step's departing messages and of each event, and the total height."""
    waiting = sorted({entry.sent for entry in entries if entry.sender}, reverse=True)
    departures, rows, y = {}, [], LINE
    for entry, caption in zip(entries, captions, strict=True):
        while waiting and (waiting[-1] < entry.step or (entry.sender and waiting[-1] <= entry.sent)):
            departures[waiting.pop()] = y
            y += LINE / 2
        y += LINE / 3
        rows.append(y)
        y += LINE * (caption.count("\n") + (1.5 if entry.sender else 2))
    return departures, rows, y


def draw_message(
    axes: Axes, entry: LogEntry, caption: str, start: tuple[float, float], end: tuple[float, float]
) -> None:
    colour = INK if entry.has_arrived else LOSS if entry.is_lost else FAINT
    towards_sender = -1 if start[0] < end[0] else 1
    x, y = end
    if not entry.has_arrived:
        x += 0.2 * towards_sender
        axes.plot(x, y, marker="x", color=colour, markeredgewidth=1.5, zorder=4)
    style = {
        "arrowstyle": "-|>" if entry.has_arrived else "-",
        "linestyle": "-" if entry.has_arrived else "--",
        "connectionstyle": "arc3,rad=-0.8" if start[0] == end[0] else "arc3",
    }
    axes.annotate(
        "", (x, y), start, arrowprops={**style, "color": colour, "shrinkA": 0, "shrinkB": 0}, zorder=1
    )
    side = "left" if towards_sender < 0 else "right"  # beyond the lifeline, clear of the arrow
    label(axes, end[0] - 0.06 * towards_sender, y - LINE / 3, caption, side, "#ffffffd9", colour)


def label(
    axes: Axes, x: float, y: float, text: str, side: str, fill: str, ink: str, size: float = 7.5
) -> None:
    box = {
        "facecolor": fill,
        "edgecolor": "none",
        "boxstyle": f"round,pad={0.3 if side == 'center' else 0.1}",
    }
    axes.text(x, y, text, size=size, color=ink, ha=side, va="top", bbox=box, parse_math=False, zorder=3)
