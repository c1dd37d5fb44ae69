"""Solve the collection in tests/models by each of our methods and by HiGHS, and check every verdict.

Times are CPU times. Each model is listed by the arguments that run it alone.
The exit status is 1 if one of our verdicts is false, or is missing where HiGHS has the right one.
"""

import argparse
import sys
from collections import Counter
from contextlib import closing
from functools import partial

from asynplex import Problem
from benchmarks import model_runs
from benchmarks.model_runs import TIMED_SECONDS, Instance, objectives_differ, print_findings
from benchmarks.solver_process import HIGHS, ROOT, TIME_LIMIT, Answer, SolverProcess
from tests.models.checks import VERDICTS, accuracy_of, fault_in

METHODS = ("auto", "primal", "dual")
SLOW, VERY_SLOW = 3, 10

MISSING = "Verdicts missing where HiGHS has one"
FALSE = "False verdicts"
BOTH_MISSING = "Verdicts missing where HiGHS has none, or a false one"
TIMED_OUT = "Solves by a chosen method, primal or dual, that reached the time limit"
SCALED = 'Verdicts with accuracy "scaled"'
DISPUTED = "Optima that differ from HiGHS's, where ours is proved and HiGHS has no better feasible point"
HIGHS_FAILED = "Models on which HiGHS has no verdict, or a false one"


class Report:
    """The findings and times of a run so far."""

    def __init__(self, process: SolverProcess, methods: list[str]) -> None:
        self.process, self.methods = process, methods
        titles = HIGHS_FAILED, DISPUTED, SCALED, TIMED_OUT, BOTH_MISSING, MISSING, FALSE
        self.findings: dict[str, list[str]] = {title: [] for title in titles}
        self.slowdowns: list[tuple[float, str]] = []
        self.timed = 0

    def run(self, instance: Instance) -> dict[str, float]:
        """Solve and check one model, and return each solver's time."""
        problem = instance.problem()
        answers = {solver: self.process.solve(problem, solver) for solver in (*self.methods, HIGHS)}
        right = {}
        if answers[HIGHS].status == instance.family.status:
            right[HIGHS] = answers[HIGHS]
        else:
            self.findings[HIGHS_FAILED].append(f"{instance}: {answers[HIGHS].status}")
        for method in self.methods:
            found = findings_of(instance, problem, method, answers[method], right.get(HIGHS))
            for title, detail in found.items():
                self.findings[title].append(f"{instance}, {method}: {detail}")
            if answers[method].status in VERDICTS and FALSE not in found:
                right[method] = answers[method]
        if "auto" in answers:
            right.pop("auto", None)
            self.compare_times(instance, problem, answers["auto"], right)
        return {solver: answer.seconds for solver, answer in answers.items()}

    def compare_times(
        self, instance: Instance, problem: Problem, ours: Answer, peers: dict[str, Answer]
    ) -> None:
        """Only a peer that reached the right verdict sets a time to compare with."""
        seconds = {"auto": ours.seconds}
        faster = {name: answer for name, answer in peers.items() if ours.seconds >= SLOW * answer.seconds}
        if faster and ours.seconds > TIMED_SECONDS:
            seconds = model_runs.least_seconds({"auto": ours} | faster, partial(self.process.solve, problem))
        own = seconds.pop("auto")
        if own <= TIMED_SECONDS:
            return
        self.timed += 1
        if seconds and (ratio := own / min(seconds.values())) >= SLOW:
            others = (
                f"{name} {time:.3f} s, {peers[name].iterations:,} pivots" for name, time in seconds.items()
            )
            outcome = f"{ours.iterations:,} pivots" if ours.status in VERDICTS else ours.status
            line = f"{instance}: {ratio:.1f} times; auto {own:.3f} s, {outcome}; {'; '.join(others)}"
            self.slowdowns.append((ratio, line))

    def show(self, models: int) -> None:
        for title, lines in self.findings.items():
            if title == SCALED:  # these are not faults, so a count for each family is enough
                lines = [
                    f"{name}: {count}" for name, count in Counter(line.split()[0] for line in lines).items()
                ]
            print_findings(title, lines)
        slowest = sorted(self.slowdowns, reverse=True)
        peers = "than HiGHS, or than the better of primal and dual"
        print_findings(f"Models on which auto is {SLOW} times slower {peers}", (line for _, line in slowest))
        print(
            f"\n{models:,} models, by {', '.join(self.methods)}: "
            f"{len(self.findings[MISSING])} verdicts missing, "
            f"{len(self.findings[FALSE])} false, {len(self.findings[SCALED])} scaled.\n"
            f"Of the {self.timed:,} that take auto over {1000 * TIMED_SECONDS:.0f} ms, {len(slowest)} "
            f"({len(slowest) / max(1, self.timed):.1%}) are {SLOW} times slower, "
            f"and {sum(ratio >= VERY_SLOW for ratio, _ in slowest)} are {VERY_SLOW} times slower."
        )


def findings_of(
    instance: Instance, problem: Problem, method: str, ours: Answer, highs: Answer | None
) -> dict[str, str]:
    """The lists in which our answer belongs, each with a detail. `highs` is None if HiGHS failed."""
    if ours.status == TIME_LIMIT and method != "auto":
        return {TIMED_OUT: ours.status}
    if ours.status not in VERDICTS:
        return {MISSING if highs else BOTH_MISSING: ours.status}
    if fault := fault_in(instance.family, problem, ours):
        return {FALSE: fault}
    found = {SCALED: ours.status} if accuracy_of(ours) == "scaled" else {}
    if highs and objectives_differ(ours, highs):
        detail = f"{ours.objective:.10g} against HiGHS's {highs.objective:.10g}"
        if exact := model_runs.exact_optimum(problem):
            is_false, detail = objectives_differ(ours, exact), f"{detail}; exactly {exact.objective:.10g}"
        else:
            is_false = model_runs.is_better_point(problem, highs, ours)
        found[FALSE if is_false else DISPUTED] = detail
    return found


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    model_runs.add_options(parser)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS, help="default: all three")
    arguments = parser.parse_args(argv)
    instances = model_runs.chosen_instances(parser, arguments)

    solvers = [*dict.fromkeys(arguments.methods), HIGHS]
    with closing(SolverProcess(ROOT, arguments.time_limit)) as process:
        report = Report(process, solvers[:-1])
        model_runs.run_all(instances, report.run, solvers)
    report.show(len(instances))
    return 1 if report.findings[MISSING] or report.findings[FALSE] else 0


if __name__ == "__main__":
    sys.exit(main())
