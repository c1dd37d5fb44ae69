"""Steepest edge's reference framework and weights, from one epoch to the next."""

import numpy as np

from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.program import LinearProgram
from asynplex.solver_core.strategy.epoch import Ending, Reason
from asynplex.solver_core.strategy.fresh import FreshBasis


class Framework:
    def __init__(self, program: LinearProgram) -> None:
        self.program = program
        self.reference = np.ones(len(program.lower), np.int8)
        self.weight = np.ones(len(program.lower))

    def carry_over(self, fresh: FreshBasis, ending: Ending | None) -> None:
        """Keep the last epoch's weights if they still hold. Otherwise begin a framework at this basis."""
        program = self.program
        if (
            ending
            and ending.weight is not None
            and ending.reason is not Reason.INACCURATE
            and not fresh.repaired
        ):
            self.weight = ending.weight
            return
        self.weight = np.ones(len(program.lower))
        if (fresh.basic >= program.columns).all():
            # At the logical basis the edges are the columns themselves, so their true lengths are free.
            self.reference = np.ones(len(program.lower), np.int8)
            column_of = np.repeat(np.arange(program.columns), np.diff(program.start))
            self.weight[: program.columns] += np.bincount(column_of, program.value**2, program.columns)
        else:
            self.reference = (fresh.status != BasisStatus.BASIC).astype(np.int8)
