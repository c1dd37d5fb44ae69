"""Two rules for choosing candidate columns. examples/sweep_selection_rules.py tries them.

They are in a module of their own, because a worker process must be able to import them.
"""

from collections.abc import Sequence

from asynplex.actors.roles import Choice, ColumnRule


class RandomAmongBest(ColumnRule):
    """Picks at random among the columns whose score is at least `share` of the best."""

    share: float = 0.5

    def choose(self, choices: Sequence[Choice]) -> Choice:
        least = self.share * choices[0].score
        return self.random.choice([choice for choice in choices if choice.score >= least])


class FarFromLast(ColumnRule):
    """Picks, among the columns whose score is at least `share` of the best, the farthest from the last pick.

    Neighbouring columns of a model tend to be alike. When two actors hold such a pair, the first to enter
    often leaves the other unattractive, and its FTRAN is wasted.
    """

    share: float = 0.5
    last: int = 0

    def choose(self, choices: Sequence[Choice]) -> Choice:
        good = [choice for choice in choices if choice.score >= self.share * choices[0].score]
        chosen = max(good, key=lambda choice: abs(choice.item - self.last))
        self.last = chosen.item
        return chosen
