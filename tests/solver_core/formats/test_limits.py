import gzip

import numpy as np
import pytest

from asynplex.solver_core.formats.comments import note
from tests.solver_core.formats.helpers import BAKERY, FIXED, LP, MPS, parse, refused

GUROBI = "\\ LP format - for model browsing\n" + LP


@pytest.mark.parametrize("text", [MPS, FIXED, LP, GUROBI], ids=["free", "fixed", "lp", "gurobi"])
@pytest.mark.parametrize(("noun", "count"), [("rows", 2), ("columns", 2), ("nonzeros", 4)])
def test_a_limit_is_exact_and_leaves_out_the_objective(text, noun, count):
    assert parse(text, **{f"max_{noun}": np.int64(count)}) == parse(text)
    cause = f"the model has more {noun} than the limit of {count - 1}; raise it with --max-{noun}"
    refused(text, cause, **{f"max_{noun}": count - 1})


def test_the_refusal_comes_at_the_first_row_too_many():
    endless = gzip.compress(b"min\nst\n") + gzip.compress(b"x<1\n" * 10**5) * 370
    refused(endless, "line 1003: the model has more rows", max_rows=1000)


def test_what_is_left_out_of_the_model_counts_too():
    spare_rows = "".join(f" N spare{i}\n" for i in range(9))
    refused(MPS.replace("COLUMNS", spare_rows + "COLUMNS"), "--max-rows", max_rows=10)
    refused("ROWS\n N c\nCOLUMNS\n" + " x c 1\n y c 1\n" * 10, "--max-nonzeros", max_nonzeros=10)


def test_names_are_limited_together():
    assert parse(LP, max_name_bytes=len("ovenflourbreadcake")) == parse(LP)
    refused(LP, "names take more than the limit of 17 bytes", max_name_bytes=17)


@pytest.mark.parametrize(
    "text",
    [
        "min\n" + "".join(f"+x \\ asynplex {i}\n" for i in range(20)),
        "ROWS\n L r\nCOLUMNS\nRHS\n" + "".join(f" s{i} r 1\n" for i in range(20)),
        "NAME\n 1 1 1 1 0 0 0 0\n 0 0 20\n",
    ],
    ids=["comments", "sets", "packed numbers"],
)
def test_other_text_that_is_kept_counts_as_names(text):
    refused(text, "--max-name-bytes", max_name_bytes=1000)


def test_the_other_dialect_may_be_over_a_limit():
    text = "min\n x\nst\n 2x >= 1\n 3x >= 1\nend\n"
    assert parse(text, max_columns=1) == parse(text)


@pytest.mark.parametrize("limit", [0, -1, 1.5, True, None, "9"])
def test_a_limit_is_a_positive_whole_number(limit):
    refused(MPS, "max_rows must be a positive whole number", max_rows=limit)


def test_a_limit_may_be_huge():
    assert parse(MPS, max_rows=10**30, max_name_bytes=10**30) == BAKERY


def test_damaged_notes_share_one_warning():
    notes = "".join(f"* asynplex 1 [{'[],' * i}[]]\n" for i in range(50))
    assert parse(notes + MPS, "is ignored (and 49 more like it)") == BAKERY


def test_a_repeated_comment_acts_once():
    text = MPS.replace("-3", "-3.000000000000e0 ")
    once = parse("*SENSE:Maximize\n" + text, "undoing the negation")
    assert parse("*SENSE:Maximize\n*SENSE: Max\n" + text, "undoing the negation") == once
    assert once.c.tolist() == [3, 2]


def test_notes_cannot_join_one_row_to_many():
    notes = "".join(f"\\ {note('pair', low, 'c')}\n" for low in "ab")
    text = "min\n x\nst\n a: x >= 1\n b: x >= 2\n c: x <= 3\nend\n"
    assert parse(notes + text) == parse(text)


def test_a_name_of_a_million_digits_or_accents_is_read():
    """A pattern that backtracks, or Unicode's normalisation, would take hours over these."""
    for name in ("1" * 10**6 + "x", "x" + "\u0301" * 10**6 + "\u0316" * 10**6):
        text = f"min\n x + {name}\nst\n x >= 1\nend\n"
        assert parse(text, "" if name[0] == "x" else "a column's name", format="gurobi").col_names[1] == name
