"""The points, duals and rays that one basis gives, to about 32 digits and in the caller's units."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from asynplex.solver_core.form.records import cached
from asynplex.solver_core.form.scaling import Scaled
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.numerics.tolerances import ZERO_SHARES
from asynplex.solver_core.refinement.refined_vector import RefinedVector, corrected_duals, corrected_values
from asynplex.solver_core.simplex.fresh import FreshBasis
from asynplex.solver_core.verification.optimality import Extended


class Ray(NamedTuple):
    """The versions of a ray, and how far a relative change of the data moves each of its entries."""

    versions: list[FloatArray]
    sensitivity: FloatArray


class BasicSolution:
    """The solution of a basis of `scaled.program`.

    It is not known which tiny items are zeros. So each method yields a few versions, from the one with most
    zeros to the one with fewest, and any that passes verification is a proof.
    """

    def __init__(self, scaled: Scaled, basis: FreshBasis) -> None:
        self.scaled = scaled
        self.basis = basis

    @cached
    def values(self) -> RefinedVector:
        return RefinedVector(self.basis, self.basis.value)

    @cached
    def duals(self) -> RefinedVector:
        return RefinedVector(self.basis, self.scaled.program.cost_by_variable, transposed=True)

    def points(self) -> Iterator[Extended]:
        return (self.values.cleaned(share, self.scaled.unit) for share in ZERO_SHARES)

    def corrected(self) -> tuple[Extended, Extended]:
        """A point and duals from a single pass of refinement, which is nearly always enough."""
        scaled, basis = self.scaled, self.basis
        duals = corrected_duals(basis, scaled.program.cost_by_variable, scaled.unit, scaled.cost_unit)
        return corrected_values(basis, scaled.unit), duals

    def points_with_duals(self) -> Iterator[tuple[Extended, Extended]]:
        dual_unit = self.scaled.cost_unit / self.scaled.unit[self.scaled.program.columns :]
        return product(self.points(), [self.duals.cleaned(share, dual_unit) for share in ZERO_SHARES])

    def farkas_vector(self, sides: FloatArray) -> Ray:
        """The duals of phase 1, whose costs `sides` are 1 or -1 for the variables above or below their
        bounds.
        """
        row_unit = self.scaled.unit[self.scaled.program.columns :]
        return as_ray(RefinedVector(self.basis, sides, transposed=True), 1.0 / row_unit)

    def direction(self, variable: int, step: float) -> Ray:
        """How the columns move as this nonbasic variable moves by `step`."""
        column_unit = self.scaled.unit[: self.scaled.program.columns]
        return as_ray(RefinedVector(self.basis, self.basis.edge(variable, step)), column_unit)


def as_ray(vector: RefinedVector, unit: FloatArray) -> Ray:
    """From the first items of a scaled vector.

    No entry counts as more sensitive than the largest is large.
    """
    versions = [vector.cleaned(share)[0][: len(unit)] for share in ZERO_SHARES]
    sensitivity = np.minimum(vector.sensitivities()[: len(unit)], np.abs(versions[-1]).max(initial=0.0))
    return Ray([version * unit for version in versions], sensitivity * unit)
