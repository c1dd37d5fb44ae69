import copy
import pickle
import re
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

from asynplex.solver_core.errors import InputError
from asynplex.solver_core.problem import VECTORS, Problem, to_program

DENSE = np.array([[1.0, 0, 2], [0, 3, 4]])
FORMATS = [
    getattr(sparse, f"{name}_{kind}")
    for name in ("bsr", "coo", "csc", "csr", "dia", "dok", "lil")
    for kind in ("array", "matrix")
]


def example(**changes):
    return Problem(**{"c": [1, 2, 3], "A": DENSE, "row_upper": [4, 5]} | changes)


@pytest.mark.parametrize(
    "convert",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        lambda A: A.astype(np.uint8),
        lambda A: A.astype(">f4"),
        lambda A: np.repeat(A, 2, axis=1)[:, ::2],
        lambda A: [[Fraction(value) for value in row] for row in A],
        lambda A: sparse.csr_array(A.astype(np.int16)),
        *FORMATS,
    ],
)
def test_every_kind_of_matrix_gives_the_same_csc_array(convert):
    A = example(A=convert(DENSE)).A
    assert type(A) is sparse.csc_array
    assert (A.data.dtype, A.indices.dtype, A.indptr.dtype) == (np.float64, np.int32, np.int32)
    assert (A.data.tolist(), A.indices.tolist(), A.indptr.tolist()) == (
        [1, 3, 2, 4],
        [0, 1, 0, 1],
        [0, 1, 2, 4],
    )


def test_the_callers_data_is_neither_changed_nor_shared():
    A = sparse.csc_array(([2.0, 0.0, 1.0], [1, 0, 1], [0, 3]), shape=(2, 1))
    c, upper = np.ones(1), np.array([1e30, 1.0])
    problem = Problem(c, A, row_upper=upper)
    assert (A.data.tolist(), A.indices.tolist(), upper[0]) == ([2, 0, 1], [1, 0, 1], 1e30)
    A.data[:] = c[:] = upper[:] = 9
    assert problem == Problem([1], [[0], [3]], row_upper=[np.inf, 1])
    assert problem.A.nnz == 1


def test_repeated_small_integers_add_without_overflow():
    A = sparse.coo_array((np.array([100, 100], np.int8), ([0, 0], [0, 0])))
    assert Problem([1], A).A[0, 0] == 200
    assert A.nnz == 2


@pytest.mark.parametrize("clone", [lambda p: p, copy.deepcopy, lambda p: pickle.loads(pickle.dumps(p))])
@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")
def test_a_problem_and_its_copies_never_change(clone):
    problem = clone(example(col_names=["a", "b", "c"]))
    for array in [getattr(problem, name) for name in VECTORS] + [problem.A.data, problem.A.indices]:
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
    with pytest.raises(AttributeError, match="replace"):
        problem.c = [0, 0, 0]
    problem.A.resize(2, 5)
    assert problem == example(col_names=["a", "b", "c"])
    assert hash(problem) == hash(example())


def test_huge_bounds_are_infinite_and_crossed_bounds_are_allowed():
    problem = example(col_lower=[-1e20, -9e19, 5], col_upper=[1e20, 9e19, 4])
    assert problem.col_lower.tolist() == [-np.inf, -9e19, 5]
    assert problem.col_upper.tolist() == [np.inf, 9e19, 4]


@pytest.mark.parametrize(
    ("c", "A", "shape"), [([], [], (0, 0)), ([1, 2], None, (0, 2)), ([], np.zeros((3, 0)), (3, 0))]
)
def test_empty_problems(c, A, shape):
    problem = Problem(c, A)
    assert problem.A.shape == shape == (len(problem.row_names), len(problem.col_names))
    assert len(to_program(problem).lower) == sum(shape)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"c": [1, np.nan, 3]}, "c[1] is NaN"),
        ({"c": [1, 2]}, "c has 2 entries, but A has 3 columns"),
        ({"c": ["1", "2", "3"]}, "c must hold real numbers"),
        ({"c": [1j, 2, 3]}, "c must hold real numbers"),
        ({"c": {1, 2, 3}}, "c must hold real numbers"),
        ({"c": [10**400, 2, 3]}, "c must hold real numbers"),
        ({"c": np.ma.array([1, 2, 3], mask=[0, 1, 0])}, "masked"),
        ({"A": [[1, 2, 3], [4, 5]]}, "A is ragged"),
        ({"A": [1, 2, 3]}, "A must have two dimensions"),
        ({"A": [[1, 2, 3], [4, 5, np.nan]]}, "A[1, 2] is NaN"),
        ({"A": sparse.csr_array([[0, np.inf, 0], [0, 0, 0]])}, "A[0, 1] is inf"),
        ({"A": sparse.csr_array(DENSE * 1j)}, "A must hold real numbers"),
        ({"A": sparse.csr_array(([1.0], [7], [0, 1, 1]), shape=(2, 3))}, "not a well-formed sparse"),
        ({"A": sparse.coo_array((2**31, 3))}, "A is too large"),
        ({"row_upper": [1]}, "row_upper has 1 entries, but A has 2 rows"),
        ({"row_lower": np.zeros((2, 2))}, "row_lower has shape (2, 2)"),
        ({"col_upper": [1, None, 1]}, "col_upper[1] is NaN (or None); for no bound use +inf"),
        ({"col_lower": np.inf}, "col_lower[0] is +inf"),
        ({"row_upper": -1e30}, "row_upper[0] is -inf"),
        ({"offset": np.nan}, "offset is NaN"),
        ({"offset": [1, 2]}, "offset must be a single number"),
        ({"maximize": "min"}, "maximize must be True or False"),
        ({"maximize": -1}, "maximize must be True or False"),
        ({"row_names": "ab"}, "row_names must be a sequence of strings"),
        ({"row_names": ["a"]}, "row_names has 1 names, where 2 are needed"),
        ({"row_names": ["a", 2]}, "row_names[1] is 2, not a string"),
        ({"col_names": ["a", "b", "a"]}, "col_names has 'a' 2 times"),
    ],
)
def test_bad_arguments_are_named(changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        example(**changes)
    with pytest.raises(InputError, match=re.escape(message)):
        example().replace(**changes)


def test_default_names_and_repr():
    assert example().row_names == ("R0", "R1")
    assert example().col_names == ("C0", "C1", "C2")
    assert repr(example(maximize=True)) == "<Problem: maximize, 2 rows, 3 columns, 4 nonzeros>"


@pytest.mark.parametrize(
    "changes",
    [{name: 1} for name in (*VECTORS, "maximize", "offset")] + [{"A": 2 * DENSE}, {"row_names": ["a", "b"]}],
)
def test_replace_changes_one_thing_and_equality_sees_it(changes):
    problem = example()
    assert problem.replace(**changes) == example(**changes) != problem
    assert problem == example()


def test_replace_shares_the_matrix_and_knows_its_arguments():
    problem = example()
    assert np.shares_memory(problem.replace(c=0).A.data, problem.A.data)
    with pytest.raises(InputError, match="no 'cost' to replace"):
        problem.replace(cost=0)


def test_rows_and_columns_are_added_at_the_end():
    grown = example(maximize=True).with_rows([[5, 6, 0]], lower=1).with_columns([7], [[0], [8], [9]], upper=2)
    assert grown == Problem(
        [1, 2, 3, 7],
        [[1, 0, 2, 0], [0, 3, 4, 8], [5, 6, 0, 9]],
        [-np.inf, -np.inf, 1],
        [4, 5, np.inf],
        col_upper=[np.inf, np.inf, np.inf, 2],
        maximize=True,
    )


def test_a_problem_grows_from_nothing():
    grown = Problem([], None).with_columns([1, 2], None, names=["x", "y"]).with_rows([[3, 4]], upper=5)
    assert grown == Problem([1, 2], [[3, 4]], row_upper=5, col_names=["x", "y"])


def test_added_names_stay_distinct():
    problem = example(row_names=["R2", "b"])
    assert len(set(problem.with_rows(DENSE).row_names)) == 4
    with pytest.raises(InputError, match="'b' 2 times"):
        problem.with_rows(DENSE, names=["a", "b"])


def test_added_parts_must_fit():
    with pytest.raises(InputError, match="new rows have 2 columns, but the problem has 3"):
        example().with_rows([[1, 2]])
    with pytest.raises(InputError, match="new columns have 1 rows, but the problem has 2"):
        example().with_columns([1], [[1]])


def test_the_program_minimises():
    program = to_program(example(maximize=True, offset=2))
    assert (program.cost.tolist(), program.offset) == ([-1, -2, -3], -2)
