"""An integer program by branch and bound: each node changes one bound and starts from its parent's basis.

A firm chooses how many of each project to fund, within a budget for each year. Where the LP funds 1.4 of a
project, one branch allows at most 1 and the other demands at least 2. No plan in a branch is worth more than
the branch's LP, so if the most promising LP of all has an integral optimum, that is the best plan.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

import asynplex

INTEGRALITY_TOLERANCE = 1e-6  # a value this near to an integer counts as integral


class Node(NamedTuple):
    """An LP whose optimum is not integral, with no more of its result than the search needs."""

    problem: asynplex.Problem
    basis: asynplex.Basis
    column: int  # the one to branch on
    value: float


def best_whole_plan(problem: asynplex.Problem) -> asynplex.Result | None:
    """The optimum of a bounded maximisation in integers, or None if it has no such point."""
    nodes: list[tuple[float, int, Node | asynplex.Result]] = []  # a heap, with the greatest objective on top
    pivots: list[int] = []

    def add_node(branch: asynplex.Problem, basis: asynplex.Basis | None) -> None:
        result = asynplex.solve_sync(branch, basis=basis)
        pivots.append(result.stats.iterations)
        if result.status == "optimal":
            distance = np.abs(result.x - result.x.round())
            j = int(distance.argmax())
            # Thousands of nodes may be open at once, so each keeps a light basis, with no factors.
            node = Node(branch, result.basis.light(), j, result.x[j])
            is_plan = distance[j] <= INTEGRALITY_TOLERANCE
            heapq.heappush(nodes, (-result.objective, len(pivots), result if is_plan else node))
        elif result.status != "infeasible":
            raise RuntimeError(f"a node ended as {result.status}")

    add_node(problem, None)
    while nodes:
        *_, node = heapq.heappop(nodes)
        if isinstance(node, asynplex.Result):
            print(f"Worth {node.objective:g}, after {len(pivots)} LPs of {np.mean(pivots):.1f} pivots each.")
            return node
        add_node(node.problem.replace(col_upper={node.column: math.floor(node.value)}), node.basis)
        add_node(node.problem.replace(col_lower={node.column: math.ceil(node.value)}), node.basis)
    return None


def budgeting(projects: int, years: int, seed: int) -> asynplex.Problem:
    random = np.random.default_rng(seed)
    outlays = random.integers(5, 60, (years, projects))
    return asynplex.Problem(
        c=random.integers(20, 100, projects),
        A=outlays,
        row_upper=outlays.sum(axis=1),
        col_upper=3,
        maximize=True,
        col_names=[f"project {number}" for number in range(projects)],
    )


if __name__ == "__main__":
    plan = best_whole_plan(budgeting(projects=15, years=4, seed=0))
    assert plan is not None  # funding nothing is a plan
    for name, column in plan.columns.items():
        if times := round(column.value):
            print(f"{times} of {name}")
