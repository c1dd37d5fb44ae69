"""Checks that programs written for a release still run, and that the files which it stored still open.

Each folder here is named after a release's commit. Its `interface.json` lists the parameters of each public
name, and the flags of each command. A `*` marks flags, and parameters that could not be given by position.
Every other file in the folder was written by that release.
"""

import contextlib
import csv
import dataclasses
import inspect
import io
import json
import pickle
import pkgutil
import re
from inspect import Parameter
from pathlib import Path

import numpy as np
import pytest

import asynplex
from asynplex.cli import main
from asynplex.transport import SimulatedTransport
from asynplex.transport.simulated.schedule import Schedule
from tests.certificates import verify, verify_farkas

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))
STORED = [path for release in RELEASES for path in sorted(release.iterdir()) if path.name != "interface.json"]
VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def flag_faults(command, released):
    with contextlib.redirect_stdout(io.StringIO()) as manual, pytest.raises(SystemExit):
        main([*command.split()[1:], "--help"])
    headings = re.findall(r"^  (-.*?)(?:  |$)", manual.getvalue(), re.MULTILINE)
    flags = re.findall(r"--[\w-]+", " ".join(headings))
    return [f"lost {flag[1:]}" for flag in released if flag[1:] not in flags]


def parameter_faults(function, released):
    """The ways in which a call that was valid could now fail, or mean something else."""
    now = inspect.signature(function).parameters
    by_position = [name for name, each in now.items() if each.kind is Parameter.POSITIONAL_OR_KEYWORD]
    faults = []
    for place, name in enumerate(released):
        if name.startswith("*"):
            if name[1:] not in now or now[name[1:]].kind is Parameter.POSITIONAL_ONLY:
                faults.append(f"lost {name}")
        elif by_position[place : place + 1] != [name]:
            faults.append(f"{name} is no longer parameter {place}")
    for name, each in now.items():
        is_new = name not in released and f"*{name}" not in released
        if is_new and each.default is Parameter.empty and each.kind not in VARIADIC:
            faults.append(f"now requires {name}")
    return faults


def faults_of(name, released):
    if " " in name:
        return flag_faults(name, released)
    try:
        found = pkgutil.resolve_name(name)
    except (ImportError, AttributeError):
        return ["is gone"]
    return parameter_faults(found, released) if released else []


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_every_name_parameter_and_flag_is_still_there(release):
    interface = json.loads((release / "interface.json").read_text())
    assert not {name: faults for name in interface if (faults := faults_of(name, interface[name]))}


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_every_name_is_still_exported(release):
    """`from package import *` and type checkers go by `__all__`."""
    names = [name for name in json.loads((release / "interface.json").read_text()) if " " not in name]
    for owner, _, name in (name.rpartition(".") for name in names):
        if inspect.ismodule(package := pkgutil.resolve_name(owner)):
            assert name in package.__all__, f"{owner}.{name}"


@pytest.mark.parametrize(
    ("function", "faults"),
    [
        (lambda a, b=0, new=0, *, c=0, newer=0: 0, []),
        (lambda b, a, *, c: 0, ["a is no longer parameter 0", "b is no longer parameter 1"]),
        (lambda a, *, b, c: 0, ["b is no longer parameter 1"]),
        (lambda a, b: 0, ["lost *c"]),
        (lambda a, b, *, c, new: 0, ["now requires new"]),
    ],
)
def test_a_broken_signature_is_noticed(function, faults):
    assert parameter_faults(function, ["a", "b", "*c"]) == faults


def test_a_lost_name_or_flag_is_noticed():
    assert faults_of("asynplex.Result.nonesuch", []) == ["is gone"]
    assert faults_of("asynplex solve", ["*--json", "*--write"]) == ["lost --write"]


def model_of(path):
    return asynplex.read(path.with_name("model.mps"))


def objective_of(path):
    return pytest.approx(json.loads(path.with_name("solution.json").read_text())["objective"])


def check_model(path, scratch):
    problem = asynplex.read(path)
    assert problem == model_of(path)
    assert asynplex.solve_sync(problem).objective == objective_of(path)


def check_basis(path, scratch):
    problem = model_of(path)
    result = asynplex.solve_sync(problem, basis=asynplex.read_basis(path, problem))
    assert (result.stats.iterations, result.objective) == (0, objective_of(path))


def contains(new, old):
    """Whether every value in `old` is also in `new`, which may have gained keys."""
    if isinstance(old, dict):
        return all(key in new and contains(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(contains, new, old))
    return new == (pytest.approx(old) if isinstance(old, float) else old)


def check_solution(path, scratch):
    """Other programs read these, so we must still write what they expect."""

    def load(file):
        text = file.read_text(encoding="utf-8")
        if file.suffix == ".json":
            return json.loads(text)
        heading, *lines = text.splitlines()
        return list(csv.DictReader(lines, heading.split(","), quoting=csv.QUOTE_NONNUMERIC))

    problem = model_of(path)
    basis = asynplex.read_basis(path.with_name("model.bas"), problem)
    asynplex.solve_sync(problem, basis=basis).write(scratch / path.name)
    assert contains(load(scratch / path.name), load(path))


def check_schedule(path, scratch):
    Schedule.load(path).save(scratch / path.name)
    assert contains(json.loads((scratch / path.name).read_text()), json.loads(path.read_text()))
    replay = SimulatedTransport.replay(path, strict=False)
    assert replay.schedule.setup == Schedule.load(path).setup
    assert asynplex.solve_sync(model_of(path), 2, replay, presolve=False).objective == objective_of(path)


def check_explanation(explanation):
    if isinstance(explanation, asynplex.Repair):
        verify(explanation.problem, explanation.result)
        names = [move.name for move in explanation.moves]
    elif isinstance(explanation, asynplex.Conflict):
        verify_farkas(explanation.problem, explanation.ray)
        names = [*explanation.rows, *explanation.columns]
    else:
        names = list(explanation.columns)
    assert names and all(name in explanation.describe() for name in names)


def check_pickle(path, scratch):
    stored, problem = pickle.loads(path.read_bytes()), model_of(path)
    assert stored
    for item in stored.values() if isinstance(stored, dict) else stored:
        if dataclasses.is_dataclass(item):
            assert all(hasattr(item, field.name) for field in dataclasses.fields(item))
        if isinstance(item, asynplex.Problem):
            assert item == problem
            assert asynplex.solve_sync(item.with_rows(np.zeros((1, len(item.c))))).objective == objective_of(
                path
            )
        elif isinstance(item, asynplex.Basis):
            assert asynplex.solve_sync(problem, basis=item).stats.iterations == 0
        elif isinstance(item, asynplex.Result):
            verify(problem, item)
            assert [column.value for column in item.columns.values()] == item.x.tolist()
            assert item.cost_ranges().shape == (len(problem.c), 2)
        elif isinstance(item, asynplex.Status):
            assert item is asynplex.Status.OPTIMAL
        elif isinstance(item, asynplex.Conflict | asynplex.Repair | asynplex.Runaway):
            check_explanation(item)
        elif isinstance(item, asynplex.HostsLostError):
            assert asynplex.solve_sync(problem, basis=item.basis).stats.iterations == 0
        elif isinstance(item, asynplex.InputError):
            check_explanation(item.conflict)
        else:
            assert pickle.dumps(pickle.loads(pickle.dumps(item))) == pickle.dumps(item)


CHECKS = {
    "*.mps": check_model,
    "*.lp": check_model,
    "*.bas": check_basis,
    "solution.*": check_solution,
    "schedule*.json": check_schedule,
    "*.pickle": check_pickle,
}


@pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_every_stored_file_opens_whole(path, tmp_path):
    checks = [check for pattern, check in CHECKS.items() if path.match(pattern)]
    assert checks, "this kind of file needs a check"
    checks[0](path, tmp_path)
