"""The log of a solve: its lines, its fields, and where it goes."""

import asyncio
import io
import logging
import os

import pytest

from asynplex import InputError, Problem, solve, solve_sync
from asynplex.solving import reporting
from asynplex.solving.log import log_to
from tests.random_problems import random_problem
from tests.solving.test_hard_numbers import short_path
from tests.solving.test_methods import covering, packing


@pytest.fixture(autouse=True)
def every_report_is_a_line(monkeypatch):
    monkeypatch.setattr(reporting, "MOST_INTERVAL", 0.0)


def records_of(caplog, problem, **options):
    caplog.clear()
    with caplog.at_level(logging.INFO, "asynplex"):
        result = solve_sync(problem, **options)
    return result, [record for record in caplog.records if record.name == "asynplex.solve"]


@pytest.mark.parametrize("method", ["primal", "dual"])
def test_the_log_has_the_model_the_method_its_progress_and_the_result(caplog, method):
    problem = covering(400, 600).replace(col_upper=[0] + [9] * 599)
    result, records = records_of(caplog, problem, method=method)
    events = [record.event for record in records]
    assert events[:6] == ["model", "ranges", "presolve", "method", "heading", "progress"]
    model, last = records[0], records[-1]
    assert (model.rows, model.columns, model.nonzeros) == (400, 600, problem.A.nnz)
    assert records[2].columns == 599
    assert records[3].method == method and records[3].reason in records[3].getMessage()
    assert (last.status, last.objective, last.iterations) == (
        "optimal",
        result.objective,
        result.stats.iterations,
    )
    if method == "dual":
        bounds = [record.objective for record in records if record.event == "progress"]
        assert bounds[0] < bounds[-1] <= result.objective * (1 + 1e-5)
    assert len({record.solve_id for record in records}) == 1
    assert records_of(caplog, problem)[1][0].solve_id != model.solve_id


def test_logging_changes_no_pivot(caplog):
    problem = random_problem("bounded", 1, 150)
    assert records_of(caplog, problem)[0].x.tobytes() == solve_sync(problem).x.tobytes()


def test_a_change_of_method_has_its_reason(caplog):
    _, records = records_of(caplog, packing(600), method="dual", presolve=False)
    assert next(record.reason for record in records if record.event == "method") == "it was asked for"
    assert any("phase 1" in record.getMessage() and record.objective is None for record in records)


def test_a_stopped_solve_logs_its_bound(caplog):
    result, records = records_of(caplog, covering(), method="dual", iteration_limit=10)
    assert records[-1].getMessage() == f"Status: iteration_limit, best bound {result.bound:.12g}"


def test_each_task_has_targets_of_its_own_and_the_logger_gets_nothing(caplog, tmp_path):
    async def logged(cost, *targets):
        with log_to(*targets):
            await asyncio.sleep(0)
            await solve(Problem([cost], [[1]], row_lower=1))

    async def main():
        await asyncio.gather(logged(11, stream), logged(22, tmp_path / "log"), logged(33))

    stream = io.StringIO()
    with caplog.at_level(logging.INFO, "asynplex"):
        asyncio.run(main())
    assert not caplog.records
    assert stream.getvalue().count("Status") == 1 and stream.getvalue().endswith("objective 11\n")
    assert (tmp_path / "log").read_text().endswith("objective 22\n")


def test_a_log_that_cannot_be_opened_is_named(tmp_path):
    with (
        pytest.raises(InputError, match=r"cannot write the log to .*missing"),
        log_to(tmp_path / "missing/log"),
    ):
        pass


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_costs_one_warning_and_not_the_solve():
    with pytest.warns(UserWarning, match="cannot write the log") as warnings, log_to("/dev/full"):
        assert solve_sync(covering()).status == "optimal"
    assert len(warnings) == 1


def test_the_reason_is_that_of_the_method_that_runs(caplog):
    _, records = records_of(caplog, short_path(104))
    methods = [(record.method, record.reason) for record in records if record.event == "method"]
    assert methods and not any(method == "dual" and "suits the primal" in why for method, why in methods)
