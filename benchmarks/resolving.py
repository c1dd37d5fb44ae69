"""Time re-solves beside highspy's, each through its public interface and reading x every time.

python -m benchmarks.resolving [NAME ...] [--steps N]

  bound   halve the distance from one basic column's value to its bound, as branch and bound does
  rows    add three rows that cut off the last optimum, as a cutting-plane method does

Each step builds on the one before, unless it leaves nothing feasible. The time includes making the
change. It is the calling thread's CPU time, since HiGHS starts an idle thread that spins while either solver
runs. Both solvers get the same changes, and their verdicts and optima must agree.
"""

import argparse
import sys
from collections.abc import Callable
from statistics import geometric_mean
from time import thread_time
from typing import Any

import numpy as np
from scipy.sparse import csr_array

import asynplex
from benchmarks.solvers import open_highs
from tests.collection import Case, select

NAMES = (
    *("afiro", "share2b", "israel", "e226", "shell", "sctap3", "bnl2", "25fv47", "stocfor2", "degen3"),
    *("woodw", "greenbeb", "80bau3b", "d2q06c", "stocfor3", "cre-a", "cre-b", "ken-11", "ken-13"),
    *("osa-07", "pds-06", "pds-10", "Sienna_NetDC*", "Tulipa*"),
)
CUTS, CUT_LENGTH = 3, 5

# Three functions: one makes the change in our problem, one makes it in HiGHS, and one undoes it in HiGHS.
Change = tuple[Callable[[], asynplex.Problem], Callable[[], object], Callable[[], object]]


def basic_columns_off_bound(result: asynplex.Result) -> Any:
    room = result.x - result.problem.col_lower
    return np.flatnonzero((result.basis.col_status == 0) & (room > 1e-3) & np.isfinite(room))


def new_bound(result: asynplex.Result, highs: Any, random: np.random.Generator) -> Change:
    problem, j = result.problem, int(random.choice(basic_columns_off_bound(result)))
    lower, upper, middle = (
        problem.col_lower[j],
        problem.col_upper[j],
        (problem.col_lower[j] + result.x[j]) / 2,
    )
    return (
        lambda: problem.replace(col_upper={j: middle}),
        lambda: highs.changeColBounds(j, lower, middle),
        lambda: highs.changeColBounds(j, lower, upper),
    )


def new_rows(result: asynplex.Result, highs: Any, random: np.random.Generator) -> Change:
    problem, columns = result.problem, basic_columns_off_bound(result)
    length, rows = min(CUT_LENGTH, len(columns)), len(problem.row_lower)
    index = np.concatenate([np.sort(random.choice(columns, length, replace=False)) for _ in range(CUTS)])
    start, value = length * np.arange(CUTS + 1), random.uniform(1, 2, len(index))
    A = csr_array((value, index, start), shape=(CUTS, len(problem.c)))
    upper = A @ (result.x - 0.05 * (result.x - problem.col_lower))
    arrays = np.full(CUTS, -np.inf), upper, len(index), A.indptr[:-1], A.indices, A.data
    return (
        lambda: problem.with_rows(A, upper=upper),
        lambda: highs.addRows(CUTS, *arrays),
        lambda: highs.deleteRows(CUTS, np.arange(rows, rows + CUTS, dtype=np.int32)),
    )


def compare(case: Case, make: Callable[..., Change], steps: int) -> tuple[float, float, int, int]:
    """Our seconds and HiGHS's for each step, and the pivots of all of them."""
    result, highs = asynplex.solve_sync(asynplex.read(case.path, relax=True)), open_highs(case.path, 1e6)
    highs.run()
    random, ours, theirs, our_pivots, their_pivots = np.random.default_rng(0), 0.0, 0.0, 0, 0
    for _ in range(steps):
        change_ours, change_theirs, undo = make(result, highs, random)
        basis = highs.getBasis()
        began = thread_time()
        changed = asynplex.solve_sync(change_ours(), basis=result.basis)
        x = changed.x
        middle = thread_time()
        change_theirs()
        highs.run()
        their_x = highs.getSolution().col_value
        ours, theirs = ours + middle - began, theirs + thread_time() - middle
        info, status = highs.getInfo(), highs.modelStatusToString(highs.getModelStatus()).lower()
        our_pivots, their_pivots = (
            our_pivots + changed.stats.iterations,
            their_pivots + info.simplex_iteration_count,
        )
        optimum = info.objective_function_value
        is_near = status != "optimal" or abs(changed.objective - optimum) <= 1e-6 * max(1, abs(optimum))
        if status != changed.status or not is_near or len(x) != len(their_x):
            sys.exit(f"{case.name}: {changed}, but HiGHS finds it {status} at {optimum}")
        if status == "optimal":
            result = changed
        else:
            undo()
            highs.setBasis(basis)
            highs.run()
    return ours / steps, theirs / steps, our_pivots, their_pivots


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="default: 24 problems of all sizes")
    parser.add_argument("--steps", type=int, default=20, metavar="N", help="changes of each kind (20)")
    arguments = parser.parse_args()
    cases = sorted(
        select(parser, ["netlib", "large"], arguments.names or NAMES), key=lambda case: case.nonzeros
    )
    columns = f"{'ms':>8}{'HiGHS':>8}{'ratio':>6}{'pivots':>9}"
    print(f"{'':<16}{'bound':>31}{'rows':>31}\n{'problem':<16}{columns}{columns}")
    ratios = []
    for case in cases:
        runs = [compare(case, make, arguments.steps) for make in (new_bound, new_rows)]
        ratios.append([ours / theirs for ours, theirs, *_ in runs])
        cells = (f"{1e3 * a:>8.2f}{1e3 * b:>8.2f}{a / b:>6.2f}{f' {p}/{q}':>9}" for a, b, p, q in runs)
        print(f"{case.name[:15]:<16}{''.join(cells)}", flush=True)
    bound, rows = (geometric_mean(column) for column in zip(*ratios, strict=True))
    print(f"{'geometric mean':<16}{bound:>22.2f}{rows:>31.2f}")


if __name__ == "__main__":
    main()
