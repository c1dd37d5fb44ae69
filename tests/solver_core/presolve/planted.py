"""Small seeded programs with an optimum, into which the structures that presolve looks for are planted."""

import numpy as np

from asynplex.solver_core.problem import Problem, to_program
from tests.random_problems import bounds_around, duals_within

FACTORS = [-3.0, -2.0, -1.0, -1.0, 0.5, 1.0, 1.0, 2.0]


def planted_program(seed, size=14):
    """Values and duals are chosen first, and the bounds and costs made to suit them."""
    random = np.random.default_rng(seed)
    rows, columns = random.integers(3, size + 1, 2)
    density = random.uniform(2, 5) / max(rows, columns)
    A = random.choice(FACTORS, (rows, columns)) * (random.random((rows, columns)) < density)
    for lines in (A, A.T):
        for _ in range(random.integers(4)):
            target, source = random.integers(len(lines), size=2)
            if random.random() < 0.5:
                lines[target] = random.choice(FACTORS) * lines[source]
            else:  # a singleton or a doubleton
                lines[target] = 0
                lines[target, random.integers(lines.shape[1], size=random.integers(1, 3))] = random.choice(
                    FACTORS
                )

    equations = random.permutation(rows)[: 3 * (random.random() < 0.2)]
    if len(equations):
        A[equations[0]] = random.choice(FACTORS, 2) @ A[equations[1:]]

    point = random.integers(-3, 4, columns).astype(float)
    col_lower, col_upper = bounds_around(random, point, random.dirichlet([4, 1, 3, 0.3, 1]), 4)
    row_lower, row_upper = bounds_around(random, A @ point, random.dirichlet([2, 2, 1, 3, 0.2]), 4)
    row_lower[equations] = row_upper[equations] = A[equations] @ point
    if random.random() < 0.2:  # a forcing row
        row, sign = random.integers(rows), random.choice([-1, 1])
        col_lower[sign * A[row] > 0], col_upper[sign * A[row] < 0] = (
            point[sign * A[row] > 0],
            point[sign * A[row] < 0],
        )
        (row_upper if sign > 0 else row_lower)[row] = A[row] @ point
    y = duals_within(random, row_lower, row_upper, random.random())
    cost = A.T @ y + duals_within(random, col_lower, col_upper, random.random())
    return to_program(Problem(cost, A, row_lower, row_upper, col_lower, col_upper, offset=3.0))


def flow_program(seed, feasible=False):
    """Two commodities on one graph with parallel arcs. A few arcs are shared, and a few rows negated."""
    random = np.random.default_rng(seed)
    nodes = random.integers(4, 9)
    arcs = random.integers(2 * nodes, 3 * nodes)
    tails = random.integers(nodes, size=arcs)
    graph = np.eye(nodes)[:, tails] - np.eye(nodes)[:, (tails + random.integers(1, nodes, arcs)) % nodes]
    balances = np.kron(np.eye(2), graph) * random.choice([1, 1, 1, -1, 2], (2 * nodes, 1))
    shared = np.tile(np.eye(arcs)[:3], 2)
    flow = random.integers(3, size=2 * arcs)
    supply, capacity = balances @ flow, shared @ flow + 1
    if not feasible and random.random() < 0.2:
        supply[0] += 1
    upper = flow + random.choice([1, 100], 2 * arcs)
    bounds = np.r_[supply, np.full(3, -np.inf)], np.r_[supply, capacity]
    return to_program(Problem(random.integers(9, size=2 * arcs), np.r_[balances, shared], *bounds, 0, upper))


def cover_program(seed):
    """A weighted vertex cover of a sparse graph, in some with a limit on its size, and columns negated."""
    random = np.random.default_rng(seed)
    nodes = random.integers(8, 20)
    A = np.array([np.eye(nodes)[random.permutation(nodes)[:2]].sum(0) for _ in range(3 * nodes // 2)])
    lower = np.ones(len(A))
    if random.random() < 0.3:
        A, lower = np.r_[A, -np.ones((1, nodes))], np.r_[lower, -nodes * random.uniform(0.3, 0.5)]
    sign = random.choice([-1, 1], nodes)
    cost = sign * random.integers(1, 5, nodes)
    return to_program(Problem(cost, A * sign, lower, np.inf, np.minimum(sign, 0), np.maximum(sign, 0)))


def chained_program(seed):
    """Three layers of profitable columns, each limited by the one before, and a demand on the last.

    A tenth column is in no row, so that there is always something to remove.
    """
    random = np.random.default_rng(seed)
    A = np.zeros((10, 10))
    A[:9, :9] = (np.kron(np.eye(3) - np.eye(3, k=-1), np.ones((3, 3)))) * random.uniform(1, 2, (9, 9))
    A[9, 6:9] = random.uniform(1, 2, 3)
    lower, upper = np.r_[np.full(9, -np.inf), 10 ** random.uniform(-1, 3)], np.r_[np.ones(9), np.inf]
    sign = random.choice([-1, 1], 10)
    bounds = np.where(sign > 0, 0, -np.inf), np.where(sign > 0, np.inf, 0)
    return to_program(Problem(sign * np.r_[-random.uniform(1, 2, 9), 1], A * sign, lower, upper, *bounds))


def fixed_charge_program(seed):
    """Flows in a few dense rows, and a boxed, costed column for each group of them that limits its sum.

    In some the charges share a budget, a limit is a range, or a negative flow keeps the rule from applying.
    Rows and columns are negated at random. Some programs are infeasible, and some unbounded.
    """
    random = np.random.default_rng(seed)
    groups, shared = random.integers(3, 7), random.integers(2, 5)
    member = np.repeat(np.eye(groups), random.choice([1, 1, 2, 3], groups), axis=1)
    flows = member.shape[1]
    A = np.block(
        [
            [random.uniform(0.5, 2, (shared, flows + 2)), np.zeros((shared, groups))],
            [member, np.zeros((groups, 2)), -np.diag(random.choice([1, 3, 40], groups))],
            [np.zeros(flows + 2), random.uniform(1, 2, groups) * (random.random() < 0.4)],
        ]
    )
    A[:shared, flows + 1] *= -1  # with the column before it, a direction that may be unbounded
    lower = np.r_[random.uniform(1, 9, shared), random.choice([-np.inf, -np.inf, -2], groups), -np.inf]
    upper = np.r_[np.full(shared, np.inf), random.choice([0, 0, 0, -0.5, 1], groups), groups]
    col_lower = np.r_[random.choice([0, 0, 0, 0, 0.25, -1], flows), np.zeros(groups + 2)]
    col_upper = np.r_[np.full(flows, np.inf), np.full(2, random.choice([0, 0, np.inf])), np.ones(groups)]
    cost = np.r_[random.integers(-1, 4, flows), 2, -2, random.integers(6, size=groups)]
    row_sign, sign = random.choice([-1, 1], len(A)), random.choice([-1, 1], len(cost))
    row_bounds, col_bounds = np.sort([lower, upper] * row_sign, 0), np.sort([col_lower, col_upper] * sign, 0)
    return to_program(Problem(cost * sign, row_sign[:, None] * A * sign, *row_bounds, *col_bounds))


def random_basis(program, full, random):
    """Statuses reached from the rows' own variables by a few pivots that heed no bound or cost."""
    basics = list(range(program.columns, len(program.lower)))
    for entering in random.permutation(program.columns)[: random.integers(program.columns + 1)]:
        pivots = np.flatnonzero(abs(np.linalg.solve(full[:, basics], full[:, entering])) > 0.1)
        if len(pivots):
            basics[random.choice(pivots)] = entering
    has_lower, has_upper = np.isfinite(program.lower), np.isfinite(program.upper)
    at_upper = has_upper & (~has_lower | (random.random(len(has_lower)) < 0.5))
    status = np.select([at_upper, has_lower], [2, 1], 3).astype(np.int8)
    status[basics] = 0
    return status
