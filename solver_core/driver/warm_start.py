"""A warm start: the scaling, factors and weights that one solve leaves for the next. It never changes."""

from dataclasses import dataclass, replace

import numpy as np

from asynplex.solver_core.driver.edge_weights import row_weights
from asynplex.solver_core.driver.workspace import Workspace
from asynplex.solver_core.factor.factorised_basis import FactorisedBasis
from asynplex.solver_core.form.scaling import Scaled, after_edits, in_units, scale
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.numerics.arrays import FloatArray, IndexArray, StatusArray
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
        """What still holds for an LP whose matrix is this one's, or is related to it by edits."""
        old = self.program
        if program.lineage is not old.lineage:
            assert program.lineage is not None and old.lineage is not None
            return self.after_edits(program, program.lineage.sources(old.lineage))
        program.share_matrix(old)
        moved = np.count_nonzero(program.lower != old.lower) + np.count_nonzero(program.upper != old.upper)
        if moved <= FEW * len(old.lower) and np.count_nonzero(program.cost != old.cost) <= FEW * old.columns:
            return self
        scaled = in_units(program, self.scaled.unit, self.scaled.program.value)
        scaled.program.share_matrix(self.scaled.program)
        return replace(self, program=program, scaled=scaled)

    def after_edits(self, program: LinearProgram, source: IndexArray) -> "WarmStart":
        """`source` has the old number of each variable of `program`, or -1 if it is new or changed."""
        old, scaled, known = self.program, after_edits(self.scaled, program, source), self.known
        if known is None:
            return WarmStart(program, scaled)
        target = np.full(len(old.lower) + 1, -1, np.int32)  # the last item is for the sources that are -1
        target[source] = np.arange(len(source))
        basic, lost_rows = target[known.basic], np.count_nonzero(target[old.columns : -1] < 0)
        is_lost = basic < 0
        if np.count_nonzero(is_lost) > lost_rows or (known.basic[is_lost] < old.columns).any():
            return WarmStart(program, scaled)
        # A row whose logical is basic can come or go, and leave the other rows of B⁻¹ as they were.
        is_valid = self.weight is not None and np.count_nonzero(is_lost) == lost_rows
        weight = np.append(self.weight, 1.0)[source] if self.weight is not None and is_valid else None
        if lost_rows or program.rows > old.rows:
            return WarmStart(program, scaled, weight=weight)
        return WarmStart(program, scaled, FactorisedBasis(known.factors, basic, known.etas), weight)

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
