import asyncio
import inspect

import numpy as np
import pytest
import scipy.optimize
from scipy import sparse

from asynplex import linprog, linprog_async

SIDES = ("ineqlin", "eqlin", "lower", "upper")
SMALL = {"c": [-1, 4], "A_ub": [[-3, 1], [1, 2]], "b_ub": [6, 4], "bounds": [(None, None), (-3, None)]}


def random_arguments(seed):
    """Continuous data, so that the optimum and its marginals are unique, in the forms that SciPy takes."""
    random = np.random.default_rng(seed)
    columns = random.integers(1, 9)
    point = random.uniform(0, 2, columns)
    arguments = {"c": random.normal(size=columns)}
    for kind, most in (("ub", 9), ("eq", columns)):
        if rows := random.integers(0, most):
            A = random.normal(size=(rows, columns)) * (
                random.random((rows, columns)) < (0.6 if kind == "ub" else 1)
            )
            form = [np.asarray, np.ndarray.tolist, sparse.csr_array, sparse.coo_matrix][random.integers(4)]
            arguments[f"A_{kind}"] = form(A)
            arguments[f"b_{kind}"] = A @ point + random.uniform(-0.3, 2, rows) * (kind == "ub")
    pairs = [(0, None), (None, None), (None, 3), (-1, 2.5), (-np.inf, np.inf), (0, 4)]
    each = [pairs[choice] for choice in random.integers(0, len(pairs), columns)]
    arguments["bounds"] = [each, each, each[0], None][random.integers(4)]
    return arguments


def assert_same(ours, theirs):
    assert isinstance(ours, scipy.optimize.OptimizeResult)
    assert (ours.status, ours.success) == (theirs.status, theirs.success)
    pairs = [(ours[field], theirs[field]) for field in ("fun", "x", "slack", "con")]
    pairs += [(ours[side][part], theirs[side][part]) for side in SIDES for part in ("residual", "marginals")]
    for mine, peers in pairs:
        if peers is None:
            assert mine is None
        else:
            assert np.shape(mine) == np.shape(peers)
            assert np.allclose(mine, peers, rtol=1e-6, atol=1e-7), (mine, peers)


def test_two_thousand_random_problems_agree_with_scipy():
    statuses = set()
    for seed in range(2000):
        arguments = random_arguments(seed)
        # With presolve, HiGHS may call an unbounded problem infeasible.
        theirs = scipy.optimize.linprog(**arguments, options={"presolve": False})
        try:
            assert_same(linprog(**arguments), theirs)
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
        statuses.add(theirs.status)
    assert statuses == {0, 2, 3}


@pytest.mark.parametrize("ours", [linprog, linprog_async])
def test_the_signature_is_scipys(ours):
    def defaults(function):
        return [(name, item.default) for name, item in inspect.signature(function).parameters.items()]

    assert defaults(ours) == defaults(scipy.optimize.linprog)


def test_every_field_of_scipys_result_is_there():
    assert set(linprog(**SMALL)) == set(scipy.optimize.linprog(**SMALL))


def test_the_async_version():
    assert_same(asyncio.run(linprog_async(**SMALL)), scipy.optimize.linprog(**SMALL))


@pytest.mark.parametrize(
    "arguments",
    [
        {"c": 2, "bounds": (1, 3)},
        {"c": [[1], [2]], "A_eq": [[1, 1]], "b_eq": 3},
        {"c": [1, 2], "A_ub": [[-1, -1], [1, 0]], "b_ub": [[-1], [5]], "bounds": []},
        {"c": [1, -2, 3], "bounds": [[-1], [2]]},
        {"c": [1, -2], "bounds": np.array([[1, np.nan], [np.nan, 2]])},
        {"c": [1, -1], "bounds": [(2, 2), (3, 3)]},
        {"c": [1, 1], "bounds": [(2, 1), (0, 1)]},
        {"c": [1, 1], "bounds": [(np.inf, None), (0, 1)]},
        {"c": [1, -1], "bounds": (0, 1e30)},
        {"c": [1, 1], "bounds": (1e30, None)},
        {"c": [1, 1], "bounds": (None, -1e20)},
        {"c": [1], "A_ub": [[1]], "b_ub": [-1e30]},
        {"c": [1], "A_eq": [[1]], "b_eq": [1e30]},
        {"c": [1], "A_eq": [[1]], "b_eq": [-1e20], "bounds": (None, None)},
        {"c": [1, 1], "A_ub": np.zeros((0, 2)), "b_ub": []},
        {"c": [1, 1], "A_ub": [[1, 1]], "b_ub": [1e30], "A_eq": [[1, 2]], "b_eq": [1]},
        SMALL | {"method": "HIGHS-DS", "integrality": [0, 0], "options": {"disp": False, "maxiter": None}},
    ],
)
def test_odd_but_valid_arguments(arguments):
    assert_same(linprog(**arguments), scipy.optimize.linprog(**arguments))


@pytest.mark.parametrize(
    ("change", "error", "named"),
    [
        ({"c": None}, TypeError, "c"),
        ({"c": []}, ValueError, "c"),
        ({"c": ["a", "b"]}, TypeError, "c"),
        ({"c": [1, np.nan]}, ValueError, "c"),
        ({"c": [[1, 2], [3, 4]]}, ValueError, "c"),
        ({"A_ub": [1, 2]}, ValueError, "A_ub"),
        ({"A_ub": [[1, 2, 3], [4, 5, 6]]}, ValueError, "A_ub"),
        ({"A_ub": [[1, 2], [3]]}, TypeError, "A_ub"),
        ({"A_ub": sparse.csr_array([[1, np.inf], [0, 1]])}, ValueError, "A_ub"),
        ({"b_ub": None}, ValueError, "b_ub"),
        ({"b_ub": [1, np.inf]}, ValueError, "b_ub"),
        ({"b_ub": {"a": 1}}, TypeError, "b_ub"),
        ({"b_ub": sparse.csr_array([[6, 4]])}, TypeError, "b_ub"),
        ({"b_eq": [1]}, ValueError, "b_eq"),
        ({"bounds": [(0, 1)] * 3}, ValueError, "bounds"),
        ({"bounds": [(0, 1), (2,)]}, ValueError, "bounds"),
        ({"bounds": {"low": 1}}, TypeError, "bounds"),
        ({"method": "newton"}, ValueError, "newton"),
        ({"callback": print}, NotImplementedError, "callback"),
    ],
)
def test_bad_arguments_raise_what_scipy_raises(change, error, named):
    with pytest.raises(error):
        scipy.optimize.linprog(**SMALL | change)
    with pytest.raises(error, match=rf"\b{named}\b"):
        linprog(**SMALL | change)


def test_integrality_is_refused_not_relaxed():
    with pytest.raises(ValueError, match="integer"):
        linprog(**SMALL, integrality=[0, 1])


@pytest.mark.parametrize(
    "extra",
    [
        {"x0": [0, 0]},
        {"method": "highs-ds", "integrality": 1},
        {"options": {"colour": "red"}},
        {"options": {"maxiter": -1}},
        {"options": {"time_limit": -1.0}},
        {"options": {"presolve": "no"}},
        {"options": {"primal_feasibility_tolerance": -1.0}},
    ],
)
def test_what_scipy_warns_of_is_named_in_a_warning_at_the_callers_line(extra):
    with pytest.warns(scipy.optimize.OptimizeWarning):
        theirs = scipy.optimize.linprog(**SMALL, **extra)
    with pytest.warns(scipy.optimize.OptimizeWarning, match=[*extra.get("options", extra)][-1]) as caught:
        assert_same(linprog(**SMALL, **extra), theirs)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "options",
    [
        {"maxiter": 1e4},
        {"maxiter": np.float32(99.5), "time_limit": np.inf},
        {"maxiter": np.inf, "presolve": np.False_},
        {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-8},
        {"ipm_optimality_tolerance": 1e-3, "mip_rel_gap": 0.1, "simplex_dual_edge_weight_strategy": "devex"},
        {"threads": 1, "pricing": "dantzig", "iteration_limit": 100},
    ],
)
def test_good_options_draw_no_warning(options, capsys):
    assert linprog(**SMALL, options=options).fun == pytest.approx(-22)
    assert not capsys.readouterr().out


def test_disp_prints_the_log(capsys):
    linprog(**SMALL, options={"disp": True})
    assert "objective -22" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"A_eq": [[1, 1], [-1e25, 1]], "b_eq": [1, 1]}, r"A_eq\[1, 0\] is -1e\+25"),
        ({"A_ub": sparse.coo_matrix([[1, 1e20], [0, 1]])}, r"A_ub\[0, 1\] is 1e\+20"),
        ({"c": [1e30, 4]}, r"c\[0\] has a cost of 1e\+30"),
        ({"b_ub": [1, 10**400]}, "b_ub has a number too large"),
        ({"options": {"threads": "all"}}, "threads must be a whole number"),
        ({"options": {"workers": 0}}, "workers must be"),
        ({"options": ["disp"]}, "options must be a dict"),
        ({"method": None}, "method must be one of"),
    ],
)
def test_what_only_we_refuse_is_called_by_the_callers_name(change, message):
    with pytest.raises(ValueError, match=message):
        linprog(**SMALL | change)


@pytest.mark.parametrize("limit", [{"maxiter": 1}, {"time_limit": 0}])
def test_limits_give_status_one(limit):
    random = np.random.default_rng(0)
    arguments = {"c": -random.random(40), "A_ub": random.random((40, 40)), "b_ub": np.ones(40)}
    options = {"presolve": False, **limit}
    assert_same(linprog(**arguments, options=options), scipy.optimize.linprog(**arguments, options=options))
    assert linprog(**arguments, options=options).status == 1
