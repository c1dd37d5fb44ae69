"""The adapters' benchmarks run to their last line on a small input."""

import subprocess
import sys
from importlib.util import find_spec

import pytest

from tests.installing import ROOT


def run(command, needed):
    if missing := [name for name in needed if find_spec(name) is None]:
        pytest.skip(f"{missing[0]} is not installed")
    return subprocess.run([sys.executable, "-m", *command.split()], cwd=ROOT, capture_output=True, text=True)


def test_resolves():
    done = run("benchmarks.adapters --hours 4 --steps 5 --rounds 1", ["cvxpy", "pyomo", "highspy"])
    assert "The largest ratio is" in done.stdout, done.stderr  # the exit status depends on time


def test_energy():
    done = run("benchmarks.energy --hours 6", ["pypsa"])
    assert done.returncode == 0 and "| optimal |" in done.stdout, done.stdout + done.stderr
