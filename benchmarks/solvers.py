"""One interface to asynplex, HiGHS and CLP. Each reads the file itself, and reading is not timed.

Run as a module, this solves one file in a fresh process and prints the run with the process's peak memory.
"""

import ctypes
import ctypes.util
import json
import resource
import sys
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import Any

US, HIGHS = "asynplex", "highs"
US_ON_TWO, HIGHS_ON_TWO = "asynplex-2", "highs-2"  # with two cores
HIPO, IPX = "hipo", "ipx"  # HiGHS's interior-point methods


@dataclass(frozen=True)
class Run:
    """The answer of one solve, with its wall time and memory."""

    status: str
    objective: float | None
    iterations: int
    seconds: float
    megabytes: float  # the peak of the whole process so far
    fault: str | None = None


def peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, ru_maxrss starts from the parent's peak
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024**2


def our_run(problem: Any, result: Any, seconds: float) -> Run:
    """Our answers must carry a proof, besides matching the published ones."""
    from tests.certificates import Unproved, verify

    run = Run(str(result.status), result.objective, result.stats.iterations, seconds, peak_megabytes())
    try:
        verify(problem, result)
    except Unproved as error:
        return replace(run, fault=str(error))
    return run


def run_asynplex(method: str, cores: int, path: Path, limit: float) -> Run:
    import asynplex
    from asynplex.transport import LocalTransport

    problem, solve = asynplex.read(path, relax=True), asynplex.solve_sync
    solve(
        asynplex.Problem([-1, -2], [[1, 1], [1, 3]], row_upper=[4, 6]), transport=LocalTransport()
    )  # imports are not timed
    start = perf_counter()
    result = solve(problem, time_limit=limit, method=method, cores=cores)
    return our_run(problem, result, perf_counter() - start)


def open_highs(path: Path, limit: float, **options: object) -> Any:
    import highspy

    highs = highspy.Highs()
    options = {"output_flag": False, "solver": "simplex", "solve_relaxation": True, **options}
    for name, value in {**options, "time_limit": float(limit)}.items():
        highs.setOptionValue(name, value)
    highs.readModel(str(path))
    return highs


def time_highs(highs: Any) -> Run:
    start = perf_counter()
    highs.run()
    seconds = perf_counter() - start
    status, info = highs.modelStatusToString(highs.getModelStatus()).lower(), highs.getInfo()
    return Run(status, info.objective_function_value, info.simplex_iteration_count, seconds, peak_megabytes())


def run_highs(path: Path, limit: float, **options: object) -> Run:
    return time_highs(open_highs(path, limit, **options))


def run_clp(library: str, method: str, path: Path, limit: float) -> Run:
    """Through CLP's library, since the `clp` command rounds its times to 10 ms."""
    clp = ctypes.CDLL(library)
    clp.Clp_newModel.restype, clp.Clp_objectiveValue.restype = ctypes.c_void_p, ctypes.c_double
    model = ctypes.c_void_p(clp.Clp_newModel())
    try:
        clp.Clp_setLogLevel(model, 0)
        if clp.Clp_readMps(model, bytes(path), 0, 0):
            return Run("unread", None, 0, limit, peak_megabytes())
        clp.Clp_setPerturbation(model, 50)  # as the command sets it
        clp.Clp_setMaximumSeconds(model, ctypes.c_double(limit))
        start = perf_counter()
        clp[f"Clp_initial{method}Solve"](model)
        seconds = perf_counter() - start
        status = {0: "optimal", 1: "infeasible", 2: "unbounded"}.get(clp.Clp_status(model), "stopped")
        objective, iterations = clp.Clp_objectiveValue(model), clp.Clp_numberIterations(model)
        return Run(status, objective, iterations, seconds, peak_megabytes())
    finally:
        clp.Clp_deleteModel(model)


def installed(method: str = "auto") -> dict[str, Callable[[Path, float], Run]]:
    solvers: dict[str, Callable[[Path, float], Run]] = {
        US: partial(run_asynplex, method, 1),
        US_ON_TWO: partial(run_asynplex, method, 2),
        HIGHS: run_highs,
        HIGHS_ON_TWO: partial(run_highs, parallel="on", threads=2, simplex_strategy=3),  # its PAMI
        **{name: partial(run_highs, solver=name, threads=1, run_crossover="on") for name in (HIPO, IPX)},
    }
    if library := ctypes.util.find_library("Clp"):
        solvers["clp-primal"] = partial(run_clp, library, "Primal")
        solvers["clp-dual"] = partial(run_clp, library, "Dual")
    return solvers


if __name__ == "__main__":
    solver, method, file, seconds = sys.argv[1:]
    print(json.dumps(asdict(installed(method)[solver](Path(file), float(seconds)))))
