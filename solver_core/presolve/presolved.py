"""The interface of presolve and postsolve, which takes and returns NumPy arrays."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.factor.factorisation import BasisFactorisation
from asynplex.solver_core.factor.invert import Inverter
from asynplex.solver_core.form.standard import LinearProgram, Vertex
from asynplex.solver_core.numerics.arrays import FloatArray, IndexArray
from asynplex.solver_core.presolve.driver import reduce, undo
from asynplex.solver_core.presolve.model import Model
from asynplex.solver_core.presolve.postsolve_stack import Postsolve, PostsolveStack
from asynplex.solver_core.presolve.rules.added_bounds import add_implied_bounds, count_dual_infeasible
from asynplex.solver_core.threads.stop_flag import StopFlag

BASIC, AT_LOWER, AT_UPPER = int(BasisStatus.BASIC), int(BasisStatus.AT_LOWER), int(BasisStatus.AT_UPPER)


def presolve(
    program: LinearProgram,
    stop: StopFlag | None = None,
    is_for_dual: Callable[[LinearProgram], bool] = lambda _: True,
    on_conflict: Callable[[FloatArray], object] | None = None,
) -> Presolved | None:
    """Reduce a program, with the GIL released.

    None means that the original is the one to solve: nothing could be removed, it is infeasible, or `stop`
    was set. If it is infeasible, `on_conflict` is given a Farkas vector, which the caller must verify.
    Implied bounds are added to columns only if `is_for_dual` says that the dual method would solve the
    reduced program without them.
    """
    model = Model(program, stop or StopFlag())
    if not reduce(model):
        if on_conflict is not None and model.infeasible and (farkas := model.export_farkas()).any():
            on_conflict(proof_of_conflict(program, model, farkas))
        return None
    kept, plain = export_program(model)
    reduced, lower, upper = plain, plain.lower, plain.upper
    if count_dual_infeasible(model) and is_for_dual(plain) and add_implied_bounds(model):
        _, added_lower, added_upper, _ = model.export_vectors()
        cost = plain.cost_by_variable
        reduced = replace(
            plain,
            lower=np.where(cost > 0, added_lower, lower),
            upper=np.where(cost < 0, added_upper, upper),
        )
        reduced.share_matrix(plain)
    return Presolved(program, reduced, kept, model.stack, (lower, upper))


def export_program(model: Model) -> tuple[IndexArray, LinearProgram]:
    """The variables that are left, and the program over them."""
    kept, start, index, value = model.export()
    cost, lower, upper, offset = model.export_vectors()
    return kept, LinearProgram(cost, start, index, value, lower, upper, offset)


def proof_of_conflict(program: LinearProgram, model: Model, farkas: FloatArray) -> FloatArray:
    kept, left = export_program(model)
    y = farkas[left.columns :]
    return Presolved(program, left, kept, model.stack, (left.lower, left.upper)).postsolve_farkas(y)


class Presolved:
    """A reduced program, which may be empty, with the means to postsolve it. No method changes it."""

    def __init__(
        self,
        original: LinearProgram,
        reduced: LinearProgram,
        kept: IndexArray,
        stack: PostsolveStack,
        own_bounds: tuple[FloatArray, FloatArray],
    ) -> None:
        self.original = original
        self.reduced = reduced
        self._kept = kept
        self._stack = stack
        self._own_bounds = own_bounds  # lower and upper, without the implied ones that were added

    @property
    def steps(self) -> dict[str, int]:
        """How many steps of each kind were taken."""
        return self._stack.step_counts()

    def without_added_bounds(self) -> LinearProgram:
        """The reduced program with no implied bounds added, which help only the dual simplex method."""
        lower, upper = self._own_bounds
        if lower is self.reduced.lower:
            return self.reduced
        plain = replace(self.reduced, lower=lower, upper=upper)
        plain.share_matrix(self.reduced)
        return plain

    def postsolve(self, vertex: Vertex) -> Vertex:
        """Turn any basis of the reduced program into one of the original, optimal if the first was."""
        basics = np.count_nonzero(vertex.status == BASIC)
        if basics != self.reduced.rows:
            raise ValueError(f"the basis has {basics} basic variables for {self.reduced.rows} rows")
        result = self._undo_all(self._off_added_bounds(vertex), cost_weight=1.0, bound_weight=1.0)
        np.copyto(result.value, self.original.lower, where=result.status == AT_LOWER)
        np.copyto(result.value, self.original.upper, where=result.status == AT_UPPER)
        return result

    def postsolve_ray(self, ray: FloatArray) -> FloatArray:
        """Turn an improving direction over the reduced program's columns into one over the original's."""
        reduced = self.reduced
        terms = reduced.value * np.repeat(ray, np.diff(reduced.start))
        value = np.concatenate([ray, np.bincount(reduced.index, terms, reduced.rows)], dtype=np.float64)
        vertex = Vertex(np.full(len(value), BASIC, np.int8), value, np.zeros(len(value)))
        return self._undo_all(vertex, cost_weight=0.0, bound_weight=0.0).value[: self.original.columns]

    def postsolve_farkas(self, multipliers: FloatArray) -> FloatArray:
        """Turn row multipliers that prove the reduced program infeasible into ones for the original.

        The largest `y @ A @ x` over the column bounds is below the smallest `y @ r` over the row bounds.
        """
        reduced = self.reduced
        column_of = np.repeat(np.arange(reduced.columns), np.diff(reduced.start))
        products = np.bincount(column_of, reduced.value * multipliers[reduced.index], reduced.columns)
        reduced_cost = np.concatenate([-products, multipliers], dtype=np.float64)
        status = np.select([reduced_cost > 0, reduced_cost < 0], [AT_LOWER, AT_UPPER], BASIC)
        vertex = Vertex(status.astype(np.int8), np.zeros(len(status)), reduced_cost)
        return self._undo_all(vertex, cost_weight=0.0, bound_weight=0.0).reduced_cost[self.original.columns :]

    def _off_added_bounds(self, vertex: Vertex) -> Vertex:
        """Move any nonbasic column from an added bound to its own. Only an infeasible vertex has one."""
        lower, upper = self._own_bounds
        if lower is self.reduced.lower or len(vertex.status) != len(lower):  # `load` reports that
            return vertex
        rises = (vertex.status == AT_LOWER) & (lower == -np.inf)
        falls = (vertex.status == AT_UPPER) & (upper == np.inf)
        if not (rises.any() or falls.any()):
            return vertex
        status = np.select([rises, falls], [AT_UPPER, AT_LOWER], vertex.status).astype(np.int8)
        value = np.select([rises, falls], [upper, lower], vertex.value)
        matrix, basic = self.reduced.matrix, np.flatnonzero(status == BASIC).astype(np.int32)
        if (factors := Inverter(matrix).factorise(basic)) is not None:
            value[basic] -= BasisFactorisation(factors).solve(matrix.times(value))
        return Vertex(status, value, vertex.reduced_cost)

    def _undo_all(self, vertex: Vertex, cost_weight: float, bound_weight: float) -> Vertex:
        postsolve = Postsolve(self._stack, len(self.original.lower), cost_weight, bound_weight)
        postsolve.load(vertex, self._kept, (self.reduced.lower == self.reduced.upper).view(np.int8))
        undo(postsolve)
        return Vertex(*postsolve.export())
