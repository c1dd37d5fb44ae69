import pickle
import re

import numpy as np
import pytest

from asynplex.solver_core.basis import Basis, BasisStatus
from asynplex.solver_core.errors import InputError


def test_a_basis_owns_read_only_bytes():
    columns = np.array([0, 2, 3], np.int8)
    basis = Basis(columns, [BasisStatus.AT_LOWER])
    columns[0] = 1
    for copy in (basis, pickle.loads(pickle.dumps(basis))):
        assert copy.col_status.tolist() == [0, 2, 3]
        assert copy.row_status.dtype == np.int8
        assert not copy.col_status.flags.writeable
    with pytest.raises(AttributeError):
        basis.col_status = columns


def test_equality_and_repr():
    assert Basis([0, 1], [2]) == Basis((0, 1), np.array([2.0]))
    assert len({Basis([0, 1], [2]), Basis([0, 1], [2]), Basis([0], [1, 2]), Basis([], [])}) == 3
    assert repr(Basis([0, 1], [2])) == "<Basis: 1 of 2 columns and 0 of 1 rows basic>"


@pytest.mark.parametrize(
    ("statuses", "message"),
    [
        ([0, 4], "row_status[1] is 4"),
        ([256], "row_status[0] is 256"),
        ([0.5], "row_status[0] is 0.5"),
        ([True], "not True and False"),
        (["basic"], "must hold real numbers"),
        ([[0]], "one dimension"),
        (None, "one dimension"),
    ],
)
def test_bad_statuses_are_named(statuses, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Basis([0], statuses)
