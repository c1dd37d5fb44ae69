"""What the tests of file formats share."""

import io
import re
import shutil
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse import csc_array

from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats import FormatWarning, read
from asynplex.solver_core.problem import Problem

SAMPLES = Path(__file__).with_name("samples")
MPS = (SAMPLES / "plain.mps").read_text()
FIXED = (SAMPLES / "fixed_spaces.mps").read_text()
LP = (SAMPLES / "plain.lp").read_text()
BAKERY = Problem(
    [-3, -2],
    [[1, 1], [1, 3]],
    row_upper=[4, 9],
    col_upper=[3, np.inf],
    row_names=["OVEN", "FLOUR"],
    col_names=["BREAD", "CAKE"],
)


def edited(text, changes):
    """Replace each key, which must be there, by its value."""
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    return text


def stream(text):
    return io.BytesIO(text.encode() if isinstance(text, str) else text)


def with_warnings(function, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("error")
        warnings.simplefilter("always", FormatWarning)
        result = function(*arguments, **options)
    return result, "\n".join(str(warning.message) for warning in caught)


def parse(text, warns=None, **options):
    """Read a text, which must warn as stated or else not at all."""
    problem, messages = with_warnings(read, stream(text), **options)
    assert warns in messages if warns else not messages
    return problem


def refused(text, message, **options):
    with pytest.raises(InputError, match=re.escape(message)):
        read(stream(text), **options)


def unnamed(problem):
    return problem.replace(row_names=None, col_names=None)


def highs_with(path):
    highspy = pytest.importorskip("highspy")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    return highs


def read_by_highs(path):
    lp = highs_with(path).getLp()
    matrix = lp.a_matrix_
    return Problem(
        lp.col_cost_,
        csc_array((matrix.value_, matrix.index_, matrix.start_), shape=(lp.num_row_, lp.num_col_)),
        lp.row_lower_,
        lp.row_upper_,
        lp.col_lower_,
        lp.col_upper_,
        lp.sense_.name == "kMaximize",
        lp.offset_,
        row_names=lp.row_names_,
        col_names=lp.col_names_,
    )


def run(program, *arguments):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    return subprocess.run([program, *map(str, arguments)], capture_output=True, text=True, check=True).stdout
