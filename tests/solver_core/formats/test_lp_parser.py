import pytest
from numpy import inf

from tests.solver_core.formats import helpers
from tests.solver_core.formats.helpers import LP, edited, parse, refused

BAKERY = helpers.BAKERY.replace(row_names=["oven", "flour"], col_names=["bread", "cake"])
NAMES = "e1 E inflow nano bin gen end st max free bounds subject x[a-b,1:2] x(1)(2) ~r_2 .x x.y!#$%&;?@{}| öl"
NAMES += " x; ;x ; cake;"
OVEN = "bread + cake <= 4"


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"Minimize": "\\ENCODING=ISO-8859-1\n\\Problem name: bakery\n\nMINIMISE"},
        *[{"Subject To": words} for words in ("st", "S.T.", "such  that", "SUBJECT TO:", "st:", "st.")],
        {"Minimize\n cost:": "min:"},
        {"Minimize\n cost:": "min"},
        {"cost:": "oven :"},
        {"\n": " "},
        {"\n ": "\n"},
        {"\n": " \\ a comment <= 3\n   "},
        {" + ": "\n+\n", " <= ": "\n<=\n", "3 ": "3\n", ": ": ":\n"},
        {" + ": "+", " <= ": "<", "3 ": "3", ": ": ":", " - 2 ": "-2"},
        {"<=": "=<", "3 cake": "3 * cake", "- 2": "+ - .2e+1"},
        {OVEN: "4 >= bread + cake"},
        {OVEN: "5 >= 1 + bread + cake"},
        {OVEN: "-inf <= bread + cake <= 4"},
        {OVEN: "- 2 + 3 bread + cake - 2 bread <= + 2"},
        {"bread <= 3": "3 >= bread >= 0\n cake <= +Infinity"},
        {"bread <= 3": "0 <= bread <= 3 cake >= -0"},
        {" flour": "Lazy Constraints\n flour"},
        {" flour": "Lazy Constraints 2\n flour"},
        {"End": "bin\ngen\nsemi\nsos\nSemi-Continuous\nend\n\\ eof"},
    ],
)
def test_equivalent_forms_of_one_model(changes):
    assert parse(edited(LP, changes)) == BAKERY


@pytest.mark.parametrize(
    "name",
    NAMES.split(),
)
def test_names(name):
    assert parse(LP.replace("bread", name)) == BAKERY.replace(col_names=[name, "cake"])
    assert parse(LP.replace("flour", name)) == BAKERY.replace(row_names=["oven", name])


def test_rows_without_labels_get_distinct_names():
    assert parse(edited(LP, {"oven:": "", "flour:": ""})) == BAKERY.replace(row_names=None)
    assert parse(edited(LP, {"oven:": "", "flour:": "R0:"})).row_names == ("R0_2", "R0")
    assert parse(edited(LP, {"oven:": "1:", "flour:": "2-b:"})).row_names == ("1", "2-b")


@pytest.mark.parametrize(
    ("text", "sides"),
    [
        ("bread + cake = -4", (-4, -4)),
        ("bread + cake == 4", (4, 4)),
        ("bread + cake => 4", (4, inf)),
        ("bread + cake > -1e30", (-inf, inf)),
        ("-1 <= bread + cake + 1 <= 4", (-2, 3)),
        ("4 >= - bread >= -1", (-1, 4)),
        ("1 <= 2 bread <= inf", (1, inf)),
        ("<= +3", (-inf, 3)),
        ("0 >= -5", (-5, inf)),
    ],
)
def test_sides_of_a_row(text, sides):
    problem = parse(edited(LP, {OVEN: text, "flour:": ""}))
    assert (problem.row_lower[0], problem.row_upper[0]) == sides
    assert problem.A.toarray()[1].tolist() == [1, 3]


@pytest.mark.parametrize(
    ("text", "sides", "warning"),
    [
        ("cake Free", (-inf, inf), None),
        ("cake = -2", (-2, -2), None),
        ("-2 <= cake", (-2, inf), None),
        ("-Inf <= cake <= -2", (-inf, -2), None),
        ("cake <= -2", (0, -2), "its lower bound stays 0"),
        ("cake <= 1\n cake <= 2", (0, 2), "replaces an upper bound"),
        ("Generals\n cake", (0, inf), None),
        ("Binaries\ncake", (0, 1), None),
        ("cake free\nBinary cake", (0, 1), None),
        ("cake = 1\nBinaries\n cake", (1, 1), None),
        ("caek <= 1", (0, inf), "column 'caek' is in neither the objective nor a constraint"),
    ],
)
def test_bounds(text, sides, warning):
    problem = parse(edited(LP, {"End": f"{text}\nEnd"}), warning, relax=True)
    assert (problem.col_lower[1], problem.col_upper[1]) == sides


@pytest.mark.parametrize(
    ("objective", "c", "offset"),
    [("", [0, 0], 0), ("cost:", [0, 0], 0), ("cost: -7", [0, 0], -7), ("2 + bread - 3", [1, 0], -1)],
)
def test_objectives(objective, c, offset):
    problem = parse(edited(LP, {"cost: -3 bread - 2 cake": objective}))
    assert (problem.c.tolist(), problem.offset) == (c, offset)


def test_a_name_may_end_in_a_semicolon_at_the_end_of_a_line():
    assert parse(LP.replace("cake", "bread;")) == BAKERY.replace(col_names=["bread", "bread;"])


@pytest.mark.parametrize("start", ["", "/* a\nmodel */\n", "// a model\n", "\\ a model\n", "\n\n"])
@pytest.mark.parametrize("objective", ["max: 3 x + 2 y;", "min: ;", "maximise: 3 x +\n2 y ;", "3 x + 2 y;"])
@pytest.mark.parametrize("format", [None, "lp"])
def test_lp_solves_format_is_named(start, objective, format):
    refused(f"{start}{objective}\ncap: x + y <= 4;\nint x;\n", "lp_solve", format=format)


def test_user_cuts_are_left_out():
    text = edited(LP, {" flour": "User Cuts\n cut: cake <= 0\nLazy Constraints\n flour"})
    assert parse(text, "line 6: the user cut at 'cut' is left out") == BAKERY


def test_cplex_declares_its_encoding():
    text = "\\ENCODING=ISO-8859-1\n" + LP.replace("cake", "gâteau")
    assert parse(text.encode("latin-1")).col_names == parse(text).col_names == ("bread", "gâteau")


@pytest.mark.parametrize("name", ["area_m²", "(x", ",x", "nan"])
def test_cplexs_own_files_may_have_names_that_look_like_arithmetic(name):
    text = "\\ENCODING=ISO-8859-1\n" + LP.replace("cake", name)
    assert parse(text, "looks like arithmetic") == BAKERY.replace(col_names=["bread", name])


def test_columns_that_only_look_alike_warn():
    text = edited(LP, {"2 cake": "2 ga\u0302teau", "cake": "g\u00e2teau"})
    assert len(parse(text, "2 columns look like 'gâteau'").c) == 3
    assert parse(LP.replace("cake", "ga\u0302teau")).col_names[1] == "ga\u0302teau"


def test_a_row_of_two_numbers_warns():
    assert parse(edited(LP, {OVEN: "1 <= 3"}), "a row with no columns").row_upper[0] == 2


def test_a_heading_with_a_colon_warns():
    assert len(parse(edited(LP, {"Bounds": "Bounds:"}), "names a row").row_lower) == 3


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"End": ""}, "ends without End"),
        ({"9\nBounds\n bread <= 3\nEnd\n": ""}, "line 5: expected a number, found the end of the file"),
        ({"End": "End\nMinimize"}, "line 9: found 'Minimize' after End"),
        ({"Subject To\n": ""}, "line 3: expected +, - or a section such as Subject To, found 'oven'"),
        ({"Bounds": "Maximize"}, "second objective"),
        ({"Minimize": "Minimize multi-objectives"}, "several objectives"),
        ({"flour": "oven"}, "line 5: there is already a row named 'oven'"),
        ({OVEN: "bread <= cake"}, "line 4: expected a number, found 'cake'"),
        ({OVEN: "bread <= 2 cake", "flour: ": "+"}, "line 4: found 'cake' after the right-hand side"),
        ({OVEN: "bread <= 2 + 2", "flour: ": "+"}, "line 4: found '+' after the right-hand side"),
        ({OVEN: "bread + <= 4"}, "expected a column's name, found '<='"),
        ({OVEN: "1 <= bread >= 4"}, "a ranged row has <= on both sides"),
        ({OVEN: "2 (bread + cake) <= 4"}, "no parentheses"),
        ({OVEN: "2(bread+cake) <= 4"}, "a number runs into '(bread+cake)'"),
        ({OVEN: "1,5bread <= 4"}, "a number runs into ',5bread'"),
        ({OVEN: "1/2 bread <= 4"}, "a number runs into '/2'"),
        ({OVEN: "1 000 bread <= 4"}, "found '000'"),
        ({OVEN: "−bread <= 4"}, "typographic symbol"),
        ({"- 2": "– 2"}, "typographic symbol"),
        ({"<= 4": "≤ 4"}, "typographic symbol"),
        ({OVEN: "bread + nan <= 4"}, "'nan' is neither a number nor a name"),
        ({OVEN: "1e30 bread <= 4"}, "'1e30' is infinite"),
        ({OVEN: "bread >= inf"}, "lower bound of +infinity"),
        ({OVEN: "bread + [ cake ^ 2 ] <= 4"}, "quadratic"),
        ({OVEN: "bread * cake <= 4"}, "quadratic"),
        ({"2 cake": "2 cake + [ 2 cake ^2 ] / 2"}, "quadratic"),
        ({OVEN: "cake = 1 -> bread <= 4"}, "indicator"),
        ({"2 cake": "2 cake;"}, "lp_solve"),
        ({"<= 4": "<= 4;"}, "lp_solve"),
        ({"2 cake": "2 cake ;"}, "lp_solve"),
        ({"bread <= 3": "2 bread <= 3"}, "a bound has no coefficient"),
        ({"bread <= 3": "bread + cake <= 3"}, "a bound has one column"),
        ({"End": "Binaries\n cake\nEnd"}, "line 9: column 'cake' is integer"),
        ({"End": "Semi-Continuous\n cake\nEnd"}, "column 'cake' is semi-continuous"),
        ({"End": "SOS\n s: S1:: cake:1\nEnd"}, "SOS"),
        ({" flour": " s: S2 :: cake:1\n flour"}, "SOS"),
        ({"End": "General Constraints\nEnd"}, "'General Constraints' is no part of a linear program"),
        ({"cake": "bin", "End": "Generals\nbin\nEnd"}, "could be a column or a section's heading"),
    ],
)
def test_errors_name_their_cause(changes, message):
    refused(edited(LP, changes), message)
