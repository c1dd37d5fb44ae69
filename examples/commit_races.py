"""Two-phase commit with timeouts and restarts: run it on every transport, then find two planted bugs.

For each bug the simulator prints the few delays or faults that cause it, and draws the run.
"""

import argparse
import asyncio
import time
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from own_actors import HOSTS, each_transport
from two_phase_commit import Books, Bug, Coordinator

from asynplex.charts import write_sequence
from asynplex.transport import Transport
from asynplex.transport.simulated import Crash, Duplicate, Lose, Partition, shrink, sweep

OPENING = {"Ada": 100, "Bob": 0}
TRANSFERS = [{"Ada": -70, "Bob": 70}, {"Ada": -70, "Bob": 70}]  # Ada can afford only one
FAULTS_BY_BUG: dict[Bug, list[Partition]] = {"stale vote": [], "no retry": [Partition("Bob")]}


async def audited(
    transport: Transport, bug: Bug | None = None, failing: dict[str, int] | None = None
) -> Books:
    books = await transport.run(Coordinator(OPENING, TRANSFERS, failing or {}, bug), hosts=HOSTS)
    assert books.balances == books.ledger, f"the accounts hold {books.balances}, not {books.ledger}"
    assert min(books.balances.values()) >= 0, f"an account is overdrawn: {books.balances}"
    return books


async def run_everywhere(with_dask: bool) -> None:
    async for name, transport in each_transport(with_dask):
        books = await audited(transport, failing={"Bob": 1})
        print(f"{name:<12}{', '.join(books.outcomes)}; {books.balances}; restarts: {books.restarts}")


async def find_bug(bug: Bug, folder: Path) -> None:
    began, scenario = time.perf_counter(), partial(audited, bug=bug)
    report = await sweep(scenario, 5000, faults=FAULTS_BY_BUG[bug], serialise=True)
    small = await shrink(scenario, report.failures[0])
    print(
        f"\n{bug}: found in {report.runs} runs, and shrunk, in {time.perf_counter() - began:.2f} s\n{small}"
    )
    diagram = folder / f"{bug.replace(' ', '-')}.{'png' if find_spec('matplotlib') else 'mmd'}"
    write_sequence(small.schedule, diagram, title=str(small.error))
    print(f"drawn in {diagram}")


async def main(folder: Path, seeds: int, with_dask: bool) -> None:
    await run_everywhere(with_dask)
    for bug in FAULTS_BY_BUG:
        await find_bug(bug, folder)
    faults = [Lose(rate=0.05), Duplicate("Commit"), Partition("Bob")]
    report = await sweep(audited, seeds, faults=faults, crashes=[Crash("Ada", after="Vote")], serialise=True)
    report.check()
    print(
        f"\nWith neither bug, {report.runs} runs with losses, duplicates, a partition and a crash all pass."
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path(), metavar="DIR", help="where the diagrams go")
    parser.add_argument("--seeds", type=int, default=1000, help="for the sweep of the correct protocol")
    parser.add_argument("--dask", action="store_true", help="also start a local Dask cluster, and run on it")
    arguments = parser.parse_args()
    asyncio.run(main(arguments.out, arguments.seeds, arguments.dask))
