"""The choice of the system to factorise, and the prediction of what the barrier method will cost.

Eliminating a column of length c from the augmented system joins its c rows to one another. That is harmless
for a short column, and ruinous for a long one. So a system is given by the longest column that it eliminates.
Eliminating all gives the normal equations, and eliminating only singletons the augmented system. A few
lengths are tried, and the symbolic factorisation of each tells its cost.
"""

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
from asynplex.solver_core.barrier.ldl.analysis import LEAST_WORK_PER_FLOP, Analysis, analyse
from asynplex.solver_core.barrier.reduced_matrix import ReducedPattern
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.numerics.arrays import IndexArray
from asynplex.solver_core.threads.stop_flag import StopFlag

SHORT = 12  # entries: eliminating such a column seldom does harm
KEPT_SHARE = 0.2  # of the rows: when more columns than that are long, eliminating them is tried first
SEARCH_SHARE = 0.08  # of the factors' work over a whole solve, after which no other system is tried
ANALYSIS_WORK = 100.0  # about, for each entry and each line of a matrix
LEAST_WORK_PER_ENTRY, LEAST_BYTES_PER_ENTRY = 4.0, 44.0  # of the matrix, once it is factorised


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
        if not planner.should_go_on():
            break
    best = planner.best
    if best is None:
        return OverLimit(planner.limit, planner.work)
    analysis = best.analysis.improved(stop)
    work = planner.work + analysis.work - best.analysis.work
    improved = replace(best, analysis=analysis, planning_work=work)
    return improved if planner.fits(improved) else replace(best, planning_work=work)


def lengths_to_try(form: EqualityForm) -> list[int]:
    """The longest eliminated column of each system that may be the cheapest, the likeliest first."""
    rows, count = len(form.row), np.bincount(form.length, minlength=2)
    longer = count.sum() - count.cumsum()  # for each length, how many columns exceed it
    common = int(np.argmax(longer <= KEPT_SHARE * rows))
    first = SHORT if common <= SHORT else 3 * common
    # With few columns, the ordering does best when it is free to eliminate rows first.
    others = (1, 3 * first, len(count)) if longer[1] <= 1.25 * rows else (3 * first, len(count), 1)
    by_kept_columns: dict[int, int] = {}
    for longest in (first, *others):
        by_kept_columns.setdefault(int(longer[min(longest, len(count) - 1)]), longest)
    return list(by_kept_columns.values())


class Planner:
    """The search for the cheapest system. Each one that it finds lowers the work limit for the rest.

    `work` is what the search has taken, and `limit` says which limit is in the way if it finds nothing.
    """

    def __init__(self, form: EqualityForm, stop: StopFlag, work_limit: float, memory_limit: float) -> None:
        self.form, self.stop, self.work_limit, self.memory_limit = form, stop, work_limit, memory_limit
        self.work = self.form_work = 1e5 + 25.0 * (int(form.length.sum()) + len(form.bound))
        self.best: Plan | None = None
        self.limit: Literal["work", "memory"] = "work"

    def fits(self, plan: Plan) -> bool:
        return plan.total_work <= self.work_limit and plan.memory <= self.memory_limit

    def should_go_on(self) -> bool:
        """Whether the search has cost little beside what another system could save."""
        at_stake = self.work_limit
        if self.best:
            at_stake -= expected_iterations(self.form) * cost_without_factor(self.form, 0.0).iteration
        return self.work - self.form_work < SEARCH_SHARE * at_stake

    def consider(self, longest: int) -> None:
        """Analyse the system that keeps the columns longer than this, unless it is clearly over a limit."""
        form = self.form
        length = form.length[form.length <= longest].astype(np.float64)
        products, clique = float((length * (length - 1.0)).sum()) / 2.0, float(length.max(initial=0.0))
        loops = cost_without_factor(form, products).of(1, 2)
        factor_limit = self.work_limit / expected_iterations(form) - loops
        if LEAST_WORK_PER_FLOP * clique**3 / 6.0 > factor_limit:
            return
        entries_in_time = factor_limit / LEAST_WORK_PER_ENTRY
        entries_in_memory = (self.memory_limit - memory_without_factor(form, 0)) / LEAST_BYTES_PER_ENTRY
        if clique * (clique - 1.0) / 2.0 > entries_in_memory:
            self.limit = "memory"
            return
        pattern = ReducedPattern(form, longest, min(entries_in_time, entries_in_memory), self.stop)
        self.work += pattern.work
        if pattern.is_complete:
            self.consider_pattern(pattern, products, factor_limit)
        elif pattern.entries <= entries_in_time:
            self.limit = "memory"

    def consider_pattern(self, pattern: ReducedPattern, products: float, factor_limit: float) -> None:
        self.work += pattern.work
        kept, start, index = pattern.arrays()
        # A better order may bring the first system within the limit.
        thorough = self.best is None and factor_limit < inf
        analysis = analyse(start, index, self.stop, factor_limit, thorough)
        self.work += analysis.work if analysis else ANALYSIS_WORK * (len(start) + len(index))
        if analysis:
            candidate = Plan(self.form, kept, start, index, products, analysis)
            if self.fits(candidate):
                self.best, self.work_limit = candidate, candidate.total_work
            elif candidate.total_work <= self.work_limit:
                self.limit = "memory"
