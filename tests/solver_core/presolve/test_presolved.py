import threading
from dataclasses import astuple, replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.sparse import block_array, diags_array, eye_array, vstack

from asynplex.solver_core.driver.choice import takes_dual
from asynplex.solver_core.form.standard import LinearProgram, Vertex
from asynplex.solver_core.presolve import presolve
from asynplex.solver_core.problem import Problem, to_program
from asynplex.solver_core.threads.stop_flag import StopFlag
from tests.certificates import verify_farkas
from tests.solver_core.presolve import reference
from tests.solver_core.presolve.planted import chained_program, planted_program

inf = np.inf
NOTHING = Vertex(np.zeros(0, np.int8), np.zeros(0), np.zeros(0))
CORE = [[1, 2, 3], [3, 1, 2], [2, 3, 1]]  # which no rule reduces, with costs of -1 and rows at most 6


def program_of(cost, A, *bounds, **named):
    return to_program(Problem(cost, A, *bounds, **named))


def chain(length):
    """x[k] = x[k + 1] for all k, and one row that holds every column."""
    links = diags_array([1.0, -1.0], offsets=[0, 1], shape=(length - 1, length))
    A = vstack([links, np.ones((1, length))])
    return program_of(
        np.ones(length), A, np.r_[np.zeros(length - 1), 2 * length], np.r_[np.zeros(length - 1), inf]
    )


def test_a_program_solved_outright():
    presolved = presolve(program_of([1, 2], [[1, 1]], 3, 3, 0, [2, inf], offset=10))
    assert (presolved.reduced.rows, presolved.reduced.columns, presolved.reduced.offset) == (0, 0, 14)
    vertex = presolved.postsolve(NOTHING)
    assert vertex.value.tolist() == [2, 1, 3]
    assert vertex.reduced_cost.tolist() == [-1, 0, 2]
    assert vertex.status.tolist() == [reference.AT_UPPER, reference.BASIC, reference.AT_LOWER]


@pytest.mark.parametrize(
    "program",
    [
        pytest.param(program_of([-1, -1, -1], CORE, -inf, 6), id="nothing to remove"),
        pytest.param(program_of([], np.zeros((0, 0))), id="nothing at all"),
        pytest.param(program_of([1], [[0]], 1, 2), id="empty row out of reach"),
        pytest.param(program_of([1, 1], [[1, 1]], 3, inf, 0, 1), id="row out of reach"),
        pytest.param(program_of([1, 1], [[1, 1], [2, 2]], [3, -inf], [inf, 4]), id="parallel rows conflict"),
        pytest.param(
            program_of([1, 1], [[1, 0]], 1.001, inf, 0, [1, 1e15]), id="conflict beside a huge bound"
        ),
        pytest.param(replace(program_of([1], [[1]]), upper=np.array([-1.0, inf])), id="crossed bounds"),
    ],
)
def test_none_sends_the_caller_to_the_original(program):
    assert presolve(program) is None


@pytest.mark.parametrize("side", [1, -1], ids=["short", "over"])
@pytest.mark.parametrize(
    ("A", "lower", "upper"),
    [
        pytest.param([[0, 0]], 1, 2, id="empty row"),
        pytest.param([[-2, 0]], 1, inf, id="singleton row"),
        pytest.param([[2, -3]], 19, 19, id="doubleton equation"),
        pytest.param([[1, 2]], 28, inf, id="row out of reach"),
        pytest.param([[1, 1], [2, 2]], [3, -inf], [inf, 4], id="parallel rows"),
        pytest.param([[1, 1], [-2, -2]], [3, -4], inf, id="opposed rows"),
    ],
)
def test_a_conflict_comes_with_its_proof(A, lower, upper, side):
    lower, upper = np.sort(side * np.array(np.broadcast_arrays(lower, upper), float), axis=0)
    problem, found = Problem([1, -1], side * np.array(A), lower, upper, 0, 9), []
    assert presolve(to_program(problem), on_conflict=found.append) is None
    verify_farkas(problem, *found)


@pytest.mark.parametrize("side", [1, -1], ids=["short", "over"])
@pytest.mark.parametrize(("demand", "is_infeasible"), [(90.01, True), (90, False)])
def test_a_conflict_with_implied_bounds_comes_with_its_proof(demand, is_infeasible, side):
    """Three outputs have no upper bounds of their own, but a row limits each to 30."""
    A = np.r_[np.c_[np.eye(3), -10 * (np.eye(3) + 2 * np.roll(np.eye(3), 1, 0))], [[1, 1, 1, 0, 0, 0]]]
    lower, upper = np.sort(side * np.array([[-inf, -inf, -inf, demand], [0, 0, 0, 100]]), axis=0)
    problem, found = Problem([1, 2, 3, 1, 1, 1], side * A, lower, upper, 0, [inf] * 3 + [1] * 3), []
    presolve(to_program(problem), on_conflict=found.append)
    assert len(found) == is_infeasible
    if is_infeasible:
        verify_farkas(problem, *found)


def test_a_free_sum_of_parallel_columns_is_not_left_without_a_vertex():
    # x >= 1 and z >= 0 have no bounds at which x - z = 0.
    A = np.c_[CORE, [1, -1, 2], [-1, 1, -2], [0, 0, 0]]
    presolved = presolve(program_of([-1, -1, -1, 0, 0, 0], A, 1, 6, [0, 0, 0, 1, 0, 0], inf))
    assert "parallel columns" not in presolved.steps


def test_lines_that_become_parallel_are_found():
    # The first two rows differ only in the last column, which goes only after the last row has.
    A = [[1, 2, 3, 1], [2, 4, 6, 5], [3, 1, 2, 0], [2, 3, 1, 0], [1, 1, 1, -1]]
    presolved = presolve(program_of([-1, -1, -1, 0], A, -inf, [6, 11, 6, 6, 50]))
    assert (presolved.steps["implied row"], presolved.steps["parallel rows"]) == (1, 1)
    reference.verify_optimal(presolved.original, reference.optimum_through(presolved))


def test_columns_that_a_long_row_hid_are_found_parallel():
    # The last row is implied, but is too few of the lines to earn another round by that alone.
    random = np.random.default_rng(0)
    A = np.r_[np.ones((1, 100)), random.uniform(1, 2, (1, 100)), random.uniform(1, 2, (1, 100))]
    A[1, 1] = A[1, 0]
    presolved = presolve(program_of(-random.uniform(1, 2, 100), A, -inf, [1, 1.5, 300]))
    assert (presolved.steps["implied row"], presolved.steps["dominated parallel column"]) == (1, 1)


@pytest.mark.parametrize(("method", "boxed"), [("dual", True), ("primal", False), ("auto", False)])
def test_bounds_are_added_for_the_dual_method_alone(method, boxed):
    settings = SimpleNamespace(method=method)
    presolved = presolve(chained_program(0), is_for_dual=lambda reduced: takes_dual(reduced, settings))
    assert ("added bounds" in presolved.steps) == boxed


@pytest.mark.parametrize("capacity", [2, 40, 1e7])
@pytest.mark.parametrize(
    ("limited", "least_flow", "left"),
    [
        pytest.param([1, 0, 0], 0, (3, 3), id="one flow"),
        pytest.param([1, 2, 1], 0, (4, 3), id="several flows"),
        pytest.param([1, 0, 0], -1, (4, 4), id="the row does not imply the charge's bound"),
    ],
)
def test_a_fixed_charge_is_removed(limited, least_flow, left, capacity):
    A = np.r_[np.c_[CORE, [0, 0, 0]], [[*limited, -capacity]]]
    bounds = [0.1, 0.1, 0.1, -inf], [inf, inf, inf, 0], [least_flow, 0, 0, 0], [inf, inf, inf, 1]
    program = program_of([1, 1.5, 1.5, 0.2], A, *bounds)
    presolved = presolve(program, is_for_dual=lambda _: False)
    reduced = presolved.reduced if presolved else program
    assert (reduced.rows, reduced.columns) == left
    if presolved:
        reference.verify_optimal(program, reference.optimum_through(presolved))


def test_a_tiny_coefficient_is_not_a_pivot():
    A = np.r_[np.c_[CORE, [1, 1, 1], [0, 0, 0]], [[1, 1, 2, 1e-9, 0]]]
    presolved = presolve(
        program_of([-1, -1, -1, 0, 0], A, [1, 1, 1, 2], [6, 6, 6, 2], [0, 0, 0, -inf, 0], inf)
    )
    assert abs(presolved.reduced.value).max() == 3


def test_a_long_chain_under_a_long_row_is_solved_within_the_work_limit():
    presolved = presolve(chain(100_000))
    assert len(presolved.reduced.lower) == 0
    assert (presolved.postsolve(NOTHING).value[:100_000] == 2).all()


@pytest.mark.parametrize("rate", [0.5, 0.97, 1.03])
@pytest.mark.parametrize("has_inflows", [False, True], ids=["doubletons", "aggregations"])
def test_substitution_along_a_store_keeps_numbers_in_range(rate, has_inflows):
    """Each period's level is `rate` times the last one's. Unchecked, entries reach 1e-323 or 1e40."""
    periods, prices = 3000, np.random.default_rng(0).uniform(-1, 1, 3000)
    balance = eye_array(periods - 1, periods, k=1) - rate * eye_array(periods - 1, periods)
    if has_inflows:
        A = block_array([[balance, -eye_array(periods - 1, periods)], [None, np.ones((1, periods))]])
        lower, upper = np.r_[5, np.full(periods - 2, -inf), 5], np.r_[50, np.full(periods - 2, inf), 50]
        rows, columns = [0], (np.r_[lower, np.full(periods, -20)], np.r_[upper, np.full(periods, 20)])
    else:
        A = block_array(
            [[balance, None], [eye_array(periods), eye_array(periods) + abs(balance.T @ balance)]]
        )
        rows, columns, prices = 2 + prices, (0, 500), abs(prices)
    bounds = np.r_[np.zeros(periods - 1), rows], np.r_[np.zeros(periods - 1), np.full(len(rows), inf)]
    reduced = presolve(program_of(np.r_[np.full(periods, 0.01), prices], A, *bounds, *columns)).reduced
    assert reduced.columns < 1.1 * periods
    assert abs(reduced.value).min() > 1e-7 and abs(np.r_[reduced.value, reduced.cost]).max() < 1e7


def test_the_work_limit_leaves_a_sound_reduction():
    # Each singleton row tightens the one column, which visits all the rows that are left.
    rows = 20_000
    program = program_of([1], np.ones((rows, 1)), np.arange(1.0, rows + 1), inf)
    presolved = presolve(program)
    assert 0 < presolved.reduced.rows < rows
    reference.verify_optimal(program, reference.optimum_through(presolved))


def test_another_thread_can_stop_it():
    program, stop, started, results = chain(100_000), StopFlag(), threading.Event(), []

    def keep_presolving():
        started.set()
        while len(results) < 200 and None not in results:
            results.append(presolve(program, stop) and True)

    thread = threading.Thread(target=keep_presolving)
    thread.start()
    started.wait()
    stop.set()
    thread.join()
    assert results[-1] is None


def test_it_repeats_itself_and_changes_no_input():
    program = planted_program(1, size=200)
    before = {name: np.copy(item) for name, item in vars(program).items()}
    first, second = presolve(program), presolve(program)
    np.testing.assert_equal(astuple(first.reduced), astuple(second.reduced))
    np.testing.assert_equal(
        astuple(reference.optimum_through(first)), astuple(reference.optimum_through(first))
    )
    np.testing.assert_equal({name: getattr(program, name) for name in before}, before)


def test_a_column_that_ends_before_it_starts_is_refused():
    program = LinearProgram(
        np.ones(3), np.array([0, 2, 1, 2]), np.arange(2), np.ones(2), np.zeros(5), np.ones(5)
    )
    with pytest.raises(ValueError, match="column 1 ends before it starts"):
        presolve(program)


@pytest.mark.parametrize(
    ("start", "index", "complaint"),
    [
        ([0, 2, 2], [0, 0], "not in rising order"),
        ([0, 2, 1], [0, 1], "do not span"),
        ([0, 1, 2], [0, 2], "outside range"),
        ([0, 2], [0, 1], "expected an array of 1 items"),
    ],
)
def test_a_malformed_matrix_is_refused(start, index, complaint):
    program = LinearProgram(np.ones(2), np.array(start), np.array(index), np.ones(2), np.zeros(4), np.ones(4))
    with pytest.raises(ValueError, match=complaint):
        presolve(program)


def test_a_vertex_that_does_not_fit_is_refused():
    presolved = presolve(program_of([-1, -1, -1, 1], np.c_[CORE, [0, 0, 0]], -inf, 6))
    with pytest.raises(ValueError, match="6 basic variables for 3 rows"):
        presolved.postsolve(Vertex(np.zeros(6, np.int8), np.zeros(6), np.zeros(6)))
    with pytest.raises(ValueError, match="expected an array of 6 items"):
        presolved.postsolve(Vertex(np.zeros(3, np.int8), np.zeros(3), np.zeros(3)))
