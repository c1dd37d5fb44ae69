"""A read reports its progress, and can be cancelled at any stage."""

import asyncio
import bz2
import gzip
import io
import itertools
import os
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

import asynplex
from asynplex.solver_core.formats.progress import track_progress
from tests.solver_core.formats.helpers import FIXED, LP, MPS, SAMPLES


class Stop(BaseException):
    """What a test raises at a checkpoint to cancel a read."""


def checkpoints_in(data, stop_at=None):
    positions = []

    def note(progress):
        positions.append(progress.position)
        if len(positions) == stop_at:
            raise Stop

    with track_progress(note), warnings.catch_warnings(action="ignore"):
        asynplex.read(io.BytesIO(data))
    return positions


@pytest.mark.parametrize(
    "data",
    [
        gzip.compress(MPS.encode()),
        bz2.compress(FIXED.encode()),
        LP.replace("cake", "gâteau").encode("utf-16"),
        *((SAMPLES / name).read_bytes() for name in ("hyphen_names.lp", "first_release.lp")),
    ],
    ids=["free", "fixed", "lp", "gurobi", "notes"],
)
def test_no_stage_swallows_a_stop(data):
    count = len(checkpoints_in(data))
    assert count > 5
    for stop_at in range(1, count + 1):
        with pytest.raises(Stop):
            checkpoints_in(data, stop_at)


def test_the_work_after_the_last_byte_has_checkpoints_in_proportion():
    def at_the_end(terms):
        row = "+".join(f"x{j}" for j in range(1000)) + "<1 c{}:"
        data = ("min\nst\n" + "".join(map(row.format, range(terms // 1000))) + "x0<1\nend\n").encode()
        return checkpoints_in(data).count(len(data))

    assert at_the_end(800_000) >= at_the_end(1000) + 20


def test_input_that_decompresses_to_nothing_has_checkpoints_and_a_limit():
    empty_members = gzip.compress(gzip.compress(b"") * 5000)
    assert len(checkpoints_in(gzip.compress(gzip.compress(LP.encode()) + bytes(10**5)))) > 20
    with pytest.raises(asynplex.InputError, match="--max-bytes"):
        asynplex.read(io.BytesIO(empty_members), max_bytes=10_000)


def cancelled(source):
    """Cancel a read, and return only when its thread is free."""

    async def cancel():
        asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(1))
        reading = asyncio.create_task(asynplex.read_async(source))
        await asyncio.sleep(0.05)
        reading.cancel()
        await asyncio.wait([reading])
        return reading.cancelled()

    return asyncio.run(cancel())


def test_cancelling_stops_an_endless_model():
    lines = itertools.chain([b"min\n"], itertools.repeat(b"+x" * 1000 + b"\n"))
    assert cancelled(SimpleNamespace(read=lambda size: next(lines)))


@pytest.mark.parametrize("buffering", [0, -1])
def test_cancelling_frees_a_pipe_that_has_stalled(buffering):
    reader, writer = os.pipe()
    with open(writer, "wb", 0) as sink, open(reader, "rb", buffering) as source:
        sink.write(b"min\n")
        assert cancelled(source)


def test_a_stream_that_never_answers_does_not_hold_up_the_exit(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    program = """
import asyncio, threading, types, asynplex
async def main():
    for source in ("pipe", types.SimpleNamespace(read=lambda size: threading.Event().wait())):
        try:
            await asyncio.wait_for(asynplex.read_async(source), 0.1)
        except TimeoutError:
            print("stopped")
asyncio.run(main())
"""
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, timeout=60)
    assert (done.stdout.split(), done.stderr) == ([b"stopped"] * 2, b"")


def test_a_streams_error_and_the_options_reach_the_caller():
    class Broken:
        """A stream whose connection has been reset."""

        def read(self, size):
            raise ConnectionResetError(104, "Connection reset by peer")

    with pytest.raises(asynplex.InputError, match="reset by peer"):
        asyncio.run(asynplex.read_async(Broken()))
    with pytest.raises(asynplex.InputError, match="--max-rows"):
        asyncio.run(asynplex.read_async(io.StringIO(LP), max_rows=1))
