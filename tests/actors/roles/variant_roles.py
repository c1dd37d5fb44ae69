"""Variants of the roles, in a module that worker processes can import."""

from asynplex.actors.roles import (
    BasisManager,
    ColumnManager,
    ColumnRule,
    DualIterationActor,
    InvertActor,
    IterationActor,
    RowManager,
    RowRule,
)


class SignsIn:
    """A mixin that shows in a trace that the variant ran, and with which argument."""

    async def run(self):
        await self.worked(f"{type(self).__name__} {self.mark}", 0.0)
        return await super().run()


class OwnInvert(SignsIn, InvertActor):
    mark: int = 0


class OwnIteration(SignsIn, IterationActor):
    mark: int = 0


class OwnDualIteration(SignsIn, DualIterationActor):
    mark: int = 0


class OwnColumnManager(SignsIn, ColumnManager):
    mark: int = 0


class OwnRowManager(SignsIn, RowManager):
    mark: int = 0


class OwnBasisManager(SignsIn, BasisManager):
    mark: int = 0


class WorstColumn(ColumnRule):
    def choose(self, choices):
        assert 0 < len(choices) <= self.shortlist and choices[-1].score > 0
        assert [choice.score for choice in choices] == sorted((c.score for c in choices), reverse=True)
        return choices[-1]


class WorstRow(RowRule):
    choose = WorstColumn.choose


class BestColumn(ColumnRule):
    def choose(self, choices):
        return choices[0]


class BestRow(RowRule):
    choose = BestColumn.choose
