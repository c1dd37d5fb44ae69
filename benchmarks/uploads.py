"""Absurd uploads under a memory cap, and cancelled reads: python -m benchmarks.uploads"""

from __future__ import annotations

import asyncio
import bz2
import gzip
import lzma
import resource
import socket
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import psutil

from asynplex import read, read_async
from asynplex.solver_core.formats.progress import track_progress
from benchmarks.reading import write_copies
from tests.collection import NO_DATA, cases, data_folder

CAP_BYTES = 2**30  # of address space
MOST_REFUSAL_SECONDS = 1.0
MOST_STOP_SECONDS = 0.1
COPIES = 5
MOMENTS = (0.1, 0.5, 0.9)  # at which a read is cancelled, as shares of its time
SERVICE = Path(__file__).parent.parent / "examples" / "web_service.py"
ROWS, ALLOWED = "37 million rows", "the most that is allowed"


def repeated(head: bytes, filler: bytes, millions: int, tail: bytes = b"end\n") -> bytes:
    return gzip.compress(head) + gzip.compress(filler * 10**6) * millions + gzip.compress(tail)


def numbered(head: bytes, line: bytes, count: int, tail: bytes = b"end\n") -> bytes:
    return gzip.compress(head + b"".join(line % i for i in range(count)) + tail, 1)


def many_rows() -> bytes:
    return repeated(b"min\nx\nst\n", b"x<1\n", 37)


def uploads() -> Iterator[tuple[str, bytes]]:
    wide_row = b"+".join(b"x%d" % j for j in range(1000)) + b"<1\n"
    long_name = "\N{GRINNING FACE}".encode() + b"x" * 10_000
    yield ROWS, many_rows()
    yield "a million columns", numbered(b"min\n", b"+x%d\n", 10**6)
    yield "30 million nonzeros", gzip.compress(b"min\nst\n") + gzip.compress(wide_row * 1000) * 30
    yield "150 MB of names", numbered(b"min\n", b"+" + long_name + b"%d\n", 15_000)
    yield "a million comments", numbered(b"min\n", b"+x\\ asynplex %d\n", 10**6)
    yield "a million sets", numbered(b"ROWS\n L r\nCOLUMNS\nRHS\n", b" s%d r 1\n", 10**6, b"ENDATA\n")
    yield "a line of 100 MB", repeated(b"min\n", b"+x", 50)
    yield "a gigabyte of one term", repeated(b"min\n", b"+x       \n", 100)
    yield ALLOWED, nearly_allowed()


def nearly_allowed() -> bytes:
    """Just within each limit, with wide characters, an unnamed row, and a word that needs both dialects."""
    columns = [f"\N{GRINNING FACE}{j:016}" for j in range(199_000)]
    sums = (" + ".join(columns[i - k] for k in range(10)) for i in range(len(columns)))
    rows = "".join(f"\N{GRINNING FACE}{i}: {terms} < 1\n" for i, terms in enumerate(sums))
    return gzip.compress(f"min\n 2x\nst\n x < 1\n{rows}end\n".encode(), 1)


@contextmanager
def capped_service() -> Iterator[tuple[httpx.Client, int]]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    process = subprocess.Popen(
        [sys.executable, SERVICE, "--port", str(port)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES)),
    )
    try:
        with httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=60, trust_env=False) as client:
            while process.poll() is None:
                with suppress(httpx.ConnectError):
                    client.get("/status")
                    break
                time.sleep(0.1)
            yield client, process.pid
    finally:
        process.kill()
        process.wait()


def peak_megabytes(pid: int) -> float:
    """Of whichever process of the service has used most. Each has the cap to itself."""
    pids = [pid, *(child.pid for child in psutil.Process(pid).children())]
    statuses = [Path(f"/proc/{each}/status").read_text() for each in pids]
    return max(int(status.split("VmHWM:")[1].split()[0]) for status in statuses) / 2**10


def refuses_in_time() -> bool:
    print(f"{'upload':26}{'KB':>7}{'seconds':>9}{'peak MB':>9}  answer")
    met = True
    for name, content in uploads():
        with capped_service() as (client, pid):
            start = time.perf_counter()
            response = client.post("/solve?time_limit=3", content=content)
            seconds, peak = time.perf_counter() - start, peak_megabytes(pid)
        limit = response.text.partition("raise it with ")[2].rstrip('"}')
        print(f"{name:26}{len(content) / 1000:7.0f}{seconds:9.2f}{peak:9.0f}  {response.status_code} {limit}")
        met &= response.is_success if name == ALLOWED else bool(limit)
        met &= name != ROWS or seconds <= MOST_REFUSAL_SECONDS
    return met


def models(folder: Path) -> Iterator[Path]:
    large = cases(data_folder() or sys.exit(NO_DATA), "large")
    largest = max(large, key=lambda case: case.path.stat().st_size).path
    mps, lp = folder / "model.mps", folder / "model.lp"
    for path in (mps, lp):
        write_copies(largest, COPIES, path)
        yield path
    variants = {
        "model.mps.gz": lambda: gzip.compress(mps.read_bytes(), 1),
        "model.lp.bz2": lambda: bz2.compress(lp.read_bytes()),
        "model.lp.xz": lambda: lzma.compress(lp.read_bytes(), preset=0),
        "gurobi.lp": lambda: b"\\ LP format - for model browsing\n" + lp.read_bytes(),
        "both_dialects.lp": lambda: lp.read_bytes().replace(b"Subject To\n", b"Subject To\n 2C0 >= 0\n"),
        "utf16.mps": lambda: mps.read_text().replace(" C", " É").encode("utf-16"),
        "37_million_rows.lp.gz": many_rows,
    }
    for name, content in variants.items():
        (folder / name).write_bytes(content())
        yield folder / name


def longest_step(path: Path) -> tuple[float, float]:
    """The seconds that a read takes, and the most CPU time between two of its checkpoints."""
    start, last, longest = time.perf_counter(), time.thread_time(), 0.0

    def note(_: object) -> None:
        nonlocal last, longest
        now = time.thread_time()
        last, longest = now, max(longest, now - last)

    with track_progress(note):
        note(read(path))
    return time.perf_counter() - start, longest


async def time_to_stop(path: Path, after: float) -> tuple[float, float]:
    """From when a cancellation is due until the caller goes on, and until the thread has freed its memory."""
    asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(1))
    due = time.perf_counter() + after
    with suppress(TimeoutError):
        await asyncio.wait_for(read_async(path), after)
    return time.perf_counter() - due, await asyncio.to_thread(time.perf_counter) - due


def stops_in_time() -> bool:
    print(
        f"\n{'cancelled read':26}{'seconds':>9}{'longest step ms':>17}{'caller ms':>11}{'all freed ms':>14}"
    )
    met = True
    with tempfile.TemporaryDirectory() as folder:
        for path in models(Path(folder)):
            seconds, step = longest_step(path)
            stops = [asyncio.run(time_to_stop(path, share * seconds)) for share in MOMENTS]
            caller, freed = map(max, zip(*stops, strict=True))
            times = f"{seconds:9.2f}{1000 * step:17.0f}{1000 * caller:11.0f}{1000 * freed:14.0f}"
            print(f"{path.name:26}{times}", flush=True)
            met &= max(step, caller) <= MOST_STOP_SECONDS
    return met


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    sys.exit(0 if all([refuses_in_time(), stops_in_time()]) else 1)
