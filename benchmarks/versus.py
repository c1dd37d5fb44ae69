"""Time asynplex beside HiGHS and CLP in one run, checking every answer.

  netlib   one worker on netlib/, with a performance profile
  large    time and peak memory on large/, each solve in a fresh process, and how both grow with size
  cores    two cores on a warm pool against one, in wall time: INVERT on the second, or several workers
  warm     pivots to solve again from the last basis after a 1% change of costs or bounds (equations stay)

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
from contextlib import AsyncExitStack
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from pathlib import Path
from statistics import geometric_mean, median
from time import perf_counter
from typing import Any

import numpy as np
import uvloop

import asynplex
from asynplex.transport import SubprocessTransport
from benchmarks.solvers import HIGHS, US, Run, installed, open_highs, our_run, time_highs
from benchmarks.summaries import draw_profile, growth_exponent, shifted_mean
from tests.collection import Case, select

PARTS = ("netlib", "large", "cores", "warm")
HARD = ("pilot87", "dfl001", "d2q06c", "pilot", "maros-r7", "greenbeb")
RESOLVED = ("shell", "sctap3", "25fv47", "greenbeb", "bnl2", "80bau3b", "degen3", "stocfor2", "woodw")
FAMILIES = ("pds", "ken")
STEADY_SECONDS = 2.0  # a run this long is not repeated

Table = dict[Case, dict[str, Run]]


class Benchmark:
    def __init__(self, arguments: argparse.Namespace, cases: list[Case]) -> None:
        self.arguments = arguments
        self.limit: float = arguments.time_limit
        self.cases = cases
        self.solvers = {
            name: run for name, run in installed().items() if name in (US, HIGHS, *arguments.peers)
        }
        self.faults: list[str] = []

    def chosen(self, wanted: Callable[[Case], bool]) -> list[Case]:
        return [case for case in self.cases if self.arguments.names or wanted(case)]

    def checked(self, case: Case, solver: str, run: Run) -> Run:
        fault = case.fault(run.status, run.objective) or run.fault
        if fault and solver.startswith(US):
            self.faults.append(f"{case.name}: {fault}")
            return replace(run, fault=fault, seconds=self.limit)
        return replace(run, fault=fault)

    def race(self, case: Case, runners: dict[str, Callable[[], Run]]) -> dict[str, Run]:
        """Each solver's best run, or its faulty one. They take turns, so that drift falls on all alike."""
        best: dict[str, Run] = {}
        for _ in range(self.arguments.repeats):
            for solver, runner in runners.items():
                last = best.get(solver)
                if last is None or (last.seconds < STEADY_SECONDS and not last.fault):
                    run = self.checked(case, solver, runner())
                    if last is None or run.fault or run.seconds < last.seconds:
                        best[solver] = run
        return best

    def compare(self, group: str, apart: bool) -> Table:
        table: Table = {}
        heading = f"{'seconds':>9}{'pivots':>8}" + f"{'MB':>6}" * apart
        print(f"{'':<24}" + "".join(f"{solver:>{len(heading)}}" for solver in self.solvers))
        print(f"{'problem':<24}{heading * len(self.solvers)}{'ratio':>7}")
        for case in (case for case in self.cases if case.group == group):
            runners = {
                solver: partial(partial(run_apart, solver) if apart else run, case.path, self.limit)
                for solver, run in self.solvers.items()
            }
            runs = table[case] = self.race(case, runners)
            cells = "".join(
                f"{run.seconds:>9.4f}{run.iterations:>8}" + f"{run.megabytes:>6.0f}" * apart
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
        times = {
            solver: [math.inf if runs[solver].fault else runs[solver].seconds for runs in table.values()]
            for solver in self.solvers
        }
        path = self.arguments.output / f"profile-{group}.png"
        draw_profile(times, f"{len(table)} {group} problems, one core", path)
        print(f"performance profile: {path}")

    def netlib(self) -> None:
        self.compare("netlib", apart=False)

    def large(self) -> None:
        table = self.compare("large", apart=True)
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

    def cores(self) -> None:
        pool, apart = SubprocessTransport(), SubprocessTransport(placement={"invert": 2})
        setups = {"1 worker": (1, None), "1 worker, INVERT apart": (1, apart)}
        setups |= {f"{count} workers": (count, pool) for count in self.arguments.workers}
        print(f"{'':<12}" + "".join(f"{name:>25}" for name in setups))
        print(f"{'problem':<12}" + f"{'seconds':>9}{'pivots':>8}{'gain':>8}" * len(setups))
        gains, loop, stack = [], uvloop.new_event_loop(), AsyncExitStack()

        def timed(problem: asynplex.Problem, workers: int, transport: SubprocessTransport | None) -> Run:
            start = perf_counter()
            solving = asynplex.solve(problem, workers=workers, transport=transport, time_limit=self.limit)
            return our_run(problem, loop.run_until_complete(solving), perf_counter() - start)

        try:
            for transport in (pool, apart):
                loop.run_until_complete(stack.enter_async_context(transport))
            for setup in setups.values():  # warms the pools
                timed(asynplex.Problem([-1, -2], [[1, 1], [1, 3]], row_upper=[4, 6]), *setup)
            for case in self.chosen(lambda case: case.name in HARD):
                problem = asynplex.read(case.path, relax=True)
                runners = {f"{US}, {name}": partial(timed, problem, *setup) for name, setup in setups.items()}
                runs = self.race(case, runners)
                gains.append([runs[f"{US}, 1 worker"].seconds / run.seconds for run in runs.values()])
                pairs = zip(runs.values(), gains[-1], strict=True)
                cells = "".join(f"{run.seconds:>9.3f}{run.iterations:>8}{gain:>8.2f}" for run, gain in pairs)
                print(f"{case.name[:11]:<12}{cells}{notes(runs)}", flush=True)
        finally:
            loop.run_until_complete(stack.aclose())
            loop.close()
        means = (geometric_mean(column) for column in zip(*gains, strict=True))
        print(f"{'mean gain':<12}" + "".join(f"{mean:>25.2f}" for mean in means))

    def warm(self) -> None:
        print(
            f"{'problem':<12}{'change':<8}{'status':<12}{'cold':>8}{'warm':>8}{'share':>8}{'HiGHS warm':>12}"
        )
        shares: dict[str, list[float]] = {"costs": [], "bounds": []}
        for case in self.chosen(lambda case: case.name in RESOLVED):
            problem = asynplex.read(case.path, relax=True)
            basis = asynplex.solve_sync(problem, time_limit=self.limit).basis
            highs = open_highs(case.path, 3 * self.limit)  # its clock runs on across solves
            highs.run()
            highs_basis = highs.getBasis()
            for change, changed in perturbations(problem).items():
                peer = resolve_highs(highs, highs_basis, changed)
                expected = replace(case, status=peer.status, objective=peer.objective)
                results = (
                    asynplex.solve_sync(changed, basis=b, time_limit=self.limit) for b in (None, basis)
                )
                cold, warm = (self.checked(expected, US, our_run(changed, result, 0)) for result in results)
                share = warm.iterations / max(1, cold.iterations)
                if warm.status == "optimal":
                    shares[change].append(share)
                cells = f"{cold.iterations:>8}{warm.iterations:>8}{share:>8.1%}{peer.iterations:>12}"
                faults = notes({"cold": cold, "warm": warm})
                print(f"{case.name[:11]:<12}{change:<8}{warm.status:<12}{cells}{faults}", flush=True)
        for change, found in shares.items():
            if found:
                print(
                    f"{change}: {median(found):.1%} of cold pivots at the median, {max(found):.1%} at worst"
                )


def perturbations(problem: asynplex.Problem) -> dict[str, asynplex.Problem]:
    """Every cost, or the bounds of every inequality and column, times a factor between 0.99 and 1.01."""
    random = np.random.default_rng(0)
    rows, columns = (random.uniform(0.99, 1.01, count) for count in problem.A.shape)
    # Equations stay: where they are dependent, changing them apart leaves nothing to solve.
    rows[problem.row_lower == problem.row_upper] = 1
    bounds = np.where(problem.col_lower == problem.col_upper, 1, columns)
    return {
        "costs": problem.replace(c=problem.c * columns),
        "bounds": problem.replace(
            row_lower=problem.row_lower * rows,
            row_upper=problem.row_upper * rows,
            col_lower=problem.col_lower * bounds,
            col_upper=problem.col_upper * bounds,
        ),
    }


def resolve_highs(highs: Any, basis: Any, problem: asynplex.Problem) -> Run:
    rows, columns = (np.arange(count, dtype=np.int32) for count in problem.A.shape)
    highs.changeColsCost(len(columns), columns, problem.c)
    highs.changeColsBounds(len(columns), columns, problem.col_lower, problem.col_upper)
    highs.changeRowsBounds(len(rows), rows, problem.row_lower, problem.row_upper)
    highs.setBasis(basis)
    return time_highs(highs)


def run_apart(solver: str, path: Path, limit: float) -> Run:
    command = [sys.executable, "-m", "benchmarks.solvers", solver, str(path), str(limit)]
    output = subprocess.run(command, cwd=Path(__file__).parent.parent, stdout=subprocess.PIPE, check=True)
    return Run(**json.loads(output.stdout.splitlines()[-1]))


def notes(runs: dict[str, Run]) -> str:
    return "".join(f"  [{solver}: {run.fault}]" for solver, run in runs.items() if run.fault)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help="default: all four")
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
    add("--peers", nargs="*", choices=clp, default=clp, help="peers besides HiGHS (all that are installed)")
    add("--workers", nargs="+", type=int, default=[2], metavar="P", help="for `cores` (2)")
    add("--output", type=Path, default=Path("build/benchmarks"), metavar="DIR", help="for the profiles")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no such part: {' '.join(unknown)}")
    if arguments.repeats < 1:
        parser.error("--repeats must be at least 1")

    benchmark = Benchmark(arguments, select(parser, ["netlib", "large"], arguments.names))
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
