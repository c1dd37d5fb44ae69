"""How a solve ended."""

from enum import StrEnum


class Status(StrEnum):
    """How a solve ended. The first three are verdicts, proved on the original problem."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    TIME_LIMIT = "time_limit"
    ITERATION_LIMIT = "iteration_limit"
    INTERRUPTED = "interrupted"
    NUMERICAL_ERROR = "numerical_error"
    OBJECTIVE_LIMIT = "objective_limit"
