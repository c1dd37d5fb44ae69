"""The whole solve: presolve, the reduced problem, and then the original from the basis recovered."""

from functools import partial

import numpy as np

from asynplex.solver_core.factor.invert import Inverter
from asynplex.solver_core.form.scaling import Scaled, equilibrate, scale
from asynplex.solver_core.form.standard import LinearProgram, Vertex
from asynplex.solver_core.judging.examination import Examination
from asynplex.solver_core.judging.far_bounds import may_retreat
from asynplex.solver_core.judging.judge import stopped
from asynplex.solver_core.judging.outcome import Outcome
from asynplex.solver_core.numerics.arrays import FloatArray, StatusArray
from asynplex.solver_core.numerics.tolerances import BLURS
from asynplex.solver_core.presolve import Abandon, Presolved, presolve
from asynplex.solver_core.proofs import rays
from asynplex.solver_core.proofs.allowance import Allowance
from asynplex.solver_core.simplex.fresh import FreshBasis
from asynplex.solver_core.simplex.start import Settings
from asynplex.solver_core.sparse.trimming import give_back_memory
from asynplex.solver_core.status import Status
from asynplex.solver_core.strategy.choice import takes_dual
from asynplex.solver_core.strategy.crash import logical_vertex
from asynplex.solver_core.strategy.epoch import Plan
from asynplex.solver_core.strategy.stage import Stage
from asynplex.solver_core.strategy.warmth import Memory, Warmth


def plan(
    program: LinearProgram,
    settings: Settings,
    basis: StatusArray | None,
    use_presolve: bool,
    abandon: Abandon | None = None,
    memory: Memory | None = None,
) -> Plan:
    """Yields each epoch for the actors to run, is sent how it ended, and returns the outcome.

    A given basis belongs to the original problem, so it turns presolve off. Setting `abandon` cuts
    presolve short. Every verdict is proved on the original problem.
    """
    memory = memory or Memory()
    conflicts: list[FloatArray] = []
    if use_presolve and basis is None and memory.presolved is None:
        is_for_dual = partial(takes_dual, settings=settings)
        memory.presolved = presolve(program, abandon, is_for_dual, conflicts.append)
        give_back_memory(len(program.value))
    presolved = memory.presolved
    if basis is None and abandon is not None and abandon.is_set():
        return stopped(program, Status.INTERRUPTED, logical_vertex(program))
    if basis is not None:
        return (yield from resume(program, settings, basis, memory))
    if presolved is None:
        for y in conflicts:
            if proved := clearly_infeasible(program, y, logical_vertex(program), settings):
                return proved
        stage = Stage(program, settings)
        outcome = yield from stage.solve(None)
        return (yield from persevere(program, left_by(stage, settings), outcome, settings.method == "primal"))

    stage = Stage(presolved.reduced, settings, final=False)
    reduced = yield from stage.solve(None)
    settings, recovered = left_by(stage, settings), presolved.postsolve(reduced.vertex)
    del stage  # and its scaled copies of the matrix
    if reduced.status is Status.NUMERICAL_ERROR:
        outcome = Outcome(reduced.status, recovered, False)
    elif proved := carried_back(presolved, reduced, recovered, settings):
        return proved
    else:
        # If the reduced problem is infeasible, the true costs would only lead away from the proof.
        weight = 0.0 if reduced.status is Status.INFEASIBLE else settings.cost_weight
        stage = Stage(program, settings._replace(cost_weight=weight))
        outcome = yield from stage.solve(recovered.status)
        settings = left_by(stage, settings)
    return (yield from persevere(program, settings, outcome, is_cold=False))


def resume(program: LinearProgram, settings: Settings, basis: StatusArray, memory: Memory) -> Plan:
    """From a caller's basis, with whatever an earlier solve left that still holds."""
    warmth = Warmth.at(program, basis) if memory.given is None else memory.given.fitted(program)
    stage = Stage(program, settings, scaling=warmth.scaling)
    stage.judge.known, stage.row_weight = warmth.known, warmth.weight
    outcome = yield from stage.solve(basis)
    memory.first = warmth
    if outcome.status is not Status.NUMERICAL_ERROR:
        memory.last = Warmth(warmth.program, warmth.scaled, stage.judge.known, stage.row_weight)
    return (yield from persevere(program, left_by(stage, settings), outcome, is_cold=False))


def left_by(stage: Stage, settings: Settings) -> Settings:
    return settings._replace(iteration_limit=settings.iteration_limit - stage.iterations)


def persevere(program: LinearProgram, settings: Settings, outcome: Outcome, is_cold: bool) -> Plan:
    """Until there is a verdict, try the primal with each scaling and start. `is_cold`: it tried a crash."""
    for scaling, crashes in ((equilibrate, False), (scale, True), (equilibrate, True)):
        if outcome.status is not Status.NUMERICAL_ERROR:
            break
        if not (is_cold and scaling is scale):
            stage = Stage(program, settings._replace(method="primal"), scaling=scaling)
            outcome = yield from stage.solve(None if crashes else outcome.vertex.status)
            settings = left_by(stage, settings)
    return outcome


def clearly_infeasible(
    program: LinearProgram, y: FloatArray, vertex: Vertex, settings: Settings
) -> Outcome | None:
    proof = rays.best(rays.farkas_vectors(program, y))
    if proof is None or not Allowance(settings.tolerance).is_clear(proof):
        return None
    return Outcome(Status.INFEASIBLE, vertex, False, proof.vector)


def carried_back(
    presolved: Presolved, reduced: Outcome, recovered: Vertex, settings: Settings
) -> Outcome | None:
    """The usual case: the reduced problem's outcome holds for the original, beyond doubt and with no pivot.

    Presolve works in the caller's units, so nothing that it did is trusted.
    """
    program, allowance = presolved.original, Allowance(settings.tolerance)
    if reduced.status is Status.INFEASIBLE and reduced.ray is not None:
        return clearly_infeasible(program, presolved.postsolve_farkas(reduced.ray), recovered, settings)
    if reduced.status is not Status.OPTIMAL and reduced.ray is None:
        # No verdict is claimed, so the caller is not kept waiting for another factorisation.
        return stopped(program, reduced.status, recovered)
    fresh = FreshBasis(program, Inverter(program.matrix), recovered.status, rough=True)
    examination = Examination(Scaled(program, np.ones(len(program.lower)), 1.0), fresh)
    if reduced.ray is None:
        outcome = examination.hasty_optimum(program, allowance) or examination.sharp_optimum(
            program, allowance
        )
        return None if outcome is None or may_retreat(program, outcome.vertex) else outcome
    ray = rays.best(rays.improving_rays(program, presolved.postsolve_ray(reduced.ray)))
    point = examination.point(program, BLURS[0])
    if ray is None or not allowance.is_clear(ray) or not allowance.is_sharp(point, 0.0, 0.0):
        return None
    return Outcome(
        reduced.status, Vertex(fresh.status, point.value, recovered.reduced_cost), True, ray.vector
    )
