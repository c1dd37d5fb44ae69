"""What the actors and their messages add to an iteration, with one worker in one loop.

Each problem is solved through the actors, and again by a bare loop that calls the same kernels in the same
order and so makes the same pivots. The overhead is the difference in time, over the iterations. The last
line needs no such loop: its kernels have next to nothing to do, so its whole iteration bounds the overhead.
"""

import argparse
from time import perf_counter

import numpy as np
from scipy import sparse

import asynplex
from asynplex.actors.roles.supervisor import next_step
from asynplex.solver_core.factor.invert import Inverter
from asynplex.solver_core.factor.pace import Pace, most_etas
from asynplex.solver_core.problem import to_program
from asynplex.solver_core.simplex.edge_pool import EdgePool
from asynplex.solver_core.simplex.iterate import Iterate
from asynplex.solver_core.simplex.record import BasisRecord
from asynplex.solver_core.simplex.start import Settings
from asynplex.solver_core.strategy.epoch import Ending, Epoch, Reason
from asynplex.solver_core.strategy.plan import plan
from tests.collection import select


def bare_epoch(epoch: Epoch) -> Ending:
    program, start = epoch.program, epoch.start
    iterate, pool, record = Iterate(program, start), EdgePool(start), BasisRecord(start)
    inverter, pace = Inverter(program.matrix), Pace(start.factors, most_etas(program.rows), shared=True)
    look_at = pace.patience(0)
    while (column := pool.take()) >= 0:
        iterate.ftran(column)
        if not iterate.is_attractive(pool.score):
            pool.reject(column, iterate.basis, iterate.reduced_cost, iterate.weight)
            continue
        change = iterate.chuzr()
        record.apply(change.entering, change.leaving, change.position, change.leaving_status)
        pace.add(iterate.factored, iterate.take_eta_work())
        iterate.apply(change)
        iterate.btran(change)
        pool.update(iterate.basis, iterate.price(change))
        if record.basis < look_at:
            continue
        if pace.is_due(record.basis):
            factors = inverter.factorise(record.basic_variables())
            iterate.install(factors, record.basis)
            pace.restart(record.basis, factors, inverter.work)
        look_at = record.basis + pace.patience(record.basis)
    shelved = record.basis - record.iterations
    return Ending(Reason.EXHAUSTED, record.statuses(), record.iterations, shelved, pool.weights())


def bare(problem: asynplex.Problem) -> int:
    steps, ending, iterations = plan(to_program(problem), Settings(), None, False), None, 0
    while isinstance(epoch := next_step(steps, ending), Epoch):
        ending = bare_epoch(epoch)
        iterations += ending.iterations
    return iterations


def through_actors(problem: asynplex.Problem) -> int:
    return asynplex.solve_sync(problem, presolve=False).stats.iterations


def race(problem: asynplex.Problem, repeats: int) -> tuple[int, float, float]:
    """The iterations, and the best microseconds through the actors and bare. They take turns."""
    best, counts = {through_actors: np.inf, bare: np.inf}, set()
    for _ in range(repeats):
        for run in best:
            began = perf_counter()
            counts.add(run(problem))
            best[run] = min(best[run], 1e6 * (perf_counter() - began))
    if len(counts) > 1:
        raise SystemExit(f"the bare loop took another path ({counts} iterations)")
    return counts.pop(), best[through_actors], best[bare]


def diagonal(size: int) -> asynplex.Problem:
    return asynplex.Problem(-np.ones(size), sparse.identity(size), row_upper=1.0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=["shell", "sctap3", "25fv47", "greenbeb"])
    parser.add_argument("--repeats", type=int, default=15)
    arguments = parser.parse_args()
    problems = {case.name: asynplex.read(case.path) for case in select(parser, ["netlib"], arguments.names)}
    _, whole, kernels = race(diagonal(1), 10 * arguments.repeats)
    start_up = whole - kernels
    print(f"Starting and ending the loop and the actors: {start_up:.0f} µs a solve, left out below.\n")
    print("| Problem | Iterations | Through actors, µs | Bare, µs | Overhead, µs |\n|---|---|---|---|---|")
    for name, problem in {**problems, "diagonal": diagonal(2000)}.items():
        iterations, whole, kernels = race(problem, arguments.repeats)
        whole, kernels = (whole - start_up) / iterations, kernels / iterations
        print(
            f"| {name} | {iterations:,} | {whole:.1f} | {kernels:.1f} | {whole - kernels:.1f} |", flush=True
        )


if __name__ == "__main__":
    main()
