"""Mutated files give a result or an InputError. ASYNPLEX_FUZZ_ROUNDS makes the search longer."""

import gzip
import io
import os
import random
import re

import pytest

from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats import read, read_basis, write
from asynplex.solver_core.problem import Problem
from tests.solver_core.formats.helpers import BAKERY, SAMPLES, stream
from tests.solver_core.formats.test_packed import packed

pytestmark = pytest.mark.filterwarnings("error", "ignore::asynplex.solver_core.formats.FormatWarning")

ROUNDS = int(os.environ.get("ASYNPLEX_FUZZ_ROUNDS", 3000))
TOKENS = rb"""ROWS COLUMNS RHS RANGES BOUNDS ENDATA OBJSENSE OBJNAME MAX 'MARKER' 'INTORG' N E FR MI BV $ * \
    st end bounds free gen bin semi subject to inf nan 1e999 9e19 -0 1e . : :: <= >= = + - [ ] -> ("""
WORDS = [
    *TOKENS.split(),
    *(b"\n", b"\r", b"\t", b"\0", b"\xff", b"\xc3\xa9", b" " * 9, b" x" * 50, b"9" * 900),
]


def written(format):
    """With notes of every kind."""
    problem = Problem(
        [1, 2], [[1, 2], [3, 4]], [-1 - 2**-52, 2], 1, row_names=["a b", "2"], col_names=["", "*"], offset=7
    )
    write(problem, file := io.BytesIO(), format=format)
    return file.getvalue()


def mutated(choose, data):
    pieces = re.split(rb"(\s+)", data) if choose.random() < 0.7 else data.splitlines(keepends=True)
    for _ in range(choose.choice([1, 1, 2, 3, 8])):
        i = choose.randrange(len(pieces))
        cut = choose.randint(0, len(pieces[i]))
        pieces[i] = choose.choice(
            [
                b"",
                choose.choice(WORDS),
                choose.choice(pieces),
                pieces[i] + choose.choice(pieces),
                pieces[i][:cut] + choose.choice([choose.randbytes(1), *WORDS]) + pieces[i][cut + 1 :],
            ]
        )
    return b"".join(pieces)


def accepted(reader, seeds):
    choose = random.Random(5)
    results = []
    for _ in range(ROUNDS):
        data = mutated(choose, choose.choice(seeds))
        try:
            results.append(reader(stream(data)))
        except InputError as error:
            assert str(error).startswith("<stream>") and str(error).isprintable(), data
    assert 0 < len(results) < ROUNDS
    return results


@pytest.mark.parametrize("format", ["mps", "lp"])
def test_mutated_models(format):
    seeds = [path.read_bytes() for path in sorted(SAMPLES.glob(f"*.{format}"))] + [written(format)] * 3
    for problem in accepted(lambda file: read(file, relax=True), seeds)[::8]:
        write(problem, file := io.StringIO(), format=format)
        assert read(stream(file.getvalue())) == problem


def test_mutated_compressed_models():
    whole = gzip.compress((SAMPLES / "plain.mps").read_bytes(), mtime=0)
    assert set(accepted(read, [whole])) == {BAKERY}


def test_mutated_packed_models():
    accepted(read, [packed()])


def test_mutated_bases():
    seeds = [
        b"NAME\n XU CAKE OVEN\n UL BREAD\nENDATA\n",
        b"NAME m 3 Variables 2 Constraints\n XL CAKE OVEN\n UL MPS_RgOVEN\nENDATA\n",
    ]
    accepted(lambda file: read_basis(file, BAKERY.replace(row_lower=[1, -9])), seeds)


@pytest.mark.parametrize("name", ["plain.mps", "fixed_spaces.mps", "plain.lp"])
def test_no_part_of_a_file_is_a_model(name):
    data = (SAMPLES / name).read_bytes().rstrip()
    for length in range(len(data)):
        with pytest.raises(InputError):
            read(stream(data[:length]))
