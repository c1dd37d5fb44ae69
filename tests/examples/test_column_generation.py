import asyncio
import re
import runpy
from itertools import product

import numpy as np
import pytest

from asynplex import Problem
from examples import column_generation
from tests.random_problems import reference


def test_it_reaches_the_optimum_over_all_patterns():
    widths, orders = np.array([450, 360, 310, 140, 215]), np.array([97, 610, 395, 211, 180])
    counts = np.array(list(product(range(8), repeat=len(widths))))
    patterns = counts[counts @ widths <= column_generation.ROLL_WIDTH]
    _, fewest = reference(Problem(np.ones(len(patterns)), patterns.T, row_lower=orders))
    assert asyncio.run(column_generation.fewest_rolls(widths, orders)).objective == pytest.approx(fewest)


def test_warm_starts_save_most_pivots(capsys):
    runpy.run_path(column_generation.__file__, run_name="__main__")
    warm, cold = map(int, re.search(r"in (\d+) pivots.*taken (\d+)", capsys.readouterr().out).groups())
    assert 0 < warm < cold / 3
