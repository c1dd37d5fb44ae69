import os
import subprocess
import sys

import pytest

from asynplex.solver_core.barrier.ldl.blas import load_blas


@pytest.fixture
def blas():
    """SciPy's BLAS, which the application has given three threads."""
    blas = load_blas()
    before = blas.get_threads()
    blas.set_threads(3)
    if blas.get_threads() != 3:
        pytest.skip("this BLAS has no thread count to set")
    yield blas
    blas.set_threads(before)


def test_the_count_is_one_until_the_last_of_overlapping_users_leaves(blas):
    with blas:
        with blas:
            assert blas.get_threads() == 1
        assert blas.get_threads() == 1
    assert blas.get_threads() == 3


def test_a_count_that_the_application_sets_meanwhile_is_kept(blas):
    with blas:
        blas.set_threads(2)
    assert blas.get_threads() == 2


CONCURRENT = """
import sys
from concurrent.futures import ThreadPoolExecutor
import numpy as np
from tests.solver_core.barrier.ldl.matrices import grid, scattered

small = grid(np.random.default_rng(0), 400)
small.factor().factorise(small.diagonal)
assert "scipy.linalg" not in sys.modules

def factorise(seed):
    system = scattered(np.random.default_rng(seed), 3000, per_row=3)
    factor = system.factor()
    for _ in range(4):
        factor.factorise(system.diagonal)
    return factor.blas

with ThreadPoolExecutor(3) as executor:
    (blas,) = set(executor.map(factorise, range(3)))
print(blas.get_threads())
"""


def test_only_large_factors_load_it_and_several_at_once_leave_its_setting_as_it_was(request):
    def output_of(code):
        environment = {name: value for name, value in os.environ.items() if "NUM_THREADS" not in name}
        command = [sys.executable, "-c", code]
        return subprocess.check_output(command, env=environment, cwd=request.config.rootpath)

    untouched = f"from {load_blas.__module__} import load_blas; print(load_blas().get_threads())"
    assert output_of(CONCURRENT) == output_of(untouched)
