"""What the supervisor tells its caller while a solve runs."""

from asynplex.solver_core.driver.barrier_request import BarrierEnding, BarrierProgress, BarrierRequest
from asynplex.solver_core.form.standard import LinearProgram


class Listener:
    """The base class of those who follow a solve. Objectives are minimised, and in the caller's units."""

    def presolved(self, reduced: LinearProgram) -> None:
        """Presolve has left this LP."""

    def method_chosen(self, method: str, reason: str) -> None:
        """The solve starts this method, or starts it afresh."""

    def simplex_progress(self, iterations: int, objective: float, infeasibility: float) -> None:
        """`infeasibility` is in scaled units. In the dual method's phase 1 it is inf."""

    def barrier_progress(self, request: BarrierRequest, report: BarrierProgress | BarrierEnding) -> None:
        """The barrier actor has taken a step. The request has the units of the report's objectives."""
