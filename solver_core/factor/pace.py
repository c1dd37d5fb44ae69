"""When to INVERT, on a processor that has other work to do."""

from asynplex.solver_core.factor.factors import Factors

OVERHEAD = 20_000.0  # the work of an INVERT beyond its kernel: messages, allocation and installing


class Pace:
    """An INVERT is due once the etas have cost as much work as it will, which makes their sum least."""

    def __init__(self, factors: Factors, max_etas: int) -> None:
        self.interval = max_etas // 2  # early enough that new factors come before anyone must wait for them
        self.restart(0, 50.0 * (factors.size + factors.count))  # a guess, until an INVERT has been counted

    def restart(self, factored: int, invert_work: float) -> None:
        self.factored = factored
        self.invert_work = invert_work
        self.eta_work = 0.0

    def is_due(self, basis: int) -> bool:
        return self.eta_work >= self.invert_work + OVERHEAD or basis - self.factored >= self.interval


def most_etas(rows: int) -> int:
    """How many changes may lie on top of one basis's factors."""
    return 400 + rows // 10
