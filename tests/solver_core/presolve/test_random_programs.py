from collections import Counter

import numpy as np
import pytest

from asynplex.solver_core.presolve import presolve
from asynplex.solver_core.presolve.constants import STEP_NAMES
from asynplex.solver_core.problem import to_program
from tests.certificates import verify_direction, verify_farkas
from tests.random_problems import KINDS, random_problem
from tests.solver_core.presolve import reference
from tests.solver_core.presolve.planted import (
    chained_program,
    cover_program,
    fixed_charge_program,
    flow_program,
    planted_program,
    random_basis,
)


def assert_is_its_basis(program, vertex):
    exact = reference.basic_solution(program, vertex.status)
    if program.rows:
        basis = reference.with_logicals(program).toarray()[:, vertex.status == reference.BASIC]
        assert np.linalg.matrix_rank(basis) == program.rows
    np.testing.assert_allclose(vertex.value, exact.value, rtol=1e-7, atol=1e-7)
    np.testing.assert_allclose(vertex.reduced_cost, exact.reduced_cost, rtol=1e-7, atol=1e-7)


def check_optimum(program, presolved, highs):
    inner = reference.vertex_of(highs)
    vertex = presolved.postsolve(inner)
    assert_is_its_basis(program, vertex)
    reference.verify_optimal(program, vertex)
    assert reference.objective(program, vertex) == pytest.approx(
        reference.objective(presolved.reduced, inner), abs=1e-8
    )
    assert (vertex.reduced_cost[vertex.status == reference.AT_LOWER] >= -1e-7).all()
    assert (vertex.reduced_cost[vertex.status == reference.AT_UPPER] <= 1e-7).all()
    assert reference.pivots_from(program, vertex) == 0


def check_any_basis(program, presolved, random):
    reduced = presolved.reduced
    if reduced.rows:
        status = random_basis(reduced, reference.with_logicals(reduced).toarray(), random)
        inner = reference.basic_solution(reduced, status)
        vertex = presolved.postsolve(inner)
        assert_is_its_basis(program, vertex)
        lower, upper = presolved._own_bounds
        if np.isfinite(np.r_[lower[status == reference.AT_LOWER], upper[status == reference.AT_UPPER]]).all():
            assert reference.objective(program, vertex) == pytest.approx(
                reference.objective(reduced, inner), abs=1e-7
            )


def test_every_rule_fires_and_is_undone_to_an_optimal_basis():
    fired = Counter()
    for seed in range(1000):
        program = planted_program(seed)
        presolved = presolve(program)
        if presolved is not None:
            status, highs = reference.solve(presolved.reduced)
            assert status == "optimal", seed
            check_optimum(program, presolved, highs)
            fired.update(presolved.steps.keys())
    assert {name: fired[name] for name in STEP_NAMES if fired[name] < 10} == {}


def test_a_program_with_an_optimum_is_never_called_infeasible():
    # Each has a fixed column, so None cannot mean that there was nothing to remove.
    programs = [planted_program(seed) for seed in range(1000, 3000)]
    with_fixed = [p for p in programs if (p.lower == p.upper)[: p.columns].any()]
    assert len(with_fixed) > 500
    assert all(presolve(program) is not None for program in with_fixed)


def test_any_basis_comes_back_as_a_basis_with_its_own_values():
    random, checked = np.random.default_rng(0), 0
    for seed in range(700):
        program = planted_program(seed, size=20)
        if (presolved := presolve(program)) is not None:
            check_any_basis(program, presolved, random)
            checked += presolved.reduced.rows > 0
    assert checked > 200


def ray_of(program, highs):
    """HiGHS gives none for a program without entries."""
    if len(program.value):
        return highs.getPrimalRay()[2]
    ahead = np.where(program.cost < 0, program.upper[: program.columns], program.lower[: program.columns])
    return np.where(np.isinf(ahead), -program.cost, 0.0)


def check_verdict(program):
    """The verdict on the reduced program, once it has been proved for the original."""
    conflicts = []
    presolved = presolve(program, on_conflict=conflicts.append)
    if conflicts:
        verify_farkas(reference.as_problem(program), reference.without_noise(*conflicts))
        return "refuted"
    if presolved is None:
        return None
    status, highs = reference.solve(presolved.reduced)
    if status == "optimal":
        check_optimum(program, presolved, highs)
    elif status == "infeasible":
        multipliers = presolved.postsolve_farkas(reference.without_noise(highs.getDualRay()[2]))
        verify_farkas(reference.as_problem(program), reference.without_noise(multipliers))
    else:
        assert status == "unbounded"
        direction = presolved.postsolve_ray(ray_of(presolved.reduced, highs))
        verify_direction(reference.as_problem(program), reference.without_noise(direction))
    return status


@pytest.mark.parametrize("kind", KINDS)
def test_verdicts_and_their_certificates_hold_for_the_original(kind):
    seeds = range(600 if kind in ("infeasible", "unbounded") else 100)
    verdicts = Counter(check_verdict(to_program(random_problem(kind, seed, size=20))) for seed in seeds)
    assert verdicts[kind if kind in ("infeasible", "unbounded") else "optimal"] >= 10
    assert kind != "infeasible" or verdicts["refuted"] >= 100


@pytest.mark.parametrize(
    ("family", "step"),
    [
        (flow_program, "dependent equation"),
        (flow_program, "dominated parallel column"),
        (cover_program, "implied equation"),
    ],
)
def test_rules_for_boxed_columns_and_networks(family, step):
    """Every column is boxed, so these steps can only come from bounds that the rows imply."""
    random, fired, verdicts = np.random.default_rng(0), 0, Counter()
    for seed in range(100):
        program = family([seed, len(step)])
        verdicts[check_verdict(program)] += 1
        if (presolved := presolve(program)) is not None:
            check_any_basis(program, presolved, random)
            fired += step in presolved.steps
    assert fired >= 20
    assert verdicts["optimal"] >= 50
    assert verdicts["infeasible"] >= 2


def test_fixed_charges_come_back_in_bases_and_proofs():
    random, verdicts = np.random.default_rng(0), Counter()
    for seed in range(300):
        program = fixed_charge_program(seed)
        verdict, presolved = check_verdict(program), presolve(program)
        if presolved is not None and "implied equation" in presolved.steps:
            check_any_basis(program, presolved, random)
            verdicts[verdict] += 1
    assert min(verdicts[verdict] for verdict in ("optimal", "infeasible", "unbounded")) >= 5, verdicts


def test_networks_keep_no_dependent_equation():
    checked = 0
    for seed in range(200):
        presolved = presolve(flow_program(seed, feasible=True))
        if presolved is not None and presolved.reduced.rows:
            reduced = presolved.reduced
            equations = reference.matrix(reduced).toarray()[
                (reduced.lower == reduced.upper)[reduced.columns :]
            ]
            assert np.linalg.matrix_rank(equations) == len(equations), seed
            checked += len(equations) > 0
    assert checked > 100


def test_added_bounds_leave_no_trace_in_a_basis_or_a_proof():
    random, verdicts, uses_added_bounds = np.random.default_rng(0), Counter(), 0
    for seed in range(100):
        program = chained_program(seed)
        presolved = presolve(program)
        reduced = presolved.reduced
        assert np.isfinite(np.where(reduced.cost_by_variable < 0, reduced.upper, reduced.lower))[
            reduced.cost_by_variable != 0
        ].all()
        verdicts[check_verdict(program)] += 1
        check_any_basis(program, presolved, random)
        # The last row alone is out of reach of the added bounds, though not of the program's own.
        alone = np.eye(reduced.rows)[-1]
        entries = reference.matrix(reduced).T @ alone
        reach = np.where(entries > 0, reduced.upper[: reduced.columns], reduced.lower[: reduced.columns])
        if entries[entries != 0] @ reach[entries != 0] < reduced.lower[-1]:
            verify_farkas(reference.as_problem(program), presolved.postsolve_farkas(alone))
            uses_added_bounds += 1
    assert min(verdicts["optimal"], verdicts["infeasible"], uses_added_bounds) >= 10
