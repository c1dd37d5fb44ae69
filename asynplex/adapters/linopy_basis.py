"""Basis files for a linopy model. They use linopy's names, such as x7 for the variable with label 7.

A label stays the same when other variables or constraints are removed, so a file outlasts such changes.
"""

from contextlib import suppress
from pathlib import Path
from warnings import warn

from asynplex.adapters.settings import IgnoredOptionWarning
from asynplex.adapters.warm_starts import Keys
from asynplex.result import Result
from asynplex.solver_core.basis import Basis
from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats import read_basis, write_basis
from asynplex.solver_core.problem import Problem


def with_names(problem: Problem, row_labels: Keys, col_labels: Keys) -> Problem:
    return problem.replace(
        row_names=[f"c{label}" for label in row_labels.tolist()],
        col_names=[f"x{label}" for label in col_labels.tolist()],
    )


def write_labelled_basis(path: Path, result: Result, row_labels: Keys, col_labels: Keys) -> None:
    write_basis(result.basis, with_names(result.problem, row_labels, col_labels), path)


def read_labelled_basis(path: Path, problem: Problem, row_labels: Keys, col_labels: Keys) -> Basis | None:
    """Read a basis, and leave out the rows and columns that the model no longer has."""
    if Path(path).suffix == ".sol":
        warn(f"asynplex starts from a basis, so {path} has no effect", IgnoredOptionWarning, stacklevel=1)
        return None
    try:
        return read_basis(path, with_names(problem, row_labels, col_labels))
    except InputError:
        with suppress(InputError):
            return read_basis(path, problem)  # earlier releases wrote the default names, C0 and R0
        raise
