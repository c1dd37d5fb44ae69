"""Conflicts and least repairs of the infeasible problems, beside highspy's and checked by it.

python -m benchmarks.explaining [NAME ...] [--strategy N]

A member is a row or a column with a limit in the set. HiGHS must find each of our conflicts infeasible.
If a conflict is marked minimal, HiGHS must find it feasible once any one member is removed.
Times are CPU times, and leave out reading.
"""

import argparse
import sys
import warnings
from collections.abc import Callable
from statistics import geometric_mean
from time import process_time
from typing import Any, NamedTuple

import highspy
import numpy as np

import asynplex
from benchmarks.solvers import open_highs
from tests.collection import Case, select
from tests.explanations import keeping, without_each

Strategy, Side = highspy.IisStrategy, highspy.IisBoundStatus
# Of the strategies that aim at an irreducible set, this one gives the fewest members.
IRREDUCIBLE = sum(
    map(
        int, (Strategy.kIisStrategyFromLp, Strategy.kIisStrategyIrreducible, Strategy.kIisStrategyColPriority)
    )
)
SHOWN_IRREDUCIBLE = 3  # as the status of a HighsIis
IN_SET = {int(Side.kIisBoundStatusLower), int(Side.kIisBoundStatusUpper), int(Side.kIisBoundStatusBoxed)}
LIMIT_SECONDS = 100
SAME_TOTAL = 1e-6  # relative
FINEST = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


class Outcome(NamedTuple):
    """The conflict and the least repair that one solver found for one problem, with their times."""

    members: int
    minimal: bool
    seconds: float
    total: float
    repair_seconds: float

    def __str__(self) -> str:
        conflict = f"{self.members:7}{' ' if self.minimal else '?'}{self.seconds:7.3f}"
        return f"{conflict} {self.total:12.6g}{self.repair_seconds:7.3f} "


def timed(call: Callable[[], Any]) -> tuple[Any, float]:
    start = process_time()
    return call(), process_time() - start


def highs_status(problem: asynplex.Problem) -> str:
    highs, A = highspy.Highs(), problem.A.tocsr()
    highs.setOptionValue("output_flag", False)
    highs.addVars(len(problem.c), problem.col_lower, problem.col_upper)
    highs.addRows(A.shape[0], problem.row_lower, problem.row_upper, A.nnz, A.indptr, A.indices, A.data)
    highs.run()
    return highs.modelStatusToString(highs.getModelStatus()).lower()


def faults_of(problem: asynplex.Problem, conflict: asynplex.Conflict) -> list[str]:
    faults = []
    if (status := highs_status(trimmed(keeping(problem, conflict.rows, conflict.columns)))) != "infeasible":
        faults.append(f"the conflict is {status}")
    for name, rest in without_each(problem, conflict) if conflict.minimal else ():
        if (status := highs_status(trimmed(rest))) != "optimal":
            faults.append(f"without {name} it is {status}")
    return faults


def trimmed(problem: asynplex.Problem) -> asynplex.Problem:
    """Without the rows that have no limit."""
    rows = np.flatnonzero(np.isfinite(problem.row_lower) | np.isfinite(problem.row_upper))
    bounds = problem.row_lower[rows], problem.row_upper[rows], problem.col_lower, problem.col_upper
    return asynplex.Problem(problem.c, problem.A[rows], *bounds)


def highs_repair(case: Case, **options: float) -> tuple[float, float]:
    highs = open_highs(case.path, LIMIT_SECONDS, **options)
    status, seconds = timed(lambda: highs.feasibilityRelaxation(1.0, 1.0, 1.0))
    return highs.getInfo().objective_function_value if status == highspy.HighsStatus.kOk else np.nan, seconds


def compare(case: Case, strategy: int) -> tuple[Outcome, Outcome, list[str]]:
    problem = asynplex.read(case.path)
    conflict, seconds = timed(lambda: asynplex.find_conflict_sync(problem))
    iis, their_seconds = timed(open_highs(case.path, LIMIT_SECONDS, iis_strategy=strategy).getIis)
    repair, repair_seconds = timed(lambda: asynplex.find_repair_sync(problem))
    members = len(conflict.rows) + len(conflict.columns)
    ours = Outcome(members, conflict.minimal, seconds, repair.total, repair_seconds)
    members = sum(side in IN_SET for side in [*iis[1].row_bound_, *iis[1].col_bound_])
    theirs = Outcome(members, iis[1].status_ == SHOWN_IRREDUCIBLE, their_seconds, *highs_repair(case))

    faults = faults_of(problem, conflict)
    if not np.isclose(ours.total, theirs.total, rtol=SAME_TOTAL, atol=0):
        total = highs_repair(case, **FINEST)[0]
        print(f"{case.name}: the least repair is {ours.total:.9g}, and HiGHS's at 1e-10 is {total:.9g}")
        if not np.isclose(ours.total, total, rtol=SAME_TOTAL, atol=0):
            faults.append("the least repairs differ")
    return ours, theirs, faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument(
        "--strategy", type=int, default=IRREDUCIBLE, help="HiGHS's iis_strategy (%(default)s)"
    )
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", asynplex.FormatWarning)
    asynplex.find_conflict_sync(asynplex.Problem([0], [[1], [1]], [1, 3], [2, 4]))  # imports are not timed

    print(f"{'':10}{'asynplex':36}HiGHS\n{'':10}" + "members seconds      repair seconds " * 2)
    pairs, is_right = [], True
    for case in select(parser, ["infeasible"], arguments.names):
        ours, theirs, faults = compare(case, arguments.strategy)
        print(f"{case.name:10}{ours}{theirs}", *faults, sep="\n  ", flush=True)
        pairs.append((ours, theirs))
        is_right &= not faults
    print("? marks a set that was not shown to be irreducible\n")
    sums = {}
    for field in ("members", "minimal", "seconds", "repair_seconds"):
        ours, theirs = sums[field] = [
            sum(getattr(outcome, field) for outcome in side) for side in zip(*pairs, strict=True)
        ]
        print(f"{field:15}{ours:8.5g} against {theirs:.5g}")
    ratio = geometric_mean(ours.seconds / theirs.seconds for ours, theirs in pairs)
    print(f"a conflict takes {ratio:.2f} of HiGHS's time, as a geometric mean")
    is_ahead = all(sums[field][0] <= sums[field][1] for field in ("members", "seconds"))
    return 0 if is_right and (is_ahead or arguments.names) else 1


if __name__ == "__main__":
    sys.exit(main())
