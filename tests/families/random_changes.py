"""Seeded changes of every kind, which keep a packing problem feasible and bounded."""

import numpy as np

KINDS = ("costs", "bound", "rows", "columns", "drop_rows", "drop_columns", "entries", "sense", "several")
SMALLEST = 4  # rows or columns that a problem keeps


def random_change(problem, random, kind=None):
    """A change in one of the forms that `Family.solve` takes."""
    kind = kind or random.choice(KINDS)
    rows, columns = len(problem.row_lower), len(problem.c)

    def some(count, most=3):
        return random.choice(count, min(count, random.integers(1, most + 1)), replace=False).tolist()

    def entries(count):
        return {key: random.uniform(0.1, 1) for key in some(count, 5)}

    if kind == "costs":
        return {"c": problem.c * random.uniform(0.8, 1.2, columns)}
    if kind == "bound":
        return {"row_upper": {problem.row_names[i]: random.uniform(0.2, 2) for i in some(rows)}}
    if kind == "entries":
        return {"A": {(i, j): random.choice([0, random.random()]) for i in some(rows) for j in some(columns)}}
    if kind == "sense":
        return {"maximize": not problem.maximize, "c": -problem.c, "offset": random.normal()}
    if kind == "rows":
        cuts, upper = [entries(columns) for _ in some(3)], random.uniform(0.1, 1)
        return lambda problem: problem.with_rows(cuts, upper=upper)
    if kind == "columns":
        gain = random.random() * (1 if problem.maximize else -1)
        return problem.with_columns([gain], [entries(rows)], upper=2)
    if kind == "drop_rows":
        return problem.without_rows(some(rows)) if rows > SMALLEST + 3 else None
    if kind == "drop_columns":
        return problem.without_columns(some(columns)) if columns > SMALLEST + 3 else None
    for _ in range(4):
        problem = applied(problem, random_change(problem, random))
    return problem


def applied(problem, change):
    """What the change should make of the problem, worked out without the family's code."""
    if isinstance(change, dict):
        return problem.replace(**change)
    return change(problem) if callable(change) else change or problem


def random_round(problems, random):
    """Returns a change for each problem, and the changed problems."""
    changes = [random_change(problem, random) for problem in problems]
    return changes, list(map(applied, problems, changes))


def is_near(result, cold):
    return result.status == cold.status == "optimal" and np.isclose(
        result.objective, cold.objective, 1e-9, 1e-9
    )
