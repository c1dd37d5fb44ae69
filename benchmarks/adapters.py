"""Time loops of re-solves through Pyomo and CVXPY, beside the same loops with HiGHS.

python -m benchmarks.adapters [--hours N] [--steps N] [--rounds N]

The Pyomo model dispatches ten plants and a store, hour by hour. Each loop changes it in one way:

  demand    every hour's demand, a mutable parameter in a right-hand side
  prices    every plant's price, a mutable parameter in the objective
  weather   every hour's wind, a mutable parameter in the matrix
  outage    one plant is fixed at zero for a day, and the one before is freed
  cuts      one constraint is added, and the one from three steps before is deactivated

The CVXPY loops change the parameters of a transport problem, and of a robust regression. Each passes a new
`Asynplex()` to every solve. HiGHS is `appsi_highs` in Pyomo and `HIGHS` in CVXPY.

The times are CPU time for the solves after the first, and the least of the rounds. Both solvers get the same
changes, and their optima must agree. The exit status is 1 if a ratio is above 1.2.
"""

import argparse
import sys
from collections.abc import Callable, Iterator
from functools import partial
from time import process_time
from typing import Any

import cvxpy as cp
import numpy as np
import pyomo.environ as pyo

import asynplex.adapters.pyomo  # noqa: F401
from asynplex.adapters.cvxpy import Asynplex

PLANTS, TARGET = 10, 1.2

Solve = Callable[[], float]  # solves the model as it now stands, and returns the optimum
Loop = Callable[[bool], Iterator[Solve]]  # takes whether to use asynplex, and changes the model at each step


def dispatch(hours: int, random: np.random.Generator) -> Any:
    m = pyo.ConcreteModel()
    m.hours, m.plants = pyo.RangeSet(0, hours - 1), pyo.RangeSet(0, PLANTS - 1)
    m.demand = pyo.Param(m.hours, initialize=lambda *_: random.uniform(300, 600), mutable=True)
    m.wind = pyo.Param(m.hours, initialize=lambda *_: random.uniform(0.1, 1), mutable=True)
    m.price = pyo.Param(m.plants, initialize=lambda *_: random.uniform(20, 90), mutable=True)
    m.output = pyo.Var(m.plants, m.hours, bounds=(0, 100))
    m.level, m.charge = pyo.Var(m.hours, bounds=(0, 400)), pyo.Var(m.hours, bounds=(-80, 80))
    m.turbines = pyo.Var(bounds=(0, 200))

    def balance(m: Any, t: int) -> Any:
        return sum(m.output[:, t]) + m.wind[t] * m.turbines - m.charge[t] == m.demand[t]

    m.balance = pyo.Constraint(m.hours, rule=balance)
    m.store = pyo.Constraint(
        m.hours, rule=lambda m, t: m.level[t] == 0.99 * m.level[(t - 1) % hours] + m.charge[t]
    )
    m.ramp = pyo.Constraint(
        m.plants, m.hours, rule=lambda m, p, t: (-60, m.output[p, t] - m.output[p, (t - 1) % hours], 60)
    )
    m.cuts = pyo.ConstraintList()
    fuel = sum(m.price[p] * m.output[p, t] for p in m.plants for t in m.hours)
    m.cost = pyo.Objective(expr=fuel + 30 * hours * m.turbines)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


def change_parameter(name: str, m: Any, step: int, random: np.random.Generator) -> None:
    for parameter in m.component(name).values():
        parameter.value *= random.uniform(0.97, 1.03)


def change_outage(m: Any, step: int, random: np.random.Generator) -> None:
    m.output.unfix()
    for t in list(m.hours)[:24]:
        m.output[step % PLANTS, t].fix(0)


def change_cuts(m: Any, step: int, random: np.random.Generator) -> None:
    m.cuts.add(sum(m.output[step % PLANTS, :]) <= random.uniform(20, 60) * len(m.hours))
    if len(m.cuts) > 3:
        m.cuts[len(m.cuts) - 3].deactivate()


def pyomo_loop(change: Callable[..., None], hours: int, is_ours: bool) -> Iterator[Solve]:
    random = np.random.default_rng(0)
    model, solver = dispatch(hours, random), pyo.SolverFactory("asynplex" if is_ours else "appsi_highs")
    for step in range(sys.maxsize):
        yield lambda: float(solver.solve(model).problem.upper_bound)
        change(model, step, random)


def transport(random: np.random.Generator) -> Any:
    flow, demand = cp.Variable((20, 30), nonneg=True), cp.Parameter(30, value=random.uniform(5, 15, 30))
    cost = cp.sum(cp.multiply(random.uniform(1, 9, flow.shape), flow))
    return cp.Problem(cp.Minimize(cost), [cp.sum(flow, axis=0) >= demand, cp.sum(flow, axis=1) <= 25])


def regression(random: np.random.Generator) -> Any:
    x, penalty = cp.Variable(15), cp.Parameter(nonneg=True, value=1.0)
    observed = cp.Parameter(60, value=random.normal(size=60))
    misfit = cp.norm1(random.normal(size=(60, 15)) @ x - observed)
    return cp.Problem(cp.Minimize(misfit + penalty * cp.norm1(x)))


def cvxpy_loop(make: Callable[..., Any], is_ours: bool) -> Iterator[Solve]:
    random = np.random.default_rng(0)
    problem = make(random)
    while True:
        yield lambda: float(problem.solve(solver=Asynplex() if is_ours else cp.HIGHS))
        for parameter in problem.parameters():
            parameter.value = parameter.value * random.uniform(0.9, 1.1, parameter.shape)


def timed(loop: Iterator[Solve], steps: int) -> tuple[list[float], list[float]]:
    """The seconds and the optimum of the first solve and of each step."""
    seconds, optima = [], []
    for _ in range(steps + 1):
        solve, began = next(loop), process_time()
        optima.append(solve())
        seconds.append(process_time() - began)
    return seconds, optima


def compare(name: str, loop: Loop, steps: int, rounds: int) -> float:
    """Print a line of the table, and return its ratio."""
    runs = np.array([[timed(loop(is_ours), steps) for is_ours in (True, False)] for _ in range(rounds)])
    seconds, optima = runs[:, :, 0], runs[:, :, 1]
    if not np.allclose(optima[:, 0], optima[:, 1], rtol=1e-6):
        raise RuntimeError(f"{name}: the optima are {optima[0, 0]}, but HiGHS finds {optima[0, 1]}")
    first, later = 1e3 * seconds[:, :, 0].min(axis=0), 1e3 * seconds[:, :, 1:].mean(axis=2).min(axis=0)
    ratio = float(later[0] / later[1])
    cells = " | ".join(f"{milliseconds:.1f}" for milliseconds in (*first, *later))
    print(f"| {name} | {cells} | {ratio:.2f} |", flush=True)
    return ratio


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--hours", type=int, default=168, metavar="N", help="of the Pyomo model (168)")
    parser.add_argument("--steps", type=int, default=20, metavar="N", help="re-solves in each loop (20)")
    parser.add_argument("--rounds", type=int, default=3, metavar="N", help="runs of each loop (3)")
    arguments = parser.parse_args()
    changes = {
        "demand": partial(change_parameter, "demand"),
        "prices": partial(change_parameter, "price"),
        "weather": partial(change_parameter, "wind"),
        "outage": change_outage,
        "cuts": change_cuts,
    }
    loops: dict[str, Loop] = {
        **{f"Pyomo, {name}": partial(pyomo_loop, each, arguments.hours) for name, each in changes.items()},
        **{f"CVXPY, {make.__name__}": partial(cvxpy_loop, make) for make in (transport, regression)},
    }
    print("| Loop | First solve, ms | HiGHS | Each re-solve, ms | HiGHS | Ratio |\n" + "|---" * 6 + "|")
    ratios = [compare(name, loop, arguments.steps, arguments.rounds) for name, loop in loops.items()]
    print(f"The largest ratio is {max(ratios):.2f}, and the target is {TARGET}.")
    sys.exit(max(ratios) > TARGET)


if __name__ == "__main__":
    main()
