"""Measure the memory that a tree search needs to keep the bases of its nodes, whole and light.

python -m benchmarks.kept_bases [NAME] [--nodes N]

Each node starts from the basis of an earlier one, chosen at random, and halves the distance from one basic
column's value to its lower bound. The memory is what is freed when the bases are dropped. Counting it
needs glibc 2.33 or later. The time is CPU time, and includes the change of bound.
"""

import argparse
import ctypes
import sys
from collections.abc import Callable
from time import process_time

import numpy as np

import asynplex
from benchmarks.resolving import basic_columns_off_bound
from tests.collection import select

OBJECT_BYTES = 100  # a rough mean size of the small objects that Python allocates by itself


class AllocatorTotals(ctypes.Structure):
    """glibc's `struct mallinfo2`."""

    _fields_ = [
        (name, ctypes.c_size_t)
        for name in ("arena", "ordblks", "smblks", "hblks", "hblkhd", "usmblks", "fsmblks", "uordblks")
    ] + [("rest", ctypes.c_size_t * 2)]


def allocated_bytes() -> int:
    mallinfo = ctypes.CDLL(None).mallinfo2
    mallinfo.restype = AllocatorTotals
    totals = mallinfo()
    return int(totals.uordblks + totals.hblkhd) + OBJECT_BYTES * sys.getallocatedblocks()


def search(root: asynplex.Result, count: int, keep: Callable[[asynplex.Basis], asynplex.Basis]) -> str:
    random, seconds, pivots, solves = np.random.default_rng(0), 0.0, 0, 0

    def branching(result: asynplex.Result) -> list[tuple[int, float]]:
        chosen = random.choice(basic_columns_off_bound(result), 4)
        return [(int(j), (result.problem.col_lower[j] + result.x[j]) / 2) for j in chosen]

    nodes, bases = [(root.problem, branching(root))], [keep(root.basis)]
    while len(nodes) < count:
        parent = int(random.integers(len(nodes)))
        problem, branches = nodes[parent]
        j, bound = branches[random.integers(len(branches))]
        began = process_time()
        result = asynplex.solve_sync(problem.replace(col_upper={j: bound}), basis=bases[parent])
        seconds, pivots, solves = (
            seconds + process_time() - began,
            pivots + result.stats.iterations,
            solves + 1,
        )
        if result.status == "optimal":
            nodes.append((result.problem, branching(result)))
            bases.append(keep(result.basis))
    before = allocated_bytes()
    bases.clear()
    freed = before - allocated_bytes()
    memory = f"{freed / 1e6:>8.0f}{freed / count / 1e3:>10.1f}"
    return f"{memory}{1e3 * seconds / solves:>12.2f}{pivots / solves:>8.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("name", nargs="?", default="25fv47", metavar="NAME", help="default: 25fv47")
    parser.add_argument("--nodes", type=int, default=5000, metavar="N", help="default: 5000")
    arguments = parser.parse_args()
    case = select(parser, ["netlib", "large"], [arguments.name])[0]
    root = asynplex.solve_sync(asynplex.read(case.path, relax=True))
    print(f"{'':<6}{'MB':>8}{'kB each':>10}{'ms a solve':>12}{'pivots':>8}")
    print(f"{'whole':<6}{search(root, arguments.nodes, lambda basis: basis)}", flush=True)
    print(f"{'light':<6}{search(root, arguments.nodes, asynplex.Basis.light)}")


if __name__ == "__main__":
    main()
