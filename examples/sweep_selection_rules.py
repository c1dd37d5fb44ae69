"""Try new rules for choosing candidates in the paper's method, over many simulated message orderings."""

import argparse
import asyncio
from functools import partial
from statistics import mean

from generated_models import MODELS
from selection_rules import FarFromLast, RandomAmongBest

import asynplex
from asynplex.actors.checkers import Invariants
from asynplex.transport import SimulatedTransport
from asynplex.transport.simulated import SHARED_MEMORY

RULES = {"the paper's": []} | {
    f"{rule.__name__} {share}": [partial(rule, share=share)]
    for rule in (RandomAmongBest, FarFromLast)
    for share in (0.9, 0.5, 0.1)
}


async def sweep(problem: asynplex.Problem, workers: int, seeds: int) -> None:
    optimum = (await asynplex.solve(problem)).objective
    print(f"{'rule':<22}{'iterations':>12}{'unattractive':>14}{'simulated ms':>14}")
    for name, roles in RULES.items():
        runs = []
        for seed in range(seeds):
            transport = SimulatedTransport(seed=seed, machine=SHARED_MEMORY)
            result = await asynplex.solve(
                problem, workers, transport, method="paper", roles=roles, observer=Invariants()
            )
            if result.status != "optimal" or abs(result.objective - optimum) > 1e-7 * abs(optimum):
                raise SystemExit(f"{name} went wrong with seed {seed}: {result}")
            runs.append((result.stats.iterations, result.stats.unattractive, 1e3 * transport.seconds))
        iterations, unattractive, milliseconds = map(mean, zip(*runs, strict=True))
        print(f"{name:<22}{iterations:>12.0f}{unattractive:>14.0f}{milliseconds:>14.2f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", help="an MPS or LP file (default: a generated model)")
    parser.add_argument("--workers", type=int, default=4, metavar="P", help="iteration actors (default 4)")
    parser.add_argument("--seeds", type=int, default=5, metavar="N", help="for each rule (default 5)")
    arguments = parser.parse_args()
    problem = asynplex.read(arguments.file) if arguments.file else MODELS[0](size=0.15)
    asyncio.run(sweep(problem, arguments.workers, arguments.seeds))


if __name__ == "__main__":
    main()
