"""What Xpress, MOSEK, SCIP and HiGHS write beyond the common formats."""

import io

import highspy
import pytest

import asynplex
from asynplex import FormatWarning, InputError, Problem, read, read_basis, solve_sync
from tests.random_problems import random_problem

NAMES = {"row_names": ["clay mix", "1st"], "col_names": ["a@20b", "x[1,2]", "end"]}
KILN = Problem([4, 3, 1], [[1, 1, 1], [1, 0, 0]], row_upper=[10, 6], maximize=True, **NAMES)
XPRESS_LP = r"""\Names escaped using: @
Maximize
__OBJ___: 4 a@4020b + 3 x@5B1,2@5D + @_end
Subject To
clay@20mix: a@4020b + x@5B1,2@5D + @_end <= 10
Delayed rows
@_1st: a@4020b <= 6
Model cuts
cut: @_end <= 20
End
"""
XPRESS_MPS = """* Names escaped using: @
NAME
OBJSENSE  MAXIMIZE
ROWS
 N  __OBJ___
 L  clay@20mix
DELAYEDROWS
 L  @_1st
MODELCUTS
 L  cut
COLUMNS
    a@4020b  __OBJ___  4  clay@20mix  1
    a@4020b  @_1st  1
    x[1,2]  __OBJ___  3  clay@20mix  1
    end  __OBJ___  1  clay@20mix  1
    end  cut  1
RHS
    RHS00001  clay@20mix  10  @_1st  6
    RHS00001  cut  20
ENDATA
"""


@pytest.mark.parametrize("text", [XPRESS_LP, XPRESS_MPS])
def test_xpress_has_delayed_rows_model_cuts_and_escaped_names(text):
    with pytest.warns(FormatWarning, match="cut at 'cut' is left out"):
        assert read(io.StringIO(text)) == KILN
        assert read(io.StringIO(text.split("\n", 1)[1])).row_names == ("clay@20mix", "@_1st")


def test_a_basis_file_of_xpress_has_escaped_names_too():
    text = "* Names escaped using: @\nNAME\n XL a@4020b   @_1st\n XL x[1,2]    clay@20mix\nENDATA\n"
    assert read_basis(io.StringIO(text), KILN) == solve_sync(KILN).basis


@pytest.mark.parametrize("heading", ["subject to", "subj to", "SUBJ  TO"])
def test_mosek_marks_a_ranged_row_with_two_colons(heading):
    problem = read(
        io.StringIO(f"maximize\n x + y\n{heading}\n s1:: -3 <= x + y <= 12\n b :: .5 < x < 7\nend\n")
    )
    assert problem.row_names == ("s1", "b")
    assert (problem.row_lower.tolist(), problem.row_upper.tolist()) == ([-3, 0.5], [12, 7])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Minimize\n Obj: +4 go(0, 1) +6 go(0, 2)\nEnd\n", "line 2: .*a name has a space in it"),
        ("Minimize\n total cost: x\nEnd\n", "line 2: .*found 'cost'.*a name has a space in it"),
        ("Minimize\n x\nSubject To\n cap(0, 1): x <= 1\nEnd\n", "line 4: .*a name has a space in it"),
        ("Minimize\n x\nSubject To\n c: 2 red wine <= 1\nEnd\n", "line 4: .*a name has a space in it"),
        ("ROWS\n N cost\n L capacity of the oven\nENDATA\n", "line 3: .*a name have a space in it"),
        ("ROWS\n N cost\nCOLUMNS\n go(0, 1) cost 4\nENDATA\n", "line 4: .*a name have a space in it"),
        ("ROWS\n N  cost\n L  a b\n L  capacity of oven\nENDATA\n", "line 4: .*names with spaces"),
        ("Maximize\n__OBJ___:Priority=0 Weight=1\n x\nEnd\n", "line 2: .*several objectives"),
        ("Maximize\n profit: x\n jobs: y\nSubject To\n x + y <= 1\nEnd\n", "line 3: .*several objectives"),
    ],
)
def test_a_space_in_a_name_or_a_second_objective_is_named_as_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(io.StringIO(text))


@pytest.mark.parametrize("ending", ["mps", "lp"])
@pytest.mark.parametrize("seed", range(4))
def test_a_basis_file_of_highs_is_optimal_here_too(tmp_path, ending, seed):
    """From an LP file HiGHS has the columns in another order, and two rows for each ranged one."""
    problem, highs = random_problem("bounded", seed, 20), highspy.Highs()
    asynplex.write(problem, tmp_path / f"model.{ending}")
    highs.silent()
    highs.readModel(str(tmp_path / f"model.{ending}"))
    highs.run()
    highs.writeBasis(str(tmp_path / "model.bas"))
    result = solve_sync(problem, basis=read_basis(tmp_path / "model.bas", problem))
    assert (result.status, result.stats.iterations) == ("optimal", 0)


@pytest.mark.parametrize(
    "text",
    [
        "HiGHS v1\nValid\n# Columns 3\n1 1 0 \n# Rows 2\n2 2 \n",
        "HiGHS_basis_file v2\nValid\n# Columns 3\nc0 1\nc1 1\nc2 4\n# Rows 2\nr0 2\nr1 2\n",
        "HiGHS_basis_file v2\r\nValid\r\n# Columns 2\nx[1,2] 1\na@20b 1\n\n# Rows 2\n1st 2\nclay mix 4",
    ],
)
def test_a_basis_file_of_highs_goes_by_names_or_else_by_position(text):
    assert read_basis(io.StringIO(text), KILN) == solve_sync(KILN).basis
