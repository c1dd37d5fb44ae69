import numpy as np
import pytest

linopy = pytest.importorskip("linopy")

import pandas as pd  # noqa: E402
import xarray as xr  # noqa: E402

from asynplex import FormatWarning, InputError, write_basis  # noqa: E402
from asynplex.adapters.linopy import find_conflict  # noqa: E402

HOURS, BUSES = pd.RangeIndex(6, name="hour"), pd.Index(["north", "south"], name="bus")


def dispatch(peak=70.0):
    """As in PyPSA: two buses and a line, wind to be built, gas, a store and a cap on emissions."""
    random, model = np.random.default_rng(0), linopy.Model()
    load = xr.DataArray(random.uniform(30, 60, (2, 6)), coords=[BUSES, HOURS])
    load.loc["south", 4] = peak
    weather = xr.DataArray(random.uniform(0.1, 1, (2, 6)), coords=[BUSES, HOURS])
    is_south = xr.DataArray([0.0, 1.0], coords=[BUSES])

    size = model.add_variables(0, 50, coords=[BUSES], name="size")
    wind = model.add_variables(0, coords=[BUSES, HOURS], name="wind")
    gas = model.add_variables(0, 60, coords=[BUSES, HOURS], name="gas")
    flow = model.add_variables(-15, 15, coords=[HOURS], name="flow")
    level = model.add_variables(0, 20, coords=[HOURS], name="level")
    release = model.add_variables(-8, 8, coords=[HOURS], name="release")
    model.add_constraints(wind - weather * size <= 0, name="weather")
    supply = wind + gas + (2 * is_south - 1) * flow + (1 - is_south) * release
    model.add_constraints(supply == load, name="balance")
    model.add_constraints(level - 0.97 * level.roll(hour=1) + release == 0, name="store")
    model.add_constraints(gas.sum() <= 420, name="emissions")
    prices = xr.DataArray(random.uniform(30, 50, (2, 6)), coords=[BUSES, HOURS])
    model.add_objective((prices * gas).sum() + 150 * size.sum())
    return model


def small(sense="min", **more):
    model = linopy.Model()
    x = model.add_variables(0, 4, coords=[BUSES], name="x", **more)
    model.add_constraints(x.sum() >= 5, name="demand")
    model.add_objective(
        (xr.DataArray([1, 2], coords=[BUSES]) * x).sum() * (1 if sense == "min" else -1), sense=sense
    )
    return model


@pytest.mark.parametrize("io_api", [None, "direct"])
def test_dispatch_agrees_with_highs(io_api, tmp_path):
    pytest.importorskip("highspy")
    ours, theirs = dispatch(), dispatch()
    ours.solver_dir = tmp_path
    assert ours.solve("asynplex", io_api=io_api, threads=1, log_to_console=False) == ("ok", "optimal")
    theirs.solve("highs", io_api="direct", output_flag=False)
    assert ours.objective.value == pytest.approx(theirs.objective.value, rel=1e-9)
    xr.testing.assert_allclose(ours.solution, theirs.solution, atol=1e-7)
    xr.testing.assert_allclose(ours.dual, theirs.dual, atol=1e-7)
    assert ours.dual["emissions"] < 0 and ours.solver_name == "asynplex" and not list(tmp_path.iterdir())


@pytest.mark.parametrize(("sense", "sign"), [("min", 1), ("max", -1)])
def test_duals_are_in_the_models_sense_and_units(sense, sign):
    model = small(sense, scaling=10)
    model.solve("asynplex")
    assert (model.objective.value, model.constraints["demand"].dual.item()) == pytest.approx(
        (6 * sign, 2 * sign)
    )
    assert model.solution["x"].values.tolist() == pytest.approx([4, 1])


@pytest.mark.filterwarnings("ignore:Variable .x. has absent slots")
def test_masked_entries_get_no_values():
    model, mask = linopy.Model(), pd.Series([False, True], BUSES)
    x = model.add_variables(0, 9, coords=[BUSES], name="x", mask=mask)
    floor = model.add_constraints(x >= 2, name="floor", mask=mask)
    model.add_objective(3 * x.sum())
    model.solve("asynplex")
    np.testing.assert_equal([x.solution.values, floor.dual.values], [[np.nan, 2], [np.nan, 3]])


def test_a_model_with_no_constraints():
    model = linopy.Model()
    x = model.add_variables(upper=3, name="x")
    model.add_objective(-x)
    assert model.solve("asynplex") == ("ok", "optimal") and x.solution.item() == 3
    model.add_objective(1 * x, overwrite=True)
    assert model.solve("asynplex") == ("warning", "unbounded")


def test_a_stop_without_a_point_is_not_ok_and_a_basis_resumes(tmp_path):
    model = dispatch()
    assert model.solve("asynplex", iteration_limit=1) == ("warning", "iteration_limit")
    model.solve("asynplex", basis_fn=tmp_path / "last.bas")
    assert model.solve("asynplex", warmstart_fn=tmp_path / "last.bas") == ("ok", "optimal")
    assert model.solver_model.stats.iterations == 0


def test_a_conflict_has_coordinates():
    model = dispatch(peak=500)
    assert model.solve("asynplex") == ("warning", "infeasible")
    conflict, at = find_conflict(model), {"bus": "south", "hour": 4}
    assert conflict.minimal and conflict.rows == {"weather[south, 4]": "upper", "balance[south, 4]": "lower"}
    assert [(limit.item.name, limit.entry) for limit in conflict.constraints] == [
        ("weather", at),
        ("balance", at),
    ]
    assert conflict.constraints[1].item.sel(at).rhs == 500
    assert {(limit.item.name, limit.side) for limit in conflict.variables} == {
        (x, "upper") for x in ("size", "gas", "flow")
    }


def test_what_is_refused():
    model = small(integer=True)
    with pytest.raises(InputError, match=r"discrete variables like x\[north\]"):
        model.solve("asynplex")
    model.variables.relax()
    with pytest.raises(InputError, match="no option 'crosover'"):
        model.solve("asynplex", crosover=0)
    model.add_objective((model["x"] ** 2).sum(), overwrite=True)
    with pytest.raises(ValueError, match="quadratic"):
        model.solve("asynplex")


def test_the_default_solver_is_as_it_was():
    assert linopy.available_solvers[-1] == "asynplex"


def test_linopys_own_lists_have_the_solver():
    assert linopy.solvers.check_solver_licenses()["asynplex"].ok and "asynplex" in linopy.licensed_solvers
    assert linopy.solver_capabilities.SOLVER_REGISTRY["asynplex"].display_name == "asynplex"
    assert "asynplex" in list(linopy.solver_capabilities.SOLVER_REGISTRY)


def test_linopys_infeasibility_report():
    model = dispatch(peak=500)
    model.remove_constraints("store")  # so that labels and positions differ
    model.add_constraints(model["gas"].sum() <= 30, name="late")
    model.remove_constraints(["weather", "emissions"])
    model.solve("asynplex")
    model.variables["wind"].update(upper=1)
    model.variables["gas"].update(upper=1000)
    assert model.solve("asynplex") == ("warning", "infeasible")
    labels = model.compute_infeasibilities()
    assert model.constraints["late"].labels.item() in labels
    assert set(labels[:-1]) <= set(model.constraints["balance"].labels.values.flat)
    assert "late" in model.format_infeasibilities()


def test_the_report_of_a_feasible_model_is_empty_and_other_solvers_keep_theirs():
    pytest.importorskip("highspy")
    model = small()
    model.solve("asynplex")
    assert model.compute_infeasibilities() == []
    model.add_constraints(model["x"].sum() <= 1)
    model.solve("highs", io_api="direct", output_flag=False)
    assert len(model.compute_infeasibilities()) == 2


def test_a_basis_file_outlasts_removals(tmp_path):
    model, path = dispatch(), tmp_path / "last.bas"
    spare = model.add_variables(0, 9, name="spare")
    model.add_constraints(spare == 3, name="reserve")
    model.add_constraints(model["size"].sum() == 60, name="target")
    model.solve("asynplex", basis_fn=path)
    optimum = model.objective.value
    model.remove_constraints("reserve")
    model.remove_variables("spare")
    with pytest.warns(FormatWarning, match="skipped"):
        assert model.solve("asynplex", warmstart_fn=path) == ("ok", "optimal")
    assert (model.objective.value, model.solver_model.stats.iterations) == (pytest.approx(optimum), 0)


def test_a_basis_file_with_default_names_still_serves(tmp_path):
    model, path = dispatch(), tmp_path / "old.bas"
    model.solve("asynplex")
    write_basis(model.solver_model.basis, model.solver_model.problem, path)
    model.solve("asynplex", warmstart_fn=path)
    assert model.solver_model.stats.iterations == 0
    path.write_text("nonsense")
    with pytest.raises(InputError, match=r"old\.bas"):
        model.solve("asynplex", warmstart_fn=path)
    with pytest.warns(UserWarning, match="starts from a basis"):
        assert model.solve("asynplex", warmstart_fn=tmp_path / "last.sol") == ("ok", "optimal")


def test_a_limit_with_a_point_has_that_points_duals(tmp_path):
    model = dispatch()
    model.solve("asynplex", basis_fn=tmp_path / "last.bas")
    before = model.dual["balance"].copy()
    model.add_objective(70 * model["gas"].sum() + 1 * model["size"].sum(), overwrite=True)
    status = model.solve("asynplex", warmstart_fn=tmp_path / "last.bas", iteration_limit=1, method="primal")
    assert status == ("ok", "iteration_limit")
    assert model.dual["balance"].notnull().all() and not np.allclose(model.dual["balance"], before)


def test_a_kept_solver_starts_from_its_last_basis():
    model = dispatch()
    solver = linopy.solvers.Solver.from_name("asynplex", model, io_api="direct", track_updates=True)
    cold = solver.solve(assign=True).report.simplex_iterations
    model.constraints["emissions"].update(rhs=419)
    assert solver.solve(model, assign=True).report.simplex_iterations < cold / 4
    assert model.solution["gas"].sum() == pytest.approx(419)


def test_the_log(tmp_path, capsys):
    small().solve("asynplex", log_fn=tmp_path / "solve.log")
    assert "optimal" in (tmp_path / "solve.log").read_text() and not capsys.readouterr().out
    small().solve("asynplex", log_to_console=True)
    assert "optimal" in capsys.readouterr().out


def test_an_objective_limit():
    assert dispatch().solve("asynplex", objective_bound=10, solver="simplex")[1] == "terminated_by_limit"


@pytest.mark.parametrize("options", [{"solver": "ipm"}, {"Method": 2}])
def test_the_barrier_method(options):
    ours, plain = dispatch(), dispatch()
    assert ours.solve("asynplex", **options) == plain.solve("asynplex") == ("ok", "optimal")
    assert ours.solver.report.barrier_iterations > 0 == plain.solver.report.barrier_iterations
    xr.testing.assert_allclose(ours.dual, plain.dual, atol=1e-7)
