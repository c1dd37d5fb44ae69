"""The simplex driver: one state machine that leads from an LP, through the actors' epochs, to a verdict.

Each state is a method that is given the `Move` that led to it, and returns the next. states.py lists them
all. The outer states are here, and those within one attempt are in attempt.py.
"""

import logging
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from asynplex.solver_core.driver import evidence
from asynplex.solver_core.driver.attempt import Attempt
from asynplex.solver_core.driver.barrier_request import BarrierReason, BarrierRequest
from asynplex.solver_core.driver.barrier_schedule import BarrierSchedule
from asynplex.solver_core.driver.budget import Budget
from asynplex.solver_core.driver.choice import takes_dual
from asynplex.solver_core.driver.crash import logical_vertex
from asynplex.solver_core.driver.epoch import Ending, Epoch
from asynplex.solver_core.driver.objective_limit import ObjectiveLimit, proved_bound
from asynplex.solver_core.driver.outcome import Outcome, has_wide_gap, no_verdict
from asynplex.solver_core.driver.states import ASKED_FOR, EXPLAINING, FIRST_BASIS, Move, State
from asynplex.solver_core.driver.suspension import Suspension
from asynplex.solver_core.driver.turns import Turns
from asynplex.solver_core.driver.warm_start import LazyWarmStart, WarmStart
from asynplex.solver_core.driver.workspace import Workspace
from asynplex.solver_core.factor.factorised_basis import FactorisedBasis
from asynplex.solver_core.form.scaling import Scaled, equilibrate, scale
from asynplex.solver_core.form.standard import LinearProgram, Vertex
from asynplex.solver_core.numerics.arrays import FloatArray, StatusArray
from asynplex.solver_core.presolve import Presolved, presolve
from asynplex.solver_core.refinement.relaxation import uncrossed
from asynplex.solver_core.simplex.start import Settings
from asynplex.solver_core.sparse.trimming import give_back_memory
from asynplex.solver_core.status import Status
from asynplex.solver_core.threads.stop_flag import StopFlag, Stopped
from asynplex.solver_core.verification.tolerances import Grade, Tolerances

# Each restart has a scaling, and says whether to drop the basis.
RESTARTS = (equilibrate, False), (scale, True), (equilibrate, True)
SECOND_PATH_WORK = 1e9  # with the barrier method's own work, for a cold start that may improve on its proof
SIMPLEX = State.PRIMAL, State.DUAL  # the states in which the supervisor runs an epoch
NEEDS_BUDGET = {*SIMPLEX, State.REFINE}
STOPS = {
    Move.STOPPED: Status.INTERRUPTED,
    Move.ITERATION_LIMIT: Status.ITERATION_LIMIT,
    Move.OBJECTIVE_LIMIT: Status.OBJECTIVE_LIMIT,
}

log = logging.getLogger("asynplex.driver")


class Driver:
    """Solves one LP.

    Call `advance` with nothing at first, and then with the ending of each epoch it asks for. After a request
    for the barrier method, call it with nothing, once `barrier` has the ending or, in a race, at once.

    A `basis` turns presolve off, and a `warm_start` goes with it. A `suspension` is given in place of both.
    `program` is the LP being solved, the original or the reduced one. `best` is the best answer for the
    original that no running attempt holds.
    """

    def __init__(
        self,
        program: LinearProgram,
        settings: Settings,
        use_presolve: bool = False,
        basis: StatusArray | None = None,
        warm_start: WarmStart | LazyWarmStart | None = None,
        stop: StopFlag | None = None,
        *,
        suspension: Suspension | None = None,
        objective_limit: float = math.inf,
        barrier: BarrierSchedule | None = None,
    ) -> None:
        self.original = self.program = program
        self.settings, self.basis, self.stop = settings, basis, stop or StopFlag()
        self.has_basis = basis is not None or (suspension is not None and suspension.status is not None)
        self.use_presolve = use_presolve and not self.has_basis
        self.presolved: Presolved | None = suspension.presolved if suspension else None
        self.suspension = suspension  # at first the one to resume from, and at last the one to leave
        self.barrier = barrier or BarrierSchedule("never")
        self.has_begun = self.has_crossed_over = False
        self.given = None if basis is None else warm_start or LazyWarmStart(program, basis)
        self.warm_start: WarmStart | None = None  # for the next solve, once this one has ended
        self.limits, self.budget = Tolerances.of(settings.tolerance), Budget(settings.iteration_limit)
        self.scaling: Callable[[LinearProgram], Scaled] = scale
        self.restarts = list(RESTARTS)
        self.attempt: Attempt | None = None
        self.turns: Turns | None = None
        self.best: Outcome | None = None
        self.failure: str | None = None  # why the first attempt on the original failed
        self.objective_limit = ObjectiveLimit(objective_limit) if objective_limit < math.inf else None
        self.bound = -math.inf  # the best lower bound on the optimum that has been found
        self.method: str | None = None  # of the latest epoch
        if suspension is not None:
            self.bound, self.barrier.last_look = suspension.bound, suspension.last_barrier_look

    def advance(self, ending: Ending | None = None) -> Epoch | BarrierRequest | Outcome:
        if self.attempt and ending:
            move = self.attempt.note_ending(ending)
        else:
            move = Move.BARRIER_REPORTED if self.has_begun else Move.SOLVE_BEGINS
        cause, is_logged, self.has_begun = None, log.isEnabledFor(logging.DEBUG), True
        while True:
            if move.state in NEEDS_BUDGET and self.attempt:
                move = self.reason_to_stop(self.attempt, move.state) or move
            state = move.state
            if move in EXPLAINING or (cause is None and move in FIRST_BASIS):
                cause = move
            if is_logged:
                log.debug("%s: %s", state, move.reason)
            try:
                if state in OWN_STATES:
                    move = OWN_STATES[state](self, move)
                elif state in ATTEMPT_STATES:
                    move = ATTEMPT_STATES[state](self.attempt, move)
                else:
                    break
            except Stopped:
                move = Move.STOPPED
        if state in SIMPLEX and self.attempt:
            cause, self.method = cause or (None if state == self.method else move), state
            work = self.barrier.due - self.budget.work
            is_forced = state == self.settings.method and cause in FIRST_BASIS
            reason = ASKED_FOR if is_forced else cause.reason if cause else None
            return self.attempt.epoch(work, self.objective_limit, reason)
        if state is State.BARRIER:
            return self.barrier.request(move, self.plain()[1], self.program.offset)
        return self.outcome

    def reason_to_stop(self, attempt: Attempt, state: State) -> Move | None:
        """Why the solve may not spend any more on this attempt."""
        if self.budget.is_exhausted:
            return Move.OUT_OF_BUDGET
        if state is State.REFINE:
            return Move.STOPPED if self.stop.is_set() else None
        if self.budget.iterations_left <= 0:
            return Move.ITERATION_LIMIT
        if self.budget.work >= self.barrier.due:
            return Move.BARRIER_DUE
        return Move.TURN_ENDED if attempt.work >= attempt.turn_ends else None

    def presolve(self, _: Move) -> Move:
        conflicts: list[FloatArray] = []
        if self.use_presolve and self.presolved is None:
            self.presolved = presolve(self.original, self.stop, self.is_for_dual, conflicts.append)
            give_back_memory(len(self.original.value))
        if not self.has_basis and self.stop.is_set():
            return Move.STOPPED
        if self.presolved is not None:
            self.program = self.presolved.reduced
            return Move.PRESOLVED
        for y in conflicts:
            self.best = evidence.exactly_infeasible(
                self.original, y, logical_vertex(self.original), self.limits
            )
        return Move.PROVED if self.best else Move.NOT_PRESOLVED

    def is_for_dual(self, reduced: LinearProgram) -> bool:
        return self.barrier.use != "first" and takes_dual(reduced, self.settings)

    def start(self, cause: Move) -> Move:
        program, is_reduced = self.program, self.program is not self.original
        valid = uncrossed(program, 0 if is_reduced else program.columns, self.limits)
        if valid is None and is_reduced:
            self.program = self.original
            return Move.NOT_PRESOLVED
        if valid is None:
            self.best = Outcome(
                Status.INFEASIBLE, logical_vertex(program), False, Grade.EXACT, np.zeros(program.rows)
            )
            return Move.BOUNDS_CROSSED
        self.warm_start = warm = self.given.fitted(program, self.stop) if self.given else None
        if self.given and self.basis is not None:
            self.basis = self.given.first_basis(program, self.basis, self.stop)
        self.scaled, known = (warm.scaling(valid), warm.known) if warm else (self.scaling(valid), None)
        if cause is not Move.SIMPLEX_TAKES_OVER and self.barrier.begin(program):
            return Move.BARRIER_DUE
        attempt = self.new_attempt(known)
        attempt.row_weight = warm.weight if warm else None
        suspension, self.suspension = self.suspension, None
        if suspension and suspension.status is not None:
            move = suspension.resume(attempt, self.settings.method)
        else:
            move = attempt.begin(self.basis, self.settings.method, is_given=warm is not None)
        if self.basis is None and self.settings.method == "auto":
            self.turns = Turns(attempt, is_resumed=self.has_basis)
        return move

    def new_attempt(self, known: FactorisedBasis | None) -> Attempt:
        workspace = Workspace(self.program, self.scaled, self.stop, known)
        self.attempt = Attempt(workspace, self.settings, self.budget, self.program is not self.original)
        self.attempt.best, self.turns = self.best, None
        self.budget.reset_progress()
        return self.attempt

    def consider_barrier(self, _: Move) -> Move:
        if self.barrier.ending and self.barrier.ending.reason is not BarrierReason.TOO_COSTLY:
            self.method = None  # so that the log says which method goes on
        return self.barrier.consider(self.attempt, self.budget.work, self.settings.iteration_limit)

    def plain(self) -> tuple[LinearProgram, Scaled]:
        """The LP being solved, without the bounds that presolve adds for the dual method, and its scaling."""
        if self.presolved and self.program is self.presolved.reduced:
            plain = self.presolved.without_added_bounds()
            if plain is not self.program and (valid := uncrossed(plain, 0, self.limits)):
                return plain, self.scaled.with_data_of(valid)
        return self.program, self.scaled

    def clean_up(self, _: Move) -> Move:
        ending = self.barrier.ending
        assert ending is not None
        self.barrier.close()
        self.has_crossed_over = True
        (self.program, self.scaled), self.basis, self.suspension = self.plain(), ending.status, None
        return self.new_attempt(ending.known).begin(self.basis, self.settings.method, is_given=True)

    def switch_method(self, _: Move) -> Move:
        assert self.turns is not None
        earlier, self.attempt = self.attempt, self.turns.next()
        return Move.SAME_METHOD if self.attempt is earlier else Move.OTHER_METHOD

    def check_bound(self, _: Move) -> Move:
        assert self.attempt and self.objective_limit
        self.note_bound(self.attempt)
        return Move.OBJECTIVE_LIMIT if self.objective_limit.is_passed(self.bound) else Move.NOT_PAST_LIMIT

    def note_bound(self, attempt: Attempt | None) -> None:
        if attempt and attempt.workspace.is_at(attempt.status):
            self.bound = max(self.bound, proved_bound(attempt.workspace, attempt.dual))

    def postsolve(self, move: Move) -> Move:
        assert self.presolved and self.attempt
        self.barrier.close()
        reduced = self.attempt.best if move is Move.REDUCED_SOLVED else None
        vertex = self.presolved.postsolve(reduced.vertex if reduced else self.latest_vertex())
        self.program, self.basis, self.attempt, self.turns = self.original, vertex.status, None, None
        if reduced and reduced.status is Status.INFEASIBLE:
            # In phase 1, the costs would lead away from the proof.
            self.settings = self.settings._replace(cost_weight=0.0)
        self.best = reduced and evidence.after_postsolve(
            self.presolved, reduced, vertex, self.limits, self.stop
        )
        return Move.PROVED if self.best else Move.POSTSOLVE_INEXACT

    def restart(self, cause: Move) -> Move:
        assert self.attempt is not None
        if self.attempt.is_reduced:
            return Move.REDUCED_FAILED
        self.barrier.close()
        self.best, self.failure = self.attempt.best, self.failure or cause.reason
        if self.has_crossed_over and self.best and has_wide_gap(self.best, self.limits.scaled):
            # Crossover's basis is so ill-conditioned that its duals prove little. Another path may do better.
            self.has_crossed_over, self.basis, self.given = False, None, None
            self.budget.work_limit = self.budget.work + SECOND_PATH_WORK + self.barrier.spent
            return Move.SIMPLEX_TAKES_OVER
        is_final = self.best and self.best.has_converged and cause is Move.NOTHING_TO_MAGNIFY
        if is_final or self.budget.work_left <= 0.0 or not self.restarts:
            return Move.BEST_SO_FAR
        self.scaling, is_cold = self.restarts.pop(0)
        self.given = None
        if cause is not Move.POOR_SCALING or is_cold:  # the primal method copes better with bad numbers
            self.settings = self.settings._replace(method="primal")
        self.basis = None if is_cold else self.attempt.status
        return Move.RESCALED

    def finish(self, cause: Move) -> Move:
        self.barrier.close()
        attempt, is_reduced = self.attempt, self.program is not self.original
        if cause in STOPS and cause is not Move.OBJECTIVE_LIMIT:
            for each in (self.turns.main, self.turns.other) if self.turns else (attempt,):
                self.note_bound(each)
            self.bound = max(self.bound, self.barrier.bound)
        if attempt and cause in STOPS and self.turns and not (attempt.best or attempt.is_feasible):
            self.attempt = attempt = self.turns.main  # it has come further than the other method
        best = attempt.best if attempt and not is_reduced else self.best
        if best and (best.grade > Grade.MARGINAL or cause not in STOPS):
            self.outcome = best
        else:
            vertex = self.latest_vertex()
            vertex = self.presolved.postsolve(vertex) if self.presolved and is_reduced else vertex
            status = STOPS.get(cause, Status.NUMERICAL_ERROR)
            self.outcome = no_verdict(self.original, status, vertex, None if cause in STOPS else self.failure)
            self.outcome = replace(self.outcome, bound=self.bound)
            is_first_start = (
                self.given is None and self.scaling is scale and is_reduced == bool(self.presolved)
            )
            if cause in STOPS and is_first_start:
                self.suspension = self.suspension or Suspension.of(
                    self.presolved, attempt, self.barrier.last_look, self.bound
                )
        if self.warm_start and attempt:
            is_optimum = cause is Move.PROVED and self.outcome.status is Status.OPTIMAL
            known = attempt.workspace.factors(self.outcome.vertex if is_optimum else None)
            self.warm_start = WarmStart(
                self.warm_start.program, self.warm_start.scaled, known, attempt.row_weight
            )
        return Move.FINISHED

    def latest_vertex(self) -> Vertex:
        """If its INVERT was stopped, the latest basis comes with the values of the logical one."""
        status = self.attempt.status if self.attempt else self.basis
        if self.attempt and self.attempt.workspace.is_at(status):
            return self.attempt.workspace.vertex()
        vertex = logical_vertex(self.program)
        return vertex if status is None else replace(vertex, status=status)


# The method for each state, except those in which `advance` returns.
OWN_STATES = {state: vars(Driver)[state] for state in State if state in vars(Driver)}
ATTEMPT_STATES = {state: vars(Attempt)[state] for state in State if state in vars(Attempt)}
