"""Compare presolve with HiGHS's: what each leaves, and the CPU time it takes.

    python -m benchmarks.presolving [--check] [GROUP ...]

With --check, HiGHS also solves each reduced program. The recovered vertex must then be proved optimal on the
original, and the pivots that HiGHS's primal simplex still needs from its basis are counted.
"""

from __future__ import annotations

import argparse
import time
from statistics import geometric_mean

from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.formats import read
from asynplex.solver_core.presolve import Presolved, presolve
from asynplex.solver_core.problem import to_program
from tests.collection import NO_DATA, Case, cases, data_folder
from tests.solver_core.presolve import reference

GROUPS = ["netlib", "large", "hard"]
REPEATS = 3
LONG = 1.0  # seconds of HiGHS's presolve, beyond which one run is enough
SIZE_SHIFT = 10  # so that a program reduced to almost nothing does not decide the mean
MOST_SIZE_RATIO = 1.1
MOST_TIME_RATIO = 1 / 3

Outcome = tuple[int, int, int, float]  # rows, columns and nonzeros left, and seconds


def ours(program: LinearProgram) -> Outcome:
    started = time.process_time()
    presolved = presolve(program)
    seconds = time.process_time() - started
    left = presolved.reduced if presolved else program
    return left.rows, left.columns, len(left.value), seconds


def theirs(program: LinearProgram) -> Outcome:
    highs = reference.load(program, presolve="on")
    started = time.process_time()
    highs.presolve()
    seconds = time.process_time() - started
    left = highs.getPresolvedLp()
    return left.num_row_, left.num_col_, len(left.a_matrix_.value_), seconds


def pivots_to_finish(case: Case, presolved: Presolved) -> int:
    vertex = reference.optimum_through(presolved)
    if fault := case.fault("optimal", reference.objective(presolved.original, vertex)):
        raise SystemExit(f"{case.name}: {fault}")
    reference.verify_optimal(presolved.original, vertex)
    return reference.pivots_from(presolved.original, vertex)


def show(outcome: Outcome) -> str:
    return "{:7} {:7} {:8} {:9.2f}".format(*outcome[:3], 1000 * outcome[3])


def compare(group: list[Case], check: bool) -> bool:
    """Print a line for each problem and the mean ratios. True if they meet the targets."""
    heading = f"{'rows':>7} {'columns':>7} {'nonzeros':>8} {'ms':>9}"
    print(f"{'':24} | {'asynplex':34} | HiGHS\n{'':24} | {heading} | {heading}{' | pivots' * check}")
    ratios = []
    for case in group:
        program = to_program(read(case.path, relax=True))
        runs = [(ours(program), theirs(program))]
        if runs[0][1][3] < LONG:
            runs += [(ours(program), theirs(program)) for _ in range(REPEATS - 1)]
        mine, peer = (min(side, key=lambda outcome: outcome[3]) for side in zip(*runs, strict=True))
        sizes = [(mine[k] + SIZE_SHIFT) / (peer[k] + SIZE_SHIFT) for k in range(3)]
        ratios.append([*sizes, mine[3] / peer[3]])
        line = f"{case.name[:24]:24} | {show(mine)} | {show(peer)}"
        if check and (presolved := presolve(program)):
            line += f" | {pivots_to_finish(case, presolved):6}"
        print(line, flush=True)
    rows, columns, nonzeros, seconds = map(geometric_mean, zip(*ratios, strict=True))
    print(
        f"{group[0].group}, geometric mean with HiGHS = 1: "
        f"rows {rows:.3f}, columns {columns:.3f}, nonzeros {nonzeros:.3f}, time {seconds:.3f}\n"
    )
    return max(rows, columns, nonzeros) <= MOST_SIZE_RATIO and seconds <= MOST_TIME_RATIO


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help="netlib, large or hard (default: all)")
    parser.add_argument("--check", action="store_true", help="solve, postsolve and prove each answer")
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(GROUPS):
        parser.error(f"unknown group {min(unknown)}: choose netlib, large or hard")
    folder = data_folder() or parser.error(NO_DATA)
    groups = [cases(folder, name) for name in arguments.groups or GROUPS]
    met = [compare(group, arguments.check) for group in groups if group]
    if not all(met):
        raise SystemExit(
            f"missed a target: sizes {MOST_SIZE_RATIO}, time {MOST_TIME_RATIO:.2f} times HiGHS's"
        )


if __name__ == "__main__":
    main()
