import asyncio
import json
import sys
from itertools import pairwise

import pytest

from asynplex.actors.runtime.trace import Span, Transfer
from asynplex.charts import Trace, write_gantt, write_perfetto
from asynplex.charts.gantt import STEPS_SHOWN, check_gantt, default_window, draw
from asynplex.solver_core.errors import InputError
from asynplex.transport import LocalTransport
from asynplex.transport.simulated import Machine, SimulatedTransport
from tests.transport.simulated.systems import Gather

MACHINE = Machine(per_work=1e-3, per_step=0, per_message=1e-3, latency=2e-3, bandwidth=1e99, jitter=0)


def traced(transport=None, notes=2, work=10):
    trace = Trace()
    transport = transport or SimulatedTransport(machine=MACHINE)
    asyncio.run(transport.run(Gather(2, notes, work), observer=trace))
    return trace


@pytest.mark.parametrize("simulated", [True, False])
def test_perfetto_has_a_thread_an_actor_and_an_arrow_a_message(simulated, tmp_path):
    write_perfetto(traced(None if simulated else LocalTransport()), tmp_path / "trace.json")
    saved = json.loads((tmp_path / "trace.json").read_text())
    events = saved["traceEvents"]
    assert saved["otherData"] == {"version": 1, "simulated": simulated, "dropped": 0}
    threads = {event["tid"]: event["args"]["name"] for event in events if event["name"] == "thread_name"}
    assert list(threads.values()) == ["Gather", "writer 0", "writer 1"]

    steps = [event for event in events if event.get("cat") == "step" and threads[event["tid"]] == "writer 1"]
    assert all(round(a["ts"] + a["dur"], 3) <= b["ts"] for a, b in pairwise(steps))
    if simulated:
        assert [(step["name"], step["dur"]) for step in steps] == [("write", 10_000), ("send", 1000)] * 2

    starts, ends = (
        {event["bind_id"]: event for event in events if event.get(way)} for way in ("flow_out", "flow_in")
    )
    assert len(starts) == 4 and starts.keys() == ends.keys()
    for number, end in ends.items():
        assert threads[end["tid"]] == "Gather" and end["ts"] > starts[number]["ts"]


def test_a_chart_draws_each_step_and_message_where_it_happened():
    pytest.importorskip("matplotlib")
    (axes,) = draw(traced(), None, None, "").axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["Gather", "writer 0", "writer 1"]
    assert axes.get_xlabel() == "simulated time (ms)"
    (writes,) = [boxes for boxes in axes.collections if boxes.get_label() == "write"]
    extents = sorted((box.get_extents().x0, box.get_extents().x1) for box in writes.get_paths())
    assert extents == [pytest.approx(pair) for pair in [(0, 10), (0, 10), (11, 21), (11, 21)]]
    arrows = sorted((text.xyann[0], text.xy[0]) for text in axes.texts if hasattr(text, "xyann"))
    assert arrows == [pytest.approx(pair) for pair in [(10, 13), (10, 13), (21, 24), (21, 24)]]


def test_a_long_run_shows_a_late_window_and_only_the_chosen_messages():
    pytest.importorskip("matplotlib")
    trace = traced(notes=400)
    (axes,) = draw(trace, None, ["other"], "").axes
    start, end = axes.get_xlim()
    assert 2000 < start < 4000 and end - start == pytest.approx(11 * STEPS_SHOWN, abs=11)
    assert not any(hasattr(text, "xyann") for text in axes.texts)
    assert any(hasattr(text, "xyann") for text in draw(trace, (0, 0.1), ["N2"], "").axes[0].texts)


@pytest.mark.parametrize(
    ("name", "mark", "make"),
    [
        ("a.png", b"PNG", traced),
        ("a.SVG", b"<svg", Trace),
        ("a.pdf", b"%PDF", lambda: traced(LocalTransport(), notes=50, work=0)),
    ],
)
def test_charts_are_written_even_with_no_steps_to_show(name, mark, make, tmp_path):
    pytest.importorskip("matplotlib")
    write_gantt(make(), tmp_path / name)
    assert mark in (tmp_path / name).read_bytes()[:400]


def test_what_would_stop_a_chart_is_found_beforehand(tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"must end in \.png"):
        check_gantt(tmp_path / "chart.txt")
    with pytest.raises(InputError, match="no folder"):
        check_gantt(tmp_path / "missing" / "chart.png")
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(InputError, match=r"asynplex\[charts\]"):
        check_gantt(tmp_path / "chart.png")


@pytest.mark.parametrize("place", range(0, 200, 15))
@pytest.mark.parametrize("kind", ["idle gap", "long step", "gap between messages"])
def test_the_window_avoids_a_pause_wherever_it_is(kind, place):
    starts = [k + 1000 * (k > place) for k in range(200)]
    ends = [start + (1000 if kind == "long step" and start == place else 0.9) for start in starts]
    spans = [Span(f"actor {k % 3}", "step", starts[k], ends[k], 1) for k in range(200)]
    transfers = [Transfer(span.actor, "other", "M", "M()", span.start, span.start) for span in spans]
    start, end = default_window([] if kind == "gap between messages" else spans, transfers)
    assert 2 * STEPS_SHOWN < end - start < 4 * STEPS_SHOWN


def test_a_short_run_is_shown_whole_but_for_the_wait_before_it():
    assert default_window([Span("a", "step", 500, 501, 1), Span("a", "step", 502, 503, 1)], []) == (500, 503)


def test_a_window_may_run_to_the_end():
    pytest.importorskip("matplotlib")
    assert draw(traced(), (0.005, float("inf")), None, "").axes[0].get_xlim() == pytest.approx((5, 24))
    with pytest.warns(UserWarning, match="starts at 2 s, and the run ends at 0.024 s"):
        draw(traced(), (2, 4), None, "")
