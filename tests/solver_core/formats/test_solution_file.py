import csv
import io
import json

import numpy as np
import pytest

from asynplex.solver_core.basis import Basis
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats.solution_file import write_solution
from asynplex.solver_core.problem import Problem
from tests.solver_core.formats.helpers import BAKERY

OPTIMAL = {
    "status": "optimal",
    "objective": -11.0,
    "x": [3, 1],
    "reduced_costs": [-1, -0.0],
    "row_duals": [-2, 0],
    "basis": Basis([2, 0], [2, 0]),
}
NOTHING = {"objective": np.nan, "x": None, "reduced_costs": None, "row_duals": None}


def written(problem, format, **solution):
    write_solution(file := io.StringIO(newline=""), problem, format=format, **solution)
    file.seek(0)
    return json.load(file, parse_constant=pytest.fail) if format == "json" else list(csv.reader(file))


def test_json():
    assert written(BAKERY, "json", **OPTIMAL) == {
        "format": "asynplex-solution",
        "version": 1,
        "status": "optimal",
        "sense": "minimize",
        "objective": -11,
        "columns": [
            {"name": "BREAD", "value": 3, "reduced_cost": -1, "ray": None, "basis": "at_upper"},
            {"name": "CAKE", "value": 1, "reduced_cost": 0, "ray": None, "basis": "basic"},
        ],
        "rows": [
            {"name": "OVEN", "activity": 4, "dual": -2, "ray": None, "basis": "at_upper"},
            {"name": "FLOUR", "activity": 6, "dual": 0, "ray": None, "basis": "basic"},
        ],
    }


def test_csv():
    assert [",".join(row) for row in written(BAKERY, "csv", **OPTIMAL)] == [
        "kind,name,value,dual,ray,basis",
        "format,asynplex-solution,1,,,",
        "status,optimal,,,,",
        "objective,minimize,-11.0,,,",
        "column,BREAD,3.0,-1.0,,at_upper",
        "column,CAKE,1.0,0.0,,basic",
        "row,OVEN,4.0,-2.0,,at_upper",
        "row,FLOUR,6.0,0.0,,basic",
    ]


@pytest.mark.parametrize(("status", "side"), [("infeasible", "rows"), ("unbounded", "columns")])
def test_a_ray_goes_with_its_side(status, side):
    solution = written(BAKERY, "json", status=status, ray=[0.1, np.inf], **NOTHING)
    assert solution["objective"] is None
    assert [record["ray"] for record in solution[side]] == [0.1, None]


def test_names_stay_text_in_a_spreadsheet_and_exact_in_json():
    formulas, plain = ["=A1", "+1", "-x", "@SUM(A1)", "\t=1", "\r=1", "'x"], ['a,"b"', "a;=1", "é\nb"]
    problem = Problem(np.zeros(10), None, col_names=formulas + plain)
    rows = written(problem, "csv", status="time_limit", **NOTHING)[4:]
    assert [row[1] for row in rows] == ["'" + name for name in formulas] + plain
    solution = written(problem, "json", status="time_limit", **NOTHING)
    assert ([record["name"] for record in solution["columns"]], solution["rows"]) == (formulas + plain, [])


def test_a_solution_must_fit_its_problem(tmp_path):
    with pytest.raises(InputError, match="x has 3 entries"):
        write_solution(tmp_path / "answer.json", BAKERY, **OPTIMAL | {"x": [1, 2, 3]})
    assert not list(tmp_path.iterdir())
