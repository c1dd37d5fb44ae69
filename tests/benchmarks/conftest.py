import os
import subprocess
import sys

import pytest

import asynplex
from tests.installing import ROOT
from tests.random_problems import packing_problem, reference


@pytest.fixture(scope="session")
def small_collection(tmp_path_factory):
    """A folder of small problems in every group. The stated optimum of `netlib/misprint` is wrong."""
    folder = tmp_path_factory.mktemp("problems")
    problem = packing_problem(20)
    problem = problem.replace(c=-problem.c, maximize=False)
    optimum = reference(problem)[1]
    answers = {
        "netlib/sound": (problem, f"optimal,{optimum}"),
        "netlib/misprint": (problem, f"optimal,{optimum * 1.00001}"),
        "large/big": (problem, f"optimal,{optimum}"),
        "long/tall": (problem, f"optimal,{optimum}"),
        "infeasible/overfull": (problem.with_rows([[1] * len(problem.c)], lower=100), "infeasible,"),
    }
    lines = ["file,nonzeros,status,objective"]
    for name, (model, answer) in answers.items():
        (folder / name).parent.mkdir(exist_ok=True)
        asynplex.write(model, folder / f"{name}.mps.gz")
        lines.append(f"{name}.mps.gz,{model.A.nnz},{answer}")
    (folder / "expected.csv").write_text("\n".join(lines))
    return folder


@pytest.fixture
def python(small_collection):
    """Runs Python on the small collection, and returns the finished process."""

    def run(*arguments):
        environment = os.environ | {"ASYNPLEX_LP_DATA": str(small_collection)}
        command = [sys.executable, *arguments]
        return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)

    return run
