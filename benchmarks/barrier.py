"""The barrier method beside HiGHS, with crossover on both sides, checking every answer.

  long       wall time and peak memory on long/, each solve in a fresh process
  verdicts   method="barrier" on netlib/, infeasible/, large/, hard/ and the generated models: whether each
             verdict is right, and how often the simplex method had to take over

HiGHS's HiPO needs the package highspy-extras, of the same version as highspy. Its IPX and its simplex method
are stopped once they are slower than the fastest of the three so far.
"""

import argparse
import logging
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from importlib.metadata import version
from importlib.util import find_spec
from statistics import geometric_mean

import asynplex
from benchmarks.solvers import HIGHS, HIPO, IPX, US, US_ON_TWO, Run, our_run
from benchmarks.versus import run_in_fresh_process
from tests.collection import Case, select
from tests.models import FAMILIES
from tests.models.checks import fault_in

PARTS = {"long": ["long"], "verdicts": ["netlib", "infeasible", "large", "hard"]}
OURS = {"default": (US, "auto"), "barrier": (US, "barrier"), "cores=2": (US_ON_TWO, "auto")}


def runs_of(case: Case, peers: list[str], limit: float) -> dict[str, Run]:
    """A run that has a fault is left out."""
    runs = {name: run_in_fresh_process(*solver, case.path, limit) for name, solver in OURS.items()}
    for name, run in list(runs.items()):
        if fault := case.fault(run.status, run.objective) or run.fault:
            print(f"WRONG {case.name}, {name}: {fault}")
            del runs[name]
    for peer in peers:
        run = run_in_fresh_process(peer, "auto", case.path, limit)
        if run.status == "optimal":
            runs[peer], limit = run, min(limit, run.seconds)
    return runs


def show_ratio(title: str, ratios: dict[str, float]) -> None:
    if ratios:
        least, most = min(ratios, key=ratios.__getitem__), max(ratios, key=ratios.__getitem__)
        spread = f"from {ratios[least]:.2f} ({least}) to {ratios[most]:.2f} ({most})"
        print(f"{title}: {geometric_mean(ratios.values()):.2f} over {len(ratios)} problems, {spread}")


def long(cases: list[Case], arguments: argparse.Namespace) -> bool:
    peers = [HIPO, IPX, HIGHS] if find_spec("highspy_extras") else [IPX, HIGHS]
    peers = [] if arguments.alone else peers
    print(f"highspy {version('highspy')}" + ("" if HIPO in peers else ", without HiPO"))
    print(f"{'seconds, and MB':<22}" + "".join(f"{name:>15}" for name in [*OURS, *peers]))
    table = {}
    for case in cases:
        runs = table[case.name] = runs_of(case, peers, arguments.time_limit)
        cells = (
            f"{runs[name].seconds:>9.2f}{runs[name].megabytes:>6.0f}" if name in runs else f"{'-':>15}"
            for name in [*OURS, *peers]
        )
        print(f"{case.name[:21]:<22}{''.join(cells)}", flush=True)
        if finished := [runs[peer] for peer in peers if peer in runs]:
            runs["fastest"] = min(finished, key=lambda run: run.seconds)
    for title, one, other, measure in [
        ("time, default over HiGHS's fastest", "default", "fastest", "seconds"),
        ("time, barrier over HiPO", "barrier", HIPO, "seconds"),
        ("peak memory, barrier over HiPO", "barrier", HIPO, "megabytes"),
        ("speed-up of cores=2", "default", "cores=2", "seconds"),
    ]:
        both = {name: runs for name, runs in table.items() if one in runs and other in runs}
        show_ratio(title, {n: getattr(r[one], measure) / getattr(r[other], measure) for n, r in both.items()})
    return all(runs.keys() >= OURS.keys() for runs in table.values())


class Endings(logging.Handler):
    """Keeps the reason for which the barrier method ended in the latest solve."""

    reason = "presolve left it nothing to do"

    def emit(self, record: logging.LogRecord) -> None:
        if vars(record)["event"] == "model":
            self.reason = Endings.reason
        elif vars(record)["event"] == "barrier ended":
            self.reason = vars(record)["reason"]


def solved_files(cases: Iterable[Case], limit: float) -> Iterator[tuple[str, str, str, str | None]]:
    for case in cases:
        problem = asynplex.read(case.path, relax=True)
        run = our_run(problem, asynplex.solve_sync(problem, method="barrier", time_limit=limit), 0.0)
        yield case.group, case.name, case.status, case.fault(run.status, run.objective) or run.fault


def solved_models(seeds: range, limit: float) -> Iterator[tuple[str, str, str, str | None]]:
    for name, family in sorted(FAMILIES.items()):
        for seed in seeds:
            problem = family(family.usual_size(seed), seed)
            result = asynplex.solve_sync(problem, method="barrier", time_limit=limit)
            yield "generated", f"{name}, seed {seed}", family.status, fault_in(family, problem, result)


def verdicts(cases: list[Case], arguments: argparse.Namespace) -> bool:
    endings, logger = Endings(), logging.getLogger("asynplex.solve")
    logger.addHandler(endings)
    logger.setLevel(logging.INFO)
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
    counts: Counter[tuple[str, str, str]] = Counter()
    wrong = 0
    for source in solved_files(cases, arguments.time_limit), solved_models(seeds, arguments.time_limit):
        for group, name, status, fault in source:
            counts[group, status, endings.reason] += 1
            wrong += fault is not None
            if fault:
                print(f"WRONG {name}: {fault}", flush=True)
            elif status == "optimal" and not endings.reason.startswith(("crossover", "presolve")):
                print(f"rescued {name}: {endings.reason}", flush=True)
    for (group, status, reason), count in sorted(counts.items()):
        print(f"{group:<12}{status:<12}{count:>6}  {reason}")
    print(f"{counts.total() - wrong} of {counts.total()} right")
    return not wrong


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("part", choices=PARTS)
    add("names", nargs="*", metavar="NAME", help="only these files; patterns like 'expansion*' work")
    add("--time-limit", type=float, default=300.0, metavar="S", help="for each solve (300)")
    add("--alone", action="store_true", help="leave HiGHS out, which takes most of the time")
    add("--seeds", type=int, default=10, metavar="N", help="generated models of each family (10)")
    add("--first-seed", type=int, default=0, metavar="SEED")
    arguments = parser.parse_args()
    cases = select(parser, PARTS[arguments.part], arguments.names)
    return 0 if {"long": long, "verdicts": verdicts}[arguments.part](cases, arguments) else 1


if __name__ == "__main__":
    sys.exit(main())
