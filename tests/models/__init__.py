"""Seeded families of the linear programs that people write, and of the mistakes that they make in them.

`FAMILIES["queue_control"](size, seed)` is a `Problem` of roughly `size` variables, or constraints if it has
few variables. A variant with a mistake has a name such as `"queue_control.no_total"`. The data are decimals
in natural units, and are not chosen to suit any solver.
"""

from tests.models import (  # noqa: F401
    allocation,
    control,
    economics,
    energy,
    fitting,
    fixed_charges,
    markov,
    networks,
    operations,
    science,
    storage,
)
from tests.models.registry import FAMILIES, Family

__all__ = ["FAMILIES", "Family"]
