"""What the pytest plugin does with a marked test: sweep it, and shrink, save and explain a failure."""

from __future__ import annotations

import asyncio
import inspect
import os
import re
import shlex
import tempfile
import zlib
from collections.abc import Awaitable, Callable
from importlib.util import find_spec
from pathlib import Path
from types import TracebackType
from typing import Any

import pytest

from asynplex.charts.sequence import write_sequence
from asynplex.solver_core.errors import InputError
from asynplex.transport.simulated import Diverged, SimulatedTransport, shrink, sweep
from asynplex.transport.simulated.sweeping import Failure, Report, Scenario

LINES_SHOWN = 80  # from the end of a schedule
RUNTIME = ("asynplex.actors.runtime.", "asynplex.transport.")


def run_marked(item: pytest.Function, test: Callable[..., Awaitable[None]]) -> None:
    __tracebackhide__ = True
    fixtures = {
        name: value for name, value in item.funcargs.items() if name in inspect.signature(test).parameters
    }

    async def scenario(transport: SimulatedTransport) -> None:
        __tracebackhide__ = True
        try:
            await test(**{**fixtures, "simulator": transport})
        except pytest.xfail.Exception:
            raise
        except pytest.fail.Exception as failed:  # which is no Exception, and so would not be shrunk
            raise AssertionError(failed.msg).with_traceback(failed.__traceback__) from None

    saved = item.config.getoption("asynplex_replay")
    is_brief = not item.config.getoption("fulltrace")
    try:
        failure = asyncio.run(replayed(scenario, saved) if saved else swept(item, scenario))
    except (LookupError, OSError, TypeError, ValueError) as error:  # a test's own errors come as failures
        if is_brief:
            raise pytest.fail.Exception(f"{type(error).__name__}: {error}", pytrace=False) from None
        raise
    if failure is not None:
        lines = str(failure.schedule).splitlines()
        shown = lines if len(lines) <= LINES_SHOWN else ["     ...", *lines[-LINES_SHOWN:]]
        item.add_report_section("call", "schedule", "\n".join(shown))
        failure.error.add_note(failure.origin)
        if not saved:
            failure.error.add_note(save(item, failure))
        if is_brief:
            failure.error.__traceback__ = without_runtime(failure.error.__traceback__)
        raise failure.error


def without_runtime(traceback: TracebackType | None) -> TracebackType | None:
    """A dozen frames of the simulator's lie between a test and the actor that raised."""
    kept = []
    while traceback is not None:
        if not traceback.tb_frame.f_globals.get("__name__", "").startswith(RUNTIME):
            kept.append(traceback)
        traceback = traceback.tb_next
    for entry in reversed(kept):
        traceback = TracebackType(traceback, entry.tb_frame, entry.tb_lasti, entry.tb_lineno)
    return traceback


async def replayed(scenario: Scenario[None], path: str) -> Failure | None:
    """Not strictly, so that the same command passes once the actors are fixed."""
    report: Report[None] = Report()
    await report.add(scenario, SimulatedTransport.replay(path, strict=False), f"in a replay of {path}")
    return next(iter(report.failures), None)


async def swept(item: pytest.Function, scenario: Scenario[None]) -> Failure | None:
    marker = item.get_closest_marker("sweep")
    assert marker is not None
    call = inspect.signature(sweep).bind(scenario, *marker.args, **{"serialise": True, **marker.kwargs})
    if (seeds := item.config.getoption("asynplex_seeds")) is not None:
        call.arguments["seeds"] = seeds
    report: Report[Any] = await sweep(*call.args, **call.kwargs)
    if not report.runs:
        pytest.fail("a sweep needs at least one seed", pytrace=False)
    if not report.failures:
        return None
    first = report.failures[0]
    try:
        small = await shrink(scenario, first)
    except (ValueError, Diverged):
        cause = "it does not fail alike when repeated: does the test keep state, or use real time or chance?"
        return Failure(first.error, first.schedule, f"found by {first.origin}, but {cause}")
    return Failure(small.error, small.schedule, f"found by {first.origin}\n{small.origin}")


def save(item: pytest.Function, failure: Failure) -> str:
    """Write the schedule and its diagrams. Returns what to tell the user."""
    config = item.config
    readable = re.sub(r"[^\w-]+", "-", item.name, flags=re.ASCII)[:80].strip("-")
    name = f"{readable}-{zlib.crc32(item.nodeid.encode()):08x}"
    try:
        folder = folder_for(config)
        failure.schedule.save(schedule := folder / f"{name}.json")
        diagrams = [
            folder / f"{name}.{ending}" for ending in ("mmd", "png")[: 2 if find_spec("matplotlib") else 1]
        ]
        for diagram in diagrams:
            title = f"{type(failure.error).__name__}: {failure.error}".partition("\n")[0]
            write_sequence(failure.schedule, diagram, title=title)
    except (OSError, InputError) as error:
        return f"the schedule could not be saved: {error}"
    here = config.invocation_params.dir
    option = f"--asynplex-replay={os.path.relpath(schedule, here)}"
    test = f"{os.path.relpath(item.path, here)}::{item.nodeid.partition('::')[2]}"
    command = shlex.join(["pytest", test, option])
    return f"diagram: {' and '.join(os.path.relpath(path, here) for path in diagrams)}\nto replay: {command}"


def folder_for(config: pytest.Config) -> Path:
    if chosen := config.getoption("asynplex_out"):
        folder: Path = config.invocation_params.dir / chosen
        folder.mkdir(parents=True, exist_ok=True)
        return folder
    cache: pytest.Cache | None = getattr(config, "cache", None)
    return Path(tempfile.mkdtemp(prefix="asynplex-")) if cache is None else cache.mkdir("asynplex")
