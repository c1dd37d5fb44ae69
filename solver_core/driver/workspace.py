"""One LP under one scaling, with its latest basis factorised."""

import time
from dataclasses import replace

import numpy as np

from asynplex.solver_core.driver.huge_bounds import HugeBounds
from asynplex.solver_core.factor.factorised_basis import FactorisedBasis
from asynplex.solver_core.factor.invert import Inverter
from asynplex.solver_core.form.scaling import Scaled
from asynplex.solver_core.form.standard import LinearProgram, Vertex
from asynplex.solver_core.form.vectors import product
from asynplex.solver_core.numerics.arrays import FloatArray, StatusArray
from asynplex.solver_core.numerics.tolerances import PRIMAL
from asynplex.solver_core.refinement.basic_solution import BasicSolution
from asynplex.solver_core.refinement.magnification import Magnification
from asynplex.solver_core.simplex.fresh import FreshBasis
from asynplex.solver_core.threads.stop_flag import StopFlag, Stopped

# For the INVERT that finds the point of a stopped solve: seconds, and a share of those used so far.
FINAL_INVERT_TIME = 0.2, 0.05


class Workspace:
    """The LP that the actors are given, `working`, and its latest `basis`.

    `working` is the scaled LP. Once refinement has begun, it is that LP magnified around the latest basis.
    `solution` is always in terms of the scaled LP, and answers are verified on `program`.
    """

    def __init__(
        self, program: LinearProgram, scaled: Scaled, stop: StopFlag, known: FactorisedBasis | None = None
    ) -> None:
        self.program, self.scaled, self.working, self.known = program, scaled, scaled.program, known
        self.inverter, self.began = Inverter(scaled.program.matrix, stop), time.monotonic()
        self.huge = HugeBounds(scaled.program, scaled.unit)
        self.magnification: Magnification | None = None
        # What it costs to refactorise and check a basis, in the kernels' units of work.
        self.round_work = 3e5 + 40.0 * (len(program.value) + len(program.lower))

    def factorise(self, status: StatusArray, quick: bool = False) -> None:
        """Make this the latest basis. Raises `Stopped` if the solve is stopped and this would take long."""
        program = self.scaled.program
        try:
            basis = FreshBasis(program, self.inverter, status, quick, self.known)
        except Stopped:
            now = time.monotonic()
            self.inverter = Inverter(
                program.matrix,
                StopFlag(now + FINAL_INVERT_TIME[0] + FINAL_INVERT_TIME[1] * (now - self.began)),
            )
            basis = FreshBasis(program, self.inverter, status, quick, self.known)
        self.basis, self.known, self.solution = basis, basis.known, BasicSolution(self.scaled, basis)
        if self.magnification is not None:
            self.magnify()

    def magnify(self) -> Magnification:
        """Centre the working LP on the latest basis."""
        self.magnification = self.magnification or Magnification(len(self.program.lower))
        self.working = self.magnification.centred(self.solution)
        known = self.solution.basis.known._replace(value=None, prices=None)
        self.basis = FreshBasis(self.working, self.inverter, self.basis.status, True, known)
        return self.magnification

    def relax(self, relaxed: LinearProgram) -> None:
        self.scaled = replace(self.scaled, program=relaxed)
        self.factorise(self.basis.status)

    @property
    def is_unmodified(self) -> bool:
        """Whether the dual method sees the scaled LP just as it is."""
        return self.magnification is None and not self.huge.may_exist

    def is_at(self, status: StatusArray | None) -> bool:
        return status is not None and hasattr(self, "basis") and np.array_equal(self.basis.status, status)

    def factors(self, optimum: Vertex | None) -> FactorisedBasis | None:
        """The factors of the latest basis, for a re-solve.

        If it is a proved optimum, the re-solve can use its prices too.
        """
        if optimum is None or self.known is None or self.magnification is not None:
            return self.known
        scaled, (factors, basic, etas, value, _) = self.scaled, self.known
        reduced = product(optimum.reduced_cost, scaled.unit, 1.0 / scaled.cost_unit)
        return FactorisedBasis(factors, basic, etas, value, (scaled.program.cost_by_variable, reduced))

    def infeasibility(self) -> float:
        return self.basis.infeasibility(PRIMAL)

    def ordinary_bounds(self) -> LinearProgram:
        """The working LP without its huge bounds."""
        huge = self.huge if self.magnification is None else HugeBounds(self.working, self.scaled.unit)
        return huge.without

    def objective(self) -> float:
        """At the latest basis, in scaled units."""
        return self.solution.basis.objective(self.scaled.program.cost_by_variable)

    def objective_units(self) -> tuple[float, float]:
        """A true objective is the second of these, plus the first times one of the working LP's."""
        unit, offset, factors = self.scaled.cost_unit, self.program.offset, self.magnification
        if factors is None:
            return unit, offset
        return unit / (factors.primal * factors.dual), offset + unit * self.objective()

    def vertex(self, reduced: FloatArray | None = None) -> Vertex:
        """The latest basis in the caller's units, unrefined. `reduced` is the working LP's, if at hand."""
        basis = self.solution.basis
        if reduced is None or self.magnification is not None:
            reduced = basis.reduced_costs(self.scaled.program.cost_by_variable)
        return self.scaled.unscale(Vertex(basis.status, basis.value, reduced))
