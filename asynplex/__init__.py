"""An asynchronous parallel revised simplex solver, built as asyncio actors."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"
__all__ = [
    "Basis",
    "BasisStatus",
    "InputError",
    "Problem",
    "read",
]

# Every worker process imports this package, so each name is imported only when it is first used.
_HOMES = {
    "solver_core.basis": ["Basis", "BasisStatus"],
    "solver_core.errors": ["InputError"],
    "solver_core.formats": ["read"],
    "solver_core.problem": ["Problem"],
}

if TYPE_CHECKING:
    from asynplex.solver_core.basis import Basis, BasisStatus
    from asynplex.solver_core.errors import InputError
    from asynplex.solver_core.formats import read
    from asynplex.solver_core.problem import Problem
else:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return globals().setdefault(name, getattr(import_module(f"asynplex.{home}"), name))
        raise AttributeError(f"module 'asynplex' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
