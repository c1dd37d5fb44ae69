"""The choice of the system to factorise, and the prediction of what the barrier method will cost.

Eliminating a column of length c from the augmented system joins its c rows to one another. That is harmless
for a short column, and ruinous for a long one. So a system is given by the longest column that it eliminates.
Eliminating all gives the normal equations, and eliminating only singletons the augmented system. A few
lengths are tried, and the symbolic factorisation of each tells its cost.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import inf
from typing import Literal, NamedTuple

import numpy as np

from asynplex.solver_core.barrier.cost import (
    Cost,
    cost_without_factor,
    expected_iterations,
    memory_without_factor,
)
from asynplex.solver_core.barrier.equality_form import EqualityForm, equality_form
from asynplex.solver_core.barrier.ldl.analysis import Analysis, analyse
from asynplex.solver_core.barrier.reduced_matrix import ReducedPattern
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.numerics.arrays import IndexArray
from asynplex.solver_core.threads.stop_flag import StopFlag


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """A system for the barrier method to factorise, and what solving the LP with it should cost."""

    form: EqualityForm
    kept: IndexArray  # the columns that are not eliminated
    start: IndexArray  # the pattern of reduced_matrix.py
    index: IndexArray
    products: float  # how many multiply-adds assemble it
    analysis: Analysis
    planning_work: float = 0.0

    @property
    def system(self) -> str:
        if len(self.kept) == 0:
            return "normal equations"
        return "partly reduced system" if self.products else "augmented system"

    @property
    def cost(self) -> Cost:
        loops = cost_without_factor(self.form, self.products)
        return Cost(
            loops.factorisation + self.analysis.factor_work, loops.direction + self.analysis.solve_work
        )

    @property
    def iteration_work(self) -> float:
        return self.cost.iteration

    @property
    def total_work(self) -> float:
        return expected_iterations(self.form) * self.iteration_work

    @property
    def memory(self) -> int:
        """In bytes."""
        return memory_without_factor(self.form, len(self.index)) + self.analysis.bytes


class OverLimit(NamedTuple):
    """Why there is no plan, and what it cost to find that out."""

    limit: Literal["work", "memory"]
    planning_work: float


def planning_work(program: LinearProgram) -> float:
    """About what `plan` will cost."""
    return 2e5 + 150.0 * (len(program.value) + len(program.lower))


def plan(
    program: LinearProgram, stop: StopFlag | None = None, work_limit: float = inf, memory_limit: float = inf
) -> Plan | OverLimit:
    """The cheapest plan whose `total_work` and `memory` are within the limits. Raises `Stopped`."""
    planner = Planner(equality_form(program), stop or StopFlag(), work_limit, memory_limit)
    for longest in lengths_to_try(planner.form):
        planner.consider(longest)
    if planner.best is None:
        return OverLimit(planner.limit, planner.work)
    analysis = planner.best.analysis.improved(stop)
    work = planner.work + analysis.work - planner.best.analysis.work
    return replace(planner.best, analysis=analysis, planning_work=work)


def lengths_to_try(form: EqualityForm) -> Iterator[int]:
    longest = int(form.length.max(initial=0))
    yield min(longest, 40)
    if longest > 40:
        yield longest


class Planner:
    """The search for the cheapest system. Each one that it finds lowers the limit for the rest."""

    def __init__(self, form: EqualityForm, stop: StopFlag, work_limit: float, memory_limit: float) -> None:
        self.form, self.stop, self.work_limit, self.memory_limit = form, stop, work_limit, memory_limit
        self.work = 20.0 * (int(form.length.sum()) + len(form.bound))
        self.best: Plan | None = None
        self.limit: Literal["work", "memory"] = "work"

    def consider(self, longest: int) -> None:
        form = self.form
        length = form.length[form.length <= longest].astype(np.float64)
        products = float((length * (length - 1.0)).sum()) / 2.0
        factor_limit = self.work_limit / expected_iterations(form) - cost_without_factor(form, products).of(
            1, 2
        )
        if factor_limit < 0.0 or length.max(initial=0.0) ** 3 / 600.0 > factor_limit:
            return
        entry_limit = (self.memory_limit - memory_without_factor(form, 0)) / 32.0
        pattern = ReducedPattern(form, longest, min(entry_limit, factor_limit / 4.0), self.stop)
        if not pattern.is_complete:
            self.work += pattern.work
            self.limit = "memory" if pattern.entries <= factor_limit / 4.0 else self.limit
            return
        start, index = pattern.arrays()
        analysis = analyse(start, index, self.stop, factor_limit)
        self.work += pattern.work + (analysis.work if analysis else 50.0 * len(index))
        if analysis is None:
            return
        kept = np.flatnonzero(form.length > longest).astype(np.int32)
        candidate = Plan(form, kept, start, index, products, analysis)
        if candidate.memory > self.memory_limit:
            self.limit = "memory"
        elif candidate.total_work <= self.work_limit:
            self.best, self.work_limit = candidate, candidate.total_work
