"""The two benchmarks over tests/models notice what they are meant to. Every time here is made up."""

import subprocess
from contextlib import closing
from dataclasses import replace

import pytest

from benchmarks import compare, models
from benchmarks.model_runs import Instance, is_better_point
from benchmarks.solver_process import HIGHS, ROOT, Answer, SolverProcess
from tests.models import FAMILIES

INSTANCE = Instance(FAMILIES["transportation"], 30, 0)
PROBLEM = INSTANCE.problem()

# A solver that fails in the way that the problem's offset asks for.
FAULTY_SOLVER = """
import os, time
import scipy.sparse  # or else the first problem's time would include this
from types import SimpleNamespace as Problem

def solve_sync(problem):
    fault = getattr(problem, "offset", 0)
    if fault == 1:
        os._exit(7)
    if fault == 2:
        raise KeyError("no pivot")
    while fault == 3:
        pass
    while fault == 4:
        time.sleep(1)
    vectors = dict.fromkeys(["objective", "x", "row_duals", "reduced_costs", "ray"])
    return Problem(status="numerical_error", stats=Problem(iterations=0), **vectors)
"""


@pytest.fixture
def faulty_checkout(tmp_path):
    (tmp_path / "asynplex").mkdir()
    (tmp_path / "asynplex/__init__.py").write_text(FAULTY_SOLVER)
    return tmp_path


@pytest.fixture(scope="module")
def right():
    with closing(SolverProcess(ROOT, 60)) as process:
        return replace(process.solve(PROBLEM, "auto"), seconds=0.01)


class Scripted:
    """A stand-in for a `SolverProcess`, which gives each solver's answers in turn and repeats the last."""

    def __init__(self, answers):
        self.answers = answers

    def solve(self, problem, solver):
        answers = self.answers[solver]
        return answers.pop(0) if len(answers) > 1 else answers[0]


def test_both_run(capsys):
    selection = ["transportation*", "--size", "30", "--count", "4", "--time-limit", "60"]
    assert models.main(selection) == 0
    assert "4 models, by auto, primal, dual: 0 verdicts missing, 0 false" in capsys.readouterr().out
    assert compare.main([str(ROOT), *selection]) == 0
    assert f"{compare.LOST}: 0" in capsys.readouterr().out


def test_a_solver_without_verdicts_fails_both(faulty_checkout, monkeypatch, capsys):
    selection = ["transportation", "--size", "30", "--seeds", "3", "--time-limit", "60"]
    for module, arguments in (models, selection), (compare, [str(ROOT), *selection]):
        monkeypatch.setattr(module, "ROOT", faulty_checkout)
        assert module.main([*arguments, "--method", "auto"]) == 1
        assert "transportation --size 30 --seeds 3" in capsys.readouterr().out


def test_a_crash_or_a_hang_costs_one_answer(faulty_checkout, monkeypatch):
    with closing(SolverProcess(faulty_checkout, 60)) as process:
        assert process.methods == ("auto",)

        def status(fault):
            return process.solve(PROBLEM.replace(offset=fault), "auto").status

        assert status(1) == "crash with exit status 7"
        assert status(2) == "exception KeyError('no pivot')"
        process.time_limit = 0.05
        monkeypatch.setattr("benchmarks.solver_process.HANG_FACTOR", 5000)
        assert status(3) == "time_limit"
        process.time_limit = 60
        with monkeypatch.context() as patch:
            patch.setattr("benchmarks.solver_process.HANG_FACTOR", 0)
            assert status(4) == "hang"
        assert status(0) == "numerical_error"


def test_a_folder_without_the_package_is_refused(tmp_path):
    with pytest.raises(SystemExit, match=tmp_path.name):
        SolverProcess(tmp_path, 60)


def test_each_kind_of_answer_is_listed_in_its_place(right):
    def titles(ours, highs=right, method="auto"):
        return set(models.findings_of(INSTANCE, PROBLEM, method, ours, highs))

    assert titles(right) == set()
    assert titles(replace(right, accuracy="scaled")) == {models.SCALED}
    assert titles(replace(right, status="infeasible")) == {models.FALSE}
    assert titles(replace(right, x=1.01 * right.x)) == {models.FALSE}
    assert titles(right, replace(right, objective=0.9 * right.objective)) == {models.DISPUTED}
    assert titles(Answer("numerical_error", 1)) == titles(Answer("time_limit", 1)) == {models.MISSING}
    assert titles(Answer("numerical_error", 1), None) == {models.BOTH_MISSING}
    assert titles(Answer("time_limit", 1), method="primal") == {models.TIMED_OUT}


def test_only_a_feasible_point_can_refute_an_optimum(right):
    worse = replace(right, objective=1.01 * right.objective)
    assert is_better_point(PROBLEM, right, worse)
    assert not is_better_point(PROBLEM, right, right)
    assert not is_better_point(PROBLEM, replace(right, x=0.5 * right.x), worse)


@pytest.mark.parametrize(
    ("auto", "dual", "highs", "timed", "ratios"),
    [
        ([0.04], 0.001, 0.001, 0, []),
        ([1.0], 0.5, 0.5, 1, []),
        ([1.0], 0.25, 0.5, 1, [4]),
        ([1.0], 0.5, 0.0625, 1, [16]),
        ([1.0, 0.5], 0.25, 0.25, 1, []),
        ([1.0, 0.04], 0.001, 0.001, 0, []),
    ],
)
def test_a_slowdown_counts_only_if_it_repeats(right, auto, dual, highs, timed, ratios):
    times = {"auto": auto, "dual": [dual], HIGHS: [highs]}
    answers = {solver: [replace(right, seconds=time) for time in each] for solver, each in times.items()}
    report = models.Report(Scripted(answers), ["auto", "dual"])
    report.run(INSTANCE)
    assert (report.timed, [ratio for ratio, _ in report.slowdowns]) == (timed, ratios)


def test_each_kind_of_change_is_listed_in_its_place(right):
    def titles(before, *now):
        sides = {compare.BEFORE: Scripted({"auto": [before]}), compare.NOW: Scripted({"auto": list(now)})}
        comparison = compare.Comparison(sides, "auto", 2.0)
        comparison.run(INSTANCE)
        return {title for title, lines in comparison.findings.items() if lines}

    failed, slow = Answer("numerical_error", 0.01), replace(right, seconds=1.0)
    unproved = replace(right, x=1.01 * right.x)
    assert titles(right, right) == titles(right, slow, right) == set()
    assert titles(right, slow) == {compare.SLOWER}
    assert titles(right, failed) == titles(right, unproved) == titles(unproved, failed) == {compare.LOST}
    assert titles(right, replace(right, status="infeasible")) == {compare.LOST}
    assert titles(failed, right) == {compare.GAINED}
    assert titles(failed, failed) == {compare.STILL_FAILING}
    assert titles(replace(right, objective=0.9 * right.objective), right) == {compare.CHANGED}
    assert titles(right, replace(right, accuracy="scaled")) == {compare.CHANGED}


def test_a_commit_is_built_once(tmp_path):
    repository, cache = tmp_path / "repository", tmp_path / "cache"
    repository.mkdir()
    (repository / "setup.py").write_text("open('../builds', 'a').write('one')")
    git = ["git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in ["init", "-q"], ["add", "."], ["commit", "-q", "--no-gpg-sign", "-m", "Start"]:
        subprocess.run([*git, *command], check=True)
    folders = {compare.built_checkout("HEAD", cache, repository) for _ in range(2)}
    assert [folder.parent for folder in folders] == [cache]
    assert (cache / "builds").read_text() == "one"
    with pytest.raises(SystemExit, match="nonesuch is neither"):
        compare.built_checkout("nonesuch", cache, repository)
