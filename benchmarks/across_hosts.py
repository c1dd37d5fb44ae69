"""Solve the paper's four problems on three `asynplex worker` processes and on a local Dask cluster."""

import argparse
import asyncio
import sys

import asynplex
from asynplex.transport import DaskTransport, TcpTransport, Transport
from benchmarks.solvers import our_run
from tests.collection import Case, select
from tests.transport.harness import TOKEN, dask_client, worker_processes

PAPERS_FOUR = ["shell", "sctap3", "25fv47", "greenbeb"]
WORKERS = 3


async def count_faults(transport: Transport, cases: list[Case]) -> int:
    faults = 0
    async with transport:
        for case in cases:
            problem = await asynplex.read_async(case.path)
            result = await asynplex.solve(problem, WORKERS, transport)
            run = our_run(problem, result, result.stats.seconds)
            fault = case.fault(run.status, run.objective) or run.fault
            faults += bool(fault)
            figures = f"{run.iterations:>7} pivots{run.seconds:>8.2f} s"
            print(f"{type(transport).__name__:<15}{case.name:<10}{figures}  {fault or 'right'}", flush=True)
    return faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=PAPERS_FOUR, metavar="NAME", help="other problems")
    cases = select(parser, ["netlib", "infeasible"], parser.parse_args().names)
    command = [sys.executable, "-m", "asynplex", "worker", "--listen", "127.0.0.1:0"]
    with worker_processes([command] * WORKERS) as workers:
        faults = asyncio.run(
            count_faults(TcpTransport([worker.endpoint for worker in workers], TOKEN), cases)
        )
    with dask_client(WORKERS) as client:
        faults += asyncio.run(count_faults(DaskTransport(client), cases))
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
