"""The tableau, and solves with the basis, against dense algebra."""

import re

import numpy as np
import pytest

from asynplex import InputError, Problem, solve_sync
from tests.random_problems import KINDS, random_problem


def in_mixed_units(problem, random):
    rows, columns = (10.0 ** random.integers(-3, 4, size) for size in problem.A.shape)
    return problem.replace(
        A=rows[:, None] * problem.A.toarray() * columns,
        c=problem.c * columns,
        row_lower=problem.row_lower * rows,
        row_upper=problem.row_upper * rows,
        col_lower=problem.col_lower / columns,
        col_upper=problem.col_upper / columns,
    ), np.concatenate([1 / columns, rows])


@pytest.mark.parametrize("kind", KINDS)
def test_the_tableau_and_the_solves_agree_with_dense_algebra(kind):
    """The dense algebra is done in the well-scaled units from which the problem was made."""
    for seed in range(6):
        random, plain = np.random.default_rng(seed), random_problem(kind, seed, 15)
        problem, unit = in_mixed_units(plain, random)
        result, (rows, columns) = solve_sync(problem), problem.A.shape
        tableau, whole = result.tableau(), np.hstack([plain.A.toarray(), -np.eye(rows)])
        basic = np.flatnonzero(np.concatenate([result.basis.col_status, result.basis.row_status]) == 0)
        assert tableau.basic.tolist() == basic.tolist()
        B, b, back = whole[:, basic], random.normal(size=rows), unit / unit[basic, None]
        expected = pytest.approx(np.linalg.solve(B, whole), abs=1e-9)
        assert np.reshape([tableau.row(j) for j in basic], back.shape) * back == expected
        assert np.transpose([tableau.column(j) for j in range(rows + columns)]) * back == expected
        for size in (1e-40, 1.0, 1e15):
            z = tableau.solve(size * b * unit[columns:]) / unit[basic] / size
            y = tableau.solve_transposed(size * b / unit[basic]) * unit[columns:] / size
            assert (B @ z, y @ B) == (pytest.approx(b, abs=1e-9), pytest.approx(b, abs=1e-9))


def workshop():
    names = {"row_names": ["metal", "wood", "doors"], "col_names": ["doors", "windows"]}
    return solve_sync(
        Problem([3, 5], [[1, 0], [0, 2], [3, 2]], row_upper=[4, 12, 18], maximize=True, **names)
    )


def test_variables_go_by_name_and_the_transposed_solve_gives_the_duals():
    result = workshop()
    tableau = result.tableau()
    assert tableau.row("windows").tolist() == [0, 1, 0, -0.5, 0]
    assert tableau.column("wood") == pytest.approx([1 / 3, -1 / 2, 1 / 3])
    assert tableau.solve_transposed([3, 5, 0]) == pytest.approx(result.row_duals)
    assert tableau.solve([1e-30, 1, 0])[0] == pytest.approx(-1 / 3)
    assert solve_sync(Problem([1], None)).tableau().column(0).shape == (0,)


@pytest.mark.parametrize(
    ("method", "argument", "message"),
    [
        ("row", "wood", "only a basic variable has a row of the tableau, and 'wood' is nonbasic"),
        ("row", "doors", "'doors' names a column and a row, so give 0 or 4"),
        ("column", 5, "5 is not a column's or a row's name, nor a number below 5"),
        ("column", True, "True is not"),
        ("solve", [1, 2], "b has 2 entries, but A has 3 rows"),
        ("solve_transposed", [1, np.nan, 2], "c[1] is NaN"),
    ],
)
def test_a_bad_argument_names_its_cause(method, argument, message):
    with pytest.raises(InputError, match=re.escape(message)):
        getattr(workshop().tableau(), method)(argument)
