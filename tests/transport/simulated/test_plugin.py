"""The pytest plugin, as a user's own run of pytest meets it, whether or not the package is installed."""

import os
import re
import shlex
import subprocess
import sys
from importlib.util import find_spec

import pytest

PLUGIN = "asynplex.testing.plugin"
TESTS = """
import itertools, os, pytest
from asynplex.transport.simulated import Crash, Fifo, Lose
from asynplex.testing.conformance.sample_actors import Number, Script
from tests.transport.simulated.systems import Bank, Listener

RUNS = itertools.count()

@pytest.mark.sweep(100)
@pytest.mark.parametrize("dawdle", [10], ids=["a b"])
async def test_race(simulator, dawdle):
    assert await simulator.run(Bank("MENDED" in os.environ, dawdle)) == 2

class TestGroup:
    @pytest.mark.sweep(seeds=7)
    async def test_passes(self, simulator, tmp_path):
        await simulator.run(Bank(locking=True))
        with open("seeds.txt", "a") as file:
            print(simulator, file=file)

@pytest.mark.sweep(faults=[Lose()])
async def test_fail_is_shrunk(simulator):
    if 1 not in await simulator.run(Listener(3)):
        pytest.fail("one is missing")

async def send_text(root):
    root.send(root.address, Number(0, "one"))

@pytest.mark.sweep
async def test_cannot_cross(simulator):
    await simulator.run(Script(send_text))

@pytest.mark.sweep(2, serialise=False)
async def test_need_not_cross(simulator):
    await simulator.run(Script(send_text))

@pytest.mark.sweep(2, crashes=[Crash("nobody")])
async def test_misspelt(simulator):
    await simulator.run(Bank(locking=True))

@pytest.mark.sweep(sedes=2)
async def test_wrong_option(simulator):
    await simulator.run(Bank(locking=True))

@pytest.mark.sweep
async def test_keeps_state(simulator):
    await simulator.run(Bank())
    assert next(RUNS) != 2

async def test_unmarked(simulator):
    pass

@pytest.mark.sweep
def test_not_async(simulator):
    pass

@pytest.mark.sweep
def test_another_projects_marker():
    pass
"""


def run_pytest(folder, *arguments, **variables):
    command = [sys.executable, "-m", "pytest", "-p", PLUGIN, "-rA", "--strict-markers", *arguments]
    environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "COLUMNS": "200", **variables}
    environment.pop("PYTEST_ADDOPTS", None)
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True).stdout


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    (folder / "test_bank.py").write_text(TESTS)
    return folder


@pytest.fixture(scope="module")
def output(folder):
    return run_pytest(folder, "--asynplex-out=kept/here")


def section(output, test):
    return re.search(rf"_ (ERROR at setup of )?{test}\b.*?\n(?=___|===)", output, re.DOTALL)[0]


def test_marked_tests_run_once_for_each_seed_and_others_are_left_alone(output, folder):
    passed = re.findall(r"^PASSED .*::(\w+)", output, re.MULTILINE)
    assert passed == ["test_passes", "test_need_not_cross", "test_another_projects_marker"]
    assert re.findall(r"seed=(\d+)", (folder / "seeds.txt").read_text()) == list("0123456")


@pytest.mark.parametrize(
    ("test", "words"),
    [
        ("test_race", "assert 1 == 2"),
        ("test_race", "waits until"),
        ("test_race", "Write(amount=1, reply_to=<Bank>) from early reaches Account"),
        ("test_fail_is_shrunk", "'N1/N2 from Ticker to Listener is lost' (time 2)"),
        ("test_cannot_cross", "Number.value"),
        ("test_misspelt", "matched nothing in any run"),
        ("test_wrong_option", "unexpected keyword argument 'sedes'"),
        ("test_keeps_state", "does the test keep state"),
        ("test_unmarked", "must be marked"),
        ("test_not_async", "async def"),
    ],
)
def test_a_failure_is_explained(output, test, words):
    assert words in section(output, test)


def test_a_traceback_holds_the_users_frames_alone_unless_all_are_asked_for(output, folder):
    assert "root.send(root.address" in section(output, "test_cannot_cross")
    for test in "test_cannot_cross", "test_misspelt":
        assert not re.search(r"asynplex/(transport|actors)/|runners\.py", section(output, test))
    full = run_pytest(folder, "--full-trace", "--tb=short", "-k", "cannot_cross or misspelt")
    assert "driver.py" in section(full, "test_cannot_cross")
    assert "sweeping.py" in section(full, "test_misspelt")


def test_the_printed_command_replays_the_failure_until_it_is_mended(output, folder):
    report = section(output, "test_race")
    diagrams = re.search("diagram: (.*)", report)[1].split(" and ")
    assert all(path.startswith("kept/here/") for path in diagrams)
    assert [(folder / path).exists() for path in diagrams] == [True] * (2 if find_spec("matplotlib") else 1)
    arguments = shlex.split(re.search("to replay: pytest (.*)", report)[1])
    again = run_pytest(folder, *arguments)
    assert "assert 1 == 2" in again and "in a replay of" in again
    assert "1 passed" in run_pytest(folder, *arguments, MENDED="1")


def test_the_command_line_sets_the_seeds(tmp_path):
    (tmp_path / "test_bank.py").write_text(TESTS)
    run_pytest(tmp_path, "-k", "passes", "--asynplex-seeds=2")
    assert len((tmp_path / "seeds.txt").read_text().splitlines()) == 2


def test_loading_it_imports_nothing_else():
    code = (
        f"import sys, pytest; old = set(sys.modules); import {PLUGIN}; print(*sorted(set(sys.modules) - old))"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert [name for name in loaded if "cython" not in name] == [
        "asynplex",
        "asynplex.testing",
        PLUGIN,
        "asynplex.version",
    ]
