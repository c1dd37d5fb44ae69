import io
import re

import numpy as np
import pytest

from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats import read, write
from asynplex.solver_core.problem import Problem
from tests.random_problems import KINDS, random_problem, reference
from tests.solver_core.formats.helpers import (
    BAKERY,
    SAMPLES,
    edited,
    highs_with,
    parse,
    read_by_highs,
    run,
    unnamed,
    with_warnings,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*the format forbids")
FORMATS = pytest.mark.parametrize("format", ["mps", "lp"])

WORDS = r"""x e1 E 1 1e5 .5 inf inflow nan free end st bin Bounds subject to RHS RNG BND COST cost NAME ENDATA
    OBJSENSE 'MARKER' *x $x \x x[1,2] x(1,2) (x a:b a+b a-b a_b ab x; <= é −1 x² _1 R0 C1 x_upper
    a/b a|b E5x ee Constant"""
NAMES = [
    *WORDS.split(),
    *("", " ", "a b", "a\nb", "\ta", "a\u00a0b", "\ufeff", "\0", "\udc80", "y" * 300, "y" * 301, "é" * 200),
]


def awkward_problem(seed):
    random = np.random.default_rng(seed)
    rows, columns = random.integers(0, 9, 2)

    def numbers(*shape):
        scale = 10.0 ** random.choice([0, 0, 0, 3, -7, 19, -300], shape)
        return np.choose(random.integers(0, 4, shape), [0, 1, -1, random.uniform(-9, 9, shape) * scale])

    def sides(count):
        lower = np.where(random.random(count) < 0.3, -np.inf, numbers(count))
        return lower, np.where(random.random(count) < 0.3, np.inf, numbers(count))

    return Problem(
        numbers(columns),
        numbers(rows, columns),
        *sides(rows),
        *sides(columns),
        maximize=seed % 2,
        offset=numbers(1)[0],
        row_names=[NAMES[i] for i in random.permutation(len(NAMES))[:rows]],
        col_names=[NAMES[i] for i in random.permutation(len(NAMES))[:columns]],
    )


def text_of(problem, format):
    write(problem, file := io.StringIO(), format=format)
    return file.getvalue()


@FORMATS
def test_every_number_and_name_comes_back(format):
    for seed in range(300):
        problem = awkward_problem(seed)
        assert parse(text_of(problem, format)) == problem, seed


@FORMATS
def test_ranges_come_back_to_the_last_bit(format):
    random = np.random.default_rng(0)
    problem = Problem([1], np.ones((500, 1)), -random.random(500), random.random(500))
    text = text_of(problem, format)
    assert ('"upper"' if format == "mps" else '"pair"') in text
    assert parse(text) == problem


@FORMATS
@pytest.mark.parametrize("name", ["netlib/forplan", "netlib/e226", "netlib/boeing1", "netlib/standgub"])
def test_real_models_come_back(format, name, lp_cases, tmp_path):
    problem, path = read(lp_cases[name].path), tmp_path / f"model.{format}"
    write(problem, path)
    assert read(path) == problem
    highs = highs_with(path)
    highs.run()
    assert lp_cases[name].fault("optimal", highs.getObjectiveValue()) is None


@FORMATS
def test_highs_reads_the_same_model(format, tmp_path):
    path = tmp_path / f"model.{format}"
    for seed in range(10):
        for kind in KINDS:
            problem = random_problem(kind, seed)
            write(problem, path)
            theirs = read_by_highs(path)
            if format == "mps":
                assert theirs == problem
            else:  # it sees a ranged row as two
                assert theirs == parse(re.sub(r"\\ asynplex.*", "", path.read_text()))
                assert reference(theirs) == pytest.approx(reference(problem))


@FORMATS
def test_highs_reads_every_name(format, tmp_path):
    count = len(NAMES)
    problem = Problem(np.arange(count), np.eye(count), 1, col_upper=5, row_names=NAMES, col_names=NAMES)
    _, warning = with_warnings(write, problem, tmp_path / f"model.{format}")
    assert "the format forbids" in warning
    assert unnamed(read_by_highs(tmp_path / f"model.{format}")) == unnamed(problem)


@FORMATS
def test_glpk_and_clp_read_what_we_write(format, tmp_path):
    path = tmp_path / f"model.{format}"
    write(BAKERY.replace(col_names=["loaves_of_bread", "slices of cake"], row_lower=[1, -np.inf]), path)
    assert "objective -11 " in run("clp", path, "-solve")
    run("glpsol", "--freemps" if format == "mps" else "--lp", path, "-o", tmp_path / "report")
    assert "= -11 (MINimum)" in (tmp_path / "report").read_text()


def test_a_stale_note_changes_no_model():
    ranged = Problem([1], [[2]], -1 - 2**-52, 1)
    assert parse(
        edited(text_of(ranged, "mps"), {"R0        2\nEND": "R0        7\nEND"})
    ).row_upper == pytest.approx(6)
    split = parse(edited(text_of(ranged, "lp"), {"R0_upper: + 2": "R0_upper: + 3"}))
    assert split.A.toarray().tolist() == [[2], [3]]
    newer = parse(edited(text_of(ranged, "lp"), {"asynplex 1": "asynplex 2"}), "too new")
    assert newer.row_names == ("R0", "R0_upper")


@pytest.mark.parametrize(
    ("name", "renamed"),
    [("a/b", "a_b"), ("a|b", "a_b"), *[(e, f"_{e}") for e in ("e", "e1", "E5x", "eE", "e.")], ("egg", "egg")],
)
def test_names_that_cplex_refuses_are_changed(name, renamed):
    assert f" cost: + 2 {renamed}\n" in text_of(Problem([2], None, col_names=[name]), "lp")


def test_a_name_is_short_enough_once_cplex_has_taken_it_for_latin_1():
    name = text_of(Problem([2], None, col_names=["é" * 100]), "lp").split()[-4]
    assert 0 < len(name.encode().decode("latin-1").encode()) <= 255 and set(name) == {"é"}


def test_the_objectives_constant_is_a_fixed_column_to_other_programs():
    text = text_of(BAKERY.replace(offset=7), "lp")
    assert " - 2 CAKE + 7 Constant\n" in text and " Constant = 1\n" in text
    assert parse(edited(text, {"7 Constant": "8 Constant"})) == BAKERY.replace(offset=8)
    for edit in ({"Constant = 1": "Constant = 2"}, {"OVEN:": "OVEN: Constant"}):
        problem = parse(edited(text, edit))
        assert (problem.offset, problem.c.tolist()) == (0, [-3, -2, 7])


def test_a_bare_constant_and_the_first_notes_still_read():
    problem = read(SAMPLES / "first_release.lp")
    assert (problem.offset, problem.row_names) == (7, ("metal shop", "wood", "e1"))
    assert (problem.row_lower.tolist(), problem.row_upper.tolist()) == ([1, -np.inf, 2], [4, 12, 18])
    assert problem.col_names == ("doors", "fenêtres", "a/b")


@FORMATS
def test_no_line_is_too_long_for_other_programs(format):
    problem = BAKERY.replace(col_names=["é" * 3000, '"' * 3000])
    text = text_of(problem, format)
    assert max(len(line.encode()) for line in text.splitlines()) < 560
    assert parse(text) == problem


def test_bad_arguments_are_named():
    with pytest.raises(InputError, match=r"end it in \.mps or \.lp"):
        write(BAKERY, io.BytesIO())
    with pytest.raises(InputError, match="takes a Problem and then a target"):
        write("model.mps", BAKERY)
