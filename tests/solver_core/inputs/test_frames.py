"""Results in pandas and in a notebook."""

import pickle
import sys
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal, assert_index_equal

from asynplex import InputError, Problem, solve_sync
from tests.cli.test_reports import WORKSHOP

INF = np.inf
TAGS = {"div", "p", "strong", "code", "table", "thead", "tbody", "tr", "th", "td"}
INDEXES = {
    "7": pd.Index([7, 3], name="plant"),
    "0": pd.RangeIndex(2),
    "0.5": pd.Index([0.5, 2.0]),
    "wind,1": pd.MultiIndex.from_tuples([("wind", 1), ("sun", 1)], names=["source", "hour"]),
    "2030-01-01 00:00:00+00:00": pd.date_range("2030-01-01", periods=2, tz="UTC"),
    "2030Q1": pd.period_range("2030Q1", periods=2, freq="Q"),
    "a": pd.Index(["a", 1]),
}


def test_the_textbook_frames():
    result = solve_sync(WORKSHOP)
    columns = {"value": [2, 6], "reduced_cost": 0, "basis": "basic", "lower": 0, "upper": INF, "cost": [3, 5]}
    expected = pd.DataFrame(columns, pd.Index(["doors", "windows"], name="column"))
    assert_frame_equal(result.column_frame(), expected, check_dtype=False)
    ranged = expected.assign(least_cost=[0, 2], greatest_cost=[7.5, INF])
    assert_frame_equal(result.column_frame(ranges=True), ranged, check_dtype=False)
    wood = result.row_frame(ranges=True).loc["wood"]
    assert wood.tolist() == pytest.approx([12, 1.5, "at_upper", -INF, 12, 12, 6, 18])


def test_a_frame_is_the_callers_to_change():
    result = solve_sync(WORKSHOP)
    frame = result.column_frame()
    frame.loc["doors", ["value", "cost"]] = -1
    assert (result.x[0], result.problem.c[0]) == (2, 3)


def test_what_was_not_established_is_nan():
    result = solve_sync(WORKSHOP.replace(col_lower=9))
    assert result.column_frame()[["value", "reduced_cost"]].isna().all(axis=None)
    assert result.row_frame()["ray"].tolist() == result.ray.tolist()
    with pytest.raises(InputError, match="optimal result"):
        result.row_frame(ranges=True)
    assert solve_sync(Problem([-1], None)).column_frame()["ray"].item() > 0


@pytest.mark.parametrize(("name", "index"), INDEXES.items())
def test_any_index_gives_names_aligns_a_series_and_comes_back(name, index):
    problem = Problem(pd.Series([1, 2], index)[::-1], np.eye(2), [3, 4], row_names=index, col_names=index)
    assert (problem.col_names[0], problem.row_names[0], problem.c.tolist()) == (name, name, [1, 2])
    result = solve_sync(problem.replace(col_lower=pd.Series([5, 6], index)[::-1]))
    assert result.columns[name].value == 5
    assert_index_equal(result.column_frame().index, index)
    assert_index_equal(result.row_frame().index, index)


@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
def test_a_frames_labels_come_back_unless_other_names_are_given(index):
    problem = Problem([1, 1], pd.DataFrame(np.eye(2), index, index), 1)
    assert_index_equal(solve_sync(problem).column_frame().index, index)
    assert solve_sync(problem.replace(row_names=["p", "q"])).row_frame().index.tolist() == ["p", "q"]


def test_labels_survive_growth_and_pickling():
    hours = pd.MultiIndex.from_product([["wind"], range(3)], names=["source", "hour"])
    problem = Problem([1], [[1], [2]], 1, row_names=hours[:2]).with_rows([[3]], names=hours[2:])
    assert problem.row_names == ("wind,0", "wind,1", "wind,2")
    assert_index_equal(solve_sync(problem).row_frame().index, hours)
    stored = pickle.dumps(problem)
    assert b"pandas" not in stored
    assert solve_sync(pickle.loads(stored)).row_frame().index.tolist() == hours.tolist()
    assert solve_sync(problem.with_rows([[4]])).row_frame().index[-2:].tolist() == ["wind,2", "R3"]


def test_an_index_that_cannot_name_is_refused_and_a_reordered_one_warns():
    with pytest.raises(InputError, match="'1' 2 times"):
        Problem([1, 1], None, col_names=pd.Index([1, "1"]))
    with pytest.warns(UserWarning, match="in another order"):
        Problem([1, 1], pd.DataFrame([[1, 2]], columns=[7, 3]), col_names=pd.Index([3, 7]))


def test_without_pandas_the_error_names_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        solve_sync(WORKSHOP).row_frame()


def shown(thing):
    """Each table's text, cell by cell."""
    page = ElementTree.fromstring(thing._repr_html_())
    assert {element.tag for element in page.iter()} <= TAGS
    return [
        [["".join(cell.itertext()) for cell in row] for row in table.iter("tr")]
        for table in page.iter("table")
    ]


def test_a_notebook_shows_the_model_and_its_answer():
    assert shown(WORKSHOP) == [
        [
            ["", "doors", "windows", "lower", "upper"],
            ["cost", "3", "5", "", ""],
            ["lower", "0", "0", "", ""],
            ["upper", "inf", "inf", "", ""],
            ["metal", "1", "", "-inf", "4"],
            ["wood", "", "2", "-inf", "12"],
            ["glass", "3", "2", "-inf", "18"],
        ]
    ]
    columns, rows = shown(solve_sync(WORKSHOP))
    assert columns[1] == ["doors", "2", "0", "basic", "0", "inf", "3"]
    assert rows[2] == ["wood", "12", "1.5", "at_upper", "-inf", "12"]
    assert shown(solve_sync(WORKSHOP.replace(col_lower=9))) == []
    assert shown(solve_sync(Problem([], None))) == []


def test_a_notebook_shows_a_corner_of_a_large_model_and_runs_no_name():
    names = [f"<script>{i}</script>" for i in range(40)]
    problem = Problem(np.ones(40), np.eye(40), 1, row_names=names, col_names=names)
    for table in shown(problem) + shown(solve_sync(problem)):
        assert (table[-2][0], table[-1]) == (names[9], ["and 30 more"])
    assert shown(problem)[0][0][-4:] == [names[9], "30 more", "lower", "upper"]
