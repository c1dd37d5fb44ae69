"""Problems that have been edited in every way, and the earlier bases that start their solves."""

import io
import pickle
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import asynplex
from asynplex import Basis, BasisStatus, InputError, Problem, solve_sync
from asynplex.solver_core.problem import to_program
from asynplex.solving.warm_starts import warm_start_of
from tests.certificates import verify
from tests.random_problems import random_problem
from tests.solver_core.inputs.test_derived import workshop
from tests.solving.test_methods import covering
from tests.solving.test_resolves import resolved, sparse_integers

INF = np.inf


@pytest.mark.parametrize(
    "keys", [["metal"], [0], (-2, "metal"), {"metal"}, np.array([0]), [True, False], np.array([True, False])]
)
def test_rows_are_removed_by_any_kind_of_key(keys):
    expected = Problem(
        [3, 5, 1], [[0, 2, 1]], row_upper=12, row_names=["wood"], col_names=workshop().col_names
    )
    assert workshop().without_rows(keys) == expected
    assert not workshop().without_rows(keys).row_upper.flags.writeable


def test_columns_are_removed_and_a_name_can_be_used_again():
    problem = workshop().without_columns(["windows"]).with_columns([7], {"wood": 3}, names=["windows"])
    assert problem.col_names == ("doors", "hatches", "windows")
    assert (problem.c.tolist(), problem.A.toarray().tolist()) == ([3, 1, 7], [[1, 2, 0], [0, 1, 3]])
    assert workshop().without_rows([]) == workshop()
    assert solve_sync(workshop().without_columns(range(3)).without_rows([0, 1])).objective == 0


def test_default_names_stay_with_their_rows():
    problem = Problem([1], np.ones((3, 1))).without_rows([1, 2]).with_rows([[1], [1]])
    for each in (problem, pickle.loads(pickle.dumps(problem))):
        assert each.row_names == ("R0", "R3", "R4")
        assert each.without_rows(["R3"]).with_rows([[1]]).row_names == ("R0", "R4", "R5")
    assert problem.replace(row_names=None).row_names == ("R0", "R1", "R2")
    assert workshop().without_rows([0]).with_rows([[1, 1, 1]]).row_names == ("wood", "R2")
    with pytest.raises(InputError, match="'R1', which is neither"):
        problem.without_rows(["R1"])


def test_labels_stay_with_their_rows():
    A = pd.DataFrame(np.eye(3), index=pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)]))
    problem = Problem(1, A, row_lower=[1, 2, 3])
    frame = solve_sync(problem.without_rows([("a", 2)]).without_columns([1])).row_frame()
    assert frame["activity"].to_dict() == {("a", 1): 1, ("b", 1): 3}
    backwards = pd.Series([True, False, False], A.index[::-1])
    assert problem.without_rows(backwards).row_lower.tolist() == [1, 2]
    with pytest.raises(InputError, match="labels of keys do not match"):
        problem.without_rows(pd.Series([True, False, False], list("xyz")))


def test_entries_are_replaced_added_and_removed():
    changed = workshop().replace(A={("metal", "doors"): 0, (1, 0): 4, ("wood", -1): np.float32(9)}, c={0: 2})
    assert changed == workshop().replace(A=[[0, 0, 2], [4, 2, 9]], c=[2, 5, 1])
    assert workshop().replace(A=sparse.dok_array(np.eye(2, 3))).A.nnz == 2


def test_new_rows_and_columns_are_given_by_names():
    problem = workshop()
    rows = problem.with_rows([{"hatches": 1, 0: 2}, {}, {"windows": 0}], upper=1)
    assert rows == problem.with_rows([[2, 0, 1], [0, 0, 0], [0, 0, 0]], upper=1)
    assert problem.with_rows({"doors": 1}) == problem.with_rows([[1, 0, 0]])
    assert problem.with_columns([1, 2], [{"wood": 3}, {0: 4}]) == problem.with_columns(
        [1, 2], [[0, 4], [3, 0]]
    )


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda p: p.without_rows("metal"), "keys must be a list of names or indices, not 'metal'"),
        (lambda p: p.without_rows(np.array(0)), "keys must be a list"),
        (lambda p: p.without_rows(["doors"]), "'doors', which is neither a row's name nor an index"),
        (lambda p: p.without_columns([3]), "the index 3, but the problem has only 3 columns"),
        (lambda p: p.without_columns(np.array([0.5])), "the key 0.5"),
        (lambda p: p.without_columns([True]), "True and False in the shape (1,), but the problem has 3"),
        (lambda p: p.replace(A={"metal": 1}), "where a pair (row, column) is needed"),
        (lambda p: p.replace(A={("doors", "metal"): 1}), "neither a column's name"),
        (lambda p: p.replace(A={(0, 0): 1, ("metal", 0): 2}), "A gives one entry twice"),
        (lambda p: p.replace(A={(0, 0): np.nan}), "A[(0, 0)] is NaN"),
        (lambda p: p.with_rows([{"dors": 1}]), "A[0] has the key 'dors'"),
        (lambda p: p.with_rows([{0: 1}, [1, 1, 1]]), "A[1] must be a mapping like the others"),
        (lambda p: p.with_rows({"doors": 1e30}), "A['doors'] is 1e+30"),
        (lambda p: p.with_columns([1], {0: 1, "metal": 2}), "A gives one entry twice"),
    ],
)
def test_a_bad_edit_names_its_cause(edit, message):
    with pytest.raises(InputError, match=re.escape(message)):
        edit(workshop())


def loosened(result):
    """An edit of every kind, none of which moves the optimum."""
    problem, basis = result.problem, result.basis
    slack, idle = np.flatnonzero(basis.row_status == 0), np.flatnonzero(basis.col_status == 1)
    problem = problem.replace(A={(int(slack[-1]), int(idle[-1])): 0.5}).without_rows(slack[:3])
    problem = problem.with_rows([{0: 1.0}] * 3, upper=1e3).without_columns(idle[:2])
    return problem.with_columns([1e3], {0: 1.0})


def through_a_file(result, problem):
    file = io.StringIO()
    asynplex.write_basis(result.basis, result.problem, file)
    return asynplex.read_basis(io.StringIO(file.getvalue()), problem)


@pytest.mark.parametrize(
    "carry",
    [
        lambda result, _: result.basis,
        lambda result, _: pickle.loads(pickle.dumps(result.basis)),
        lambda result, problem: result.basis_for(problem),
        through_a_file,
    ],
)
def test_a_basis_finds_its_rows_and_columns_after_any_edits(carry):
    result = solve_sync(covering())
    for _ in range(3):
        problem = pickle.loads(pickle.dumps(loosened(result)))
        again = solve_sync(problem, basis=carry(result, problem))
        assert (again.stats.iterations, again.objective) == (0, pytest.approx(result.objective))
        result = again


def test_a_basis_made_by_hand_goes_by_position_unless_it_has_too_many():
    first = solve_sync(covering())
    slack = np.flatnonzero(first.basis.row_status == BasisStatus.BASIC)
    shrunk = first.problem.without_rows(slack[:2])
    for basis in (first.basis, solve_sync(shrunk).basis):
        assert solve_sync(shrunk, basis=Basis(basis.col_status, basis.row_status)).stats.iterations == 0
    rebuilt = Problem(shrunk.c, shrunk.A, shrunk.row_lower, shrunk.row_upper, col_upper=shrunk.col_upper)
    assert solve_sync(rebuilt, basis=solve_sync(shrunk).basis).stats.iterations == 0
    with pytest.raises(InputError, match="basis_for"):
        solve_sync(rebuilt, basis=first.basis)


def test_a_model_built_anew_takes_a_basis_by_names():
    result = solve_sync(workshop().replace(maximize=True))
    names = {"row_names": ["glass", "metal"], "col_names": ["hatches", "doors"]}
    other = Problem([1, 3], [[1, 1], [2, 1]], row_upper=[9, 4], maximize=True, **names)
    assert result.basis_for(other) == Basis([1, 0], [0, 2])
    with pytest.warns(asynplex.FormatWarning, match="line 3: the model has no column 'windows'.*skipped: 2"):
        assert through_a_file(result, other) == Basis([1, 0], [0, 2])


def test_a_basis_file_skips_removed_names_in_silence():
    result = solve_sync(covering())
    binding, used = np.flatnonzero(result.basis.row_status), np.flatnonzero(result.basis.col_status == 0)
    shrunk = result.problem.without_rows(binding[:2]).without_columns(used[:1])
    with warnings.catch_warnings(action="error"):
        assert through_a_file(result, shrunk) == result.basis_for(shrunk)


def test_factors_and_weights_are_kept_only_where_they_hold():
    def kept(problem):
        warm = warm_start_of(result.basis, problem).fitted(to_program(problem), None)
        return warm.known is not None, warm.weight is not None

    result = resolved(covering())
    problem, columns, rows = result.problem, result.basis.col_status, result.basis.row_status
    basic, nonbasic = int(columns.argmin()), int(columns.argmax())
    assert kept(problem.without_columns([nonbasic])) == kept(problem.replace(A={(0, nonbasic): 1})) == (1, 1)
    assert kept(problem.without_rows([rows.argmin()])) == kept(problem.with_rows({0: 1})) == (0, 1)
    assert kept(problem.without_columns([basic])) == kept(problem.replace(A={(0, basic): 1})) == (0, 0)
    assert kept(problem.without_rows([rows.argmax()])) == (0, 0)


@pytest.mark.parametrize("axis", ["rows", "columns"])
def test_removing_what_the_basis_needs_costs_no_more_pivots_than_disabling_it(axis):
    removed = disabled = 0
    for seed in range(4):
        result, random = solve_sync(random_problem("bounded", seed, 120)), np.random.default_rng(seed)
        problem, basis = result.problem, result.basis
        for _ in range(4):
            needed = np.flatnonzero(basis.row_status != 0 if axis == "rows" else basis.col_status == 0)
            keys = random.choice(needed, 2, replace=False).tolist()
            if axis == "rows":
                smaller = problem.without_rows(keys)
                same = problem.replace(
                    row_lower=dict.fromkeys(keys, -INF), row_upper=dict.fromkeys(keys, INF)
                )
            else:
                smaller = problem.without_columns(keys)
                same = problem.replace(col_lower=dict.fromkeys(keys, 0), col_upper=dict.fromkeys(keys, 0))
            one, other = solve_sync(smaller, basis=basis), solve_sync(same, basis=basis)
            verify(smaller, one)
            assert one.status == other.status
            removed, disabled = removed + one.stats.iterations, disabled + other.stats.iterations
    assert 0 < removed <= disabled


def test_new_rows_get_their_exact_weights():
    """So the first candidate is the best one, and is not sent back."""
    result = resolved(covering())
    cuts = np.random.default_rng(0).uniform(0.5, 1.0, (3, len(result.x))) * (result.x > 0)
    cut = result.problem.with_rows(cuts, upper=0.999 * cuts @ result.x)
    stats = solve_sync(cut, basis=result.basis, iteration_limit=1).stats
    assert (stats.iterations, stats.unattractive) == (1, 0)


def test_a_light_basis_keeps_only_what_it_shares():
    root = resolved(covering())
    child = solve_sync(root.problem.replace(col_upper={int(root.x.argmax()): 0}), basis=root.basis)
    light, smaller = child.basis.light(), loosened(child)
    kept, whole = warm_start_of(light, smaller), warm_start_of(child.basis, smaller)
    assert light == child.basis and whole.known is not None
    assert (kept.known, kept.weight, kept.scaled) == (None, None, warm_start_of(root.basis, smaller).scaled)
    assert whole.known.prices[0] is kept.scaled.program.cost_by_variable
    assert solve_sync(smaller, basis=light).stats.iterations == 0
    assert warm_start_of(solve_sync(smaller).basis.light(), smaller) is None
    assert Basis([0], [1]).light() == Basis([0], [1])


def random_edit(problem, dense, random):
    """One edit of a random kind, and what it should make of the matrix."""
    (rows, columns), number = dense.shape, float(random.integers(-3, 6))
    some_rows, some_columns = (random.choice(n, min(n, 2), replace=False).tolist() for n in dense.shape)
    match random.integers(7) if rows > 3 and columns > 3 else random.integers(2):
        case 0:
            new = sparse_integers(random, (2, columns))
            by_name = [dict(zip(problem.col_names, row, strict=True)) for row in new]
            return problem.with_rows(by_name, upper=abs(number) + 20), np.vstack([dense, new])
        case 1:
            new = sparse_integers(random, (rows, 2))
            return problem.with_columns([number, 1], new, upper=3.0), np.hstack([dense, new])
        case 2:
            return problem.without_rows([problem.row_names[i] for i in some_rows]), np.delete(
                dense, some_rows, 0
            )
        case 3:
            return problem.without_columns(some_columns), np.delete(dense, some_columns, 1)
        case 4:
            dense = dense.copy()
            dense[some_rows, some_columns] = values = random.choice([0, 1, -2, 0.5, 1e3], 2)
            keys = zip(some_rows, some_columns, strict=True)
            return problem.replace(A=dict(zip(keys, values, strict=True))), dense
        case 5:
            j = some_columns[0]
            return problem.replace(col_upper={j: max(number, problem.col_lower[j])}), dense
    return problem.replace(c={some_columns[0]: number}, row_upper={some_rows[0]: INF}), dense


@pytest.mark.parametrize("kind", ["bounded", "degenerate", "free"])
@pytest.mark.parametrize("seed", range(4))
def test_chains_of_every_edit_agree_with_cold_solves(kind, seed):
    """Each solve follows a few edits, and starts from the basis of any earlier one, of any branch."""
    random = np.random.default_rng(seed)
    results = [solve_sync(random_problem(kind, seed, 20))]
    problem = results[0].problem
    for _ in range(25):
        edited, dense = problem, problem.A.toarray()
        for _ in range(random.integers(1, 4)):
            edited, dense = random_edit(edited, dense, random)
        assert edited.A.nnz == np.count_nonzero(dense) and (edited.A.toarray() == dense).all()
        basis = results[-1 if random.random() < 0.7 else random.integers(len(results))].basis
        basis = basis.light() if random.random() < 0.2 else basis
        warm, cold = solve_sync(edited, basis=basis), solve_sync(edited)
        verify(edited, warm)
        assert warm.status == cold.status
        if cold.status == "optimal":
            assert warm.objective == pytest.approx(cold.objective, rel=1e-9, abs=1e-9)
            problem = edited
        results.append(warm)
