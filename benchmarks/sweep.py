"""Solve every test problem under each combination of settings, and check each answer and its proof."""

import argparse
import asyncio
import sys
from itertools import product

import uvloop

import asynplex
from asynplex.cli.transports import add_transport_arguments, choose_transport
from asynplex.options import METHODS, PRICING_RULES
from asynplex.transport import LocalTransport
from benchmarks.solvers import our_run
from examples.netlib_files import GROUPS
from tests.collection import Case, select


async def sweep(arguments: argparse.Namespace, cases: list[Case]) -> list[str]:
    faults = []
    async with choose_transport(arguments) or LocalTransport() as transport:
        for workers, pricing, presolve in product(arguments.workers, arguments.pricing, arguments.presolve):
            setting = f"workers {workers}, {arguments.method}, {pricing}, presolve {presolve}"
            print(f"\n{setting}\n{'problem':<28}{'status':<17}{'error':>7}{'pivots':>9}{'seconds':>9}")
            earlier_faults = len(faults)
            for case in cases:
                problem = await asyncio.to_thread(asynplex.read, case.path, relax=True)
                result = await asynplex.solve(
                    problem,
                    workers=workers,
                    transport=transport,
                    pricing=pricing,
                    method=arguments.method,
                    presolve=presolve == "on",
                    time_limit=arguments.time_limit,
                )
                run = our_run(problem, result, result.stats.seconds)
                name = f"{case.group}/{case.name}"
                if fault := case.fault(run.status, run.objective) or run.fault:
                    faults.append(f"{name} ({setting}): {fault}")
                error = f"{case.error(run.objective):.0e}" if run.status == case.status == "optimal" else "-"
                line = f"{name[:27]:<28}{run.status:<17}{error:>7}{run.iterations:>9}{run.seconds:>9.3f}"
                print(f"{line}  WRONG: {fault}" if fault else line, flush=True)
            print(f"{len(cases) - len(faults) + earlier_faults} of {len(cases)} right")
    return faults


def main() -> int:
    parser = argparse.ArgumentParser(description=f"{__doc__} The default transport is local.")
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="only these problems; patterns like 'pilot*' work")
    add(
        "--sets",
        nargs="+",
        choices=GROUPS,
        default=["netlib", "infeasible"],
    )
    add("--workers", nargs="+", type=int, default=[1, 4], metavar="P", help="default: 1 4")
    add("--method", choices=METHODS, default="auto")
    add("--pricing", nargs="+", choices=PRICING_RULES, default=["steepest"])
    add("--presolve", nargs="+", choices=["on", "off"], default=["on"])
    add("--time-limit", type=float, default=300.0, metavar="S", help="for each solve (300)")
    add_transport_arguments(parser)
    arguments = parser.parse_args()
    faults = uvloop.run(sweep(arguments, select(parser, arguments.sets, arguments.names)))
    print("", *faults or ["All right."], sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
