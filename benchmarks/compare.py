"""Compare the working tree with an earlier commit over the collection in tests/models.

The commit is built once, in a cache outside the tree. Each side solves in a process of its own, and times are
CPU times. The exit status is 1 if the working tree has lost a verdict that was right.
"""

import argparse
import os
import shutil
import subprocess
import sys
from contextlib import closing
from pathlib import Path

from asynplex import Problem
from benchmarks import model_runs
from benchmarks.model_runs import TIMED_SECONDS, Instance, print_findings
from benchmarks.solver_process import ROOT, Answer, SolverProcess
from tests.models.checks import VERDICTS, accuracy_of, fault_in

BEFORE, NOW = "before", "now"

GAINED = "Verdicts gained"
STILL_FAILING = "Models on which neither side has a proved verdict"
CHANGED = "Optima whose objective or accuracy changed"
SLOWER = "Slowdowns"
LOST = "Verdicts lost, or changed to a false one"


def built_checkout(commit: str, cache: Path, repository: Path = ROOT) -> Path:
    """The folder in which this commit is built. A build that was cut short is started again."""
    git = ["git", "-C", str(repository)]
    found = subprocess.run(
        [*git, "rev-parse", "--verify", "--quiet", "--end-of-options", f"{commit}^{{commit}}"],
        stdout=subprocess.PIPE,
        text=True,
    )
    if found.returncode:
        raise SystemExit(f"{commit} is neither a commit nor a folder")
    full_hash = found.stdout.strip()
    folder = cache / f"{full_hash}-{sys.implementation.cache_tag}"
    if not (folder / "built").exists():
        print(f"Building {commit} in {folder}, which takes a few minutes", flush=True)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        archive = subprocess.run([*git, "archive", full_hash], stdout=subprocess.PIPE, check=True)
        subprocess.run(["tar", "-x", "-C", str(folder)], input=archive.stdout, check=True)
        if subprocess.run(
            [sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"], cwd=folder
        ).returncode:
            raise SystemExit(f"{commit} does not build")
        (folder / "built").touch()
    return folder


def failure_of(instance: Instance, problem: Problem, answer: Answer) -> str | None:
    return fault_in(instance.family, problem, answer) if answer.status in VERDICTS else answer.status


def changes(instance: Instance, problem: Problem, before: Answer, now: Answer) -> dict[str, str]:
    """The lists in which this pair of answers belongs, each with a detail."""
    old_failure, new_failure = failure_of(instance, problem, before), failure_of(instance, problem, now)
    detail = f"before: {old_failure or before.status}; now: {new_failure or now.status}"
    if new_failure:
        # An earlier commit may have had the right status with a weaker proof than today's checks ask for.
        is_lost = not old_failure or before.status == instance.family.status != now.status
        return {LOST if is_lost else STILL_FAILING: detail}
    found = {GAINED: detail} if before.status != now.status else {}
    was_optimal = before.status == now.status == "optimal"
    if model_runs.objectives_differ(now, before) or (was_optimal and accuracy_of(now) != accuracy_of(before)):
        found[CHANGED] = " to ".join(f"{side.objective:.12g} ({accuracy_of(side)})" for side in (before, now))
    return found


class Comparison:
    """The two solver processes, and the differences between them so far."""

    def __init__(self, processes: dict[str, SolverProcess], method: str, slowdown: float) -> None:
        self.processes, self.method, self.slowdown = processes, method, slowdown
        self.findings: dict[str, list[str]] = {t: [] for t in (GAINED, STILL_FAILING, CHANGED, SLOWER, LOST)}

    def run(self, instance: Instance) -> dict[str, float]:
        """Solve one model on both sides, and return their times."""
        problem = instance.problem()

        def solve(side: str) -> Answer:
            return self.processes[side].solve(problem, self.method)

        answers = {side: solve(side) for side in (BEFORE, NOW)}
        found = changes(instance, problem, answers[BEFORE], answers[NOW])
        seconds = {side: answer.seconds for side, answer in answers.items()}
        if answers[BEFORE].status == answers[NOW].status == instance.family.status and self.is_slower(
            seconds
        ):
            seconds = model_runs.least_seconds(answers, solve)
            if self.is_slower(seconds):
                sides = (f"{seconds[side]:.3f} s, {answers[side].iterations:,} pivots" for side in answers)
                found[SLOWER] = f"{seconds[NOW] / seconds[BEFORE]:.1f} times, from {' to '.join(sides)}"
        for title, detail in found.items():
            self.findings[title].append(f"{instance}: {detail}")
        return seconds

    def is_slower(self, seconds: dict[str, float]) -> bool:
        return seconds[NOW] > max(TIMED_SECONDS, self.slowdown * seconds[BEFORE])


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("commit", metavar="COMMIT", help="a commit, or the folder of a checkout that is already built")
    model_runs.add_options(parser)
    add(
        "--method",
        choices=["auto", "primal", "dual"],
        default="auto",
        help="ours, if the commit has a choice",
    )
    add("--slowdown", type=float, default=2.0, metavar="RATIO", help="list the solves this much slower (2)")
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "asynplex", "commits")
    add("--cache", type=Path, default=cache, metavar="DIR", help=f"where commits are built ({cache})")
    arguments = parser.parse_intermixed_args(argv)
    instances = model_runs.chosen_instances(parser, arguments)
    checkout = Path(arguments.commit)
    if not checkout.is_dir():
        checkout = built_checkout(arguments.commit, arguments.cache)

    limit = arguments.time_limit
    with closing(SolverProcess(checkout, limit)) as before, closing(SolverProcess(ROOT, limit)) as now:
        if arguments.method not in before.methods:
            parser.error(f"{arguments.commit} has no choice of method")
        comparison = Comparison({BEFORE: before, NOW: now}, arguments.method, arguments.slowdown)
        model_runs.run_all(instances, comparison.run, [BEFORE, NOW])
    for title, lines in comparison.findings.items():
        print_findings(title, lines)
    return 1 if comparison.findings[LOST] else 0


if __name__ == "__main__":
    sys.exit(main())
