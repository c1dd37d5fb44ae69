"""The names that other programs' basis files use for a problem's columns and rows.

Each name maps to an index into `BasisAxis.all_statuses`.
"""

from __future__ import annotations

import numpy as np

from asynplex.solver_core.formats.name_rules import legal_names, lp_name, mps_name
from asynplex.solver_core.formats.writing import FileLayout
from asynplex.solver_core.problem import Problem

IndexByName = dict[str, int]


def foreign_names(problem: Problem, from_gurobi: bool) -> tuple[IndexByName, IndexByName]:
    """The names in the LP file that we write, and those of the slack columns that Gurobi adds."""
    rows, columns = problem.A.shape
    col_indices, row_indices = positional_names(problem) if from_gurobi else ({}, {})
    layout = FileLayout(problem, lp_name, has_ranges=False)
    col_indices |= {name: j for j, name in enumerate(layout.columns)}
    col_indices[layout.constant_name()] = columns + rows
    for names in (legal_names(problem.row_names, mps_name), problem.row_names):
        col_indices |= {f"MPS_Rg{name}": columns + i for i, name in enumerate(names)}
    for k, (row, i) in enumerate(zip(layout.rows, layout.origins, strict=True)):
        row_indices[row.name] = rows + i if k and layout.origins[k - 1] == i else i
    return col_indices, row_indices


def positional_names(problem: Problem) -> tuple[IndexByName, IndexByName]:
    """If a name repeats or has a colon, Gurobi writes c0 for row 0, and C0(3) for column 0 with 3 entries."""
    rows, columns = problem.A.shape
    lower, upper = problem.row_lower, problem.row_upper
    ranged = np.flatnonzero((lower < upper) & np.isfinite(upper - lower)).tolist()
    col_indices = {f"C{j}({count})": j for j, count in enumerate(np.diff(problem.A.indptr).tolist())}
    col_indices |= {f"C{columns + k}(1)": columns + i for k, i in enumerate(ranged)}
    row_indices = {f"c{i}": i for i in range(rows)}
    clashes = any(row_indices.get(name, i) != i for i, name in enumerate(problem.row_names))
    return col_indices, {} if clashes else row_indices
