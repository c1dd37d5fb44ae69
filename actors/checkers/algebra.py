"""Invariants of the numbers. An actor's solves are believed only if they fit the path's basis."""

from collections import defaultdict
from typing import Any, cast

import numpy as np

from asynplex.actors.checkers.checker import Checker, Follower, Scene
from asynplex.actors.roles.messages import BasisChanged, NewFactors
from asynplex.actors.roles.peer import Peer
from asynplex.actors.runtime import Address, Message
from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.dual.iterate import DualIterate
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.primal.iterate import Iterate
from asynplex.solver_core.simplex.attraction import gains
from asynplex.solver_core.simplex.state import SimplexState

RESIDUAL = 1e-6  # of B x = b, relative to the largest of its terms; a wrong basis leaves about 1
DRIFT = 1e-5  # of a reduced cost or a shifted cost in the dual method; a wrong step leaves far more
ROUNDING = 1e-11  # of a reduced cost, relative to the sum of its terms' sizes


class Algebra(Checker):
    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        program = scene.program
        rows = np.arange(program.rows)
        self.start = np.concatenate([program.start, program.start[-1] + 1 + rows])  # of [A  -I]
        self.row = np.concatenate([program.index, rows])
        self.value = np.concatenate([program.value, np.full(program.rows, -1.0)])
        self.variable = np.repeat(np.arange(len(program.lower)), np.diff(self.start))
        self.followers: dict[int, Follower] = defaultdict(lambda: Follower(scene))

    def iterate_of(self, address: Address[Any]) -> SimplexState:
        actor = self.scene.actors[address.number]
        assert isinstance(actor, Peer)
        return actor.iterate

    def solve(self, address: Address[Any], basis: Follower, right: FloatArray) -> FloatArray:
        """B⁻¹ times a vector, by position, from the actor's own factors and etas."""
        solution = self.iterate_of(address).factorisation.solve(right)
        by_variable = np.zeros(len(basis.status))
        by_variable[basis.basic] = solution
        terms = self.value * by_variable[self.variable]
        residual = np.abs(np.bincount(self.row, terms, len(right)) - right).max(initial=0.0)
        if not residual <= RESIDUAL * np.abs(terms).max(initial=0.0):
            self.fail(f"the factors of {address.name} miss basis {basis.number} by {residual:.1e}")
        return solution


class FactorsFit(Algebra):
    """New factors, with the etas kept on top of them, solve the actor's current basis."""

    invariant = "swapped-in factors solve the current basis"

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        self.probe = 2.0 + np.sin(np.arange(scene.program.rows))
        self.swapped: set[int] = set()

    def received(self, address: Address[Any], message: Message) -> None:
        if type(message) is NewFactors:
            self.swapped.add(address.number)

    def worked(self, address: Address[Any], step: str, work: float) -> None:
        if address.number in self.swapped:  # this is the first step to have used them
            self.swapped.remove(address.number)
            self.solve(address, self.followers[address.number].at(self.iterate_of(address).basis), self.probe)


class EntersAttractive(Algebra):
    """A column improves the objective at the very basis that it enters, however stale its price was."""

    invariant = "only attractive columns enter"

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        self.true_cost = scene.program.cost_by_variable

    def sent(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        if type(message) is not BasisChanged or to.number != self.scene.team.selection_manager.number:
            return
        basis, entering = self.followers[sender.number].at(message.basis), message.entering
        entries, column = slice(*self.start[entering : entering + 2]), np.zeros(len(basis.basic))
        column[self.row[entries]] = self.value[entries]
        point = cast(Iterate, self.iterate_of(sender)).point
        cost = point.costs() if point.infeasible else self.true_cost
        terms = cost[basis.basic] * self.solve(sender, basis, column)
        reduced_cost = cost[entering] - terms.sum()
        status = BasisStatus(basis.status[entering])
        gain = {BasisStatus.AT_LOWER: -reduced_cost, BasisStatus.AT_UPPER: reduced_cost}.get(
            status, abs(reduced_cost)
        )
        least = self.scene.start.settings.dual_tolerance / 2 - ROUNDING * np.abs(terms).sum()
        if status is BasisStatus.BASIC or not gain > least:
            self.fail(
                f"{sender.name} brought column {entering}, which is {status.name}, into basis "
                f"{message.basis} with a reduced cost of {reduced_cost:.3g}"
            )


class LeavesInfeasible(Algebra):
    """A variable is past the bound that it leaves for at that very basis, however stale its value was."""

    invariant = "only infeasible rows leave"

    def sent(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        terms = self.scene.start.dual
        if (
            type(message) is not BasisChanged
            or to != self.scene.team.selection_manager
            or message.position < 0
        ):
            return
        assert terms is not None
        basis = self.followers[sender.number].at(message.basis)
        resting = np.where(basis.status == int(BasisStatus.AT_LOWER), terms.lower, 0.0)
        resting = np.where(basis.status == int(BasisStatus.AT_UPPER), terms.upper, resting)
        supply = self.value * resting[self.variable]
        values = self.solve(sender, basis, -np.bincount(self.row, supply, len(basis.basic)).astype(float))
        x, j = values[message.position], message.leaving
        excess = x - terms.upper[j] if message.leaving_status == BasisStatus.AT_UPPER else terms.lower[j] - x
        if not excess > self.scene.start.settings.primal_tolerance / 2 - ROUNDING * np.abs(values).sum():
            self.fail(
                f"{sender.name} took variable {j} out of basis {message.basis} with an excess of {excess:.3g}"
            )


class StaysDualFeasible(Algebra):
    """Every reduced cost has the sign that its bound calls for, and no cost was shifted far for that."""

    invariant = "the duals stay feasible"

    def sent(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        terms = self.scene.start.dual
        if type(message) is not BasisChanged or to != self.scene.team.selection_manager:
            return
        assert terms is not None
        basis = self.followers[sender.number].at(message.basis)
        iterate = cast(DualIterate, self.iterate_of(sender))
        cost = iterate.point.costs()
        products = self.value * iterate.factorisation.solve_transposed(cost[basis.basic])[self.row]
        reduced = cost - np.bincount(self.variable, products, len(cost))
        gain = gains(basis.status, reduced) * (terms.lower < terms.upper)
        error = np.maximum(gain, np.abs(cost - terms.cost))
        error /= 1.0 + np.bincount(self.variable, np.abs(products), len(cost))
        if not error.max() <= DRIFT:
            j = error.argmax()
            self.fail(f"{sender.name} has variable {j} {error[j]:.3g} the wrong way at basis {message.basis}")
