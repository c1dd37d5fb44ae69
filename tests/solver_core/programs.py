"""Seeded programs for the kernels' tests, and a way to step through their pivots without actors."""

import numpy as np
from scipy import sparse

from asynplex.solver_core.driver.crash import logical_vertex
from asynplex.solver_core.driver.driver import Driver
from asynplex.solver_core.dual.iterate import DualIterate
from asynplex.solver_core.dual.row_pool import RowPool
from asynplex.solver_core.primal.edge_pool import EdgePool
from asynplex.solver_core.primal.iterate import PrimalIterate
from asynplex.solver_core.problem import Problem, to_program
from asynplex.solver_core.simplex.record import BasisRecord
from asynplex.solver_core.simplex.start import Settings


def program_of(A, **fields):
    fields.setdefault("c", np.zeros(A.shape[1]))
    return to_program(Problem(A=A, **fields))


def sparse_normal(rng, rows, columns, density):
    return rng.normal(size=(rows, columns)) * (rng.random((rows, columns)) < density)


def bounded_program(seed, rows=40, columns=70, density=0.15):
    """Feasible and bounded, with ranged rows, equations and boxed columns. The origin is infeasible."""
    rng = np.random.default_rng(seed)
    A = sparse_normal(rng, rows, columns, density)
    activity, width = A @ rng.uniform(0, 2, columns), rng.random(rows) * (rng.random(rows) < 0.7)
    return program_of(
        A, c=rng.normal(size=columns), row_lower=activity - width, row_upper=activity + width, col_upper=2.0
    )


def full_matrix(program):
    A = sparse.csc_array((program.value, program.index, program.start), (program.rows, program.columns))
    return np.hstack([A.toarray(), -np.eye(program.rows)])


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.integers(1, 4)):
        data[rng.integers(len(data) if rng.random() < 0.5 else min(len(data), 70))] = rng.integers(256)
    return bytes(data[: len(data) if rng.random() < 0.9 else rng.integers(len(data))])


class Walk:
    """The kernels of one iteration actor and the column manager, driven by hand."""

    def __init__(self, program, crash=False, **settings):
        basis = None if crash else logical_vertex(program).status
        epoch = Driver(program, Settings(**settings), basis=basis).advance()
        self.program, self.start = epoch.program, epoch.start
        self.matrix = full_matrix(self.program)
        self.iterate = PrimalIterate(self.program, self.start)
        self.pool, self.record = EdgePool(self.start), BasisRecord(self.start)

    def __iter__(self):
        """Each change once it is applied, with its prices before the pool has them."""
        while (column := self.pool.take()) >= 0:
            self.iterate.ftran(column)
            assert self.iterate.is_attractive(self.pool.score)
            change = self.iterate.chuzr()
            self.iterate.apply(change)
            self.record.apply(change.entering, change.leaving, change.position, change.leaving_status, None)
            self.iterate.btran(change)
            prices = self.iterate.price(change)
            yield change, prices
            self.pool.update(self.iterate.basis, prices)

    @property
    def basis_matrix(self):
        return self.matrix[:, self.record.basic_variables()]


class DualWalk(Walk):
    """The same for the dual method, from the logical basis."""

    def __init__(self, program, has_peers=False):
        epoch = Driver(program, Settings(method="dual")).advance()
        self.program, self.start = epoch.program, epoch.start
        self.matrix = full_matrix(self.program)
        self.iterate = DualIterate(self.program, self.start, has_peers)
        self.pool, self.record = RowPool(self.start), BasisRecord(self.start)

    def __iter__(self):
        """Each change with its values, before anything has been told of them."""
        while (position := self.pool.take()) >= 0:
            self.iterate.btran(position)
            assert self.iterate.is_attractive(self.pool.score)
            self.iterate.price()
            assert self.iterate.chuzc()
            change = self.iterate.ftran()
            values = self.iterate.update_values(change)
            yield change, values
            self.iterate.apply(change)
            self.record.apply(
                change.entering, change.leaving, change.position, change.leaving_status, change.flips
            )
            self.pool.update(self.iterate.basis, values)
