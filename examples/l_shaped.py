"""The L-shaped method for a two-stage stochastic program, with one member of a `Family` for each scenario.

python examples/l_shaped.py [--scenarios N] [--processes N] [--dask [ADDRESS]]

The first stage builds capacity at some plants. Then a scenario sets each market's demand and each plant's
availability, and the second stage ships the goods, with a penalty for demand that is not met.

The master LP chooses the capacities, and has one more column for each scenario's cost. In each round, every
scenario is solved at those capacities, and its duals give a cut that bounds its cost from below. Only
right-hand sides go to the workers, and only objectives and the plants' duals come back.
"""

import argparse
import time
from contextlib import AsyncExitStack
from dataclasses import dataclass
from typing import Any

import numpy as np
import uvloop
from numpy.typing import NDArray
from scipy import sparse

import asynplex

Array = NDArray[np.float64]

PENALTY = 40.0  # for each unit of demand that is not met; so every scenario is feasible at any capacities
GAP = 1e-8  # between the bounds at the end, relative to the cost


@dataclass
class Model:
    """The data of both stages. All the scenarios are equally likely."""

    building_cost: Array  # by plant
    shipping_cost: Array  # by plant and market
    availability: Array  # by scenario and plant: the share of its capacity that works
    demand: Array  # by scenario and market

    @staticmethod
    def generate(scenarios: int, plants: int = 6, markets: int = 15, seed: int = 0) -> "Model":
        random = np.random.default_rng(seed)
        distance = np.linalg.norm(random.random((plants, 1, 2)) - random.random((markets, 2)), axis=2)
        demand = random.uniform(5, 15, markets) * random.lognormal(0, 0.3, (scenarios, markets))
        return Model(
            random.uniform(4, 8, plants), 10 * distance, random.beta(8, 1, (scenarios, plants)), demand
        )

    def second_stages(self) -> list[asynplex.Problem]:
        """Each scenario's LP, at no capacity. Its rows are the plants and then the markets."""
        plants, markets = self.shipping_cost.shape
        leaving = sparse.kron(sparse.eye(plants), np.ones((1, markets)))
        arriving = sparse.kron(np.ones((1, plants)), sparse.eye(markets))
        template = asynplex.Problem(
            c=np.append(self.shipping_cost, np.full(markets, PENALTY)),
            A=sparse.bmat([[leaving, None], [arriving, sparse.eye(markets)]]),
            row_upper=np.append(np.zeros(plants), np.full(markets, np.inf)),
        )
        return [template.replace(row_lower=np.append(np.full(plants, -np.inf), d)) for d in self.demand]

    def changes_for(self, capacity: Array) -> list[dict[str, Array]]:
        """For each scenario, the change that gives its plants these capacities."""
        no_limit = np.full(self.demand.shape, np.inf)
        return [{"row_upper": upper} for upper in np.hstack([self.availability * capacity, no_limit])]

    def deterministic_equivalent(self) -> asynplex.Problem:
        """Both stages and all the scenarios as one LP."""
        stages, markets = self.second_stages(), self.demand.shape[1]
        linking = [
            np.vstack([-np.diag(share), np.zeros((markets, len(share)))]) for share in self.availability
        ]
        return asynplex.Problem(
            c=np.concatenate([self.building_cost, *(stage.c / len(stages) for stage in stages)]),
            A=sparse.hstack([np.vstack(linking), sparse.block_diag([stage.A for stage in stages])]),
            row_lower=np.concatenate([stage.row_lower for stage in stages]),
            row_upper=np.concatenate([stage.row_upper for stage in stages]),
        )


async def l_shaped(model: Model, family: asynplex.Family) -> tuple[float, Array]:
    """Returns the least expected cost, and the capacities that give it."""
    scenarios, plants = model.availability.shape
    master = asynplex.Problem(np.append(model.building_cost, np.full(scenarios, 1 / scenarios)), None)
    plan = await asynplex.solve(master)
    fields = {"objective": None, "row_duals": range(plants)}
    print(f"{'cuts':>6}{'lower bound':>14}{'cost of plan':>14}")
    while True:
        capacity, estimates = plan.x[:plants], plan.x[plants:]
        results = await family.solve(model.changes_for(capacity), fields=fields)
        if failed := [result.status for result in results if result.status != "optimal"]:
            raise RuntimeError(f"a scenario ended as {failed[0]}")
        costs = np.array([result.objective for result in results])
        cost = model.building_cost @ capacity + costs.mean()
        print(f"{len(master.row_lower):>6}{plan.objective:>14.6f}{cost:>14.6f}")
        if cost - plan.objective <= GAP * cost:
            return cost, capacity
        # A scenario's cost at other capacities x is at least its cost here, plus slope @ (x - capacity).
        slopes = model.availability * [result.row_duals for result in results]
        cuts = sparse.hstack([-slopes, sparse.eye(scenarios)], format="csr")
        is_violated = costs - estimates > GAP * costs
        master = master.with_rows(cuts[is_violated], lower=(costs - slopes @ capacity)[is_violated])
        plan = await asynplex.solve(master, basis=plan.basis)


async def dask_client(stack: AsyncExitStack, address: str, workers: int) -> Any:
    """A client of the scheduler at this address or, with none, of a new cluster on this machine."""
    from distributed import Client, LocalCluster

    cluster: Any = address or await stack.enter_async_context(
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            asynchronous=True,
        )
    )
    return await stack.enter_async_context(Client(cluster, asynchronous=True, set_as_default=False))


async def main(arguments: argparse.Namespace) -> None:
    model = Model.generate(arguments.scenarios)
    async with AsyncExitStack() as stack:
        where: dict[str, Any] = {"processes": arguments.processes}
        if arguments.dask is not None:
            where = {"client": await dask_client(stack, arguments.dask, arguments.processes)}
        began = time.perf_counter()
        async with asynplex.Family(model.second_stages(), **where) as family:
            cost, capacity = await l_shaped(model, family)
        print(f"L-shaped method: {cost:.6f} in {time.perf_counter() - began:.2f} s, with {capacity.round(1)}")
    whole = await asynplex.solve(model.deterministic_equivalent())
    print(f"Deterministic equivalent: {whole.objective:.6f} in {whole.stats.seconds:.2f} s")
    if whole.status != "optimal" or abs(cost - whole.objective) > 10 * GAP * cost:
        raise SystemExit("The two disagree.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--scenarios", type=int, default=300, metavar="N", help="default: 300")
    parser.add_argument("--processes", type=int, default=2, metavar="N", help="default: 2")
    parser.add_argument(
        "--dask", nargs="?", const="", metavar="ADDRESS", help="use this Dask scheduler, or a local cluster"
    )
    uvloop.run(main(parser.parse_args()))
