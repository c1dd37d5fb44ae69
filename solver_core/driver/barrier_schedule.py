"""When the barrier method comes in. Only counted work decides, so a solve on one core repeats.

The simplex method's cost cannot be foretold, but the barrier method's can, from the pattern of its factor. So
the simplex method starts, and the barrier method takes over once it is predicted to cost less than the
simplex method is likely still to need. With a second core, it starts sooner, as a race.
"""

import math

from asynplex.solver_core.driver.attempt import Attempt
from asynplex.solver_core.driver.barrier_request import (
    BarrierEnding,
    BarrierIteration,
    BarrierLimits,
    BarrierPlan,
    BarrierProgress,
    BarrierReason,
    BarrierRequest,
)
from asynplex.solver_core.driver.states import Move
from asynplex.solver_core.form.scaling import Scaled
from asynplex.solver_core.form.standard import LinearProgram

FIRST_LOOK = 8e7, 2000.0  # simplex work before the first prediction: this much, and this for each entry
RACE_FIRST_LOOK = 0.25  # the share of that with a second core, if the simplex method has far to go
# The time of a unit of the simplex method's counted work, which leaves out INVERT, over that of a unit of the
# barrier method's prediction, which leaves out crossover. They were measured as about 1.7 and 1.6 ns.
COST_RATIO = 1.1
NEAR_END = 4.0  # near its end, the simplex method is taken to need this many pivots for each violation
HORIZON = 8.0  # a prediction is worked out only up to this many times the work that can be afforded
RACE_ODDS = 4.0  # a race is run if the barrier method costs at most this many times that work


class BarrierSchedule:
    """Decides when to run the barrier method, and keeps what its actor has reported.

    `use` is "first", "auto" or "never". The driver looks again when the simplex method's work reaches `due`.
    `threads` is the most that the barrier method may use, and `can_race` says whether it has a core and a
    host apart from those of the simplex method's `workers`.
    """

    limits: BarrierLimits  # of the latest request

    def __init__(self, use: str, threads: int = 1, workers: int = 1) -> None:
        self.use, self.threads, self.workers, self.can_race = use, threads, workers, False
        self.due, self.last_look = math.inf, 0.0
        self.has_actor = self.was_lost = False
        self.plan: BarrierPlan | None = None
        self.spent = 0.0  # of the plan's work
        self.ending: BarrierEnding | None = None
        self.bound = -math.inf  # on the optimum, in the caller's units

    @property
    def is_paused(self) -> bool:
        """Whether the actor has a plan that costs too much as yet, and waits with it."""
        return self.has_actor and self.plan is not None and self.plan.work > self.limits.work

    def begin(self, program: LinearProgram) -> bool:
        """Returns whether the barrier method is to run before the simplex method."""
        if self.use != "never" and program.rows and program.columns:
            self.first_look = FIRST_LOOK[0] + FIRST_LOOK[1] * (len(program.value) + len(program.lower))
            earliest = self.first_look * (RACE_FIRST_LOOK if self.can_race else 1.0)
            self.due = 0.0 if self.use == "first" else max(earliest, 2.0 * self.last_look)
        return self.due == 0.0

    def close(self) -> None:
        """The barrier method has nothing more to offer."""
        self.use, self.due, self.has_actor, self.ending = "never", math.inf, False, None

    def note(self, report: BarrierProgress | BarrierEnding) -> bool:
        """Keep a report. Returns whether the simplex method should end its epoch, for the driver to look."""
        if isinstance(report, BarrierIteration):
            self.spent = report.work
            self.bound = max(self.bound, self.offset + self.cost_unit * report.bound)
        elif isinstance(report, BarrierPlan):
            self.plan, self.spent = report, 0.0
            if self.is_paused or report.work <= self.affordable:
                self.due = 0.0
        elif isinstance(report, BarrierEnding):
            self.ending, self.has_actor, self.plan, self.due = report, False, None, 0.0
        elif self.plan is not None:  # crossover has begun, so the barrier method has all but won
            self.spent, self.due = self.plan.work, 0.0
        return self.due == 0.0

    def consider(self, attempt: Attempt | None, work: float, iterations: float) -> Move:
        """The driver's next move. `attempt` is the simplex method's, if that has begun."""
        reason = self.ending.reason if self.ending else None
        if attempt is not None and (
            attempt.best or attempt.workspace.magnification
        ):  # it is all but finished
            self.close()
        elif reason is BarrierReason.CROSSED_OVER:
            return Move.CROSSED_OVER
        elif reason is BarrierReason.STOPPED:
            return Move.STOPPED
        elif reason is BarrierReason.ITERATION_LIMIT and not attempt:
            return Move.ITERATION_LIMIT
        elif reason is BarrierReason.LOST and not self.was_lost:  # twice, and it may be what kills the host
            self.ending, self.due, self.was_lost = None, work, True
        elif reason is BarrierReason.TOO_COSTLY and self.use == "auto":
            self.ending, self.due = None, work * self.limits.planning_horizon / self.limits.work
        elif reason is not None:
            self.close()
        is_due = work >= self.due
        if is_due and (
            move := self.decide(work, attempt.work_to_come() if attempt else math.inf, iterations)
        ):
            return move
        return Move.SIMPLEX_GOES_ON if attempt else Move.SIMPLEX_TAKES_OVER

    def decide(self, work: float, work_to_come: float, iterations: float) -> Move | None:
        """What the barrier actor is to do, within `limits`. None if it is to stay as it is.

        `work` is what the simplex method has used, and `work_to_come` a low guess at what it still needs.
        """
        # As much again, unless the violations that are left show that it is much more or much less.
        remaining = max(work_to_come, min(work, max(NEAR_END * work_to_come, work / NEAR_END)))
        self.affordable = affordable = COST_RATIO * remaining
        self.last_look = work
        self.due, may_race = 2.0 * work, self.can_race and self.use == "auto"
        if self.plan is not None and self.plan.work - self.spent <= affordable:
            self.limits = self.limits._replace(work=math.inf)
            return Move.BARRIER_MAY_PAY
        if self.plan is not None:
            self.due = min(self.due, max((self.plan.work - self.spent) / COST_RATIO, 1.2 * work))
            if not (may_race and self.is_paused):
                return None
            self.limits = self.limits._replace(work=RACE_ODDS * affordable)
            return None if self.is_paused else Move.BARRIER_RACES
        is_early = work + work_to_come / RACE_FIRST_LOOK < self.first_look
        if is_early or 2.0 * remaining < min(work, self.first_look):  # a plan is unlikely to be used
            return None
        # Planning is never raced: it takes the GIL so often that it would be several times slower.
        self.limits, self.has_actor = BarrierLimits(affordable, HORIZON * affordable, iterations), True
        return Move.BARRIER_FIRST if self.use == "first" else Move.BARRIER_MAY_PAY

    def request(self, move: Move, scaled: Scaled, offset: float) -> BarrierRequest:
        self.cost_unit, self.offset, is_race = scaled.cost_unit, offset, move is Move.BARRIER_RACES
        threads = self.threads - self.workers if is_race else self.threads
        return BarrierRequest(
            scaled.program, self.limits, threads, is_race, self.cost_unit, offset, move.reason
        )
