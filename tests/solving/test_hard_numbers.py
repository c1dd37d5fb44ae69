"""Ordinary models whose exact optimum is out of reach of doubles, or whose size once set off a cliff."""

import numpy as np
import pytest
from scipy import sparse

import asynplex
from asynplex import InputError, Problem, solve_sync
from asynplex.solver_core.driver import choice
from tests.certificates import verify
from tests.models.checks import verify_scaled_optimum

each_method = pytest.mark.parametrize("method", ["auto", "primal", "dual"])


def optimum_of(problem, **options):
    result = solve_sync(problem, **options)
    assert (result.status, result.reason) == ("optimal", None)
    {"full": verify, "scaled": verify_scaled_optimum}[result.accuracy](problem, result)
    return result


def queue(length, arrival, services):
    """The least average cost of serving a queue: balance equations, and probabilities that sum to 1."""
    state, blocks = np.arange(length), []
    for service in services:
        up, down = arrival * (state < length - 1), service * (state > 0.0)
        blocks.append(
            sparse.diags_array([1.0 * up + down, -1.0 * up[:-1], -1.0 * down[1:]], offsets=[0, -1, 1])
        )
    A = sparse.vstack([sparse.hstack(blocks), np.ones((1, len(services) * length))])
    total = np.r_[np.zeros(length), 1]
    return Problem(np.concatenate([state + 2 * k for k in range(len(services))]), A, total, total)


def store(hours, kept, trading):
    """A store that keeps a share of its contents each hour, and may trade in the last few."""
    eye, noise = sparse.eye_array(hours), np.random.default_rng(0).normal(size=hours)
    price, rate = (
        30 + 20 * np.sin(np.arange(hours) / 4) + 5 * noise,
        10.0 * (np.arange(hours) >= hours - trading),
    )
    A = sparse.hstack([eye - kept * sparse.eye_array(hours, k=-1), -0.95 * eye, eye / 0.95])
    return Problem(np.r_[np.zeros(hours), price, -price], A, 0, 0, 0, np.r_[np.full(hours, 100), rate, rate])


def halving(steps):
    first = np.eye(steps)[0]
    return Problem(
        np.ones(steps), sparse.eye_array(steps) - 0.5 * sparse.eye_array(steps, k=-1), first, first
    )


def nearly_parallel(seed, rows=100, apart=1e-8):
    """Three copies of each row, which differ in the eighth digit and all pass through one point."""
    random = np.random.default_rng(seed)
    B = random.normal(size=(rows, 3 * rows // 2)) * (random.random((rows, 3 * rows // 2)) < 4 / rows)
    A = np.vstack([B * (1 + size * random.normal(size=B.shape)) for size in (0, apart, apart)])
    b, is_floor = A @ random.random(A.shape[1]), random.random(3 * rows) < 0.5
    limits = np.where(is_floor, b, -np.inf), np.where(is_floor, np.inf, b)
    return Problem(random.normal(size=A.shape[1]), A, *limits, 0, 5)


@each_method
@pytest.mark.parametrize(
    ("problem", "optimum"),
    [
        (queue(100, 0.9, (1, 1.5)), 333 / 130),
        (queue(50, 0.3, (1, 1.5)), 0.42345132743),
        (queue(50, 1, (4, 5)), 0.33331425955596244),
        (halving(349), 2),
        (store(3000, 0.9, 24), -547.595770188),
        (store(8760, 1.01, 24), -2910.59963943),
        (store(3000, 1.2, 3000), -893442.860244),
    ],
)
def test_values_that_span_a_hundred_orders_still_give_the_optimum(problem, optimum, method):
    assert optimum_of(problem, method=method).objective == pytest.approx(optimum, rel=1e-9)


def test_the_result_says_which_guarantee_it_has():
    assert (solve_sync(halving(50)).accuracy, solve_sync(halving(400)).accuracy) == ("full", "scaled")
    assert "scaled accuracy" in repr(solve_sync(halving(400)))
    assert solve_sync(nearly_parallel(0), iteration_limit=3).accuracy is None


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("name", ["bnl1", "perold", "pilot4", "stair", "greenbea"])
def test_rounded_sums_of_a_models_own_equations_change_nothing(name, presolve, lp_cases):
    case, random = lp_cases[f"netlib/{name}"], np.random.default_rng(3)
    problem = asynplex.read(case.path)
    equations = np.flatnonzero(problem.row_lower == problem.row_upper)
    count = len(equations) // 5
    places = np.repeat(np.arange(count), 3), random.integers(len(equations), size=3 * count)
    weights = sparse.csr_array((random.uniform(0.1, 3, 3 * count).round(1), places), (count, len(equations)))
    b = weights @ problem.row_lower[equations]
    result = optimum_of(problem.with_rows(weights @ problem.A.tocsr()[equations], b, b), presolve=presolve)
    assert case.fault(result.status, result.objective) is None


def test_polishing_is_bounded_and_a_looser_tolerance_ends_it_sooner():
    pivots = np.zeros((2, 12))
    for seed in range(12):
        pivots[0, seed] = optimum_of(nearly_parallel(seed)).stats.iterations
        loose = solve_sync(nearly_parallel(seed), tolerance=1e-6)
        assert loose.status == "optimal"
        pivots[1, seed] = loose.stats.iterations
    assert pivots.max() < 5000
    assert pivots[1].sum() < 0.7 * pivots[0].sum()


@pytest.mark.parametrize(("columns", "least", "tiny"), [(20_000, 0.1, 1e-10), (150_000, 0, 0.5)])
def test_a_knapsack_with_a_huge_capacity_takes_few_pivots(columns, least, tiny):
    random = np.random.default_rng(0)
    A = random.uniform(least, 1, (3, columns))
    A[1, 0] = tiny
    problem = Problem(random.uniform(least, 1, columns), A, -np.inf, A.sum(1) / 3, 0, 1, maximize=True)
    assert optimum_of(problem).stats.iterations < 100


def short_path(seed, nodes=10_000):
    random, tails = np.random.default_rng(seed), np.repeat(range(nodes), 5)
    heads, supply = (tails + random.integers(1, nodes, len(tails))) % nodes, np.zeros(nodes)
    supply[0], supply[heads[heads[0] * 5]] = 1, -1
    places = np.r_[tails, heads], np.tile(range(len(tails)), 2)
    arcs = sparse.csr_array((np.repeat([1.0, -1.0], len(tails)), places))
    return Problem(random.integers(1, 100, len(tails)), arcs, supply, supply)


@pytest.mark.parametrize("seed", [104, 107, 108])
@pytest.mark.parametrize("guesses_wrong", [False, True])
def test_a_short_path_takes_few_pivots_whichever_method_is_chosen(seed, guesses_wrong, monkeypatch):
    """The primal method needs over 5,000."""
    if guesses_wrong:
        monkeypatch.setattr(choice, "is_nearly_dual_feasible", lambda *_: False)
    first, again = optimum_of(short_path(seed)), solve_sync(short_path(seed))
    assert first.stats.iterations == again.stats.iterations < 1000
    assert first.x.tobytes() == again.x.tobytes()


def test_costs_at_the_ends_of_the_doubles():
    limits = {"row_upper": [4, 9], "col_upper": [3, np.inf]}
    assert solve_sync(Problem([-3, -1e-320], [[1, 1], [1, 3]], **limits)).objective == -9
    with pytest.raises(InputError, match=r"overflows: column 'C0' has a cost of 1e\+308"):
        solve_sync(Problem([1e308, 1e19], [[1, 1], [1, 3]], maximize=True, **limits))


def test_a_regression_that_fits_exactly_takes_a_pivot_for_each_weight():
    """Presolve must leave it dual feasible, since every residual is zero at the optimum."""
    random, eye = np.random.default_rng(0), sparse.eye_array(2000)
    X = random.integers(1, 200, (2000, 10))
    y, cost = X @ random.integers(1, 9, 10), np.r_[np.zeros(10), np.ones(4000)]
    problem = Problem(cost, sparse.hstack([X, eye, -eye]), y, y, np.where(cost, 0, -np.inf))
    assert optimum_of(problem).stats.iterations <= 30
