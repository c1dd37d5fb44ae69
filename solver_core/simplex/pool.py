"""The part of steepest edge that a selection manager keeps: a score for every candidate.

The items are columns in the primal method and rows in the dual. Updates may arrive in any order, and are
applied in basis order. An item's score is 0 while an iteration actor holds it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from asynplex.solver_core.simplex.tournament import Tournament
from asynplex.solver_core.sparse.memory import Arena

if TYPE_CHECKING:
    from asynplex.solver_core.numerics.arrays import FloatArray


class Pool:
    """The base class of the candidate pools. Its scores are those of basis number `basis`."""

    def __init__(self, size: int) -> None:
        self.arena = Arena()
        self.size = size
        self.scores = Tournament(size)
        self.basis = 0
        self.score = self.work = 0.0
        self.early_updates: dict[int, Any] = {}
        self.early_rejections: dict[int, list[tuple[int, int, float, float]]] = {}

    def note_leaving(self, variable: int) -> None:
        """A change alters no score until its update is applied."""

    def update(self, basis: int, update: Any) -> None:
        """Apply the update that leads to `basis`, as soon as all earlier ones have been."""
        self.work = 0.0
        if basis != self.basis + 1:
            self.early_updates[basis] = update
            return
        self.advance(update)
        while self.early_updates and self.basis + 1 in self.early_updates:
            self.advance(self.early_updates.pop(self.basis + 1))

    def reject(self, item: int, basis: int, value: float, weight: float) -> None:
        """Take back an unattractive item. Its true value and weight at `basis` correct any drift."""
        if not 0 <= item < self.size:
            raise ValueError(f"there is no candidate {item}")
        if basis > self.basis:
            self.early_rejections.setdefault(basis, []).append((item, basis, value, weight))
            return
        if basis == self.basis:
            self.correct(item, value, weight)
        self.release(item)

    def take(self) -> int:
        """Hand out the best item and set `score`. Returns -1 if none is attractive."""
        item = self.scores.best_item()
        if item >= 0:
            self.score, self.scores.score[item] = self.scores.score[item], 0.0
            self.hold(item)
        return item

    def weights(self) -> FloatArray:
        """The edge weights, by variable."""
        raise NotImplementedError

    def advance(self, update: Any) -> int:
        self.apply(update)
        self.basis += 1
        self.work += self.scores.work
        self.scores.work = 0.0
        if self.early_rejections:
            for item, basis, value, weight in self.early_rejections.pop(self.basis, ()):
                self.reject(item, basis, value, weight)
        return 0

    def apply(self, update: Any) -> int:
        raise NotImplementedError

    def correct(self, item: int, value: float, weight: float) -> None:
        """Replace the value and the weight from which the item's score is computed."""

    def hold(self, item: int) -> None:
        """Make later updates leave the item's score at 0."""

    def release(self, item: int) -> None:
        """Undo `hold`, and score the item."""
