"""Numerical invariants. A solve with an actor's factors is used only if its residual is small."""

from collections import defaultdict
from typing import Any, cast

import numpy as np

from asynplex.actors.checkers.checker import Checker, ObservedEpoch, ReferenceBasis
from asynplex.actors.roles.base_iteration import BaseIterationActor
from asynplex.actors.roles.messages import BasisChanged, NewFactors
from asynplex.actors.runtime import Address, Message
from asynplex.solver_core.basis import BasisStatus
from asynplex.solver_core.dual.iterate import DualIterate
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.primal.iterate import PrimalIterate
from asynplex.solver_core.simplex.dual_infeasibility import dual_infeasibilities
from asynplex.solver_core.simplex.state import SimplexState

MAX_RESIDUAL = 1e-6  # of B x = b, relative to the largest of its terms; a wrong basis leaves about 1
MAX_DUAL_ERROR = 1e-5  # in the dual method's reduced costs and shifts; a wrong step leaves far more
ROUNDING = 1e-11  # of a reduced cost, relative to the sum of its terms' sizes


class NumericChecker(Checker):
    """The base class of the checkers that multiply by the matrix and solve with an actor's factors."""

    def __init__(self, epoch: ObservedEpoch) -> None:
        super().__init__(epoch)
        program = epoch.program
        rows = np.arange(program.rows)
        self.start = np.concatenate([program.start, program.start[-1] + 1 + rows])  # of [A  -I]
        self.row = np.concatenate([program.index, rows])
        self.value = np.concatenate([program.value, np.full(program.rows, -1.0)])
        self.variable = np.repeat(np.arange(len(program.lower)), np.diff(self.start))
        self.references: dict[int, ReferenceBasis] = defaultdict(lambda: ReferenceBasis(epoch))

    def iterate_of(self, address: Address[Any]) -> SimplexState:
        actor = self.epoch.actors[address.number]
        assert isinstance(actor, BaseIterationActor)
        return actor.iterate

    def solve(self, address: Address[Any], basis: ReferenceBasis, right: FloatArray) -> FloatArray:
        """B⁻¹ times a vector, by position, from the actor's own factors and etas."""
        solution = self.iterate_of(address).factorisation.solve(right)
        by_variable = np.zeros(len(basis.status))
        by_variable[basis.basic] = solution
        terms = self.value * by_variable[self.variable]
        residual = np.abs(np.bincount(self.row, terms, len(right)) - right).max(initial=0.0)
        if not residual <= MAX_RESIDUAL * np.abs(terms).max(initial=0.0):
            self.fail(f"the factors of {address.name} miss basis {basis.number} by {residual:.1e}")
        return solution


class FactorsSolveBasis(NumericChecker):
    """This checks that new factors, with the etas kept after them, solve the actor's current basis."""

    invariant = "swapped-in factors solve the current basis"

    def __init__(self, epoch: ObservedEpoch) -> None:
        super().__init__(epoch)
        self.probe = 2.0 + np.sin(np.arange(epoch.program.rows))
        self.installed: set[int] = set()

    def received(self, address: Address[Any], message: Message) -> None:
        if type(message) is NewFactors:
            self.installed.add(address.number)

    def worked(self, address: Address[Any], step: str, work: float) -> None:
        if address.number in self.installed:  # this is the first step to have used them
            self.installed.remove(address.number)
            self.solve(
                address, self.references[address.number].at(self.iterate_of(address).basis), self.probe
            )


class EntersAttractive(NumericChecker):
    """This checks that a column improves the objective at the basis that it enters, however old its price."""

    invariant = "only attractive columns enter"

    def __init__(self, epoch: ObservedEpoch) -> None:
        super().__init__(epoch)
        self.true_cost = epoch.program.cost_by_variable

    def sent(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        if type(message) is not BasisChanged or to.number != self.epoch.config.selection_manager.number:
            return
        basis, entering = self.references[sender.number].at(message.basis), message.entering
        entries, column = slice(*self.start[entering : entering + 2]), np.zeros(len(basis.basic))
        column[self.row[entries]] = self.value[entries]
        point = cast(PrimalIterate, self.iterate_of(sender)).point
        cost = point.costs() if point.infeasible else self.true_cost
        terms = cost[basis.basic] * self.solve(sender, basis, column)
        reduced_cost = cost[entering] - terms.sum()
        status = BasisStatus(basis.status[entering])
        gain = {BasisStatus.AT_LOWER: -reduced_cost, BasisStatus.AT_UPPER: reduced_cost}.get(
            status, abs(reduced_cost)
        )
        least = self.epoch.start.settings.dual_tolerance / 2 - ROUNDING * np.abs(terms).sum()
        if status is BasisStatus.BASIC or not gain > least:
            self.fail(
                f"{sender.name} brought column {entering}, which is {status.name}, into basis "
                f"{message.basis} with a reduced cost of {reduced_cost:.3g}"
            )


class LeavesInfeasible(NumericChecker):
    """This checks that a leaving variable violates its bound at the basis that it leaves."""

    invariant = "only infeasible rows leave"

    def sent(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        terms = self.epoch.start.dual
        if (
            type(message) is not BasisChanged
            or to != self.epoch.config.selection_manager
            or message.position < 0
        ):
            return
        assert terms is not None
        basis = self.references[sender.number].at(message.basis)
        nonbasic = np.where(basis.status == int(BasisStatus.AT_LOWER), terms.lower, 0.0)
        nonbasic = np.where(basis.status == int(BasisStatus.AT_UPPER), terms.upper, nonbasic)
        products = self.value * nonbasic[self.variable]
        values = self.solve(sender, basis, -np.bincount(self.row, products, len(basis.basic)).astype(float))
        x, j = values[message.position], message.leaving
        excess = x - terms.upper[j] if message.leaving_status == BasisStatus.AT_UPPER else terms.lower[j] - x
        if not excess > self.epoch.start.settings.primal_tolerance / 2 - ROUNDING * np.abs(values).sum():
            self.fail(
                f"{sender.name} took variable {j} out of basis {message.basis} with an excess of {excess:.3g}"
            )


class StaysDualFeasible(NumericChecker):
    """This checks that every reduced cost has the sign that its bound needs, with only small cost shifts."""

    invariant = "the duals stay feasible"

    def sent(self, sender: Address[Any], to: Address[Any], message: Message) -> None:
        terms = self.epoch.start.dual
        if type(message) is not BasisChanged or to != self.epoch.config.selection_manager:
            return
        assert terms is not None
        basis = self.references[sender.number].at(message.basis)
        iterate = cast(DualIterate, self.iterate_of(sender))
        cost = iterate.point.costs()
        products = self.value * iterate.factorisation.solve_transposed(cost[basis.basic])[self.row]
        reduced = cost - np.bincount(self.variable, products, len(cost))
        gain = dual_infeasibilities(basis.status, reduced) * (terms.lower < terms.upper)
        error = np.maximum(gain, np.abs(cost - terms.cost))
        error /= 1.0 + np.bincount(self.variable, np.abs(products), len(cost))
        if not error.max() <= MAX_DUAL_ERROR:
            j = error.argmax()
            self.fail(f"{sender.name} has variable {j} {error[j]:.3g} the wrong way at basis {message.basis}")
