"""INVERT: factorise a basis by singletons, then Markowitz pivots, then a dense block."""

from __future__ import annotations

from typing import TYPE_CHECKING

import cython
import numpy as np

from asynplex.solver_core.factor.dense import DenseBlock
from asynplex.solver_core.factor.elimination import Elimination
from asynplex.solver_core.factor.factors import Factors
from asynplex.solver_core.factor.markowitz import Markowitz
from asynplex.solver_core.factor.singletons import Singletons
from asynplex.solver_core.numerics.tolerances import MOST_GROWTH
from asynplex.solver_core.sparse.memory import Arena
from asynplex.solver_core.threads.stop_flag import StopFlag, Stopped
from asynplex.solver_core.threads.thread_pool import Job, ThreadPool

if TYPE_CHECKING:
    from asynplex.solver_core.numerics.arrays import IndexArray
    from asynplex.solver_core.sparse.matrix import Matrix


class Inverter(Job):
    """Factorises bases of one matrix, and keeps its working memory from one basis to the next.

    `work` counts the latest factorisation. Once `stop` is set, a factorisation ends early, and every method
    that would return factors raises `Stopped`.
    """

    factors: Factors
    elimination: Elimination
    singletons: Singletons
    markowitz: Markowitz
    dense: DenseBlock

    def __init__(self, matrix: Matrix, stop: StopFlag | None = None) -> None:
        super().__init__("INVERT", is_long=True)
        self.matrix = matrix
        self.stop = stop or StopFlag()

    def factorise(self, basic: IndexArray) -> Factors | None:
        """Factorise the basis that has these variables in its positions. None if it is singular."""
        self.prepare(basic)
        with cython.nogil:
            self.run()
        return self.result()

    def begin(self, basic: IndexArray, thread_pool: ThreadPool) -> None:
        """Begin to factorise on a helper thread. `collect` waits for the result."""
        self.prepare(basic)
        cython.cast(ThreadPool, thread_pool, typecheck=True).post(self)

    def collect(self, thread_pool: ThreadPool) -> Factors | None:
        cython.cast(ThreadPool, thread_pool, typecheck=True).finish(self)
        return self.result()

    def prepare(self, basic: IndexArray) -> int:
        if self.factors is None:  # allocated late, since many re-solves need no INVERT
            self.elimination = Elimination(self.matrix.rows, self.stop)
            self.singletons = Singletons(self.matrix, self.elimination)
            self.markowitz = Markowitz(self.matrix, self.elimination)
            self.dense = DenseBlock(self.elimination)
        self.scratch, self.factors = Arena(), Factors()
        self.variables = variables = self.scratch.load_ints(
            basic, self.matrix.rows, -1, self.matrix.variables
        )
        seen = cython.cast(cython.p_char, self.scratch.allocate(self.matrix.variables + 1, True)) + 1
        for position in range(self.matrix.rows):
            if seen[variables[position]]:
                raise ValueError(f"variable {variables[position]} is in the basis twice")
            seen[variables[position]] = variables[position] >= 0
        return 0

    def run(self) -> int:
        """If small pivots cause large growth, start again with a higher threshold, and keep that one."""
        while self.eliminate() > MOST_GROWTH and self.elimination.threshold < 1.0:
            self.elimination.threshold = min(4.0 * self.elimination.threshold, 1.0)
        if self.elimination.steps == self.matrix.rows:
            self.factors.assemble(self.elimination)
            self.work = 1.4 * self.elimination.work
        return 0

    def eliminate(self) -> float:
        """Returns how many times larger the entries of the nucleus have grown."""
        self.elimination.reset()
        if self.elimination.is_stopped():
            return 1.0
        self.singletons.eliminate(self.variables)
        steps, entries = self.elimination.steps, self.elimination.count
        if self.markowitz.eliminate(self.variables, self.singletons.row_count, self.singletons.column_count):
            self.dense.eliminate(self.markowitz.columns)
        largest = self.elimination.largest_since(steps, entries)
        return largest / self.markowitz.largest_loaded if largest else 1.0

    def result(self) -> Factors | None:
        if self.stop.requested:
            raise Stopped("INVERT was stopped")
        return self.factors if self.elimination.steps == self.matrix.rows else None

    def factorise_or_repair(self, basic: IndexArray) -> tuple[Factors, IndexArray]:
        """The factors and their basis, in which logicals fill any gaps and replace dependent columns."""
        basic = np.array(basic, np.int32)
        factors = self.factorise(basic)
        while factors is None:
            unused_rows = self.scratch.export_ints(self.elimination.step_of_row, self.matrix.rows) < 0
            dependent = self.scratch.export_ints(self.elimination.step_of_position, self.matrix.rows) < 0
            basic[dependent] = self.matrix.columns + np.flatnonzero(unused_rows)
            factors = self.factorise(basic)
        return factors, basic
