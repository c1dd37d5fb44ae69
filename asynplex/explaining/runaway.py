"""The `Runaway` class, which holds an unbounded ray with few columns, and the search for one.

An improving ray proves that the dual problem is infeasible. So the ray is reduced by finding an IIS of the
dual constraints, which has one row for each column that moves.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from asynplex.explaining.iis import IisSearch
from asynplex.explaining.report import (
    Explanation,
    Report,
    Table,
    TableRow,
    display_unit,
    rows_to_show,
)
from asynplex.explaining.solve_sequence import SolveSequence
from asynplex.solver_core.analysis.alternative import dual_constraints
from asynplex.solver_core.numerics.arrays import FloatArray
from asynplex.solver_core.problem import Problem, to_program
from asynplex.solver_core.showing.escaping import for_terminal
from asynplex.solver_core.showing.terminal import counted


@dataclass(frozen=True, eq=False, repr=False)
class Runaway(Explanation):
    """An unbounded ray. From any feasible point, `columns` can take these steps for ever.

    Each step changes the objective by `gain`. `minimal` is whether it was shown that no ray exists without
    any one of these columns.
    """

    columns: Mapping[str, float]
    gain: float
    minimal: bool

    @property
    def bounds(self) -> Mapping[str, Literal["lower", "upper"]]:
        """The bound that each column lacks. Adding any one of them would block this ray."""
        return {name: "upper" if step > 0.0 else "lower" for name, step in self.columns.items()}

    def __repr__(self) -> str:
        state = "minimal" if self.minimal else "not shown minimal"
        return f"<Runaway: {counted(len(self.columns), 'column')}, {state}>"

    def _report(self, in_full: bool) -> Report:
        count, bounds, names = len(self.columns), self.bounds, list(self.columns)
        shown = [names[k] for k in rows_to_show(names, in_full)]
        lines = [
            TableRow([f"{self.columns[name]:+.6g}", for_terminal(name)], [bounds[name]]) for name in shown
        ]
        subject = "this column runs away" if count == 1 else f"these {count:,} columns run away together"
        remedy = "The missing bound" if count == 1 else "Any one of the missing bounds"
        return [
            f"The objective {'rises' if self.gain > 0.0 else 'falls'} without end as {subject}.",
            Table(TableRow(["step", "name"], ["missing bound"]), lines, count - len(lines)),
            f"Each step changes the objective by {self.gain:+.6g}, and no row or bound is ever met.\n"
            f"{remedy} would stop that. There may be other ways.",
        ]


def reduce_ray(problem: Problem, ray: FloatArray, tolerance: float | None) -> SolveSequence[Runaway]:
    """Start from an improving ray, and find one with as few columns as possible."""
    program = to_program(problem)
    # The bounds on the duals belong to no column of the problem.
    is_dual = np.arange(len(program.lower)) < program.rows
    iis = yield from IisSearch(dual_constraints(program), tolerance, is_dual).find(-ray)
    if iis is not None and iis.factors is not None:
        ray = -iis.factors[~is_dual]
    moving = np.flatnonzero(ray)
    steps = ray[moving] / display_unit(ray)
    return Runaway(
        {problem.col_names[j]: float(step) for j, step in zip(moving, steps, strict=True)},
        math.fsum(problem.c[moving] * steps),
        len(moving) == 1 or (iis is not None and iis.minimal),
    )
