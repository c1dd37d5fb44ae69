import csv

import pytest

from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats import read
from asynplex.solving import solve_sync
from tests.solver_core.formats.helpers import SAMPLES, read_by_highs, with_warnings

EXPECTED = list(csv.DictReader((SAMPLES / "expected.csv").read_text().splitlines()))


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_each_sample_has_its_expected_outcome(row):
    path = SAMPLES / row["file"]
    if row["status"] == "error":
        with pytest.raises(InputError, match=row["message_contains"]) as caught:
            read(path)
        assert str(caught.value).startswith(f"{path}, line ")
        return
    problem, warnings = with_warnings(read, path)
    assert bool(warnings) == row["note"].endswith(("warn", "say that it was used"))
    result = solve_sync(problem)
    assert result.status == row["status"]
    if result.status == "optimal":
        assert result.objective == pytest.approx(float(row["objective"]), abs=1e-9)


@pytest.mark.parametrize("group", ["netlib", "infeasible", "large"])
@pytest.mark.filterwarnings("ignore:.*later set of BOUNDS")
def test_real_models_read_as_highs_reads_them(lp_cases, group):
    cases = [case for case in lp_cases.values() if case.group == group]
    assert cases
    for case in cases:
        assert read(case.path) == read_by_highs(case.path), case.name
