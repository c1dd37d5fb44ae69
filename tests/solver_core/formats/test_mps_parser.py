import pytest
from numpy import inf

from tests.solver_core.formats.helpers import BAKERY, FIXED, MPS, edited, parse, refused, unnamed

MARKED = {" CAKE COST": " M 'MARKER' 'INTORG'\n CAKE COST", "RHS\n": " M 'MARKER' 'INTEND'\nRHS\n"}


def with_bounds(lines):
    return edited(MPS, {"ENDATA": f"{lines}\nENDATA"})


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"NAME BAKERY\n": ""},
        {"BAKERY": "a name of many words, such as ROWS"},
        {"\n ": "\n"},
        {"\n": "\n    "},
        {"\n": "  \n\n* a comment\n  * another\n"},
        {"OVEN 1\n": "OVEN 1 $ a comment\n", "L OVEN": "L OVEN $hours", "BREAD 3": "BREAD 3 $ at most"},
        {"-3": "-.3D+1", "-2": "-2.", "9": "+0009e0", " 4": " 4" + "0" * 900 + "e-900"},
        {" B OVEN 4 FLOUR 9": " B OVEN 4\n FLOUR 9"},
        {"RHS\n": "RANGES\nRHS B\n"},
        {"BOUNDS\n UP LIM BREAD 3\n": "", "RHS\n": "BOUNDS\n UP LIM BREAD 3\nRHS\n"},
        {" L FLOUR": "LAZYCONS\n L FLOUR"},
        {" N COST\n": "", "COLUMNS": " N COST\n N SPARE\nCOLUMNS", "9\n": "9\n B SPARE 7\n"},
        {"ROWS": "OBJNAME\n COST\nROWS\n N SPARE"},
        {"ROWS": "ROWS\n N SPARE", "ENDATA": "OBJNAME COST\nENDATA"},
        {"ROWS": "OBJSENSE\n MIN\nROWS", "NAME": "*SENSE:Maximize\nNAME"},
        {"ENDATA\n": "ENDATA\n\x1a"},
        {"ENDATA\n": "ENDATA"},
        {"ROWS": "OBJSENSE\n* MAX\nROWS"},
    ],
)
def test_equivalent_forms_of_one_model(changes):
    assert parse(edited(MPS, changes)) == BAKERY


@pytest.mark.parametrize("indent", [" ", ""])
@pytest.mark.parametrize("name", ["RHS", "BOUNDS", "ENDATA", "NAME", "SOS", "$X", "1", "1e5", "é" * 500])
def test_any_name_may_be_a_rows_or_a_columns(name, indent):
    text = MPS.replace("\n ", "\n" + indent)
    assert parse(text.replace("FLOUR", name)) == BAKERY.replace(row_names=["OVEN", name])
    assert parse(text.replace("BREAD", name)) == BAKERY.replace(col_names=[name, "CAKE"])
    without_sets = edited(text, {"B OVEN 4 FLOUR 9": f"FLOUR 9\n{indent}OVEN 4", "LIM ": ""})
    assert parse(without_sets.replace("FLOUR", name)) == BAKERY.replace(row_names=["OVEN", name])
    assert parse(without_sets.replace("BREAD", name)) == BAKERY.replace(col_names=[name, "CAKE"])


@pytest.mark.parametrize("before", ["NAME", "ROWS", "COLUMNS", "RHS", "ENDATA"])
@pytest.mark.parametrize(
    "sense",
    ["OBJSENSE MAX", "OBJSENSE\n    MAXIMIZE", "objsense\nmaximise", "OBJSENS\n Max", " OBJSENSE MAX"],
)
def test_the_sense_may_come_anywhere(sense, before):
    assert parse(edited(MPS, {before: f"{sense}\n{before}"})) == BAKERY.replace(maximize=True)


@pytest.mark.parametrize(
    ("kind", "span", "sides"),
    [
        *[("L", span, (1, 4)) for span in (3, -3)],
        *[("G", span, (4, 7)) for span in (3, -3)],
        *[(kind, 0, (4, 4)) for kind in "LGE"],
        ("E", 3, (4, 7)),
        ("E", -3, (1, 4)),
        ("E", 1e30, (4, inf)),
        ("E", -1e20, (-inf, 4)),
    ],
)
def test_ranges(kind, span, sides):
    problem = parse(edited(MPS, {"L OVEN": f"{kind} OVEN", "RHS\n": f"RANGES\n R OVEN {span}\nRHS\n"}))
    assert (problem.row_lower[0], problem.row_upper[0]) == sides


@pytest.mark.parametrize("set_name", ["LIM ", ""])
@pytest.mark.parametrize(
    ("lines", "sides", "warning"),
    [
        (["LO -2"], (-2, inf), None),
        (["UP 0"], (0, 0), None),
        (["FX -2"], (-2, -2), None),
        (["FR"], (-inf, inf), None),
        (["FR 0"], (-inf, inf), None),
        (["MI"], (-inf, inf), None),
        (["UP -5", "MI"], (-inf, -5), None),
        (["PL"], (0, inf), None),
        (["BV"], (0, 1), None),
        (["BV 1"], (0, 1), None),
        (["LI 2", "UI 10E20"], (2, inf), None),
        (["LO -Infinity", "UP +INF"], (-inf, inf), None),
        (["UP -1", "LO 0"], (0, -1), None),
        (["UP -1"], (-inf, -1), "'CAKE' has a negative upper bound"),
        (["UP 1", "UP 2"], (0, 2), "line 16: 'CAKE' replaces an upper bound"),
        (["FR", "LO 2"], (2, inf), "'CAKE' replaces a lower bound"),
    ],
)
def test_bounds(lines, sides, warning, set_name):
    text = with_bounds("\n".join(f" {line[:2]} {set_name}CAKE{line[2:]}" for line in lines))
    problem = parse(text, warning, relax=True)
    assert (problem.col_lower[1], problem.col_upper[1]) == sides


@pytest.mark.parametrize(
    ("line", "sides", "warning"),
    [("", (0, 1), "lies in [0, 1]"), (" LO LIM CAKE 2", (2, inf), None), (" PL LIM CAKE", (0, inf), None)],
)
def test_a_relaxed_marked_column_is_binary_only_without_bounds(line, sides, warning):
    problem = parse(edited(with_bounds(line), MARKED), warning, relax=True)
    assert (problem.col_lower[1], problem.col_upper[1]) == sides


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"BOUNDS": " B2 OVEN 1 COST 5\n B2 FLOUR 1\nBOUNDS"}, "'B2' is ignored (and 1 more like it)"),
        ({"ENDATA": " FX OTHER BREAD 1\nENDATA"}, "'OTHER' is a later set of BOUNDS"),
        ({"BOUNDS": "RANGES\n R COST 1\nBOUNDS"}, "row 'COST' has type N"),
        ({" BREAD FLOUR 1\n": "", "RHS\n": " BREAD FLOUR 1\nRHS\n"}, "line 10: column 'BREAD' resumes"),
        ({"ENDATA": "ENDATA\nBest wishes"}, "text after ENDATA is ignored"),
    ],
)
def test_rules_on_which_readers_disagree_warn(changes, warning):
    assert parse(edited(MPS, changes), warning) == BAKERY


def test_a_later_set_of_bounds_fills_gaps():
    assert parse(with_bounds(" UP OTHER CAKE 1"), "later set").col_upper.tolist() == [3, 1]


def test_models_with_parts_missing():
    assert parse("ROWS\nENDATA").A.shape == (0, 0)
    problem = parse("ROWS\n G R\nCOLUMNS\n X R 2\nENDATA")
    assert (problem.c.tolist(), problem.row_lower.tolist()) == ([0], [0])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (MARKED, "line 10: column 'CAKE' is integer"),
        ({"UP LIM": "UI LIM"}, "line 14: column 'BREAD' is integer"),
        ({"UP LIM": "SC LIM"}, "semi-continuous"),
        ({"UP LIM": "XX LIM"}, "line 14: expected a bound type"),
        ({"BREAD 3": "BREAD"}, "line 14: expected a number, found the end of the line"),
        ({"BREAD 3": "BRAED 3"}, "declared in COLUMNS, found 'BRAED'"),
        ({"BREAD 3": "BREAD 3 4"}, "expected the end of the line, found '4'"),
        ({"LIM BREAD 3": "BREAD 3,5"}, "'3,5' is not a number"),
        ({"BREAD 3": "BREAD -1e30"}, "upper bound of -infinity"),
        ({"OVEN 4": "OVEN -inf"}, "line 12: '-inf' sets an upper bound of -infinity"),
        ({"OVEN 4": "COST 1e30"}, "offset is -1e+30"),
        ({"OVEN 4": "OVEN 1e30", "BOUNDS": "RANGES\n R OVEN 1\nBOUNDS"}, "row 'OVEN' has a range, but"),
        ({"FLOUR 9": "OVEN 9"}, "line 12: row 'OVEN' already has a value"),
        ({"FLOUR 9": "FLOUR"}, "line 12: expected a number, found the end of the line"),
        ({"-3 OVEN 1": "-3 OVEN 1e20"}, "line 7: '1e20' is infinite"),
        *[
            ({"-3": bad}, f"line 7: expected a number, found {bad!r}")
            for bad in ("1e", "1e+", "-", ".", "1.2.3", "0x1", "1_0")
        ],
        ({"CAKE FLOUR 3": "CAKE FLOUR 3\n BREAD OVEN 2"}, "column 'BREAD' has two entries in row 'OVEN'"),
        ({"OVEN 1\n BREAD": "OVEN 1"}, "line 7: expected the end of the line, found 'FLOUR'"),
        ({"L FLOUR": "L OVEN"}, "line 5: there is already a row named 'OVEN'"),
        ({"L FLOUR": "X FLOUR"}, "line 5: expected a row type"),
        ({"N COST": "N  COST      2 1 0 0"}, "several objectives"),
        ({"RHS\n": "RHZ\n"}, "line 11: 'RHZ' is neither a section"),
        ({"RHS\n": "ROWS\n"}, "line 11: section 'ROWS' is out of place"),
        ({"ROWS": "OBJSENSE\n BIG\nROWS"}, "expected MAX or MIN after OBJSENSE, found 'BIG'"),
        ({"ROWS": "MAX\nROWS"}, "line 2: expected a section"),
        ({"ROWS": "OBJSENSE MAX\nOBJSENSE MIN\nROWS"}, "'MIN' contradicts"),
        ({"ROWS": "OBJNAME OVEN\nROWS"}, "OBJNAME is 'OVEN'"),
        ({"RHS\n": " M 'MARKER' 'SOSORG'\nRHS\n"}, "SOS"),
        ({"ENDATA": "QCMATRIX OVEN\nENDATA"}, "quadratic"),
        ({"ENDATA": "ENDATA\nNAME BAKERY\nQSECTION\nENDATA"}, "quadratic"),
        ({"ENDATA": "CSECTION K 0.0 QUAD\nENDATA"}, "conic"),
        ({"ENDATA": "SOS\nENDATA"}, "SOS"),
        ({"ENDATA": "INDICATORS\nENDATA"}, "indicator"),
        ({"ENDATA": "GENCONS\nENDATA"}, "'GENCONS' is no part of a linear program"),
        ({"CAKE FLOUR": "CAKE \x7f\u202e" + "x" * 999}, "row '\\x7f\\u202e" + "x" * 58 + "...' is not"),
    ],
)
def test_errors_name_their_cause(changes, message):
    refused(edited(MPS, changes), message)


@pytest.mark.parametrize(
    "changes",
    [
        {"    RYE LOAF  FLOUR A": "              FLOUR A"},
        {"    B     ": "          ", "LIM": "   "},
        {"    B     ": "    RHS 1 ", "LIM  ": "LIM 1"},
        {"FLOUR A              1\n": "FLOUR A              1   $ a comment\n", "N  COST": "N  COST      $ x"},
        {"OVEN 1": "$ OVEN"},
        {"    RYE LOAF  FLOUR A": "              FLOUR A", "FLOUR A": "RHS    "},
        {"RYE LOAF": "MÜSLI ÄÖ"},
        {"RYE LOAF": "MÜSLI A"},
        {"             3\nENDATA": "  3.000000000000\nENDATA"},
    ],
)
def test_equivalent_forms_of_fixed_format(changes):
    assert unnamed(parse(edited(FIXED, changes))) == unnamed(BAKERY)


def test_trailing_text_in_fixed_format():
    numbered = "".join(f"{line:72}{i:08}\n" for i, line in enumerate(FIXED.splitlines()))
    assert parse(numbered) == parse(FIXED)
    comments = {"N  COST": "N  COST      in pounds", "9\n": "9  sacks\n", "ROWS": "ROWS   of the model"}
    assert parse(edited(FIXED, comments), "line 3: text after the last field") == parse(FIXED)
    refused(
        edited(FIXED, {"OVEN 1  ": "OVEN    ", "L  OVEN 1": "L  OVEN", "9\n": "9   COST 5\n"}),
        "one entry more",
    )


def test_a_format_can_be_forced():
    assert parse(FIXED, format="fixed").col_names == ("RYE LOAF", "CAKE 2")
    refused(FIXED, "line 4: expected the end of the line, found '1'", format="free")
    refused(MPS, "line 3: 'COST' lies outside the columns", format="fixed")


def test_the_error_comes_from_the_format_that_fits_best():
    refused(edited(FIXED, {"FLOUR A              3": "SUGAR A              3"}), "line 10: row 'SUGAR A'")


def test_a_file_with_two_meanings_is_refused():
    text = "ROWS\n N  C\n L  R\nCOLUMNS\n    X C 2     R                    1\nENDATA\n"
    refused(text, "fixed and free MPS give different models")
    assert parse(text, format="free").c.tolist() == [2]
    assert parse(text, format="fixed").col_names == ("X C 2",)


@pytest.mark.parametrize("section", ["REFROW\n OVEN\n", "REFROW OVEN\n", "REFROW\n RHS\n"])
def test_a_reference_row_changes_nothing(section):
    assert parse(edited(MPS, {"ROWS\n": section + "ROWS\n"})) == BAKERY


def test_user_cuts_are_left_out():
    changes = {
        " L FLOUR\n": "USERCUTS\n L CUT\nLAZYCONS 2\n L FLOUR\n",
        "\nRHS\n": "\n CAKE CUT 1\nRHS\n",
    }
    assert parse(edited(MPS, changes), "the user cut at 'CUT' is left out") == BAKERY
