"""A Gantt chart of what each actor did, after Figures 6 and 7 of the paper. It needs matplotlib."""

from __future__ import annotations

import io
import itertools
import math
import os
from collections import Counter
from collections.abc import Collection
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING
from warnings import warn

from asynplex.actors.runtime.trace import Span, Trace, Transfer
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats.target import atomic_write

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

ENDINGS = (".png", ".svg", ".pdf")
WIDTH_INCHES = 11
LETTERS_ACROSS = 165  # how many letters of a step's name would fill the chart's width
STEPS_SHOWN = 30  # of the busiest actor, when no window is given
CANDIDATES = 500  # windows that are compared
CELLS_ACROSS = 50
LABELLED_ARROWS = 60  # with more than this, labels would hide the chart
MAX_ARROWS = 1000
BAR = 0.56  # of a row's height

Event = tuple[float, float, str]  # its start, its end and its actor

COLOURS = {
    "FTRAN": "#8ecae6",
    "FTRAN_DSE": "#5fa8d3",
    "CHUZR": "#d1495b",
    "UPDATE_BASIS": "#44546a",
    "BTRAN": "#95d5b2",
    "PRICE": "#ffd166",
    "CHUZC": "#f4a261",
    "INVERT": "#cdb4db",
    "send": "#d9d9d9",
}
OTHER_COLOURS = ("#2a9d8f", "#ffafcc", "#bc9b6a", "#7b8cde", "#c7d66d", "#e76f51", "#9bf6ff", "#a3a380")


def check_gantt(path: str | os.PathLike[str]) -> None:
    """Raise `InputError` if no chart can be written to this path, so that a caller can check before a run."""
    if Path(path).suffix.lower() not in ENDINGS:
        raise InputError(f"{os.fspath(path)}: a chart's name must end in {', '.join(ENDINGS)}")
    if not Path(path).parent.is_dir():
        raise InputError(f"{os.fspath(path)}: there is no folder {Path(path).parent}")
    if find_spec("matplotlib") is None:
        raise InputError("a Gantt chart needs matplotlib: pip install 'asynplex[charts]'")


def write_gantt(
    trace: Trace,
    path: str | os.PathLike[str],
    *,
    window: tuple[float, float] | None = None,
    messages: Collection[str] | None = None,
    title: str = "",
) -> None:
    """Draw the seconds in `window`, which may end at infinity, or else a short stretch that is busy.

    Arrows run from where a message is sent to where it is taken from the mailbox. `messages` keeps only
    those with these sending labels, receiving labels or class names.
    """
    check_gantt(path)
    picture = io.BytesIO()  # matplotlib's writers do not all survive a write that fails
    draw(trace, window, messages, title).savefig(picture, format=Path(path).suffix[1:].lower(), dpi=110)
    with atomic_write(path) as file:
        file.write(picture.getbuffer())


def default_window(spans: list[Span], transfers: list[Transfer]) -> tuple[float, float]:
    """Among the windows that hold a readable number of steps, choose the one that they fill best."""
    messages = [(t.sent, t.received or t.sent, t.sender) for t in transfers]
    events = sorted([(span.start, span.end, span.actor) for span in spans if span.step != "send"] or messages)
    busiest = max(Counter(actor for _, _, actor in events).values(), default=0)
    if busiest <= STEPS_SHOWN:
        start, end = events[0][0] if events else 0.0, end_of_run(spans, transfers)
    else:
        count = len(events) * STEPS_SHOWN // busiest
        last = len(events) - count
        # Ties go to a window three quarters of the way through, which is past the start-up and before the
        # end.
        firsts = sorted(range(0, last + 1, 1 + last // CANDIDATES), key=lambda k: abs(k - 0.75 * last))
        start, end = extent(max((events[k : k + count] for k in firsts), key=coverage))
    return start, end if end > start else start + 1e-6


def end_of_run(spans: list[Span], transfers: list[Transfer]) -> float:
    return max([span.end for span in spans] + [t.received or t.sent for t in transfers], default=0.0)


def extent(events: list[Event]) -> tuple[float, float]:
    """The window from the first event's start to the last one's end.

    An earlier step that ends later is cut off, since one long INVERT would otherwise squeeze all the rest.
    """
    return events[0][0], events[-1][1]


def coverage(events: list[Event]) -> int:
    """The number of cells of the chart in which a step starts.

    An idle gap or one long step makes it small.
    """
    left, right = extent(events)
    width = (right - left) / CELLS_ACROSS or 1.0
    return len({(actor, (start - left) // width) for start, _, actor in events})


def draw(
    trace: Trace, window: tuple[float, float] | None, messages: Collection[str] | None, title: str
) -> Figure:
    from matplotlib.figure import Figure

    spans, transfers = trace.spans(), trace.transfers()
    start, end = window or default_window(spans, transfers)
    if not start < end:
        raise InputError(f"a chart's window must start before it ends, but is {window}")
    finish = end_of_run(spans, transfers)
    if start > finish:
        warn(
            f"the chart is empty: its window starts at {start:g} s, and the run ends at {finish:g} s",
            stacklevel=3,
        )
    if end == math.inf:
        end = max(finish, start + 1e-6)
    wanted = {messages} if isinstance(messages, str) else messages
    computing = {span.actor for span in spans if span.step != "send"}  # an empty row shows that one was idle
    spans = [span for span in spans if span.end > start and span.start < end]
    transfers = [
        transfer
        for transfer in (transfers if wanted is None else trace.transfers(labels=wanted))
        if transfer.received is not None and start <= transfer.sent and transfer.received <= end
    ]
    seen = {span.actor for span in spans} | {name for t in transfers for name in (t.sender, t.receiver)}
    rows = {name: row for row, name in enumerate(name for name in trace.actors() if name in seen | computing)}
    unit, scale = next(
        pair
        for pair in (("s", 1), ("ms", 1e3), ("µs", 1e6))
        if (end - start) * pair[1] >= 2 or pair[1] == 1e6
    )

    figure = Figure(figsize=(WIDTH_INCHES, 1.4 + 0.42 * max(len(rows), 1)), layout="constrained")
    axes = figure.subplots()
    draw_steps(axes, spans, rows, (start, end), scale)
    if len(transfers) <= MAX_ARROWS:
        draw_messages(axes, transfers, rows, scale)
    axes.set_xlim(start * scale, end * scale)
    axes.set_ylim(max(len(rows), 1) - 0.5, -0.5)
    axes.set_yticks(list(rows.values()), list(rows), fontsize=9)
    axes.ticklabel_format(axis="x", useOffset=False, style="plain")
    axes.tick_params(axis="x", labelsize=8)
    axes.tick_params(axis="y", length=0)
    axes.set_xlabel(f"{'simulated time' if trace.simulated else 'time'} ({unit})", fontsize=9)
    axes.set_title(title, loc="left", fontsize=10)
    axes.spines[["top", "right", "left"]].set_visible(False)
    if spans:
        figure.legend(loc="outside lower center", ncols=10, frameon=False, fontsize=8, handlelength=1.2)
    return figure


def draw_steps(
    axes: Axes, spans: list[Span], rows: dict[str, int], window: tuple[float, float], scale: float
) -> None:
    from matplotlib.collections import PolyCollection
    from matplotlib.colors import to_rgb

    steps = {span.step for span in spans}
    colours = {step: colour for step, colour in COLOURS.items() if step in steps}
    colours.update(zip(sorted(steps - set(colours)), itertools.cycle(OTHER_COLOURS), strict=False))
    letter = (window[1] - window[0]) * scale / LETTERS_ACROSS
    axes.hlines(list(rows.values()), window[0] * scale, window[1] * scale, "#e6e6e6", linewidth=0.6, zorder=0)
    for step, colour in colours.items():
        ink = "white" if sum(to_rgb(colour)) < 1.6 else "black"
        boxes = []
        for span in spans:
            if span.step == step:
                left, right = max(span.start, window[0]) * scale, min(span.end, window[1]) * scale
                row = rows[span.actor]
                top, bottom = row - BAR / 2, row + BAR / 2
                boxes.append([(left, top), (right, top), (right, bottom), (left, bottom)])
                if right - left > letter * (len(step) + 0.5):
                    axes.text((left + right) / 2, row, step, ha="center", va="center", size=6.5, color=ink)
        # An outline separates one step from the next, and keeps the shortest visible.
        edge = tuple(0.75 * part for part in to_rgb(colour))
        axes.add_collection(
            PolyCollection(boxes, facecolors=colour, edgecolors=[edge], linewidths=0.4, label=step)
        )


def draw_messages(axes: Axes, transfers: list[Transfer], rows: dict[str, int], scale: float) -> None:
    labelled = len(transfers) <= LABELLED_ARROWS
    style = {"color": "#333333", "linewidth": 0.5, "alpha": 0.75 if labelled else 0.4}
    named: set[tuple[str, str]] = set()  # a broadcast is labelled once
    for sender, receiver, label, text, sent, received in transfers:
        if sender != receiver and received is not None:
            edge = BAR / 2 if rows[receiver] > rows[sender] else -BAR / 2
            tail, head = (sent * scale, rows[sender] + edge), (received * scale, rows[receiver] - edge)
            arrow = {"arrowstyle": "-|>", "mutation_scale": 6, "shrinkA": 0, "shrinkB": 0, **style}
            axes.annotate("", head, tail, arrowprops=arrow)
            if labelled and (sender, text) not in named:
                named.add((sender, text))
                axes.text(tail[0], tail[1] + edge * 0.6, f" {label}", size=6, va="center")
