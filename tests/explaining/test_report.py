from html.parser import HTMLParser
from math import inf

import numpy as np
import pytest

from asynplex import Problem, find_conflict_sync, find_repair_sync, find_runaway_sync

NAMES = ["<script>alert(1)</script>", "\x1b[2J$x$\n"]


def explanations(names):
    problem = Problem([-1, -1], [[1, -1], [1, -1]], [2, -inf], [inf, 1], row_names=names, col_names=names)
    repairs = [find_repair_sync(problem, weight=inf, row_weights={name: 1}) for name in names]
    return [find_conflict_sync(problem), *repairs, find_runaway_sync(problem.replace(row_lower=0))]


def test_names_stay_text():
    tags, texts = set(), []

    class Reader(HTMLParser):
        """An HTML parser that collects what a notebook would show."""

        def handle_starttag(self, tag, attributes):
            tags.add(tag)

        def handle_data(self, data):
            texts.append((self.lasttag, data))

    for explanation in explanations(NAMES):
        assert all(line.isprintable() for line in str(explanation).split("\n"))
        Reader().feed(explanation._repr_html_())
    assert tags == {"p", "table", "thead", "tbody", "tr", "th", "td", "code"}
    assert {("code", NAMES[0]), ("code", repr(NAMES[1]))} <= set(texts)
    assert all(tag == "code" for tag, text in texts if "$" in text)


def test_long_names_fit_in_80_columns():
    for explanation in explanations(["a" * 50, "b" * 60]):
        assert max(map(len, str(explanation).splitlines())) <= 80


def test_a_long_conflict_shows_each_name_pattern_and_can_be_had_in_full():
    names = [f"cap[{hour}]" for hour in range(99)] + ["co2"]
    problem = Problem(
        np.zeros(99),
        np.vstack([np.eye(99), np.ones(99)]),
        [-inf] * 99 + [100],
        [1] * 99 + [inf],
        row_names=names,
    )
    conflict = find_conflict_sync(problem)
    short, full = str(conflict), conflict.describe(in_full=True)
    assert all(part in short for part in ("1      co2", "+ (87 more) >= 100", "and 89 more", "99     cap*"))
    assert "more" not in full and "cap[98]" in full and "+ C98 >= 100" in " ".join(full.split())
    assert max(map(len, full.splitlines())) <= 80


@pytest.mark.parametrize(
    ("problem", "parts"),
    [
        (Problem([0], None, col_lower=3, col_upper=2), ["above its upper", "3 <= C0 <= 2"]),
        (Problem([0], [[0]], row_lower=3), ["no terms", "0 >= 3"]),
        (Problem([0], [[-2]], 1, 1), ["-2 C0 >= 1", "leaves 0 >= 1.", "Of an equation"]),
        (Problem([inf], [[1]], row_lower=1), ["C0 <= 0", "A cost of 1e20"]),
        (Problem([0], [[1]], 1e14 + 1, col_upper=1e14), [">= 100000000000001", "<= 100000000000000"]),
    ],
)
def test_the_wording_of_a_report(problem, parts):
    text = str(find_conflict_sync(problem))
    assert all(part in text for part in parts), text
