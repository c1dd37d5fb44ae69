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
from asynplex.solver_core.formats.target import explained, replacing, write_text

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
    """The `last` messages and events of a run, numbered by step. A message stands where it arrives."""
    remarks, omitted = ending_of(schedule, last)
    actors = {name: f"a{index}" for index, name in enumerate(cast_of(remarks))}
    lines = [f"participant {key} as {escaped(name)}" for name, key in actors.items()]
    if omitted:
        lines.append(f"Note over {across(actors)}: {omitted} earlier events are left out")
    for remark in remarks:
        if remark.sender:
            arrow = "->>" if remark.has_arrived else "-x" if remark.is_lost else "--x"
            lines.append(f"{actors[remark.sender]}{arrow}{actors[remark.actor]}: {escaped(numbered(remark))}")
        elif remark.actor in actors:
            lines.append(f"Note over {actors[remark.actor]}: {escaped(numbered(remark))}")
        else:
            lines.append(f"Note over {across(actors)}: {escaped(f'{remark.step}. {remark}')}")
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
    figure = draw(*ending_of(schedule, last), title)
    with explained(path), replacing(path) as file:
        figure.savefig(file, format=ending[1:], dpi=110, bbox_inches="tight")


def ending_of(schedule: Schedule, last: int | None) -> tuple[list[LogEntry], int]:
    """What is to be shown, and how much comes before it."""
    if not hasattr(schedule, "log_entries"):
        raise InputError(f"expected a schedule, such as failure.schedule, not a {type(schedule).__name__}")
    if last is not None and last < 1:
        raise InputError(f"last must be at least 1, or None for all, not {last}")
    remarks = schedule.log_entries()
    shown = remarks if last is None else remarks[-last:]
    return shown, len(remarks) - len(shown)


def cast_of(remarks: list[LogEntry]) -> list[str]:
    """Those who send or are sent anything, in order of appearance. Others' events span the diagram."""
    names = [name for remark in remarks if remark.sender for name in (remark.sender, remark.actor)]
    return list(dict.fromkeys(names or [remark.actor for remark in remarks]))


def numbered(remark: LogEntry) -> str:
    return f"{remark.step}. {remark.caption}"


def across(actors: dict[str, str]) -> str:
    return "a0" if len(actors) == 1 else f"a0,a{len(actors) - 1}"


def escaped(text: str) -> str:
    return re.sub(r"[#;<>&%$\n]", lambda sign: f"#{ord(sign[0])};", text)


def draw(remarks: list[LogEntry], omitted: int, title: str) -> Figure:
    from matplotlib.figure import Figure

    columns = {name: index * COLUMN for index, name in enumerate(cast_of(remarks))}
    captions = [textwrap.fill(numbered(r), LETTERS, max_lines=3, placeholder=" …") for r in remarks]
    departures, rows, depth = lay_out(remarks, captions)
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
    for remark, caption, y in zip(remarks, captions, rows, strict=True):
        if remark.sender:
            start = columns[remark.sender], departures[remark.sent]
            draw_message(axes, remark, caption, start, (columns[remark.actor], y))
        elif remark.actor in columns:
            label(axes, columns[remark.actor], y, caption, "center", NOTE, INK)
        else:
            label(axes, right / 2, y, f"{remark.step}. {remark}", "center", NOTE, INK)
    return figure


def lay_out(remarks: list[LogEntry], captions: list[str]) -> tuple[dict[int, float], list[float], float]:
    """How far down each step's messages set out, where each remark stands, and the depth of it all."""
    waiting = sorted({remark.sent for remark in remarks if remark.sender}, reverse=True)
    departures, rows, y = {}, [], LINE
    for remark, caption in zip(remarks, captions, strict=True):
        while waiting and (waiting[-1] < remark.step or (remark.sender and waiting[-1] <= remark.sent)):
            departures[waiting.pop()] = y
            y += LINE / 2
        y += LINE / 3
        rows.append(y)
        y += LINE * (caption.count("\n") + (1.5 if remark.sender else 2))
    return departures, rows, y


def draw_message(
    axes: Axes, remark: LogEntry, caption: str, start: tuple[float, float], end: tuple[float, float]
) -> None:
    colour = INK if remark.has_arrived else LOSS if remark.is_lost else FAINT
    towards_sender = -1 if start[0] < end[0] else 1
    x, y = end
    if not remark.has_arrived:
        x += 0.2 * towards_sender
        axes.plot(x, y, marker="x", color=colour, markeredgewidth=1.5, zorder=4)
    style = {
        "arrowstyle": "-|>" if remark.has_arrived else "-",
        "linestyle": "-" if remark.has_arrived else "--",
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
