"""Time asynplex beside HiGHS and CLP in one run, checking every answer.

  netlib   one worker on netlib/, with a performance profile
  large    time and peak memory on large/, each solve in a fresh process, and how both grow with size
  hard     the same on hard/

A wrong or unfinished answer of ours is charged the time limit, and makes the exit status 1.
A peer's is flagged and keeps its measured time.
"""

import argparse
import json
import math
import os
import platform
import subprocess
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from pathlib import Path
from statistics import geometric_mean

from asynplex.options import METHODS
from benchmarks.solvers import HIGHS, HIGHS_ON_TWO, US, US_ON_TWO, Run, installed
from benchmarks.summaries import draw_profile, growth_exponent, shifted_mean
from tests.collection import Case, select

PARTS = ("netlib", "large", "hard")
FAMILIES = ("pds", "ken")
STEADY_SECONDS = 2.0  # a run this long is not repeated

Table = dict[Case, dict[str, Run]]


class Benchmark:
    """The solvers and problems of one run, and the wrong answers of ours so far."""

    def __init__(self, arguments: argparse.Namespace, cases: list[Case]) -> None:
        self.arguments = arguments
        self.limit: float = arguments.time_limit
        self.cases = cases
        self.solvers = {
            name: run
            for name, run in installed(arguments.method).items()
            if name in (US, HIGHS, *arguments.peers)
        }
        self.faults: list[str] = []

    def checked(self, case: Case, solver: str, run: Run) -> Run:
        fault = case.fault(run.status, run.objective) or run.fault
        if fault and solver.startswith(US):
            self.faults.append(f"{case.name}: {fault}")
            return replace(run, fault=fault, seconds=self.limit)
        return replace(run, fault=fault)

    def best_runs(self, case: Case, runners: dict[str, Callable[[], Run]]) -> dict[str, Run]:
        """Each solver's best run, or its faulty one. They take turns, so a change of load affects all."""
        best: dict[str, Run] = {}
        for _ in range(self.arguments.repeats):
            for solver, runner in runners.items():
                last = best.get(solver)
                if last is None or (last.seconds < STEADY_SECONDS and not last.fault):
                    run = self.checked(case, solver, runner())
                    if last is None or run.fault or run.seconds < last.seconds:
                        best[solver] = run
        return best

    def compare(self, group: str, fresh_process: bool) -> Table:
        table: Table = {}
        heading = f"{'seconds':>9}{'pivots':>8}" + f"{'MB':>6}" * fresh_process
        print(f"{'':<24}" + "".join(f"{solver:>{len(heading)}}" for solver in self.solvers))
        print(f"{'problem':<24}{heading * len(self.solvers)}{'ratio':>7}")
        for case in (case for case in self.cases if case.group == group):
            runners = {
                solver: partial(
                    partial(run_in_fresh_process, solver, self.arguments.method) if fresh_process else run,
                    case.path,
                    self.limit,
                )
                for solver, run in self.solvers.items()
            }
            runs = table[case] = self.best_runs(case, runners)
            cells = "".join(
                f"{run.seconds:>9.4f}{run.iterations:>8}" + f"{run.megabytes:>6.0f}" * fresh_process
                for run in runs.values()
            )
            ratio = runs[US].seconds / runs[HIGHS].seconds
            print(f"{case.name[:23]:<24}{cells}{ratio:>7.2f}{notes(runs)}", flush=True)
        if table:
            self.summarise(group, table)
        return table

    def summarise(self, group: str, table: Table) -> None:
        print(f"\n{'':<12}{'right':>9}{'shifted mean':>14}{'to HiGHS':>10}{'pivots':>8}  worst ratio")
        base = shifted_mean(runs[HIGHS].seconds for runs in table.values())
        for solver in self.solvers:
            right = f"{sum(not runs[solver].fault for runs in table.values())}/{len(table)}"
            mean = shifted_mean(runs[solver].seconds for runs in table.values())
            pivots = geometric_mean(
                [(r[solver].iterations + 1) / (r[HIGHS].iterations + 1) for r in table.values()]
            )
            worst, name = max((r[solver].seconds / r[HIGHS].seconds, case.name) for case, r in table.items())
            print(
                f"{solver:<12}{right:>9}{mean:>14.4f}{mean / base:>10.2f}{pivots:>8.2f}  {worst:.1f} ({name})"
            )
        if US_ON_TWO in self.solvers:
            gains = {case.name: runs[US].seconds / runs[US_ON_TWO].seconds for case, runs in table.items()}
            least = min(gains, key=gains.__getitem__)
            mean = geometric_mean(gains.values())
            print(f"gain of two cores: {mean:.2f}, and at least {gains[least]:.2f} ({least})")
        times = {
            solver: [math.inf if runs[solver].fault else runs[solver].seconds for runs in table.values()]
            for solver in self.solvers
        }
        path = self.arguments.output / f"profile-{group}.png"
        draw_profile(times, f"{len(table)} {group} problems, one core", path)
        print(f"performance profile: {path}")

    def netlib(self) -> None:
        self.compare("netlib", fresh_process=False)

    def hard(self) -> None:
        self.large("hard")

    def large(self, group: str = "large") -> None:
        table = self.compare(group, fresh_process=True)
        if memory := {case.name: runs[US].megabytes / runs[HIGHS].megabytes for case, runs in table.items()}:
            worst = max(memory, key=memory.__getitem__)
            mean = geometric_mean(memory.values())
            print(f"peak memory to HiGHS: {mean:.2f} in the mean, {memory[worst]:.2f} at worst ({worst})")
        for family in FAMILIES:
            members = sorted((c for c in table if c.name.startswith(family)), key=lambda c: c.nonzeros)
            if len(members) < 2:
                continue
            sizes = [case.nonzeros for case in members]
            print(f"\n{members[0].name} to {members[-1].name}: {sizes[-1] / sizes[0]:.0f} times the nonzeros")
            for solver in self.solvers:
                runs = [table[case][solver] for case in members]
                power = growth_exponent(sizes, [run.seconds for run in runs])
                slope = (runs[-1].megabytes - runs[0].megabytes) * 1024**2 / (sizes[-1] - sizes[0])
                print(
                    f"{solver:<12}time grows as nonzeros^{power:.2f}, memory by {slope:.0f} bytes a nonzero"
                )


def run_in_fresh_process(solver: str, method: str, path: Path, limit: float) -> Run:
    command = [sys.executable, "-m", "benchmarks.solvers", solver, method, str(path), str(limit)]
    output = subprocess.run(command, cwd=Path(__file__).parent.parent, stdout=subprocess.PIPE, check=True)
    return Run(**json.loads(output.stdout.splitlines()[-1]))


def notes(runs: dict[str, Run]) -> str:
    return "".join(f"  [{solver}: {run.fault}]" for solver, run in runs.items() if run.fault)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help="default: all three")
    add(
        "--names",
        nargs="+",
        default=[],
        metavar="NAME",
        help="only these problems; patterns like 'pds-*' work",
    )
    add("--repeats", type=int, default=3, help=f"best of this many, for runs under {STEADY_SECONDS:g} s (3)")
    add("--time-limit", type=float, default=120.0, metavar="S", help="for each solve (120)")
    clp = ["clp-primal", "clp-dual"]
    add(
        "--peers",
        nargs="*",
        choices=[*clp, US_ON_TWO, HIGHS_ON_TWO],
        default=clp,
        help="others to run (CLP, if it is installed)",
    )
    add("--method", choices=METHODS, default="auto", help="ours (auto)")
    add("--output", type=Path, default=Path("build/benchmarks"), metavar="DIR", help="for the profiles")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no such part: {' '.join(unknown)}")
    if arguments.repeats < 1:
        parser.error("--repeats must be at least 1")

    benchmark = Benchmark(arguments, select(parser, arguments.parts or PARTS, arguments.names))
    machine = f"{platform.machine()}, {os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}"
    print(f"Python {platform.python_version()}, highspy {version('highspy')}; {machine}")
    if absent := set(arguments.peers) - set(benchmark.solvers):
        print(f"not installed: {' '.join(sorted(absent))} (Debian's coinor-clp)")
    for part in arguments.parts or PARTS:
        print(f"\n== {part} ==")
        getattr(benchmark, part)()
    for fault in benchmark.faults:
        print(f"WRONG {fault}")
    return 1 if benchmark.faults else 0


if __name__ == "__main__":
    sys.exit(main())
