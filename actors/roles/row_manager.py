"""Figure 4 for the dual method: the row selection manager."""

from asynplex.actors.roles.column_manager import ColumnManager
from asynplex.solver_core.dual.row_pool import RowPool
from asynplex.solver_core.simplex.start import Start


class RowManager(ColumnManager):
    """The dual method's selection manager. It is Figure 4 with a pool of rows in place of columns."""

    selection_step = "CHUZR"

    def new_pool(self, start: Start) -> RowPool:
        return RowPool(start)
