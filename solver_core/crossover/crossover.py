"""Crossover: from a nearly optimal interior point to a basis that is optimal, or nearly so.

The point is the vertex of a basis once every nonbasic variable is at a bound, and every basic one has a
reduced cost of zero. Primal pushes bring about the first, and dual pushes the second (Bixby and Saltzman,
1994). All along, the point is complementary and `basic` lists a basis.
"""

import numpy as np

from asynplex.solver_core.crossover.phases import DualPhase, PrimalPhase
from asynplex.solver_core.crossover.point import ComplementaryPoint
from asynplex.solver_core.crossover.priority import Priority
from asynplex.solver_core.crossover.pushes import Pushes
from asynplex.solver_core.crossover.starting_basis import starting_basis
from asynplex.solver_core.factor.factorised_basis import FactorisedBasis
from asynplex.solver_core.factor.invert import Inverter
from asynplex.solver_core.form.interior import InteriorPoint
from asynplex.solver_core.form.standard import LinearProgram
from asynplex.solver_core.numerics.arrays import StatusArray
from asynplex.solver_core.threads.stop_flag import StopFlag, Stopped

RUN_WORK = 2e5, 60.0  # of setting up a run of pushes: this much, and this for each variable


class Crossover:
    """One crossover, which goes on in slices of counted work. `status` gives its basis at any time.

    Once it has finished, `known` holds the factors of that basis, or None if `stop` ended it early.
    """

    def __init__(self, program: LinearProgram, point: InteriorPoint, stop: StopFlag | None = None) -> None:
        self.program, self.stop = program, stop or StopFlag()
        self.point, self.priority = ComplementaryPoint(program, point), Priority(program)
        self.basic = np.arange(program.columns, len(program.lower), dtype=np.int32)
        self.inverter = Inverter(program.matrix, self.stop)
        self.running: tuple[PrimalPhase | DualPhase, Pushes] | None = None
        self.known: FactorisedBasis | None = None
        self.has_started = self.is_finished = False
        self.work, self.pushes, self.pivots = 0.0, 0, 0
        self.pushes_left = abs(int(self.point.is_between_bounds().sum()) - program.rows)  # at least

    def advance(self, work: float) -> None:
        """Do about this much work. It may be more, because a factorisation is never split."""
        limit = self.work + work
        while not self.is_finished:
            try:
                self.step(limit - self.work)
            except Stopped:
                self.is_finished = True
            if self.work >= limit:
                break

    def status(self) -> StatusArray:
        """The `BasisStatus` of every variable."""
        if self.running:
            phase, pushes = self.running
            self.basic = phase.collect(pushes)
        return self.point.status(self.basic)

    def step(self, work: float) -> None:
        if self.stop.is_set():
            self.is_finished = True
        elif not self.has_started:
            self.choose_basis()
        elif self.running:
            self.push(*self.running, work)
        else:
            self.factorise()

    def choose_basis(self) -> None:
        candidates = np.flatnonzero(self.point.is_between_bounds()).astype(np.int32)
        weight = self.priority.weights(candidates, self.point.value)
        self.basic, work = starting_basis(self.program.by_rows, candidates, weight, self.stop)
        self.work += work
        self.has_started = True

    def factorise(self) -> None:
        """Factorise the basis, and begin the pushes that it still needs. A repair adds to them."""
        program = self.program
        factors, self.basic = self.inverter.factorise_or_repair(self.basic)
        work = self.inverter.work + RUN_WORK[0] + RUN_WORK[1] * len(program.lower)
        self.work += work
        dual = DualPhase(program, self.point, self.basic, self.priority)
        primal = PrimalPhase(program, self.point, self.basic, self.priority)
        self.pushes_left = len(dual.queue) + len(primal.queue)
        # Without repairs no variable is pushed twice. With them, the pushes might never end.
        if self.pushes_left and self.pushes < 2 * len(program.lower):
            phase = dual if len(dual.queue) else primal
            self.running = phase, phase.begin(factors, work, self.stop)
        else:
            self.known, self.is_finished, self.pushes_left = FactorisedBasis(factors, self.basic), True, 0

    def push(self, phase: PrimalPhase | DualPhase, pushes: Pushes, work: float) -> None:
        spent, done, pivots = pushes.work, pushes.done, pushes.pivots
        pushes.advance(work)
        self.work += pushes.work - spent
        self.pushes += pushes.done - done
        self.pushes_left -= pushes.done - done
        self.pivots += pushes.pivots - pivots
        if pushes.has_ended():
            self.basic, self.running = phase.collect(pushes), None
