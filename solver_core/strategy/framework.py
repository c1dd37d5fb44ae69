"""Steepest edge's reference framework and weights, from one epoch to the next."""

import numpy as np

from asynplex.solver_core.arrays import StatusArray
from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.program import LinearProgram
from asynplex.solver_core.strategy.edges import edge_lengths
from asynplex.solver_core.strategy.epoch import Ending, Reason
from asynplex.solver_core.strategy.fresh import FreshBasis

BUDGET = 100.0  # work to spend on true weights, for each entry of the matrix


class Framework:
    def __init__(self, program: LinearProgram) -> None:
        self.program = program
        self.reference = np.ones(len(program.lower), np.int8)
        self.weight = np.ones(len(program.lower))
        self.movable: StatusArray | None = None  # the columns whose weights were kept up to date

    def carry_over(self, fresh: FreshBasis, ending: Ending | None, movable: StatusArray) -> None:
        """Keep the last epoch's weights if they still hold. Otherwise begin a framework at this basis."""
        same_columns, self.movable = movable is self.movable, movable
        spoilt = fresh.repaired or not ending or ending.reason in (Reason.INACCURATE, Reason.SINGULAR)
        if ending and ending.weight is not None and same_columns and not spoilt:
            self.weight = ending.weight
            return
        matrix, nonbasic = self.program.matrix, fresh.status != int(BasisStatus.BASIC)
        columns = (nonbasic & movable).nonzero()[0]
        lengths = edge_lengths(matrix, fresh.inverse, columns, BUDGET * matrix.nonzeros)
        self.weight = np.ones(matrix.variables)
        if lengths is None:
            self.reference = nonbasic.astype(np.int8)
        else:
            self.reference = np.ones(matrix.variables, np.int8)
            self.weight[columns] = lengths
