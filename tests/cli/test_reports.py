"""`asynplex info`, `asynplex convert` and the sensitivity report."""

import csv
import io
import json
import os
import warnings

import numpy as np
import pytest

import asynplex
from asynplex import Problem
from asynplex.cli import main
from asynplex.solver_core.showing.terminal import display_width

INF = np.inf
WORKSHOP = Problem(
    [3, 5],
    [[1, 0], [0, 2], [3, 2]],
    row_upper=[4, 12, 18],
    maximize=True,
    row_names=["metal", "wood", "glass"],
    col_names=["doors", "windows"],
)
# Numbers of the greatest length, and names that are long, wide or meant to do harm.
AWKWARD = Problem(
    [-1.23456789e-7, -9.87654321e8, 1],
    [[1.23456789e-8, 7.7e3, 0], [-1.1e-3, -3.3e-3, 1]],
    [-INF, -1.23456789e11],
    [1.23456789e-5, INF],
    -1.23456789e-7,
    1.23456789e7,
    row_names=["=HYPERLINK(1)", "\x1b[2J[red]wiped"],
    col_names=["flow" * 30, "流" * 50, "x"],
)


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that has this problem as model.mps."""
    monkeypatch.chdir(tmp_path)

    def run(problem, line, status=0):
        with warnings.catch_warnings(action="ignore"):
            asynplex.write(problem, "model.mps")
            assert main(line.split()) == status
        return capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("flags", "columns", "rows"),
    [
        ("--binding", [], ["wood", "glass"]),
        ("--rows *l* --columns windows", ["windows"], ["metal", "glass"]),
        ("--rows metal --rows glass --binding --sensitivity", [], ["glass"]),
    ],
)
def test_the_report_keeps_what_is_picked(command, flags, columns, rows):
    whole = json.loads(command(WORKSHOP, "solve model.mps --json --sensitivity").out)
    picked = json.loads(command(WORKSHOP, f"solve model.mps --json {flags}").out)
    for kind, names in (("columns", columns), ("rows", rows)):
        assert picked[kind] == [each for each in whole[kind] if each["name"] in names]


def test_a_pattern_takes_brackets_as_they_are_and_must_match(command):
    problem = WORKSHOP.replace(row_names=["cap[1]", "cap1", "cap[12]"])
    lines = command(problem, "solve model.mps --rows cap[1*").out.splitlines()
    assert [line.split()[0] for line in lines if line.startswith("cap")] == ["cap[1]", "cap[12]"]
    assert "has no columns or rows" in command(problem, "solve model.mps --rows cap[1] --binding").out
    assert "--rows 'cap?' matches no row's name" in command(problem, "solve model.mps --rows cap?", 2).err


def test_the_textbook_sensitivity_report(command):
    lines = command(WORKSHOP, "solve model.mps --sensitivity").out.splitlines()
    assert lines[-11:-3] == [
        "column   at  value  reduced cost  cost  from   to",
        "doors    -       2             0     3     0  7.5",
        "windows  -       6             0     5     2  inf",
        "",
        "row    at     activity  dual  rhs  from   to",
        "metal  -             2     0    4     2  inf",
        "wood   upper        12   1.5   12     6   18",
        "glass  upper        18     1   18    12   24",
    ]


def test_the_report_as_csv_and_json(command):
    output = command(WORKSHOP, "solve model.mps --json --sensitivity --write-sensitivity ranges.csv").out
    assert json.loads(output, parse_constant=pytest.fail)["rows"][0] == {
        "name": "metal",
        "activity": 2,
        "dual": 0,
        "basis": "basic",
        "lower": None,
        "upper": 4,
        "rhs": 4,
        "least_rhs": 2,
        "greatest_rhs": None,
    }
    with open("ranges.csv") as file:
        assert file.read().splitlines()[:5] == [
            "kind,name,value,dual,basis,lower,upper,given,least,greatest",
            '"format","asynplex-sensitivity",1,"","","","","","",""',
            '"status","optimal","","","","","","","",""',
            '"objective","maximize",36.0,"","","","","","",""',
            '"column","doors",2.0,0.0,"basic",0.0,"",3.0,0.0,7.5',
        ]


def test_without_an_optimum_no_stale_report_is_left(command):
    command(WORKSHOP, "solve model.mps --write-sensitivity ranges.csv")
    line = "solve model.mps --json --sensitivity --write-sensitivity ranges.csv"
    output, errors = command(WORKSHOP.replace(col_lower=9), line)
    assert json.loads(output)["columns"] is None
    assert "needs an optimum, and the status is infeasible" in errors
    with open("ranges.csv") as file:
        assert [row["name"] for row in csv.DictReader(file)] == [
            "asynplex-sensitivity",
            "infeasible",
            "maximize",
        ]


@pytest.mark.parametrize("line", ["solve model.mps", "solve model.mps --sensitivity", "info model.mps"])
def test_every_table_fits_80_columns_and_keeps_names_whole_and_harmless(command, line):
    output = command(AWKWARD, line).out
    assert max(map(display_width, output.splitlines())) <= 80
    assert "\x1b" not in output
    joined = "".join(output.split())
    assert "flow" * 30 in joined
    assert line == "solve model.mps" or r"'\x1b[2J[red]wiped'" in joined


def test_a_name_is_no_formula_in_the_report(command):
    command(AWKWARD, "solve model.mps --write-sensitivity ranges.csv")
    with open("ranges.csv", encoding="utf-8") as file:
        assert "'=HYPERLINK(1)" in [row["name"] for row in csv.DictReader(file)]


@pytest.mark.parametrize(
    "line", ["solve model.mps --sensitivity", "info model.mps", "convert model.mps a.lp"]
)
@pytest.mark.parametrize("problem", [Problem([], None), Problem([1], None), Problem([0], [[0]])])
def test_a_model_with_nothing_in_it(command, problem, line):
    assert command(problem, line).err == ""


def test_info_counts_every_kind(command):
    problem = Problem(
        [0, -2, 1e30, 0.5, 0, 0],
        np.arange(30).reshape(5, 6),
        [1, -INF, 0, 2, -INF],
        [1, 7, INF, 9, INF],
        [0, -4, 3, -INF, 0, -INF],
        [INF, INF, 3, 0.25, 1, INF],
    )
    about = json.loads(command(problem, "info model.mps --json").out, parse_constant=pytest.fail)
    assert about["size"] == {"rows": 5, "columns": 6, "nonzeros": 29}
    assert about["rows"] == dict.fromkeys(["equal", "at_most", "at_least", "ranged", "free"], 1)
    kinds = ["nonnegative", "bounded_below", "bounded_above", "fixed", "boxed", "free"]
    assert about["columns"] == dict.fromkeys(kinds, 1)
    spans = {"matrix": [1, 29], "costs": [0.5, 2], "row_bounds": [1, 9], "column_bounds": [0.25, 4]}
    assert (about["magnitudes"], about["warnings"]) == (spans, [])


def test_info_says_what_presolve_removes(command):
    output = command(WORKSHOP, "info model.mps").out
    assert "presolve    removes 2 rows and 0 columns\nby          2 singleton row\n" in output
    assert output.endswith("leaving     1 row, 2 columns, 2 nonzeros\n\nNo sign of bad scaling.\n")


def test_info_names_what_is_badly_scaled_worst_first(command):
    A = [[1, 1e-8, 0], [1e-9, 1, 0], [1e8, 2e8, 0], [1, 1, 1e-7 / 2]]
    problem = Problem([1e-4, 1, 1e4], A, [0, 0, 0, 2], [1, 1e12, 1, 1])
    found = json.loads(command(problem, "info model.mps --json").out)["warnings"]
    assert {(x["kind"], x["of"]): [case["name"] for case in x["cases"]] for x in found} == {
        ("wide_span", "row"): ["R1", "R0", "R3"],
        ("odd_unit", "row"): ["R2"],
        ("odd_unit", "column"): ["C2"],
        ("huge_bound", "row"): ["R1"],
        ("crossed_bounds", "row"): ["R3"],
        ("wide_costs", "column"): ["C2", "C0"],
    }
    assert "\n  R1  1e-09 to 1\n" in command(problem, "info model.mps").out


@pytest.mark.parametrize("target", ["out.lp", "out.mps.xz", "out.txt --to lp"])
def test_convert_keeps_every_number_and_name(command, target):
    command(AWKWARD, f"convert model.mps {target}")
    assert asynplex.read(target.split()[0]) == AWKWARD


def test_convert_to_standard_output(command):
    assert asynplex.read(io.StringIO(command(WORKSHOP, "convert model.mps - --to lp").out)) == WORKSHOP


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("convert model.mps out.txt", ".mps or .lp"),
        ("convert model.mps -", "--to"),
        ("convert model.mps ./model.mps", "overwrite the model"),
        ("convert model.mps absent/out.lp", "No such file"),
        ("convert model.mps out.lp --max-rows 2", "--max-rows"),
        ("info absent.mps", "absent.mps"),
        ("solve model.mps --write-sensitivity ranges.txt", "end it in .csv"),
        ("solve model.mps --write-sensitivity a.csv --write-solution a.csv", "would overwrite"),
    ],
)
def test_bad_input_writes_nothing(command, line, cause):
    assert cause in command(WORKSHOP, line, status=2).err
    assert os.listdir() == ["model.mps"]
