"""A re-solve takes the method that suits the change, reuses what still holds, and nothing that does not."""

import copy
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from asynplex import solve_sync
from asynplex.solver_core.driver import driver, warm_start
from asynplex.solver_core.problem import to_program
from asynplex.solving.warm_starts import warm_start_of
from tests.certificates import verify
from tests.random_problems import random_problem, reference
from tests.solving.test_methods import covering


def resolved(problem):
    """The result of a re-solve, whose basis carries factors and a scaling."""
    return solve_sync(problem, basis=solve_sync(problem).basis)


def changes(result):
    problem, largest = result.problem, int(result.x.argmax())
    return {
        "bound": problem.replace(col_upper={largest: result.x[largest] / 2}),
        "row": problem.with_rows([result.x], upper=0.9 * result.x @ result.x),
        "cost": problem.replace(c={largest: 100.0}),
        "column": problem.with_columns([1.0], np.full((len(problem.row_lower), 1), 0.2)),
    }


@pytest.mark.parametrize(
    ("change", "method"), [("bound", "dual"), ("row", "dual"), ("cost", "primal"), ("column", "primal")]
)
def test_the_method_suits_the_change_and_the_scaling_is_reused(change, method, monkeypatch):
    first = resolved(covering())
    problem = changes(first)[change]
    cold = solve_sync(problem)
    monkeypatch.setattr(warm_start, "scale", None)
    monkeypatch.setattr(driver, "scale", None)
    result = solve_sync(problem, basis=first.basis)
    verify(problem, result)
    assert result.objective == pytest.approx(cold.objective)
    assert result.stats.method == method
    assert result.stats.iterations > 0


def test_nothing_is_reused_for_another_matrix():
    first = resolved(covering())
    assert warm_start_of(first.basis, first.problem) is not None
    other = first.problem.replace(A=first.problem.A * np.linspace(1, 2, 90))
    with_one_row = resolved(first.problem.with_rows(np.ones((1, 90)), upper=1e3))
    with_another_row = first.problem.with_rows(np.eye(1, 90), lower=5.0)
    assert warm_start_of(first.basis, other) is None
    sibling = warm_start_of(with_one_row.basis, with_another_row)
    assert sibling.fitted(to_program(with_another_row), None).known is None
    for problem, basis in (other, first.basis), (with_another_row, with_one_row.basis):
        assert solve_sync(problem, basis=basis).objective == pytest.approx(solve_sync(problem).objective)


def test_a_basis_is_pickled_and_copied_without_what_it_carries():
    problem = covering()
    plain = solve_sync(problem).basis
    size, warm = len(pickle.dumps(plain)), resolved(problem).basis
    assert len(pickle.dumps(warm)) == size
    assert pickle.loads(pickle.dumps(warm)) == copy.deepcopy(warm) == warm


def test_the_first_use_of_a_basis_and_the_later_ones_agree_bit_for_bit():
    first = solve_sync(covering())
    problem = changes(first)["bound"]
    once, again = (solve_sync(problem, basis=first.basis) for _ in range(2))
    assert (once.x.tobytes(), once.basis) == (again.x.tobytes(), again.basis)


@pytest.mark.parametrize("origin", ["cold solve", "re-solve", "copy"])
def test_a_solve_leaves_its_basis_as_it_was(origin):
    """So a result does not depend on which solves have used the basis before."""

    def new_basis():
        basis = (resolved if origin == "re-solve" else solve_sync)(problem).basis
        return copy.copy(basis) if origin == "copy" else basis

    problem = random_problem("degenerate", 3, 60)
    fresh, used = new_basis(), new_basis()
    before = dict(vars(used))
    solve_sync(problem.replace(c=1e9 * problem.c[::-1]), basis=used)
    assert before.keys() == vars(used).keys() and all(vars(used)[key] is before[key] for key in before)
    for changed in changes(solve_sync(problem)).values():
        one, other = solve_sync(changed, basis=fresh), solve_sync(changed, basis=used)
        assert (one.x.tobytes(), one.basis) == (other.x.tobytes(), other.basis)


def test_threads_may_share_a_basis():
    first = resolved(covering(120, 200))
    problems = [*changes(first).values()] * 8
    alone = [solve_sync(problem, basis=first.basis).x.tobytes() for problem in problems]
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(lambda p: solve_sync(p, basis=first.basis).x.tobytes(), problems)) == alone


def sparse_integers(random, shape):
    return random.integers(-3, 4, shape) * (random.random(shape) < 0.3)


@pytest.mark.parametrize("kind", ["bounded", "degenerate", "free"])
def test_long_chains_of_changes_stay_right(kind):
    for seed in range(6):
        random, problem = np.random.default_rng(seed), random_problem(kind, seed, 25)
        basis = solve_sync(problem).basis
        for _ in range(12):
            (rows, columns), number = problem.A.shape, float(random.integers(-3, 6))
            j = int(random.integers(columns))
            changed = random.choice(
                [
                    problem.replace(col_upper={j: max(number, problem.col_lower[j])}),
                    problem.replace(c={j: number}),
                    problem.replace(c=problem.c * (1024 if abs(problem.c).max() < 1024 else 1 / 1024)),
                    problem.with_rows([sparse_integers(random, columns)], upper=number),
                    problem.with_columns([number], sparse_integers(random, (rows, 1)), upper=3.0),
                ]
            )
            result, (status, objective) = solve_sync(changed, basis=basis), reference(changed)
            verify(changed, result)
            assert result.status == status
            if status == "optimal":
                assert result.objective == pytest.approx(objective, rel=1e-7, abs=1e-7)
                problem, basis = changed, result.basis


@pytest.mark.parametrize("seed", range(12))
def test_cached_values_and_prices_are_used_only_while_they_hold(seed):
    """Each step moves one cost or bound, of a basic column or not, and starts from the last optimum."""
    random, result = np.random.default_rng(seed), solve_sync(random_problem("bounded", seed, 40))
    for _ in range(12):
        j = int(random.integers(len(result.x)))
        field = random.choice(["c", "col_lower", "col_upper"])
        value = random.integers(-4, 5) if field == "c" else result.x[j] + random.choice([-0.5, 0.5])
        problem = result.problem.replace(**{field: {j: value}})
        warm = solve_sync(problem, basis=result.basis)
        verify(problem, warm)
        assert warm.status == reference(problem)[0]
        result = warm if warm.status == "optimal" else result
