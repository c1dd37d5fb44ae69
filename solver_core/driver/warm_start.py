"""A warm start: the scaling, factors and weights that one solve leaves for the next. It never changes."""

from dataclasses import replace

from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.driver.edge_weights import row_weights
from asynplex.solver_core.driver.workspace import Workspace
from asynplex.solver_core.factor.factorised_basis import FactorisedBasis
from asynplex.solver_core.form.records import record
from asynplex.solver_core.form.scaling import Scaled, after_edits, in_units, scale
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.form.vectors import differences, gathered, renumbered_basis
from asynplex.solver_core.numerics.arrays import FloatArray, IndexArray, StatusArray
from asynplex.solver_core.threads.stop_flag import StopFlag

FEW = 0.1  # the share of the costs or bounds that may change, and still leave their units fit for them


@record
class WarmStart:
    """The scaling of a matrix, with a `known` basis's factors and, by variable, the `weight` of its rows.

    A weight of zero is not yet known.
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
            has_same_rows = program.lineage.rows.tobytes() == old.lineage.rows.tobytes()
            return self.after_edits(program, program.lineage.sources(old.lineage), has_same_rows)
        program.share_matrix(old)
        moved = differences(program.lower, old.lower) + differences(program.upper, old.upper)
        if moved <= FEW * len(old.lower) and differences(program.cost, old.cost) <= FEW * len(old.cost):
            return self
        scaled = in_units(program, self.scaled.unit, self.scaled.program.value)
        scaled.program.share_matrix(self.scaled.program)
        return replace(self, program=program, scaled=scaled)

    def after_edits(self, program: LinearProgram, source: IndexArray, has_same_rows: bool) -> "WarmStart":
        """`source` has the old number of each variable of `program`, or -1 if it is new or changed."""
        old, scaled, known = self.program, after_edits(self.scaled, program, source), self.known
        basic = None if known is None else renumbered_basis(known.basic, source, len(old.lower))
        if known is None or basic is None:
            return WarmStart(program, scaled)
        # A row whose logical is basic can come or go, and leave the other rows of B⁻¹ as they were.
        weight = None if self.weight is None else gathered(self.weight, source, 0.0)
        if not has_same_rows:
            return WarmStart(program, scaled, None, weight)
        return WarmStart(program, scaled, FactorisedBasis(known.factors, basic, known.etas), weight)

    def first_basis(self, program: LinearProgram, status: StatusArray, stop: StopFlag) -> StatusArray:
        """The given statuses, mended if edits have left too few or too many of them basic."""
        lineage, old = program.lineage, self.program.lineage
        if lineage is old or lineage is None or old is None or self.known is None or self.known.value is None:
            return status
        if status.tobytes().count(BasisStatus.BASIC) == program.rows:
            return status
        from asynplex.solver_core.driver.removals import after_removals

        return after_removals(self.scaled, self.known, program, status, lineage.positions(old), stop)

    def scaling_only(self) -> "WarmStart":
        """The part that is shared by all solves with this matrix."""
        return WarmStart(self.program, self.scaled)

    def scaling(self, program: LinearProgram) -> Scaled:
        if program is self.program:
            return self.scaled
        return self.scaled.with_data_of(program, not differences(program.cost, self.program.cost))


class LazyWarmStart:
    """The warm start of one basis of one LP, computed when it is first needed, since most never are.

    It depends on that LP and basis alone, so it makes no difference which solve needs it first.
    """

    def __init__(self, program: LinearProgram, status: StatusArray) -> None:
        self.program, self.status = program, status
        self.computed: WarmStart | None = None

    def first_basis(self, program: LinearProgram, status: StatusArray, stop: StopFlag) -> StatusArray:
        """Call this after `fitted`."""
        return status if self.computed is None else self.computed.first_basis(program, status, stop)

    def scaling_only(self) -> None:
        """It shares nothing with other solves."""

    def fitted(self, program: LinearProgram, stop: StopFlag) -> WarmStart:
        if self.computed is None:
            workspace = Workspace(self.program, scale(self.program), stop)
            workspace.factorise(self.status, quick=True)
            self.computed = WarmStart(
                self.program, workspace.scaled, workspace.known, row_weights(workspace.basis)
            )
        return self.computed.fitted(program, stop)
