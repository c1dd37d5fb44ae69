import io
import re

import numpy as np
import pytest

from asynplex.solver_core.basis import Basis, BasisStatus
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats import basis_file, read, read_basis, write, write_basis
from asynplex.solver_core.formats.limits import Limits
from asynplex.solver_core.problem import Problem
from asynplex.solving import solve_sync
from tests.random_problems import random_problem
from tests.solver_core.formats.helpers import BAKERY, FIXED, parse, run, stream

BASIC, LOWER, UPPER, ZERO = BasisStatus
OPTIMAL = Basis([UPPER, BASIC], [UPPER, BASIC])
REAL_MODELS = pytest.mark.parametrize("name", ["netlib/boeing2", "netlib/forplan", "netlib/capri"])


@pytest.mark.parametrize(
    "text",
    [
        "NAME\n XU CAKE OVEN\n UL BREAD\nENDATA\n",
        "* CPLEX speaks of the slack\nNAME  b\n XL CAKE      OVEN\n UL BREAD\nENDATA",
        "NAME  b  VALUES\n XU CAKE       OVEN     1.\n UL BREAD      _dummy_     3.\nENDATA\n",
        "name\r\n\r\nxu\tCAKE\tOVEN\r\nul\tBREAD\r\nendata\r\n".encode("utf-16"),
    ],
)
def test_equivalent_forms_of_one_basis(text):
    assert read_basis(stream(text), BAKERY) == OPTIMAL


@pytest.mark.parametrize("lines", [" XU CAKE 2    OVEN 1\n UL RYE LOAF", " XU CAKE2 OVEN1\n UL RYELOAF"])
def test_names_with_spaces(lines):
    assert read_basis(stream(f"NAME\n{lines}\nENDATA"), parse(FIXED)) == OPTIMAL


def test_accents_may_be_spelt_either_way():
    problem = BAKERY.replace(col_names=["BREAD", "G\u00c2TEAU"], row_names=["CRE\u0300ME", "FLOUR"])
    assert read_basis(stream("NAME\n XU GA\u0302TEAU CR\u00c8ME\n UL BREAD\nENDATA"), problem) == OPTIMAL


def test_an_unlisted_column_is_at_a_bound_that_it_has():
    problem = BAKERY.replace(col_lower=-np.inf)
    assert read_basis(stream("NAME\nENDATA"), problem) == Basis([UPPER, ZERO], [BASIC, BASIC])


def test_bases_come_back():
    for seed in range(100):
        problem, random = random_problem("bounded", seed), np.random.default_rng(seed)
        lower, upper = (
            np.r_[problem.col_lower, problem.row_lower],
            np.r_[problem.col_upper, problem.row_upper],
        )
        status = np.where(np.isfinite(lower), LOWER, ZERO)
        status[np.isfinite(upper) & (np.isinf(lower) | (random.random(len(lower)) < 0.5))] = UPPER
        status[random.permutation(len(status))[: len(problem.row_lower)]] = BASIC
        basis = Basis(*np.split(status, [len(problem.c)]))
        write_basis(basis, problem, file := io.StringIO())
        assert read_basis(stream(file.getvalue()), problem) == basis


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("NAME\n XU CAKE OVEN\n", "line 2: the file ends without ENDATA"),
        ("NAME\n XU PIE STOVE\nENDATA", "line 2: the model has no column 'PIE', and no other name"),
        ("NAME\n XU CAKE\nENDATA", "line 2: expected a row's name"),
        ("NAME\n UL CAKE\n LL CAKE\nENDATA", "line 3: column 'CAKE' is listed twice"),
        (b"NAME\n UL C\xc2KE\nENDATA", "no column 'CÂKE'; names are not in UTF-8"),
        ("", "the file is empty"),
        ("NAME\n XU CAKE OVEN\0\nENDATA", "line 2: this is binary data, not text: it has a NUL byte"),
        ("NAME\nROWS\nENDATA", "line 2: expected XU, XL, UL or LL"),
        ("HiGHS_basis_file v2\nValid\n# Columns 2\nCAKE 1\n", "line 4: the file ends early"),
        ("HiGHS_basis_file v2\nNone\n", "line 2: HiGHS had no basis to write"),
        ("HiGHS_basis_file v3\n", "only versions 1 and 2 of HiGHS's format are read, not '3'"),
        ("HiGHS v1\nValid\n# Rows 1\n", "line 3: expected # Columns and their number"),
        ("HiGHS v1\nValid\n# Columns 9\n1\n", "the file has 9 columns with no names, but the model has"),
        ("HiGHS_basis_file v2\nValid\n# Columns 1\nCAKE 7\n", "a name and a status from 0 to 4, found '7'"),
        ("HiGHS v1\nValid\n# Columns 0\n# Rows 0\n1\n", "line 5: expected the end of the file"),
    ],
)
def test_errors_name_their_cause(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_basis(stream(text), BAKERY)


def test_a_run_of_comments_is_limited(monkeypatch):
    monkeypatch.setattr(basis_file, "DEFAULTS", Limits(max_line_bytes=100))
    with pytest.raises(InputError, match=r"line 51: .* a run of comments, is over 100 bytes"):
        read_basis(stream("*\n" * 60 + "ENDATA"), BAKERY)


def test_only_a_basis_of_this_problem_is_written():
    with pytest.raises(InputError, match="needs 2 basics, one a row, not 3"):
        write_basis(Basis([BASIC, LOWER], [BASIC, BASIC]), BAKERY, io.StringIO())
    with pytest.raises(InputError, match=r"\(2, 1\), but the problem has \(2, 2\)"):
        write_basis(Basis([LOWER], [BASIC, BASIC]), BAKERY, io.StringIO())


def gurobi_basis(problem, *lines):
    rows, columns = problem.A.shape
    heading = f"NAME m {columns + rows} Variables {rows} Constraints"
    return read_basis(stream("\n".join([heading, *lines, "ENDATA"])), problem)


RANGED = Problem([1, -1], np.eye(2), [4, 2], [5, 3], row_names=["l", "g"], col_names=["a", "b"])


@pytest.mark.parametrize(
    ("maximize", "lines", "sides"),
    [(True, [], [UPPER, LOWER]), (False, [" UL MPS_Rgl", " UL MPS_Rgg"], [LOWER, UPPER])],
)
def test_gurobi_measures_a_slack_from_either_side(maximize, lines, sides):
    basis = gurobi_basis(RANGED.replace(maximize=maximize), " XL a l", " XL b g", *lines)
    assert basis == Basis([BASIC, BASIC], sides)


def test_feasibility_tells_the_side_where_the_duals_do_not():
    problem = RANGED.replace(c=[0, 0], col_lower=[4.5, 0], col_upper=[9, 2.5])
    assert gurobi_basis(problem, " XL a l", " XL b g") == Basis([BASIC, BASIC], [UPPER, LOWER])


@pytest.mark.parametrize("lines", [[" XL MPS_Rgl g", " XL b l"], [" XL C2(1) c1", " XL C1(1) c0"]])
def test_a_basic_slack_makes_its_row_basic(lines):
    assert gurobi_basis(RANGED, *lines) == Basis([LOWER, BASIC], [BASIC, UPPER])


def test_a_slack_needs_no_heading_but_needs_its_row():
    assert read_basis(stream("NAME\n XL MPS_Rgl l\nENDATA"), RANGED) == Basis([LOWER] * 2, [BASIC] * 2)
    with pytest.raises(InputError, match="no column 'MPS_Rgx'"):
        gurobi_basis(RANGED, " UL MPS_Rgx")


def test_a_singular_basis_from_gurobi_is_left_to_the_solver():
    assert gurobi_basis(RANGED, " XL a g") == Basis([BASIC, LOWER], [BASIC, UPPER])


def test_a_basis_of_our_lp_file():
    problem = RANGED.replace(col_names=["e1", "b[1]"], offset=7)
    text = "NAME\n XL _e1 l\n XL b(1) g_upper\n UL Constant\nENDATA"
    assert read_basis(stream(text), problem) == Basis([BASIC, BASIC], [LOWER, UPPER])
    text = "NAME  m.lp  Iterations 1  Rows 4  Cols 3\n XU _e1 l\nENDATA"  # CPLEX's XU for a row of type G
    assert read_basis(stream(text), problem) == Basis([BASIC, LOWER], [LOWER, BASIC])


def vertex(problem, basis):
    """The columns and the row activities that a basis stands for."""
    status = np.r_[basis.col_status, basis.row_status]
    lower, upper = np.r_[problem.col_lower, problem.row_lower], np.r_[problem.col_upper, problem.row_upper]
    values = np.select([status == LOWER, status == UPPER], [lower, upper])
    matrix = np.c_[problem.A.toarray(), -np.eye(len(problem.row_lower))]
    values[status == BASIC] = np.linalg.solve(matrix[:, status == BASIC], -matrix @ values)
    return values


@REAL_MODELS
@pytest.mark.parametrize("style", [1, 2])
def test_clps_basis_is_optimal_as_we_read_it(name, style, lp_cases, tmp_path):
    case, path = lp_cases[name], tmp_path / "clp.bas"
    run("clp", case.path, "-outputFormat", style, "-presolve", "off", "-solve", "-basisOut", path)
    problem = read(case.path)
    x = vertex(problem, read_basis(path, problem))[: len(problem.c)]
    assert case.fault("optimal", problem.c @ x + problem.offset) is None


@REAL_MODELS
@pytest.mark.parametrize("prefix", ["", "a long name "])
@pytest.mark.filterwarnings("ignore:.*the format forbids")
def test_clp_needs_no_pivot_from_our_basis(name, prefix, lp_cases, tmp_path):
    model = lp_cases[name].path
    problem = read(model)
    basis = solve_sync(problem).basis
    if prefix:
        problem = problem.replace(col_names=[prefix + name for name in problem.col_names])
        write(problem, model := tmp_path / "model.mps")
    write_basis(basis, problem, tmp_path / "our.bas")
    log = run("clp", model, "-presolve", "off", "-basisIn", tmp_path / "our.bas", "-primalSimplex")
    assert re.search(r"Optimal objective \S+ - 0 iterations", log), log
