"""Solves in a child process, so that a crash or a hang costs one answer and not the run.

The child runs this file as a script, with the `asynplex` of any built checkout. Only plain arrays pass
between the two, and so the file must import nothing else from this tree.
"""

import inspect
import os
import subprocess
import sys
from dataclasses import dataclass
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from time import monotonic, process_time
from typing import Any

import numpy as np
import psutil

ROOT = Path(__file__).resolve().parent.parent
HIGHS = "HiGHS"
HIGHS_OPTIONS = {
    "output_flag": False,
    "solver": "simplex",
    "threads": 1,
    "primal_feasibility_tolerance": 1e-9,  # the accuracy of our own verdicts
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,  # the least that it allows; by default it drops entries under 1e-9
}
FIELDS = ("c", "A", "row_lower", "row_upper", "col_lower", "col_upper", "maximize", "offset")
TIME_LIMIT = "time_limit"
HANG_FACTOR = 20  # a child that uses no CPU is ended after this many time limits on the wall clock
POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Answer:
    """The outcome of one solve, with its CPU time. The other fields are named as those of a `Result`."""

    status: str
    seconds: float
    iterations: int = 0
    objective: float | None = None
    accuracy: str | None = None
    x: Any = None
    row_duals: Any = None
    reduced_costs: Any = None
    ray: Any = None


class SolverProcess:
    """A child process that solves with HiGHS or with one checkout, and is replaced whenever it dies."""

    def __init__(self, checkout: Path, time_limit: float) -> None:
        self.checkout, self.time_limit = checkout.resolve(), time_limit
        self.start()

    def start(self) -> None:
        self.connection, theirs = Pipe()
        settings = {"PYTHONPATH": str(self.checkout), "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
        with theirs:
            command = [sys.executable, "-P", __file__, str(theirs.fileno())]
            self.child = subprocess.Popen(command, env=os.environ | settings, pass_fds=[theirs.fileno()])
        try:
            package, self.methods = self.connection.recv()
        except (EOFError, OSError):
            self.close()
            raise SystemExit(f"the asynplex in {self.checkout} cannot solve; is it built?") from None
        if Path(package).parent != self.checkout / "asynplex":
            self.close()
            raise SystemExit(f"{self.checkout} has no asynplex package; Python found {package} instead")

    def solve(self, problem: Any, solver: str) -> Answer:
        """`solver` is `HIGHS` or one of `self.methods`."""
        try:
            self.connection.send(({name: getattr(problem, name) for name in FIELDS}, solver))
            if not (status := self.wait()):
                return Answer(**self.connection.recv())
        except (EOFError, OSError):
            status = f"crash with exit status {self.child.wait()}"
        self.close()
        self.start()
        return Answer(status, self.time_limit)

    def wait(self) -> str | None:
        """Wait for the child to answer or die, or else return the status with which to give up on it.

        The solver's own `time_limit` would depend on the machine's load, and take the solve off its default
        path. A CPU timer in the child would make Linux round the child's CPU clock to whole ticks.
        """
        child, deadline = psutil.Process(self.child.pid), monotonic() + HANG_FACTOR * self.time_limit
        start = sum(child.cpu_times()[:2])
        while not self.connection.poll(POLL_SECONDS):
            if sum(child.cpu_times()[:2]) - start > self.time_limit:
                return TIME_LIMIT
            if monotonic() > deadline:
                return "hang"
        return None

    def close(self) -> None:
        self.child.kill()
        self.child.wait()
        self.connection.close()


def solve_with_asynplex(fields: dict[str, Any], method: str) -> dict[str, Any]:
    import asynplex

    problem, options = asynplex.Problem(**fields), {} if method == "auto" else {"method": method}
    start = process_time()
    result = asynplex.solve_sync(problem, **options)
    answer = {"seconds": process_time() - start, "status": str(result.status)}
    answer |= {
        name: getattr(result, name) for name in ("objective", "x", "row_duals", "reduced_costs", "ray")
    }
    return answer | {
        "iterations": result.stats.iterations,
        "accuracy": str(getattr(result, "accuracy", "full")),
    }


def solve_with_highs(fields: dict[str, Any]) -> dict[str, Any]:
    import highspy

    highs, lp, A = highspy.Highs(), highspy.HighsLp(), fields["A"]
    for name, value in HIGHS_OPTIONS.items():
        highs.setOptionValue(name, value)
    lp.num_row_, lp.num_col_ = A.shape
    lp.col_cost_, lp.offset_ = fields["c"], fields["offset"]
    for name in ("row_lower", "row_upper", "col_lower", "col_upper"):
        setattr(lp, f"{name}_", fields[name])
    lp.sense_ = highspy.ObjSense.kMaximize if fields["maximize"] else highspy.ObjSense.kMinimize
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = A.indptr, A.indices, A.data
    highs.passModel(lp)
    start = process_time()
    highs.run()
    return {
        "seconds": process_time() - start,
        "status": highs.modelStatusToString(highs.getModelStatus()).lower(),
        "iterations": highs.getInfo().simplex_iteration_count,
        "objective": highs.getObjectiveValue(),
        "x": np.array(highs.getSolution().col_value),
    }


def serve(connection: Connection) -> None:
    import asynplex

    has_methods = "method" in inspect.signature(asynplex.solve_sync).parameters
    methods = ("auto", "primal", "dual") if has_methods else ("auto",)
    first = {"c": [-1, -2, -1], "A": [[1, 1, 2], [1, 3, 1]], "row_upper": [4, 6]}
    for method in methods:
        solve_with_asynplex(first, method)  # so that imports are not timed
    connection.send((asynplex.__file__, methods))
    while True:
        try:
            fields, solver = connection.recv()
        except EOFError:
            return
        start = process_time()
        try:
            answer = solve_with_highs(fields) if solver == HIGHS else solve_with_asynplex(fields, solver)
        except Exception as error:
            answer = {"status": f"exception {error!r:.200}", "seconds": process_time() - start}
        connection.send(answer)


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])))
