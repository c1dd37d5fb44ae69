"""Solve small LPs under 10,000 seeded schedules, with every invariant checked and every verdict proved.

python -m benchmarks.schedules [--method METHOD ...] [--first SEED] [--count N]
"""

import argparse
import asyncio
import gc
import logging
import sys
import traceback
from collections import Counter

from asynplex.actors.checkers.rare_paths import DUAL_RARE_PATHS, RARE_PATHS
from tests.actors.checkers.schedules import Trial


class Summary:
    """The counts of verdicts, failures and rare paths over the schedules of one method."""

    def __init__(self, method: str) -> None:
        self.method = method
        self.categories: dict[str, Counter[object]] = {
            name: Counter() for name in ("Verdicts", "Pricing", "Policies")
        }
        self.reached: Counter[str] = Counter()
        self.schedules = self.failures = self.steps = self.iterations = 0

    async def run(self, seed: int) -> None:
        trial = Trial(seed, self.method)
        self.schedules += 1
        try:
            await trial.run()
        except Exception as error:
            self.failures += 1
            print(trial, "".join(traceback.format_exception_only(error)), sep="\n", file=sys.stderr)
            return
        self.steps += len(trial.transport.schedule.steps)
        self.iterations += trial.result.stats.iterations
        self.reached.update(trial.invariants.reached)
        values = trial.result.status.value, trial.pricing, type(trial.policy).__name__
        for counts, category in zip(self.categories.values(), values, strict=True):
            counts[category] += 1

    def report(self) -> bool:
        """Returns whether none failed and, if there were enough for that, every rare path was reached."""
        print(
            f"{self.method}: {self.schedules:,} schedules, {self.steps:,} steps, "
            f"{self.iterations:,} iterations, {self.failures:,} failures\n"
        )
        for name, counts in self.categories.items():
            print(
                f"- {name}: {', '.join(f'{category} {count:,}' for category, count in counts.most_common())}"
            )
        print("\n| Rare path | Schedules that reached it |\n|---|---:|")
        paths = RARE_PATHS if self.method == "primal" else DUAL_RARE_PATHS
        print(*(f"| {path} | {self.reached[path]:,} |" for path in paths), "", sep="\n")
        return not self.failures and (self.schedules < 300 or all(self.reached[path] for path in paths))


async def main(seeds: range, methods: list[str]) -> int:
    summaries = [Summary(method) for method in methods]
    for seed in seeds:
        for summary in summaries:
            await summary.run(seed)
    passed = [summary.report() for summary in summaries]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--method", nargs="+", choices=["primal", "dual"], default=["primal"])
    parser.add_argument("--first", type=int, default=0, metavar="SEED")
    parser.add_argument("--count", type=int, default=10_000, metavar="N")
    arguments = parser.parse_args()
    logging.getLogger("asynplex").setLevel(logging.ERROR)  # each planned crash would log a warning
    gc.freeze()  # each collection would go through all that has been imported
    gc.set_threshold(20_000)
    sys.exit(asyncio.run(main(range(arguments.first, arguments.first + arguments.count), arguments.method)))
