"""Model, basis and solution files.

A model is read in four steps. `source` turns bytes into lines, `scanner` turns lines into words and numbers,
a parser fills a `ModelBuilder`, and `assembly` makes a `Problem` of that. The scanner, the parsers and the
builder are compiled. The LP format has two parsers, and `lp_dialects` chooses between them. Every step keeps
to the `limits`, and has checkpoints at which `progress` can report on the read or cancel it.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["FormatWarning", "read", "read_basis", "write", "write_basis"]

# Reading a small model takes less time than importing the writers, so each is imported when it is first used.
_NAMES_BY_MODULE = {
    "basis_file": ["read_basis", "write_basis"],
    "messages": ["FormatWarning"],
    "reading": ["read"],
    "writing": ["write"],
}

if TYPE_CHECKING:
    from asynplex.solver_core.formats.basis_file import read_basis, write_basis
    from asynplex.solver_core.formats.messages import FormatWarning
    from asynplex.solver_core.formats.reading import read
    from asynplex.solver_core.formats.writing import write
else:

    def __getattr__(name: str) -> object:
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
