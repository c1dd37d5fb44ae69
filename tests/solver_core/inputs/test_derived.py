"""Problems made from others: a few entries changed, rows and columns added, and what they share."""

import gc
import pickle
import re
import weakref
from types import MappingProxyType

import numpy as np
import pytest
from scipy import sparse

from asynplex import InputError, Problem
from asynplex.solver_core.names import Names
from asynplex.solver_core.problem import VECTORS, matrix_of

INF = np.inf


def workshop():
    names = {"row_names": ["metal", "wood"], "col_names": ["doors", "windows", "hatches"]}
    return Problem([3, 5, 1], [[1, 0, 2], [0, 2, 1]], row_upper=[4, 12], **names)


@pytest.mark.parametrize(
    ("name", "entries", "expected"),
    [
        ("col_upper", {"doors": 3}, [3, INF, INF]),
        ("col_upper", {np.int32(1): np.float32(2.5), -1: True}, [INF, 2.5, 1]),
        ("col_lower", MappingProxyType({np.str_("hatches"): -1e30, 0: -INF}), [-INF, 0, -INF]),
        ("row_upper", {"wood": INF}, [4, INF]),
        ("row_lower", {0: np.array(2)}, [2, -INF]),
        ("c", {"windows": -1}, [3, -1, 1]),
    ],
)
def test_a_few_entries_change_and_all_else_is_shared(name, entries, expected):
    problem = workshop()
    changed = problem.replace(**{name: entries})
    assert changed == problem.replace(**{name: expected})
    assert problem == workshop()
    assert not getattr(changed, name).flags.writeable
    assert matrix_of(changed) is matrix_of(problem)
    assert [other for other in VECTORS if getattr(changed, other) is not getattr(problem, other)] == [name]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"col_upper": {"dors": 1}}, "col_upper has the key 'dors', which is neither a column's name"),
        ({"row_upper": {"doors": 1}}, "neither a row's name"),
        ({"c": {3: 1}}, "c has the index 3, but the problem has only 3 columns"),
        ({"row_lower": {-3: 1}}, "index -3, but the problem has only 2 rows"),
        ({"c": {1.0: 1}}, "the key 1.0"),
        ({"c": {True: 1}}, "the key True"),
        ({"c": {"doors": 1, 0: 2}}, "c gives one entry twice, as 'doors' and as 0"),
        ({"c": {"doors": np.nan}}, "c['doors'] is NaN"),
        ({"c": {"doors": 10**400}}, "c['doors'] must hold real numbers"),
        ({"c": {"doors": "3"}}, "c['doors'] must hold real numbers"),
        ({"col_upper": {"doors": None}}, "col_upper['doors'] is NaN (or None); for no bound use +inf"),
        ({"col_lower": {2: 1e20}}, "col_lower[2] is +inf"),
        ({"col_lower": {2: (0, 1)}}, "col_lower[2] must be a single number"),
        (
            {"A": np.ones((3, 3)), "row_names": None, "row_lower": 0, "row_upper": {0: 1}},
            "row_upper has 2 entries",
        ),
        ({"A": np.ones((3, 3)), "row_names": None, "row_lower": 0}, "row_upper has 2 entries"),
        ({"A": np.ones((3, 3)), "row_lower": 0, "row_upper": 1}, "row_names has 2 names"),
    ],
)
def test_bad_entries_are_named(changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        workshop().replace(**changes)


def test_default_names_are_keys_too():
    problem = Problem(np.zeros(12), None)
    assert problem.replace(c={"C11": 1}).c[11] == 1
    for key in ("C12", "C01", "C", "11", "R1", "C-1", "C١", "C" + "1" * 5000):
        with pytest.raises(InputError, match="neither"):
            problem.replace(c={key: 1})


def test_what_does_not_change_stays_the_same_object():
    problem = workshop()
    assert problem.replace(c=problem.c).c is problem.replace(c={}).c is problem.c
    assert problem.with_rows([[1, 1, 1]]).col_upper is problem.col_upper
    assert problem.with_columns([1], None).row_upper is problem.row_upper
    assert matrix_of(problem.with_rows(None).with_columns([], None)) is matrix_of(problem)


def non_canonical(random, dense):
    """The same matrix in some format, and if compressed then with repeats, stored zeros and no order."""
    kind = random.integers(4)
    if kind < 2:
        return (np.asfortranarray, sparse.coo_array)[kind](dense)
    lines = dense if kind == 2 else dense.T
    index = random.permuted(np.tile(np.arange(lines.shape[1]), (len(lines), 1)), axis=1)
    part = random.integers(-1, 2, lines.shape)
    value = np.hstack([np.take_along_axis(lines, index, 1) - part, part])
    arrays = value.ravel(), np.hstack([index, index]).ravel(), np.arange(len(lines) + 1) * value.shape[1]
    return (sparse.csr_array if kind == 2 else sparse.csc_array)(arrays, shape=dense.shape)


def test_a_growing_matrix_matches_scipys():
    random = np.random.default_rng(0)
    for _ in range(60):
        dense, problem = np.zeros((0, 0)), Problem([], None)
        for axis in random.integers(0, 2, 8):
            shape = list(dense.shape)
            shape[axis] = random.integers(4)
            block = random.integers(-3, 4, shape) * (random.random(shape) < random.random())
            given, dense = non_canonical(random, block), np.concatenate([dense, block], axis)
            problem = problem.with_columns(0, given) if axis else problem.with_rows(given)
            ours, theirs = problem.A, sparse.csc_array(dense)
            assert ours.shape == dense.shape
            for array in ("indptr", "indices", "data"):
                assert getattr(ours, array).tolist() == getattr(theirs, array).tolist()
                assert not getattr(ours, array).flags.writeable


@pytest.mark.parametrize("form", [sparse.csr_array, sparse.csc_array])
@pytest.mark.parametrize(
    "damage",
    [
        {"indices": [0, -1]},
        {"indices": [0, 2]},
        {"indices": [0, 2**32]},
        {"indices": [0]},
        {"indptr": [0, 1]},
        {"indptr": [1, 1, 2]},
        {"indptr": [0, 3, 2]},
        {"indptr": [0, 1, 3]},
        {"data": [[1, 1], [1, 1]]},
    ],
)
def test_a_damaged_sparse_matrix_is_refused(form, damage):
    A = form(np.eye(2))
    vars(A).update({name: np.array(array) for name, array in damage.items()})
    with pytest.raises(InputError, match="A is not a well-formed sparse matrix"):
        Problem([1, 1], A)


def test_a_lineage_finds_the_shared_rows_and_columns_and_no_others():
    def sources(problem, earlier):
        return matrix_of(problem).lineage.sources(matrix_of(earlier).lineage).tolist()

    root = workshop()
    taller = root.with_rows([[1, 1, 1]])
    assert sources(taller, root) == sources(root.with_rows([[2, 2, 2]]), taller) == [0, 1, 2, 3, 4, -1]
    assert sources(taller.without_rows([0]).with_columns([1], None), taller) == [0, 1, 2, -1, 4, 5]
    assert sources(root, root.without_columns([1])) == [0, -1, 1, 2, 3]
    revised = root.replace(A={(0, 1): 7})
    assert sources(revised, root) == sources(revised, root.replace(A={(0, 1): 8})) == [0, -1, 2, 3, 4]
    assert sources(revised.without_columns([0]), revised) == [1, 2, 3, 4]
    for other in (
        root.replace(A=2 * root.A),
        root.replace(A={(0, 0): 1e6}),
        pickle.loads(pickle.dumps(root)),
    ):
        assert sources(other, root) == [-1] * 5


def test_a_long_lineage_keeps_no_old_matrix_alive():
    problem = workshop()
    first, entries = matrix_of(problem).lineage, weakref.ref(matrix_of(problem).value)
    for _ in range(1500):
        problem = problem.with_rows([[0, 0, 0]])
    gc.collect()
    assert entries() is None
    assert matrix_of(problem).lineage.origin == first.origin
    assert pickle.loads(pickle.dumps(problem)) == problem


def test_added_names_are_found_and_belong_to_their_own_branch():
    problem = workshop().with_rows([[1, 1, 1]], names=["R3"]).with_rows(np.ones((2, 3)))
    left, right = (problem.with_rows([[1, 1, 1]], names=[name]) for name in ("left", "right"))
    assert left.row_names == ("metal", "wood", "R3", "R3_3", "R4", "left")
    for place, name in enumerate(right.row_names):
        assert np.flatnonzero(right.replace(row_lower={name: 1}).row_lower == 1).tolist() == [place]
    with pytest.raises(InputError, match="neither"):
        right.replace(row_lower={"left": 1})
    for taken in ("wood", "R3", "R4"):
        with pytest.raises(InputError, match="distinct"):
            problem.with_rows([[1, 1, 1]], names=[taken])


def test_a_readers_names_stay_undecoded_while_rows_are_added():
    names = Names("R", 2, np.frombuffer(b"a\nb\n", np.uint8))
    grown = Problem([1], [[1], [2]], row_names=names).with_rows([[3]]).with_rows([[4]])
    assert "strings" not in vars(names)
    assert grown.row_names == ("a", "b", "R2", "R3")
