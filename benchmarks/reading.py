"""Time `read` beside highspy's `readModel`, and see how it grows with size: python -m benchmarks.reading"""

from __future__ import annotations

import argparse
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import highspy
import numpy as np
from scipy.sparse import block_diag

from asynplex.solver_core.formats import read, write
from asynplex.solver_core.problem import VECTORS, Problem
from tests.collection import NO_DATA, cases, data_folder

COPIES = 10
MOST_GROWTH = 1.5 * COPIES  # linear, with room for a table of names that outgrows the processor's cache


def cpu_seconds(reader: Callable[[Path], object], path: Path, repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        reader(path)
        times.append(time.process_time() - start)
    return min(times)


def read_with_highs(path: Path) -> None:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        raise RuntimeError(f"HiGHS cannot read {path}")


def write_copies(model: Path, copies: int, path: Path) -> None:
    one = read(model)
    vectors = {name: np.tile(getattr(one, name), copies) for name in VECTORS}
    write(Problem(A=block_diag([one.A] * copies, format="csc"), **vectors), path)


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def cost_of(path: Path, repeats: int) -> tuple[float, float, float]:
    """Seconds, added peak megabytes, and the longest that a thread ticking every millisecond is held up."""
    before = peak_megabytes()
    read(path)
    megabytes = peak_megabytes() - before
    longest = 0.0
    with ThreadPoolExecutor(1) as pool:
        reading = pool.submit(read, path)
        while not reading.done():
            start = time.perf_counter()
            time.sleep(0.001)
            longest = max(longest, time.perf_counter() - start - 0.001)
    return cpu_seconds(read, path, repeats), megabytes, longest


def grows_linearly(model: Path, repeats: int) -> bool:
    """Each step has a fresh process, since peak memory never falls."""
    print(f"{model.name} and {COPIES} copies of it, uncompressed")
    print(f"{'format':8}{'copies':>7}{'file MB':>9}{'seconds':>9}{'peak MB':>9}{'longest stall ms':>18}")
    linear = True
    fresh = ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)
    with tempfile.TemporaryDirectory() as folder, fresh:
        for format in ("mps", "lp"):
            path, costs = Path(folder, f"model.{format}"), []
            for copies in (1, COPIES):
                fresh.submit(write_copies, model, copies, path).result()
                seconds, megabytes, stall = fresh.submit(cost_of, path, repeats).result()
                costs.append(np.array([seconds, megabytes]))
                size = path.stat().st_size / 2**20
                print(f"{format:8}{copies:7}{size:9.0f}{seconds:9.3f}{megabytes:9.0f}{1000 * stall:18.1f}")
            growth = costs[1] / costs[0]
            print(f"{format:8}time x{growth[0]:.1f}, memory x{growth[1]:.1f}")
            linear &= bool(growth.max() <= MOST_GROWTH)
    return linear


def is_as_fast_as_highs(models: list[Path], repeats: int) -> bool:
    print(f"\n{'CPU seconds':48}{'asynplex':>9}{'highspy':>9}{'ratio':>7}")
    times = []
    for path in models:
        ours, theirs = (cpu_seconds(reader, path, repeats) for reader in (read, read_with_highs))
        times.append((ours, theirs))
        print(f"{path.name:48}{ours:9.3f}{theirs:9.3f}{ours / theirs:7.2f}")
    ours, theirs = np.sum(times, axis=0)
    print(f"{'total':48}{ours:9.3f}{theirs:9.3f}{ours / theirs:7.2f}")
    return bool(ours <= theirs)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="each time is the least of this many")
    repeats = parser.parse_args().repeats
    large = cases(data_folder() or sys.exit(NO_DATA), "large") or sys.exit(
        "expected.csv lists nothing in large/"
    )
    largest = max(large, key=lambda case: case.path.stat().st_size)
    # Growth goes first: a child's peak memory starts from its parent's.
    met = [grows_linearly(largest.path, repeats), is_as_fast_as_highs([case.path for case in large], repeats)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
