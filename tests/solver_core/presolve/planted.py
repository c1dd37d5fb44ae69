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
