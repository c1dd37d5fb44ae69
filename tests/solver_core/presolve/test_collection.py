from dataclasses import replace

import numpy as np
import pytest

from asynplex.solver_core.formats import read
from asynplex.solver_core.presolve import presolve
from asynplex.solver_core.problem import to_program
from tests.certificates import verify_farkas
from tests.solver_core.presolve import reference

QUICK = 22_000  # nonzeros; `python -m benchmarks.presolving --check` solves the rest


@pytest.fixture(scope="module")
def reductions(lp_cases):
    quick = [case for case in lp_cases.values() if case.nonzeros <= QUICK]
    return [(case, presolve(to_program(read(case.path, relax=True)))) for case in quick]


def test_optimal_bases_need_no_more_pivots(reductions):
    feasible = [(case, presolved) for case, presolved in reductions if case.status == "optimal"]
    assert sum(presolved is None for _, presolved in feasible) <= 1
    for case, presolved in feasible:
        if presolved is not None:
            vertex = reference.optimum_through(presolved)
            assert case.fault("optimal", reference.objective(presolved.original, vertex)) is None, case.name
            reference.verify_optimal(presolved.original, vertex)
            assert reference.pivots_from(presolved.original, vertex) == 0, case.name


def test_the_starting_basis_comes_back_as_a_basis(reductions):
    for case, presolved in reductions:
        if presolved is not None:
            reduced = presolved.reduced
            status = np.select([np.isfinite(reduced.lower), np.isfinite(reduced.upper)], [1, 2], 3)
            status[reduced.columns :] = reference.BASIC
            vertex = presolved.postsolve(reference.basic_solution(reduced, status.astype(np.int8)))
            exact = reference.basic_solution(presolved.original, vertex.status)
            assert abs(vertex.value - exact.value).max() <= 1e-7 * (1 + abs(exact.value).max()), case.name


def test_proofs_of_infeasibility_come_back(reductions):
    proved = 0
    for case, presolved in reductions:
        if case.status == "infeasible" and presolved is not None:
            status, highs = reference.solve(presolved.reduced)
            if status == "unknown":
                status, highs = reference.solve(replace(presolved.reduced, cost=0 * presolved.reduced.cost))
            assert status in ("infeasible", "unknown"), case.name  # HiGHS gives up on a few, reduced or not
            if status == "infeasible":
                multipliers = presolved.postsolve_farkas(reference.without_noise(highs.getDualRay()[2]))
                verify_farkas(reference.as_problem(presolved.original), multipliers)
                proved += 1
    assert proved >= 8
