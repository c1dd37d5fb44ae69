"""A warm start: the scaling, factors and weights that one solve leaves for the next. It never changes."""

from dataclasses import dataclass, replace

import numpy as np

from asynplex.solver_core.driver.edge_weights import row_weights
from asynplex.solver_core.driver.workspace import Workspace
from asynplex.solver_core.factor.factorised_basis import FactorisedBasis
from asynplex.solver_core.form.scaling import Scaled, grown, in_units, scale
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.numerics.arrays import FloatArray, StatusArray
from asynplex.solver_core.threads.stop_flag import StopFlag

FEW = 0.1  # the share of the costs or bounds that may change, and still leave their units fit for them


@dataclass(frozen=True, eq=False, repr=False)
class WarmStart:
    """The scaling of a matrix, with a `known` basis's factors and, by variable, the `weight` of its rows.

    `program` and `scaled` are of the first problem to have this matrix, and serve all that follow.
    """

    program: LinearProgram
    scaled: Scaled
    known: FactorisedBasis | None = None
    weight: FloatArray | None = None

    def fitted(self, program: LinearProgram, stop: StopFlag) -> "WarmStart":
        """What still holds for an LP whose matrix is this one's, or has grown from it."""
        old = self.program
        if (program.rows, program.columns) == (old.rows, old.columns):
            program.share_matrix(old)
            moved = np.count_nonzero(program.lower != old.lower) + np.count_nonzero(
                program.upper != old.upper
            )
            if (
                moved <= FEW * len(old.lower)
                and np.count_nonzero(program.cost != old.cost) <= FEW * old.columns
            ):
                return self
            scaled = in_units(program, self.scaled.unit, self.scaled.program.value)
            scaled.program.share_matrix(self.scaled.program)
            return replace(self, program=program, scaled=scaled)

        added, weight = program.columns - old.columns, self.weight
        if weight is not None:
            # A new row's logical is basic, which leaves the other rows of B⁻¹ as they were.
            new_rows = np.ones(program.rows - old.rows)
            weight = np.concatenate([weight[: old.columns], np.ones(added), weight[old.columns :], new_rows])
        scaled = grown(self.scaled, program)
        if self.known is None or program.rows > old.rows:
            return WarmStart(program, scaled, weight=weight)
        basic = np.where(self.known.basic < old.columns, self.known.basic, self.known.basic + added)
        return WarmStart(program, scaled, FactorisedBasis(self.known.factors, basic, self.known.etas), weight)

    def scaling(self, program: LinearProgram) -> Scaled:
        return self.scaled if program is self.program else self.scaled.with_data_of(program)


class LazyWarmStart:
    """The warm start of one basis of one LP, computed when it is first needed, since most never are.

    It depends on that LP and basis alone, so it makes no difference which solve needs it first.
    """

    def __init__(self, program: LinearProgram, status: StatusArray) -> None:
        self.program, self.status = program, status
        self.computed: WarmStart | None = None

    def fitted(self, program: LinearProgram, stop: StopFlag) -> WarmStart:
        if self.computed is None:
            workspace = Workspace(self.program, scale(self.program), stop)
            workspace.factorise(self.status, quick=True)
            self.computed = WarmStart(
                self.program, workspace.scaled, workspace.known, row_weights(workspace.basis)
            )
        return self.computed.fitted(program, stop)
