"""The driver's inner states: from a first basis of one LP, under one scaling, to an answer."""

import math
from copy import copy
from dataclasses import replace
from functools import partial

import numpy as np

from asynplex.solver_core.driver import evidence
from asynplex.solver_core.driver.budget import Budget
from asynplex.solver_core.driver.choice import choose_cold, choose_warm
from asynplex.solver_core.driver.dual_method import DualMethod, dual_start
from asynplex.solver_core.driver.epoch import SHORT_RUN, Ending, Epoch, Reason
from asynplex.solver_core.driver.objective_limit import ObjectiveLimit
from asynplex.solver_core.driver.outcome import Outcome, better, optimum
from asynplex.solver_core.driver.primal_method import PrimalMethod
from asynplex.solver_core.driver.states import Move
from asynplex.solver_core.driver.workspace import Workspace
from asynplex.solver_core.numerics.arrays import FloatArray, StatusArray
from asynplex.solver_core.numerics.tolerances import MAGNIFIED_VIOLATION, PERTURBATION, TOLERANCE
from asynplex.solver_core.refinement.relaxation import relaxed
from asynplex.solver_core.simplex.start import Settings
from asynplex.solver_core.status import Status
from asynplex.solver_core.verification.tolerances import Grade, Tolerances

NEEDS_INVERT = Reason.INACCURATE, Reason.SINGULAR, Reason.LOST  # after these, no earlier factors are reused


class Attempt:
    """One attempt to solve a workspace's LP. `status` is its latest basis, and `best` the best answer so far.

    `dual` is the dual method while that is running, and otherwise None. An answer for a reduced LP needs
    only ordinary accuracy, since it is checked again after postsolve.
    """

    def __init__(self, workspace: Workspace, settings: Settings, budget: Budget, is_reduced: bool) -> None:
        self.workspace, self.settings, self.budget, self.is_reduced = workspace, settings, budget, is_reduced
        self.limits = Tolerances.of(settings.tolerance)
        self.primal = PrimalMethod(workspace, settings)
        self.best: Outcome | None = None
        self.dual: DualMethod | None = None
        self.row_weight: FloatArray | None = None  # the dual method's, while they hold
        self.may_use_dual = False  # whether the next review is to consider a clean-up by the dual method
        self.inexact = False, False  # whether refinement is to magnify the primal side, and the dual side
        self.has_poor_scaling = False  # whether the last answer was far off, but passed in scaled units
        self.iterations, self.work, self.turn_ends = 0, 0.0, math.inf
        self.refined_at = -1  # the iterations before the latest round of refinement

    def begin(self, status: StatusArray | None, method: str, is_given: bool = False) -> Move:
        """From this basis, or else from one that suits the method."""
        workspace, self.status, self.primal.is_cold = self.workspace, status, status is None
        settings = self.settings if method == self.settings.method else self.settings._replace(method=method)
        if status is None:
            self.dual = choose_cold(workspace, settings)
        else:
            workspace.factorise(workspace.huge.placed(status), quick=True)
            self.dual = choose_warm(workspace, settings, self.row_weight, is_given)
        self.status = workspace.basis.status
        return Move.STARTS_DUAL if self.dual else Move.STARTS_PRIMAL

    @property
    def method(self) -> str:
        return "dual" if self.dual else "primal"

    @property
    def is_feasible(self) -> bool:
        return self.workspace.is_at(self.status) and not self.workspace.infeasibility()

    def by_other_method(self, status: StatusArray | None = None) -> "Attempt":
        """A new attempt by the other method."""
        other = Attempt(copy(self.workspace), self.settings, self.budget, self.is_reduced)
        other.begin(status, "primal" if self.dual else "dual", is_given=True)
        return other

    def violations(self) -> int:
        """A rough count of the pivots that are still needed: the primal and the dual infeasibilities."""
        start, basis = dual_start(self.workspace, self.settings), self.workspace.basis
        attractive = min(start.wrong_signs, self.workspace.program.rows) + (0 if self.dual else start.flips)
        return basis.infeasibilities(self.settings.primal_tolerance) + attractive

    def work_to_come(self) -> float:
        """A low guess: one pivot for each violation, at the latest epoch's cost."""
        return (
            self.violations() * self.ending.work / max(self.ending.iterations, 1) if self.iterations else 0.0
        )

    def epoch(self, work: float, limit: ObjectiveLimit | None, reason: str | None) -> Epoch:
        # An epoch far longer than any solve should be is cycling, and a new perturbation ends that.
        iterations = min(self.budget.iterations_left, 1000.0 + 20.0 * len(self.workspace.program.lower))
        work = min(work, self.budget.work_left, self.turn_ends - self.work)
        start = (self.dual or self.primal).start(iterations, work)
        if limit is not None:
            gain = limit.gain_allowed(self.workspace, start)
            start = replace(start, settings=start.settings._replace(gain_limit=gain))
        return Epoch(self.workspace.working, start, *self.workspace.objective_units(), reason)

    def note_ending(self, ending: Ending) -> Move:
        self.ending, self.status, huge = ending, ending.status, self.workspace.huge
        if self.dual and self.dual.phase_one and huge.may_exist:
            self.status = huge.moved(ending.status, huge.occupied(ending.status))
        work = ending.work + self.workspace.round_work
        self.iterations, self.work = self.iterations + ending.iterations, self.work + work
        self.budget.charge(ending.iterations, work)
        return Move.EPOCH_ENDED

    def refactorise(self, _: Move) -> Move:
        workspace, budget, ending, dual = self.workspace, self.budget, self.ending, self.dual
        is_quick = dual is not None and (dual.phase_one or ending.iterations <= SHORT_RUN)
        assert self.status is not None
        workspace.factorise(self.status, is_quick and ending.reason not in NEEDS_INVERT)
        self.status = workspace.basis.status
        if dual:
            budget.note_merit("dual", (dual.phase_one, -workspace.objective()))
            dual.note(ending)
        else:
            budget.note_merit("primal", (workspace.infeasibility(), workspace.objective()))
            self.primal.note(ending, is_stalled=budget.stalled_rounds > 0)
            self.row_weight = None if ending.iterations else self.row_weight
            self.may_use_dual = ending.reason is Reason.EXHAUSTED and not self.primal.is_sifting
        if ending.reason is Reason.STOPPED:
            return Move.STOPPED
        if self.has_poor_scaling and ending.reason in (Reason.INACCURATE, Reason.SINGULAR):
            return Move.POOR_SCALING
        if dual and ending.reason is Reason.LIMIT and budget.iterations_left <= 0:
            return Move.ITERATION_LIMIT  # while it is still the dual method, for its bound and to resume it
        return Move.SEEMS_PAST_LIMIT if ending.reason is Reason.OBJECTIVE_LIMIT else Move.REFACTORISED

    def review(self, _: Move) -> Move:
        workspace = self.workspace
        if dual := self.dual:
            if dual.goes_on():
                return Move.DUAL_UNFINISHED
            ending, self.dual, self.row_weight = self.ending, None, dual.weight
            self.primal.ending, self.primal.is_cold = None, False
            if ending.reason is Reason.DUAL_RAY and self.sides()[ending.column]:
                return Move.DUAL_RAY
            if ending.reason is Reason.EXHAUSTED:
                self.may_use_dual = ending.iterations > 0 and not self.budget.stalled_rounds
                if (
                    not (ending.iterations or ending.rejected)
                    and 0.0 < workspace.infeasibility() < MAGNIFIED_VIOLATION
                ):
                    return Move.NOT_CONVERGING
                # After a long run the perturbation has often left wrong signs, which a review finds cheaply.
                is_short = ending.iterations <= SHORT_RUN and workspace.is_unmodified and not self.is_reduced
                if is_short or ending.rejected:
                    return Move.DUAL_FINISHED
        if self.may_use_dual and self.primal.can_perturb_less:
            self.dual = choose_warm(workspace, self.primal.settings, self.row_weight)
        self.may_use_dual = False
        return Move.DUAL_CLEAN_UP if self.dual else self.primal.review()

    def check_optimum(self, cause: Move) -> Move:
        workspace, self.inexact = self.workspace, (True, True)
        if self.is_reduced and cause is Move.SEEMS_OPTIMAL:
            self.best = Outcome(Status.OPTIMAL, workspace.vertex(self.primal.reduced), True)
            return Move.REDUCED_SOLVED
        is_quick = cause is Move.DUAL_FINISHED
        check = evidence.best_optimum(workspace.program, workspace.solution, self.limits, is_quick)
        answer = optimum(workspace.basis.status, check)
        if (status := workspace.huge.without_idle(workspace.solution)) is not None:
            self.best = better(self.best, replace(answer, grade=min(answer.grade, Grade.FULL)))
            self.status, self.primal.ending = status, None
            workspace.factorise(status)
            return Move.OFF_HUGE_BOUNDS
        if move := self.keep_if_best(answer):
            return move
        if self.has_poor_scaling and not check.grade:  # a round of refinement has not made up for it
            return Move.POOR_SCALING
        if is_quick:
            return Move.CLAIM_UNPROVED
        self.has_poor_scaling = check.primal.mixed > max(self.limits.scaled, 1e3 * check.primal.scaled)
        if check.is_primal_exact != check.is_dual_exact:
            self.inexact = not check.is_primal_exact, not check.is_dual_exact
        return Move.NEEDS_DIGITS if cause is Move.NOT_CONVERGING else Move.INEXACT

    def check_infeasible(self, cause: Move) -> Move:
        workspace, sides, self.inexact = self.workspace, self.sides(), (False, False)
        if cause is Move.DUAL_RAY:
            sides *= np.arange(len(sides)) == self.ending.column
        vertex = workspace.vertex()
        proof, y = evidence.best_farkas(workspace.program, workspace.solution, sides, vertex, self.limits)
        if proof and (move := self.keep_if_best(evidence.infeasible(vertex, proof))):
            return move
        if workspace.magnification is None:
            self.may_use_dual = cause is Move.DUAL_RAY
            return Move.NEEDS_DIGITS
        shortfall = float(np.abs(sides) @ workspace.magnification.violation)
        relax = partial(relaxed, workspace.program, workspace.solution, y, shortfall, self.limits)
        # Without a Farkas vector, smaller gains may yet lead to a feasible point, so they are tried first.
        program = relax(only_rounding=proof is None or proof.margin < -self.limits.rounding * proof.terms)
        if cause is Move.DUAL_RAY and (program is None or workspace.magnification.primal > 1.0):
            return Move.CLAIM_UNPROVED  # phase 1 deals with all such rows at once
        if program is None and self.primal.tighten():
            return Move.CLAIM_UNPROVED
        if (program := program or relax(only_rounding=False)) is None:
            return Move.NO_FARKAS_VECTOR
        workspace.relax(program)
        return Move.RELAXED

    def check_unbounded(self, _: Move) -> Move:
        workspace, variable, vertex = self.workspace, self.ending.column, self.workspace.vertex()
        step = -np.sign(self.primal.reduced[variable])
        proof = evidence.best_ray(workspace.program, workspace.solution, variable, step, vertex, self.limits)
        answer = proof and evidence.unbounded(
            workspace.program, workspace.solution, vertex, proof, self.limits
        )
        if answer and (move := self.keep_if_best(answer)):
            return move
        if proof is None or (answer and answer.grade is proof.grade is Grade.SCALED):
            self.primal.false_rays.append(variable)  # a rate that the actors took for zero blocks it
            return Move.CLAIM_UNPROVED
        self.inexact = proof.grade >= Grade.SCALED, False
        if proof.grade >= Grade.SCALED:
            return Move.INEXACT
        if workspace.magnification is None:
            return Move.NEEDS_DIGITS
        workspace.magnification.ignored_gain[variable] = 2.0 * workspace.magnification.gain[variable]
        return Move.RELAXED

    def refine(self, cause: Move) -> Move:
        workspace, budget, self.turn_ends = self.workspace, self.budget, math.inf
        budget.charge(0, 3.0 * workspace.round_work)
        budget.stalled_rounds += 1
        magnification = workspace.magnification or workspace.magnify()
        if magnification.increase(*self.inexact):
            budget.reset_progress()
        elif cause is Move.INEXACT and (
            self.refined_at == self.iterations or not magnification.shows_violations
        ):
            return Move.NOTHING_TO_MAGNIFY
        self.refined_at = self.iterations
        workspace.magnify()
        # The basis is all but optimal, so the costs have nothing to add to phase 1.
        settings = self.primal.settings._replace(cost_weight=0.0, perturbation=PERTURBATION)
        self.primal = PrimalMethod(workspace, settings)
        self.may_use_dual |= self.inexact[0] or cause is Move.RELAXED
        return Move.MAGNIFIED

    def sides(self) -> FloatArray:
        return self.workspace.basis.sides(self.settings.primal_tolerance)

    def keep_if_best(self, answer: Outcome) -> Move | None:
        """Keep an answer if it is the best so far. None if it is worth looking for a better one."""
        self.turn_ends = math.inf
        if self.is_reduced:
            self.best = answer if answer.grade >= Grade.SCALED else None
            return Move.REDUCED_SOLVED if self.best else None
        self.best = better(self.best, answer)
        tolerance_ratio = max(self.limits.relative / TOLERANCE, 1.0)
        enough = Grade.FULL if answer.has_converged and tolerance_ratio > 1.0 else Grade.EXACT
        if answer.grade >= enough:
            return Move.PROVED
        if answer.grade >= Grade.SCALED:
            self.budget.limit_polishing(answer.has_converged, tolerance_ratio, self.workspace.round_work)
        return None
