"""One model, with every kind of bound and row, as the real programs write it.

Maximise 3 a + 2 b + c + d + k + y + 5, with 1 <= a + b + k + y <= 6.5 and b - a <= 2 and b >= -9,
a in [-1, 4], b free, c <= -2, d = 2, k integer and y binary. The relaxed optimum is a = 4, b = 2.5.
"""

import pytest

from asynplex.solver_core.errors import InputError
from asynplex.solver_core.formats import read
from tests.random_problems import reference
from tests.solver_core.formats.helpers import highs_with, run, with_warnings

OPTIMUM = 22
FORMATS = pytest.mark.parametrize("format", ["mps", "lp"])
MATHPROG = """
var a{{'x-1'}} >= -1, <= 4; var b; var c <= -2; var d = 2; var k integer >= 0; var y binary;
{sense} gain: {sign} (3 * a['x-1'] + 2 * b + c + d + k + y + 5);
s.t. total: 1 <= a['x-1'] + b + k + y <= 6.5; gap: b - a['x-1'] <= 2; least: b >= -9; empty: 0 * b <= 1;
end;
"""


def optimum(path):
    with pytest.raises(InputError, match="--relax"):
        read(path)
    problem, _ = with_warnings(read, path, relax=True)
    status, objective = reference(problem)
    assert status == "optimal"
    return pytest.approx(objective)


def write_with_pulp(path, **options):
    pulp = pytest.importorskip("pulp")
    model = pulp.LpProblem("all_kinds", pulp.LpMaximize)
    sides = {"a[1,2]": (-1, 4), "e1": (None, None), "c": (None, -2), "d": (2, 2)}
    a, b, c, d = (model.add_variable(name, *bounds) for name, bounds in sides.items())
    k, y = model.add_variable("k", 0, cat="Integer"), model.add_variable("y", cat="Binary")
    model += 3 * a + 2 * b + c + d + k + y + 2.5 * d  # PuLP writes no constant
    for row in (a + b + k + y >= 1, a + b + k + y <= 6.5, b - a <= 2, b >= -9, pulp.lpSum([]) <= 1):
        model += row
    (model.writeLP if path.suffix == ".lp" else model.writeMPS)(str(path), **options)


@pytest.mark.parametrize(
    ("format", "options"),
    [("lp", {}), ("mps", {}), ("mps", {"with_objsense": True}), ("mps", {"rename": True})],
)
def test_pulp(format, options, tmp_path):
    write_with_pulp(path := tmp_path / f"model.{format}", **options)
    assert optimum(path) == OPTIMUM


@pytest.mark.parametrize(
    ("cost", "limit", "meant"),
    [
        ("3.000000000000e+00", "1.000000000000e+00", 3),
        ("-3.000000000000e-01", "1.000000000000e+00", -0.3),
        ("-3.000000000000e0", "1.000000000000e0", 3),
        ("3.000000000000e-1", "1.000000000000e0", -0.3),
        ("-3.000000000000e12", "1.000000000000e0", 3e12),
        ("-3.000000000000e-12", "1.000000000000e0", 3e-12),
        ("-3.000000000000e-12", "1.000000000000e+00", -3e-12),
    ],
)
def test_pulp_4_negates_costs_under_the_same_comment_as_pulp_3(cost, limit, meant, tmp_path):
    lines = f"ROWS\n N OBJ\nCOLUMNS\n x OBJ {cost}\nBOUNDS\n UP BND x {limit}\nENDATA\n"
    (path := tmp_path / "model.mps").write_text("*SENSE:Maximize\nNAME m\n" + lines)
    problem, _ = with_warnings(read, path)
    assert (problem.maximize, problem.c.tolist()) == (True, [meant])


@FORMATS
@pytest.mark.parametrize("labels", [False, True])
def test_pyomo(format, labels, tmp_path):
    pyomo = pytest.importorskip("pyomo.environ")
    m = pyomo.ConcreteModel()
    m.a = pyomo.Var([("x-1", 2)], bounds=(-1, 4))
    m.b, m.c, m.d = pyomo.Var(), pyomo.Var(bounds=(None, -2)), pyomo.Var(bounds=(2, 2))
    m.k, m.y = pyomo.Var(within=pyomo.NonNegativeIntegers), pyomo.Var(within=pyomo.Binary)
    a = m.a["x-1", 2]
    m.gain = pyomo.Objective(expr=3 * a + 2 * m.b + m.c + m.d + m.k + m.y + 5, sense=pyomo.maximize)
    m.rows = pyomo.ConstraintList()
    for row in ((1, a + m.b + m.k + m.y, 6.5), m.b - a <= 2, m.b >= -9):
        m.rows.add(row)
    m.write(str(path := tmp_path / f"model.{format}"), io_options={"symbolic_solver_labels": labels})
    assert optimum(path) == OPTIMUM


@FORMATS
def test_highs(format, tmp_path):
    write_with_pulp(tmp_path / "start.mps", with_objsense=True)
    highs = highs_with(tmp_path / "start.mps")
    highs.changeObjectiveOffset(7)
    highs.changeRowBounds(1, 1, 6.5)
    highs.writeModel(str(path := tmp_path / f"model.{format}"))
    assert optimum(path) == OPTIMUM + 7


def test_glpk_lp_keeps_the_constant_in_a_comment(tmp_path):
    (tmp_path / "model.mod").write_text(MATHPROG.format(sense="maximize", sign=""))
    run("glpsol", "-m", tmp_path / "model.mod", "--check", "--wlp", tmp_path / "model.lp")
    assert optimum(tmp_path / "model.lp") == OPTIMUM


@pytest.mark.parametrize("flag", ["--wmps", "--wfreemps"])
def test_glpk_mps_has_neither_sense_nor_constant(flag, tmp_path):
    (tmp_path / "model.mod").write_text(MATHPROG.format(sense="minimize", sign="-"))
    run("glpsol", "-m", tmp_path / "model.mod", "--check", flag, tmp_path / "model.mps")
    assert optimum(tmp_path / "model.mps") == 5 - OPTIMUM


@pytest.mark.parametrize(
    ("name", "flag"),
    [
        ("netlib/boeing2", "--wlp"),
        ("netlib/capri", "--wlp"),
        ("netlib/forplan", "--wmps"),
        ("netlib/boeing2", "--wfreemps"),
    ],
)
def test_real_models_through_glpk(name, flag, lp_cases, tmp_path):
    run("glpsol", "--mps", lp_cases[name].path, "--check", flag, tmp_path / "model")
    assert lp_cases[name].fault(*reference(read(tmp_path / "model"))) is None
