"""When the barrier method comes in. Only counted work decides, so a solve on one core repeats.

The simplex method's cost cannot be foretold, but the barrier method's can, from the pattern of its factor. So
the simplex method starts, and the barrier method takes over once it is predicted to cost less than the
simplex method is likely still to need. With a second core, it starts sooner, as a race.
"""

import math

from asynplex.solver_core.driver.barrier_request import (
    BarrierEnding,
    BarrierIteration,
    BarrierLimits,
    BarrierPlan,
    BarrierProgress,
    BarrierReason,
)
from asynplex.solver_core.driver.states import Move
from asynplex.solver_core.form.standard import LinearProgram

FIRST_LOOK = 1e8, 3000.0  # simplex work before the first prediction: this much, and this for each entry
HORIZON = 8.0  # a prediction is worked out only up to this many times what can be afforded
RACE_ODDS = 8.0  # a race is run if the barrier method costs at most this many times that
DUAL_FEASIBLE = 1e-8  # the relative dual infeasibility below which the dual objective counts as a bound


class BarrierSchedule:
    """Decides when to run the barrier method, and keeps what its actor has reported.

    `use` is "first", "auto" or "never". The driver looks again when the simplex method's work reaches `due`.
    `threads` is the most that the barrier method may use, and `can_race` says whether it has a core and a
    host apart from the simplex method's.
    """

    def __init__(self, use: str, threads: int = 1) -> None:
        self.use, self.threads, self.can_race = use, threads, False
        self.due = math.inf
        self.is_running = False
        self.plan: BarrierPlan | None = None
        self.latest: BarrierIteration | None = None
        self.ending: BarrierEnding | None = None
        self.bound = -math.inf  # in scaled units

    def begin(self, program: LinearProgram) -> bool:
        """Returns whether the barrier method is to run before the simplex method."""
        if self.use != "never" and program.rows and program.columns:
            size = len(program.value) + len(program.lower)
            self.due = 0.0 if self.use == "first" else FIRST_LOOK[0] + FIRST_LOOK[1] * size
        return self.due == 0.0

    def close(self) -> None:
        """The barrier method has nothing more to offer."""
        self.use, self.due, self.is_running, self.ending = "never", math.inf, False, None

    def note(self, report: BarrierProgress | BarrierEnding) -> bool:
        """Keep a report. Returns whether the simplex method should end its epoch, for the driver to look."""
        is_urgent = False
        if isinstance(report, BarrierEnding):
            self.ending, self.is_running, is_urgent = report, False, True
        elif isinstance(report, BarrierPlan):
            self.plan, self.latest, is_urgent = report, None, report.work <= self.affordable
        elif isinstance(report, BarrierIteration):
            self.latest = report
            self.bound = report.dual_objective if report.dual_infeasibility <= DUAL_FEASIBLE else self.bound
        self.due = 0.0 if is_urgent else self.due
        return is_urgent

    def decide(self, work: float, work_to_come: float, iterations: float) -> Move | None:
        """What the barrier method is to do, within `limits`. None if a race is to go on as it is.

        `work` is what the simplex method has used, and `work_to_come` a guess at what it still needs.
        """
        self.affordable, self.due = max(work, work_to_come), 2.0 * work
        if self.is_running:
            spent = self.latest.work if self.latest else 0.0
            return Move.BARRIER_MAY_PAY if self.plan and self.plan.work - spent <= self.affordable else None
        self.is_running = True
        if self.can_race and self.use == "auto":
            self.limits = BarrierLimits(RACE_ODDS * self.affordable, RACE_ODDS * self.affordable, iterations)
            return Move.BARRIER_RACES
        self.limits = BarrierLimits(self.affordable, HORIZON * self.affordable, iterations)
        return Move.BARRIER_FIRST if self.use == "first" else Move.BARRIER_MAY_PAY

    def postpone(self, ending: BarrierEnding, work: float) -> None:
        """The run has ended without a basis. Only one that was too costly or was lost is tried again."""
        self.ending = self.plan = None
        if ending.reason is BarrierReason.LOST:
            self.due = work
        elif ending.reason is BarrierReason.TOO_COSTLY:
            growth = HORIZON if ending.predicted_work is None else ending.predicted_work / self.affordable
            self.due = work * max(growth, 1.5)
        else:
            self.close()
