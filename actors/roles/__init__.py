"""The processes of Figures 2-5, the messages between them, and their supervisor.

To run a variant of a role, extend its class and pass the subclass to `solve` in `roles`.
"""

from asynplex.actors.roles.basis_manager import BasisManager
from asynplex.actors.roles.column_manager import ColumnManager
from asynplex.actors.roles.dual_iteration import DualIterationActor
from asynplex.actors.roles.invert import InvertActor
from asynplex.actors.roles.iteration import IterationActor
from asynplex.actors.roles.row_manager import RowManager
from asynplex.actors.roles.selection_rule import Choice, ColumnRule, RowRule

__all__ = [
    "BasisManager",
    "Choice",
    "ColumnManager",
    "ColumnRule",
    "DualIterationActor",
    "InvertActor",
    "IterationActor",
    "RowManager",
    "RowRule",
]
