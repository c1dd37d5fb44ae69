"""Time a small cutting-plane loop beside the same loop in highspy. It shows the fixed cost of a re-solve.

python -m benchmarks.cutting_planes [--variables N] [--cuts N] [--drop-every N] [--rounds N]

The loop is Kelley's method for a linear objective over the intersection of a few balls. Each round reads x,
drops the rows that are slack, adds a tangent to each ball, and solves again. A time is the least CPU time of
several runs, and covers the whole loop. Both solvers get the same tangents, and their optima must agree.
"""

import argparse
import sys
from time import thread_time
from typing import Any

import highspy
import numpy as np

import asynplex

BOX = 2.0  # the bound on each variable. The balls have radius 1
REPEATS = 9

Cuts = list[tuple[Any, Any]]  # for each round, a matrix and its upper bounds


class OurModel:
    """The loop's LP in asynplex."""

    def __init__(self, cost: Any) -> None:
        self.result = asynplex.solve_sync(asynplex.Problem(cost, None, col_lower=-BOX, col_upper=BOX))

    def round(self, A: Any, upper: Any, drops: bool) -> Any:
        problem, basis = self.result.problem, self.result.basis
        if drops:
            problem = problem.without_rows(basis.row_status == asynplex.BasisStatus.BASIC)
        self.result = asynplex.solve_sync(problem.with_rows(A, upper=upper), basis=basis)
        return self.result.x


class HighsModel:
    """The loop's LP in highspy, which keeps it from round to round."""

    def __init__(self, cost: Any, cuts: int) -> None:
        self.highs, n = highspy.Highs(), len(cost)  # type: ignore[no-untyped-call]
        self.highs.silent()
        self.highs.addVars(n, np.full(n, -BOX), np.full(n, BOX))
        self.highs.changeColsCost(n, np.arange(n, dtype=np.int32), cost)
        self.highs.run()
        entries = np.arange(cuts * n, dtype=np.int32)
        self.lower, self.start, self.index = np.full(cuts, -np.inf), entries[::n].copy(), entries % n

    def round(self, A: Any, upper: Any, drops: bool) -> Any:
        highs, basic = self.highs, highspy.HighsBasisStatus.kBasic
        if drops:
            slack = [i for i, status in enumerate(highs.getBasis().row_status) if status == basic]
            highs.deleteRows(len(slack), np.array(slack, np.int32))
        highs.addRows(len(A), self.lower, upper, A.size, self.start, self.index, A.ravel())
        highs.run()
        return np.array(highs.getSolution().col_value)


def kelley_cuts(cost: Any, centres: Any, rounds: int, drop_every: int) -> Cuts:
    """Run the method once, and record its tangents."""
    model, cuts = OurModel(cost), []
    for number in range(1, rounds + 1):
        outward = model.result.x - centres
        normals = outward / np.linalg.norm(outward, axis=1)[:, None]
        cuts.append((normals, 1.0 + (normals * centres).sum(axis=1)))
        model.round(*cuts[-1], number % drop_every == 0)
    return cuts


def replay(model: OurModel | HighsModel, cuts: Cuts, drop_every: int) -> tuple[float, Any]:
    """The seconds for each round, and the last x."""
    began = thread_time()
    for number, (A, upper) in enumerate(cuts, 1):
        x = model.round(A, upper, number % drop_every == 0)
    return (thread_time() - began) / len(cuts), x


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    for flag, default in (("--variables", 30), ("--cuts", 3), ("--drop-every", 1), ("--rounds", 100)):
        parser.add_argument(flag, type=int, default=default, metavar="N", help=f"default: {default}")
    arguments, random = parser.parse_args(), np.random.default_rng(0)
    cost, drop_every = random.normal(size=arguments.variables), arguments.drop_every
    centres = random.normal(size=(arguments.cuts, len(cost))) * 0.5 / np.sqrt(len(cost))
    cuts, times = kelley_cuts(cost, centres, arguments.rounds, drop_every), []
    for _ in range(REPEATS):
        ours, x = replay(OurModel(cost), cuts, drop_every)
        theirs, their_x = replay(HighsModel(cost, arguments.cuts), cuts, drop_every)
        if abs(cost @ (x - their_x)) > 1e-6 * abs(cost @ x):
            sys.exit(f"the optimum is {cost @ x}, but HiGHS finds {cost @ their_x}")
        times.append((ours, theirs))
    ours, theirs = np.min(times, axis=0)
    print(f"{1e6 * ours:.0f} µs a round, HiGHS {1e6 * theirs:.0f} µs: a ratio of {ours / theirs:.2f}")


if __name__ == "__main__":
    main()
