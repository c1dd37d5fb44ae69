"""Plan a five-bus power system in PyPSA, with hourly steps, and solve it through the linopy adapter.

python -m benchmarks.energy [--hours N ...] [--solver NAME] [--options NAME=VALUE ...] [--seed N]

Each bus may build wind, solar and gas plants, batteries and hydrogen storage. Lines may be extended, and CO2
is limited. The weather and the load are synthetic. Each size runs in a process of its own, and needs PyPSA.

  build    PyPSA making the network and its linopy model
  solve    from the linopy model to the prices in the network: the adapter, the solver and PyPSA's reading
  solver   the part of that which the solver reports as its own
  memory   the process's peak, in MB, once the model is built and at the end
  price    the mean of the marginal prices, weighted by load, per MWh
  error    how far the prices are from paying for the system, as a share of its cost

Every capacity is free to grow from zero, so by duality the loads' payments equal the system's cost plus the
value of the CO2 allowance. The exit status is 1 if a size is not solved, or if its error is above 1e-6.
"""

import argparse
import logging
import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

BUSES = ("north", "east", "south", "west", "centre")
LINES = ("north-east", "east-south", "south-west", "west-north", "centre-north", "centre-south")
HOURS_IN_YEAR = 8760
GAS_EFFICIENCY, GAS_CO2 = 0.5, 0.2  # the second is in tonnes for each MWh of fuel
GAS_SHARE = 0.05  # of the load, which the limit on CO2 lets gas supply
LARGEST_ERROR = 1e-6
HEADINGS = (
    "Hours",
    "Rows",
    "Columns",
    "Build, s",
    "Solve, s",
    "Solver, s",
    "MB built",
    "MB at end",
    "Price",
    "Error",
    "Status",
)


class Run(NamedTuple):
    """The measurements of one size."""

    condition: str
    rows: int
    columns: int
    build: float
    solve: float
    solver: float
    built_memory: float
    memory: float
    price: float
    error: float


def weather_noise(random: np.random.Generator, hours: int, memory: float) -> Any:
    """A series for each bus, with unit variance. It persists for `memory` hours, and is partly shared."""
    from scipy.signal import lfilter

    shocks = 0.6 * random.normal(size=(hours, 1)) + 0.8 * random.normal(size=(hours, len(BUSES)))
    kept = np.exp(-1 / memory)
    shocks[1:] *= np.sqrt(1 - kept**2)
    return lfilter([1], [1, -kept], shocks, axis=0)


def profiles(hours: int, seed: int) -> tuple[Any, Any, Any]:
    """The load in MW, and the output of wind and of solar plants as a share of capacity, by hour and bus."""
    random, hour = np.random.default_rng(seed), np.arange(hours)[:, None]
    winter, noon = np.cos(2 * np.pi * hour / HOURS_IN_YEAR), -np.cos(2 * np.pi * hour / 24)
    load = random.uniform(500, 2000, len(BUSES)) * (
        1 + 0.1 * winter + 0.2 * noon + 0.04 * weather_noise(random, hours, 6)
    )
    speed = random.uniform(6.5, 8.5, len(BUSES)) + winter + 2.8 * weather_noise(random, hours, 30)
    wind = np.clip((speed - 3) / 9, 0, 1) ** 2
    clearness = np.clip(random.uniform(0.6, 0.8, len(BUSES)) + 0.2 * weather_noise(random, hours, 12), 0.1, 1)
    solar = np.clip(noon - 0.25 * winter, 0, 1) * clearness
    return load.round(1), wind.round(3), solar.round(3)


def network(hours: int, seed: int = 0) -> Any:
    """The PyPSA network. Capital costs are for a year, so each step is weighted to make the steps a year."""
    import pandas as pd
    import pypsa

    pypsa.options.general.allow_network_requests = False
    pypsa.options.params.optimize.include_objective_constant = False
    pypsa.options.api.legacy_string_dtype = False
    n, buses = pypsa.Network(), pd.Index(BUSES)
    n.set_snapshots(pd.date_range("2030-01-01", periods=hours, freq="h"))
    n.snapshot_weightings[["objective", "generators"]] = HOURS_IN_YEAR / hours
    load, wind, solar = (pd.DataFrame(table, n.snapshots, buses) for table in profiles(hours, seed))

    def add(kind: str, carrier: str, **attributes: Any) -> None:
        n.add(kind, buses, suffix=f" {carrier}", carrier=carrier, **attributes)

    n.add("Carrier", ["AC", "load", "wind", "solar", "battery", "hydrogen", "electrolysis", "fuel cell"])
    n.add("Carrier", "gas", co2_emissions=GAS_CO2)
    n.add("Bus", buses, carrier="AC")
    add("Bus", "hydrogen")
    add("Load", "load", bus=buses, p_set=load)
    plant, tanks = {"bus": buses, "p_nom_extendable": True}, buses + " hydrogen"
    add("Generator", "wind", **plant, p_max_pu=wind, capital_cost=110e3, marginal_cost=0.02)
    add("Generator", "solar", **plant, p_max_pu=solar, capital_cost=45e3, marginal_cost=0.01)
    add("Generator", "gas", **plant, efficiency=GAS_EFFICIENCY, capital_cost=50e3, marginal_cost=65)
    battery = {"max_hours": 4, "efficiency_store": 0.95, "efficiency_dispatch": 0.95}
    add("StorageUnit", "battery", **plant, **battery, cyclic_state_of_charge=True, capital_cost=70e3)
    add("Store", "hydrogen", bus=tanks, e_nom_extendable=True, e_cyclic=True, capital_cost=150)
    add(
        "Link",
        "electrolysis",
        bus0=buses,
        bus1=tanks,
        efficiency=0.7,
        p_nom_extendable=True,
        capital_cost=55e3,
    )
    add("Link", "fuel cell", bus0=tanks, bus1=buses, efficiency=0.5, p_nom_extendable=True, capital_cost=40e3)
    for k, name in enumerate(LINES):
        start, end = name.split("-")
        line = {"x": 0.1 + 0.02 * k, "r": 0.01, "s_nom_extendable": True, "capital_cost": 12e3 + 2e3 * k}
        n.add("Line", name, bus0=start, bus1=end, carrier="AC", **line)
    allowance = GAS_SHARE * load.sum().sum() * HOURS_IN_YEAR / hours * GAS_CO2 / GAS_EFFICIENCY
    n.add("GlobalConstraint", "CO2", carrier_attribute="co2_emissions", sense="<=", constant=allowance)
    return n


def check_prices(n: Any) -> tuple[float, float]:
    """The mean price, and the relative error in the balance of payments and costs."""
    energy = n.loads_t.p_set.mul(n.snapshot_weightings.objective, axis=0).rename(columns=n.loads.bus)
    payments = (energy * n.buses_t.marginal_price[energy.columns]).to_numpy().sum()
    limit = n.global_constraints.loc["CO2"]
    return payments / energy.to_numpy().sum(), abs(
        payments + limit.mu * limit.constant - n.objective
    ) / n.objective


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def measure(hours: int, seed: int, solver: str, options: dict[str, str]) -> Run:
    import pypsa  # noqa: F401  (so that the import is not timed)

    import asynplex.adapters.linopy  # noqa: F401

    for name in ("pypsa", "linopy"):
        logging.getLogger(name).setLevel(logging.WARNING)
    began = perf_counter()
    n = network(hours, seed)
    model = n.optimize.create_model()
    built, built_memory = perf_counter(), peak_megabytes()
    _, condition = n.optimize.solve_model(solver_name=solver, solver_options=options, io_api="direct")
    seconds = built - began, perf_counter() - built, model.solver.report.runtime
    prices = check_prices(n) if condition == "optimal" else (np.nan, np.nan)
    return Run(condition, model.ncons, model.nvars, *seconds, built_memory, peak_megabytes(), *prices)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--hours", type=int, nargs="+", default=[168, 720, 2190, 8760], metavar="N")
    parser.add_argument("--solver", default="asynplex", metavar="NAME", help="any that linopy has")
    parser.add_argument(
        "--options", nargs="+", default=[], metavar="NAME=VALUE", help="such as log_to_console=true"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of the weather and the load")
    arguments = parser.parse_args()
    options = dict(option.split("=", 1) for option in arguments.options)
    print(f"| {' | '.join(HEADINGS)} |\n{'|---' * len(HEADINGS)}|")
    is_right = True
    for hours in arguments.hours:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            run = process.submit(measure, hours, arguments.seed, arguments.solver, options).result()
        print(
            f"| {hours:,} | {run.rows:,} | {run.columns:,} | {run.build:.1f} | {run.solve:.1f} "
            f"| {run.solver:.1f} | {run.built_memory:,.0f} | {run.memory:,.0f} | {run.price:.2f} "
            f"| {run.error:.0e} | {run.condition} |",
            flush=True,
        )
        is_right &= bool(run.error <= LARGEST_ERROR)
    sys.exit(not is_right)


if __name__ == "__main__":
    main()
