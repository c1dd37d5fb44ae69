"""Selection managers whose choice of candidates is one method, for a subclass to write."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from asynplex.actors.roles.column_manager import ColumnManager
from asynplex.actors.roles.row_manager import RowManager
from asynplex.solver_core.simplex.start import Start

NO_BASIS = -1  # a rejection at this basis corrects nothing, and only returns the candidate to its pool


class Choice(NamedTuple):
    """An attractive candidate: a column of the LP that is being solved, or a row's position in the basis."""

    item: int
    score: float  # the higher, the better it is by the pricing rule


class ColumnRule(ColumnManager):
    """A column manager that lets `choose` pick among the `shortlist` best columns."""

    shortlist: int = 10

    def choose(self, choices: Sequence[Choice]) -> Choice:
        """Pick one for the next idle actor. There is at least one, and the best comes first."""
        raise NotImplementedError(f"{type(self).__name__} does not define choose()")

    def new_pool(self, start: Start) -> Any:
        if self.shortlist < 1:
            raise ValueError(f"shortlist must be at least 1, not {self.shortlist}")
        return ShortlistPool(super().new_pool(start), self.shortlist, self.choose)


class RowRule(ColumnRule, RowManager):
    """A row manager that lets `choose` pick among the `shortlist` best rows."""


class ShortlistPool:
    """A pool that takes the best few candidates from another, and returns all but the one that is chosen."""

    def __init__(self, pool: Any, length: int, choose: Callable[[Sequence[Choice]], Choice]) -> None:
        self.pool, self.length, self.choose = pool, length, choose
        self.score = 0.0

    def __getattr__(self, name: str) -> Any:
        return getattr(self.pool, name)

    def take(self) -> int:
        expected_scores: dict[Choice, float] = {}
        while len(expected_scores) < self.length and (item := self.pool.take()) >= 0:
            expected_scores[Choice(item, self.pool.score or self.pool.gain)] = self.pool.score
        if not expected_scores:
            return -1
        chosen = self.choose(list(expected_scores))
        if not isinstance(chosen, Choice) or chosen not in expected_scores:
            raise ValueError(f"choose must return one of its choices, not {chosen!r:.80}")
        self.score = expected_scores.pop(chosen)
        for other in expected_scores:
            self.pool.reject(other.item, NO_BASIS, 0.0, 1.0)
        return chosen.item
