"""The cost of the barrier method's steps in counted work, and what follows from it.

The same figures predict a solve and count it, since every factorisation costs the same, and so does every
solve. A unit is about a nanosecond: on large LPs a run has taken from 0.7 to 2 nanoseconds for each.
"""

from dataclasses import dataclass
from math import log2

from asynplex.solver_core.barrier.equality_form import EqualityForm

MAX_CORRECTORS = 6


@dataclass(frozen=True)
class Cost:
    """The work of one factorisation and of one direction, each with its loops over vectors."""

    factorisation: float
    direction: float

    @property
    def correctors(self) -> int:
        """How many centrality correctors an iteration may try: one more each time that the ratio doubles."""
        return min(max(round(1.0 + log2(self.factorisation / self.direction)), 1), MAX_CORRECTORS)

    @property
    def iteration(self) -> float:
        return self.of(1, 2 + 0.7 * self.correctors)

    def of(self, factorisations: float, directions: float) -> float:
        return factorisations * self.factorisation + directions * self.direction


def cost_without_factor(form: EqualityForm, products: float) -> Cost:
    """What the loops cost, when the matrix is assembled from so many products."""
    entries, bounds, rows = int(form.length.sum()), len(form.bound), len(form.row)
    return Cost(
        factorisation=20_000.0 + 4.0 * entries + 12.0 * bounds + 8.0 * rows + 1.0 * products,
        direction=1_000.0 + 1.2 * entries + 6.0 * bounds + 2.0 * rows,
    )


def expected_iterations(form: EqualityForm) -> float:
    return max(8.0, 2.2 * (len(form.bound) + len(form.row)) ** 0.23)


def memory_without_factor(form: EqualityForm, entries: int) -> int:
    """The bytes of the LP, the vectors and a matrix with so many entries."""
    return 24 * int(form.length.sum()) + 170 * len(form.bound) + 110 * len(form.row) + 16 * entries
