"""From a basis to the best evidence that it gives for a verdict. These functions change nothing."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from asynplex.solver_core.driver.huge_bounds import may_be_idle_on_huge_bound
from asynplex.solver_core.driver.outcome import Outcome, optimum
from asynplex.solver_core.driver.workspace import Workspace
from asynplex.solver_core.form.scaling import Scaled, scale
from asynplex.solver_core.form.standard import LinearProgram, Vertex
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.presolve import Presolved
from asynplex.solver_core.refinement.basic_solution import BasicSolution, Ray
from asynplex.solver_core.status import Status
from asynplex.solver_core.threads.stop_flag import StopFlag
from asynplex.solver_core.verification.optimality import OptimumCheck, verify_optimum, verify_point
from asynplex.solver_core.verification.rays import RayCheck, verify_farkas, verify_ray
from asynplex.solver_core.verification.tolerances import Grade, Tolerances


def best_optimum(
    program: LinearProgram, solution: BasicSolution, limits: Tolerances, quick: bool = False
) -> OptimumCheck:
    """The best of the solution's versions. A side counts as exact if it is so in any of them."""
    status, units = solution.basis.status, solution.scaled.units
    checks = [verify_optimum(program, status, *solution.corrected(), units, limits)]
    if quick or checks[0].grade is Grade.EXACT:
        return checks[0]
    for x, y in solution.points_with_duals():
        checks.append(verify_optimum(program, status, x, y, units, limits))
        if checks[-1].grade is Grade.EXACT:
            return checks[-1]
    return max(checks, key=lambda check: (check.grade, -check.error))._replace(
        is_primal_exact=any(check.is_primal_exact for check in checks),
        is_dual_exact=any(check.is_dual_exact for check in checks),
    )


def best_farkas(
    program: LinearProgram, solution: BasicSolution, sides: FloatArray, vertex: Vertex, limits: Tolerances
) -> tuple[RayCheck | None, FloatArray]:
    """The best proof among the duals of phase 1, and those duals with nothing taken for zero."""
    ray = solution.farkas_vector(sides)
    verify = partial(verify_farkas, program, x=vertex.value, units=solution.scaled.units, limits=limits)
    return best_version(ray, verify), ray.versions[-1]


def best_ray(
    program: LinearProgram,
    solution: BasicSolution,
    variable: int,
    step: float,
    vertex: Vertex,
    limits: Tolerances,
) -> RayCheck | None:
    duals = vertex.reduced_cost[program.columns :]
    verify = partial(verify_ray, program, y=duals, units=solution.scaled.units, limits=limits)
    return best_version(solution.direction(variable, step), verify)


def best_version(ray: Ray, verify: Callable[..., RayCheck | None]) -> RayCheck | None:
    """The errors of the ray's entries are allowed for only if no version passes without."""
    best = None
    for vector, sensitivity in [
        *((version, None) for version in ray.versions),
        (ray.versions[-1], ray.sensitivity),
    ]:
        check = verify(vector, sensitivity=sensitivity)
        if check and (best is None or check.grade > best.grade):
            best = check
        if best and best.grade is Grade.EXACT:
            break
    return best


def infeasible(vertex: Vertex, proof: RayCheck) -> Outcome:
    return Outcome(
        Status.INFEASIBLE, vertex, False, proof.grade, proof.vector, has_converged=proof.grade >= Grade.SCALED
    )


def unbounded(
    program: LinearProgram, solution: BasicSolution, vertex: Vertex, proof: RayCheck, limits: Tolerances
) -> Outcome:
    """Its grade is that of the ray or of the point that the ray starts from, whichever is lower."""
    units = solution.scaled.units
    points = (verify_point(program, vertex.status, x, units, limits) for x in solution.points())
    grade, point = max(points, key=lambda pair: (pair[0], -pair[1].scaled))
    vertex, grade = replace(vertex, value=point.value), min(grade, proof.grade)
    return Outcome(Status.UNBOUNDED, vertex, True, grade, proof.vector, has_converged=grade >= Grade.SCALED)


def exactly_infeasible(
    program: LinearProgram, y: FloatArray, vertex: Vertex, limits: Tolerances
) -> Outcome | None:
    proof = verify_farkas(program, y, vertex.value, scale(program).units, limits)
    return infeasible(vertex, proof) if proof and proof.grade is Grade.EXACT else None


def after_postsolve(
    presolved: Presolved, reduced: Outcome, vertex: Vertex, limits: Tolerances, stop: StopFlag
) -> Outcome | None:
    """The reduced LP's answer, if it is exact for the original too. Nothing that presolve did is trusted."""
    program, ray, answer = presolved.original, reduced.ray, None
    if reduced.status is Status.INFEASIBLE and ray is not None:
        return exactly_infeasible(program, presolved.postsolve_farkas(ray), vertex, limits)
    unscaled = Workspace(program, Scaled(program, np.ones(len(program.lower)), 1.0), stop)
    unscaled.factorise(vertex.status, quick=True)
    solution, vertex = unscaled.solution, replace(vertex, status=unscaled.basis.status)
    del unscaled  # and with it INVERT's working memory: this check is the peak of most solves
    if ray is None:
        answer = optimum(vertex.status, best_optimum(program, solution, limits))
        answer = None if may_be_idle_on_huge_bound(solution) else answer
    elif proof := verify_ray(program, presolved.postsolve_ray(ray), 0.0, scale(program).units, limits):
        answer = unbounded(program, solution, vertex, proof, limits)
    return answer if answer and answer.grade is Grade.EXACT else None
