import pytest
from numpy import inf

from asynplex.solver_core.problem import Problem
from tests.solver_core.formats.helpers import edited, parse, refused

GUROBI_HEADER = "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"
BODY = """Maximize
  bread + 2 cake
Subject To
 oven: bread + cake <= 4
 flour: - cake + 3 bread
   >= -9
Bounds
\\ Note: variable lower bounds are 0 unless specified otherwise
 bread <= 3
 -1 <= cake <= 5
End
"""
TEXT = "\\ Model my bakery\n" + GUROBI_HEADER + BODY
BAKERY = Problem(
    [1, 2],
    [[1, 1], [3, -1]],
    [-inf, -9],
    [4, inf],
    [0, -1],
    [3, 5],
    maximize=True,
    row_names=["oven", "flour"],
    col_names=["bread", "cake"],
)
NAMES = r"""buy_2031-05 oven<mon> a->b Na+ x- 2x 2031 1e5 1e+5 .5 1-2 2031-05 x*y x^2 [x] x[ ] <x =x x<=y x\y
    (x /x x; ; e inf Infinity nan free end End st Bounds bin max subject Lazy Constant −1 x²"""


@pytest.mark.parametrize("name", NAMES.split())
def test_only_white_space_ends_a_name(name):
    assert parse(TEXT.replace("bread", name)) == BAKERY.replace(col_names=[name, "cake"])
    assert parse(TEXT.replace("cake", name)) == BAKERY.replace(col_names=["bread", name])
    assert parse(TEXT.replace("flour", name)) == BAKERY.replace(row_names=["oven", name])


@pytest.mark.parametrize("name", ["-x", "+x", "-5", "-cake"])
def test_a_name_may_start_with_a_sign(name):
    assert parse(TEXT.replace("bread", name)) == BAKERY.replace(col_names=[name, "cake"])


@pytest.mark.parametrize(
    "changes",
    [
        {GUROBI_HEADER: GUROBI_HEADER + "\\ Signature: 0x5f1e\n"},
        *[
            {" flour": f"{heading}\n flour"}
            for heading in ("Lazy Constraints", "Lazy Constraints 2", "User Cuts")
        ],
        {"\n": "\n  "},
        {"\n ": "\n"},
        {"oven:": "oven :", "<= 4": "=< + 4 \\ a comment", "+ 3 bread": "+3 bread", "+ cake": "+cake"},
        {"bread <= 3": "3 >= bread\n -infinity <= cake", "-1 <= cake <= 5": "cake <= 5", "-infinity": "-1"},
    ],
)
def test_equivalent_forms_of_one_model(changes):
    assert parse(edited(TEXT, changes)) == BAKERY


@pytest.mark.parametrize(
    ("bound", "sides"),
    [("7 free", (-inf, inf)), ("7 = 2", (2, 2)), ("7 >= -2", (-2, inf)), ("1 <= 7 <= 9", (1, 9))],
)
def test_bounds_of_a_column_named_by_a_number(bound, sides):
    problem = parse(edited(TEXT, {"bread <= 3": bound, "bread": "7"}))
    assert (problem.col_lower[0], problem.col_upper[0]) == sides


def test_rows_that_share_a_name_are_numbered():
    text = edited(TEXT, {"flour": "oven", "Bounds": " oven_3: <= 1\n oven: cake <= 1e+100\nBounds"})
    problem = parse(text)
    assert problem.row_names == ("oven", "oven_2", "oven_3", "oven_3_5")
    assert problem.row_upper.tolist() == [4, inf, 1, inf]


def test_an_empty_model():
    assert parse(GUROBI_HEADER + "Minimize\n \nSubject To\nBounds\nEnd\n") == Problem([], None)


@pytest.mark.parametrize(("term", "offset"), [("+ 7 Constant", 7), ("- Constant", -1)])
@pytest.mark.parametrize("name", ["bread", "Constant"])
def test_the_objectives_constant(term, offset, name):
    text = edited(TEXT, {"2 cake": f"2 cake\n   {term}", "End": " Constant = 1\nEnd", "bread": name})
    expected = BAKERY.replace(offset=offset, col_names=[name, "cake"])
    assert parse(text) == expected
    without_cost = expected.replace(c=[2, 0], A=[[1, 1], [-1, 3]], col_lower=[-1, 0], col_upper=[5, 3])
    assert parse(edited(text, {f"  {name} + 2": "  2"})) == without_cost.replace(col_names=["cake", name])


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"bread + cake": "bread + 2cake"}, "'2cake' is a column's name"),
        ({"bread + cake": "bread+cake"}, "'bread+cake' is a column's name"),
        ({"oven: bread": "oven:bread"}, "'oven:bread' is a column's name"),
        ({"2 cake": "2 cake + 7"}, "'7' is a column's name"),
        ({"bread + cake": "cake + cake"}, "only if two columns share it"),
        ({"oven": "\\oven"}, "starts a comment"),
        ({"bread <= 3": "bread = 1", "bread": "Constant"}, "may also be the objective's constant"),
    ],
)
def test_ambiguous_words_warn(changes, warning):
    parse(edited(TEXT, changes), warning)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"- cake": "-cake"}, "'-cake' is read as a sign and a name"),
        ({"bread + cake <= 4": "bread+cake<=4"}, "read by CPLEX's rules"),
        ({"bread + cake <= 4": "4 >= bread + cake"}, "read by CPLEX's rules"),
    ],
)
def test_an_edit_in_cplexs_style_is_understood(changes, warning):
    assert parse(edited(TEXT, changes), warning) == BAKERY


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cake <= 4": "cake<=4", "bread": "buy-05"}, "line 7: expected +, -, <=, >= or =, found 'flour'"),
        ({"End": ""}, "ends without End"),
        ({"2 cake": "2 cake + [ 2 cake ^2 ] / 2"}, "quadratic"),
        ({"oven: bread + cake": "oven: cake = 1 -> bread"}, "indicator"),
        ({"End": "Generals\n cake\nEnd"}, "column 'cake' is integer"),
        ({"End": "SOS\n s: S1 :: cake:1\nEnd"}, "SOS"),
        ({"End": "General Constraints\n g: cake = ABS ( bread )\nEnd"}, "no part of a linear program"),
        ({"Maximize": "Maximize multi-objectives"}, "several objectives"),
        ({"3 bread": "1e30 bread"}, "'1e30' is infinite"),
    ],
)
def test_errors_name_their_cause(changes, message):
    refused(edited(TEXT, changes), message)


def without_header(objective, *rows):
    return "\n".join(["Minimize", f" {objective}", "Subject To", *(f" {row} >= 1" for row in rows), "End"])


@pytest.mark.parametrize(
    ("lines", "word"),
    [
        (["3 buy_2031-05 + 2 buy_2031-06", "buy_2031-05 + buy_2031-06"], "buy_2031-05"),
        (["3 buy-05", "buy-05"], "buy-05"),
        (["x + y", "x + Rome-Oslo"], "Rome-Oslo"),
        (["A + B + 2 A-B", "A + B + A-B"], "A-B"),
        (["1st + 2nd", "1st - 2nd"], "1st"),
        (["x + 2x", "x - 2x"], "2x"),
    ],
)
def test_without_gurobis_header_a_likely_name_warns(lines, word):
    assert word not in parse(without_header(*lines), f"{word!r} is read as arithmetic").col_names
    assert word in parse(without_header(*lines), format="gurobi").col_names


@pytest.mark.parametrize(
    "lines",
    [
        ["3x + 2y", "3x + y", "x + 2y"],
        ["3x + 2y", "3x + 5y", "4x + 2y"],
        ["x+y", "x+y", "x-y"],
        ["3x+2y", "x+4y"],
        ["3x+2y\n +x+y", "x+4y"],
        ["x + y + 7", "x-y", "x + y-1"],
        ["-x +3 y", "-2 x -y"],
    ],
)
def test_plain_arithmetic_does_not_warn(lines):
    assert parse(without_header(*lines)).col_names == ("x", "y")


@pytest.mark.parametrize("changes", [{"oven": "oven<mon>"}, {"flour": "oven"}, {"cake": "a->b"}])
def test_without_gurobis_header_an_error_names_the_remedy(changes):
    refused(edited(BODY, changes), "--format gurobi")
    assert parse(edited(BODY, changes), format="gurobi").A.toarray().tolist() == [[1, 1], [3, -1]]
