"""An asynchronous parallel revised simplex solver, built as asyncio actors."""

from importlib import import_module
from typing import TYPE_CHECKING

from asynplex.version import __version__ as __version__

__all__ = [
    "Basis",
    "BasisStatus",
    "Conflict",
    "Family",
    "FormatWarning",
    "HostsLostError",
    "InputError",
    "PartialResult",
    "Problem",
    "Progress",
    "Repair",
    "Result",
    "Runaway",
    "Solve",
    "Status",
    "find_conflict",
    "find_conflict_sync",
    "find_repair",
    "find_repair_sync",
    "find_runaway",
    "find_runaway_sync",
    "linprog",
    "linprog_async",
    "read",
    "read_async",
    "read_basis",
    "solve",
    "solve_each",
    "solve_many",
    "solve_sync",
    "start",
    "write",
    "write_basis",
]

try:
    import_module("asynplex._cython")  # every kernel needs this compiled module
except ModuleNotFoundError:
    raise ImportError(
        f"Python found asynplex's source in {__path__[0]}, which has not been compiled for this interpreter. "
        "To use a copy that you installed with pip, start Python in another folder, or as `python -P`. "
        "To use this source, compile it with `pip install --editable .` or `make kernels`."
    ) from None

# Every worker process imports this package, so each name is imported only when it is first used.
_SUBPACKAGES = ("charts", "transport")
_NAMES_BY_MODULE = {
    "adapters.scipy": ["linprog", "linprog_async"],
    "explaining.calls": [
        "find_conflict",
        "find_conflict_sync",
        "find_repair",
        "find_repair_sync",
        "find_runaway",
        "find_runaway_sync",
    ],
    "explaining.conflict": ["Conflict"],
    "explaining.repair": ["Repair"],
    "explaining.runaway": ["Runaway"],
    "families.calls": ["solve_each", "solve_many"],
    "families.family": ["Family"],
    "families.results": ["PartialResult"],
    "reading": ["read_async"],
    "result": ["HostsLostError", "Progress", "Result"],
    "solver_core.basis": ["Basis", "BasisStatus"],
    "solver_core.errors": ["InputError"],
    "solver_core.formats": ["FormatWarning", "read", "read_basis", "write", "write_basis"],
    "solver_core.problem": ["Problem"],
    "solver_core.status": ["Status"],
    "solving": ["solve", "solve_sync"],
    "solving.watching": ["Solve", "start"],
}

if TYPE_CHECKING:
    from asynplex import charts as charts
    from asynplex import transport as transport
    from asynplex.adapters.scipy import linprog, linprog_async
    from asynplex.explaining.calls import (
        find_conflict,
        find_conflict_sync,
        find_repair,
        find_repair_sync,
        find_runaway,
        find_runaway_sync,
    )
    from asynplex.explaining.conflict import Conflict
    from asynplex.explaining.repair import Repair
    from asynplex.explaining.runaway import Runaway
    from asynplex.families.calls import solve_each, solve_many
    from asynplex.families.family import Family
    from asynplex.families.results import PartialResult
    from asynplex.reading import read_async
    from asynplex.result import HostsLostError, Progress, Result
    from asynplex.solver_core.basis import Basis, BasisStatus
    from asynplex.solver_core.errors import InputError
    from asynplex.solver_core.formats import FormatWarning, read, read_basis, write, write_basis
    from asynplex.solver_core.problem import Problem
    from asynplex.solver_core.status import Status
    from asynplex.solving import solve, solve_sync
    from asynplex.solving.watching import Solve, start
else:

    def __getattr__(name: str) -> object:
        if name in _SUBPACKAGES:
            return import_module(f"asynplex.{name}")
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                return globals().setdefault(name, getattr(import_module(f"asynplex.{module}"), name))
        raise AttributeError(f"module 'asynplex' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__, *_SUBPACKAGES})
