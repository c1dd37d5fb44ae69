"""The processes of Figures 2-5, the messages between them, and their supervisor."""

from asynplex.actors.roles.basis_manager import BasisManager
from asynplex.actors.roles.column_manager import ColumnManager
from asynplex.actors.roles.invert import InvertActor
from asynplex.actors.roles.iteration import IterationActor

ROLES = (InvertActor, IterationActor, ColumnManager, BasisManager)  # what a worker must be able to start
