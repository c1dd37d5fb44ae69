"""What the actors and their messages add to an iteration, with one worker.

Each problem is solved through the actors, and again by a bare loop that calls the same kernels in the same
order and so makes the same pivots. The overhead is the difference in time, over the iterations. In the
last line the kernels have next to nothing to do, so they leave the interpreter in the processor's caches.
"""

import argparse
import asyncio
from time import perf_counter

import numpy as np
from scipy import sparse

import asynplex
from asynplex.actors.roles.supervisor import next_step
from asynplex.solver_core.driver.driver import Driver
from asynplex.solver_core.driver.epoch import Ending, Epoch, Reason
from asynplex.solver_core.factor.invert import Inverter
from asynplex.solver_core.factor.refactorisation import RefactorisationPolicy, update_limit
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.primal.edge_pool import EdgePool
from asynplex.solver_core.primal.iterate import PrimalIterate
from asynplex.solver_core.problem import to_program
from asynplex.solver_core.simplex.record import BasisRecord
from asynplex.solver_core.simplex.start import Settings
from tests.collection import select

LOOP = asyncio.Runner()


def bare_epoch(epoch: Epoch) -> Ending:
    program, start = epoch.program, epoch.start
    iterate, pool, record = PrimalIterate(program, start), EdgePool(start), BasisRecord(start)
    inverter, policy = (
        Inverter(program.matrix),
        RefactorisationPolicy(start.factors, update_limit(program.rows), shared=True),
    )
    next_check = policy.changes_until_due(0)
    while (column := pool.take()) >= 0:
        iterate.ftran(column)
        if not iterate.is_attractive(pool.score):
            pool.reject(column, iterate.basis, iterate.reduced_cost, iterate.weight)
            continue
        change = iterate.chuzr()
        record.apply(change.entering, change.leaving, change.position, change.leaving_status, None)
        policy.add(iterate.factored, iterate.take_eta_work())
        iterate.apply(change)
        iterate.btran(change)
        pool.update(iterate.basis, iterate.price(change))
        if record.basis < next_check:
            continue
        if policy.is_due(record.basis):
            factors = inverter.factorise(record.basic_variables())
            iterate.install(factors, record.basis)
            policy.restart(record.basis, factors, inverter.work)
        next_check = record.basis + policy.changes_until_due(record.basis)
    rejected = record.basis - record.iterations
    return Ending(Reason.EXHAUSTED, record.statuses(), record.iterations, rejected, pool.weights())


def bare(problem: asynplex.Problem) -> int:
    driver, ending, iterations = Driver(to_program(problem), Settings()), None, 0
    while isinstance(epoch := next_step(driver, ending), Epoch):
        ending = bare_epoch(epoch)
        iterations += ending.iterations
    return iterations


def blocking(problem: asynplex.Problem) -> int:
    return asynplex.solve_sync(problem, presolve=False, method="primal").stats.iterations


def in_a_loop(problem: asynplex.Problem) -> int:
    return LOOP.run(asynplex.solve(problem, presolve=False, method="primal")).stats.iterations


def time_each_way(problem: asynplex.Problem, repeats: int) -> tuple[int, FloatArray]:
    """The iterations, and for each round the microseconds of the bare loop, `solve` and `solve_sync`."""
    times, counts = np.zeros((repeats, 3)), set()
    for round_ in times:
        for k, run in enumerate((bare, in_a_loop, blocking)):
            began = perf_counter()
            counts.add(run(problem))
            round_[k] = 1e6 * (perf_counter() - began)
    if len(counts) > 1:
        raise SystemExit(f"the bare loop took another path ({counts} iterations)")
    return counts.pop(), times


def overhead(times: FloatArray) -> FloatArray:
    """The time beyond the bare loop's. Times are compared within a round, as the machine's speed drifts."""
    return np.median(times[:, 1:] - times[:, :1], axis=0)


def diagonal(size: int) -> asynplex.Problem:
    return asynplex.Problem(-np.ones(size), sparse.identity(size), row_upper=1.0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=["shell", "sctap3", "25fv47", "greenbeb"])
    parser.add_argument("--repeats", type=int, default=41)
    arguments = parser.parse_args()
    problems = {case.name: asynplex.read(case.path) for case in select(parser, ["netlib"], arguments.names)}
    with LOOP:
        start_up = overhead(time_each_way(diagonal(1), 10 * arguments.repeats)[1])
        print(f"Starting and ending the actors, left out below: {start_up.round()} µs a solve.\n")
        print("| Problem | Iterations | Plain loop, µs | Overhead, µs: `solve` | `solve_sync` |")
        print("|---|---|---|---|---|")
        for name, problem in {**problems, "diagonal": diagonal(2000)}.items():
            iterations, times = time_each_way(problem, arguments.repeats)
            cells = np.array([np.median(times[:, 0]), *(overhead(times) - start_up)]) / iterations
            print(f"| {name} | {iterations:,} |", *(f"{cell:.1f} |" for cell in cells), flush=True)


if __name__ == "__main__":
    main()
