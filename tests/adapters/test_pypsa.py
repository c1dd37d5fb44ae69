"""One PyPSA script gives the same results with asynplex as with HiGHS. Only the solver's name differs."""

import numpy as np
import pytest

pypsa = pytest.importorskip("pypsa")
pytest.importorskip("highspy")

import asynplex.adapters.linopy  # noqa: E402, F401
from benchmarks import energy  # noqa: E402

pypsa.options.general.allow_network_requests = False
pytestmark = pytest.mark.filterwarnings("ignore:These options have no effect")

SOLVERS = ("asynplex", "highs")
OPTIONS = {  # of the kind that energy modellers pass to HiGHS
    "threads": 1,
    "solver": "ipm",
    "run_crossover": "on",
    "small_matrix_value": 1e-9,
    "parallel": "on",
    "random_seed": 123,
}


@pytest.fixture(scope="module")
def plans():
    networks = [energy.network(24) for _ in SOLVERS]
    for n, solver in zip(networks, SOLVERS, strict=True):
        assert n.optimize(solver_name=solver, solver_options=OPTIONS, log_to_console=False) == (
            "ok",
            "optimal",
        )
    return networks


@pytest.fixture
def built(plans):
    """The planned system with a margin, fixed capacities and empty stores, to be run hour by hour."""
    plans[1].model.solver_model = None
    n = plans[1].copy()
    n.optimize.fix_optimal_capacities()
    n.remove("GlobalConstraint", "CO2")
    n.generators.loc[n.generators.carrier == "gas", "p_nom"] = 3000
    n.storage_units.cyclic_state_of_charge = n.stores.e_cyclic = False
    n.storage_units.p_nom = n.stores.e_nom = 0.0
    return n


def test_planning(plans):
    ours, theirs = plans
    assert ours.objective == pytest.approx(theirs.objective, rel=1e-8)
    np.testing.assert_allclose(ours.generators.p_nom_opt, theirs.generators.p_nom_opt, rtol=1e-5, atol=1e-3)
    price, error = energy.check_prices(ours)
    assert price == pytest.approx(energy.check_prices(theirs)[0]) and error < 1e-9


def test_rolling_horizon(built):
    costs = []
    for solver in SOLVERS:
        n = built.copy()
        n.optimize.optimize_with_rolling_horizon(horizon=14, overlap=2, solver_name=solver, output_flag=False)
        assert n.generators_t.p.sum(axis=1).min() > 0 and n.buses_t.marginal_price.max(axis=1).min() > 0
        costs.append(n.generators_t.p @ n.generators.marginal_cost)
    np.testing.assert_allclose(*costs, rtol=1e-6)


def test_infeasibility_report(built):
    built.loads_t.p_set.iloc[5, 0] = 1e6
    for solver in SOLVERS:
        n = built.copy()
        assert n.optimize(n.snapshots[4:7], solver_name=solver, output_flag=False) == (
            "warning",
            "infeasible",
        )
        assert "Bus-nodal_balance[2030-01-01 05:00:00, north]" in n.model.format_infeasibilities()


def test_a_limit_leaves_no_earlier_prices(built, tmp_path):
    built.optimize(solver_name="asynplex", basis_fn=tmp_path / "last.bas")
    before = built.buses_t.marginal_price.copy()
    built.generators.marginal_cost = 200 - built.generators.marginal_cost
    options = {"iteration_limit": 1, "method": "primal", "warmstart_fn": tmp_path / "last.bas"}
    assert built.optimize(solver_name="asynplex", **options) == ("ok", "iteration_limit")
    assert not np.allclose(built.buses_t.marginal_price, before)
