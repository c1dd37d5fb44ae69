"""The benchmarks' arithmetic, and that they notice a wrong answer. Nothing here depends on speed."""

import math

import pytest

from benchmarks.summaries import growth_exponent, profile, shifted_mean


def test_the_statistics():
    assert shifted_mean([0.0, 0.03]) == pytest.approx(0.01)
    assert growth_exponent([1, 10, 100], [5, 500, 50_000]) == pytest.approx(2)
    times = {"a": [1, 6, math.inf, math.inf], "b": [2, 2, 1, math.inf]}
    assert profile(times) == {"a": [1, 3, math.inf, math.inf], "b": [1, 1, 2, math.inf]}


def test_versus_runs_every_part_and_fails_only_on_the_wrong_answer(python, tmp_path):
    done = python("-m", "benchmarks.versus", "--repeats", "1", "--output", tmp_path)
    assert done.returncode == 1
    assert {line.split()[1] for line in done.stdout.splitlines() if line.startswith("WRONG")} == {"misprint:"}
    assert all(summary in done.stdout for summary in ("peak memory to HiGHS", "== hard =="))
    assert (tmp_path / "profile-netlib.png").is_file()


@pytest.mark.parametrize(("name", "status"), [("sound", 0), ("mis*", 1)])
def test_the_sweep(python, name, status):
    done = python("-m", "benchmarks.sweep", name, "--presolve", "on", "off", "--pricing", "dantzig")
    assert (done.returncode, done.stdout.count(f"{1 - status} of 1 right")) == (status, 4)
