"""Four kinds of LP from industry, filled with seeded random data. None is from Netlib.

Each is feasible and bounded whatever the seed. `size` scales the horizon or the network.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import coo_array

import asynplex

Indices = NDArray[np.intp]


class Builder:
    """A model under construction. Columns and rows are arrays of indices, which `add` broadcasts."""

    def __init__(self) -> None:
        self.column_data: list[NDArray[Any]] = []
        self.row_data: list[NDArray[Any]] = []
        self.entries: list[NDArray[Any]] = []

    def columns(
        self, *shape: int, cost: ArrayLike = 0, lower: ArrayLike = 0, upper: ArrayLike = np.inf
    ) -> Indices:
        return self.extend(self.column_data, shape, cost, lower, upper)

    def rows(self, *shape: int, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Indices:
        return self.extend(self.row_data, shape, lower, upper)

    def add(self, rows: Indices, columns: Indices, coefficients: ArrayLike = 1) -> None:
        self.extend(
            self.entries, np.broadcast(rows, columns, coefficients).shape, rows, columns, coefficients
        )

    @staticmethod
    def extend(blocks: list[NDArray[Any]], shape: tuple[int, ...], *fields: ArrayLike) -> Indices:
        first = sum(block.shape[1] for block in blocks)
        blocks.append(np.array([np.broadcast_to(field, shape).ravel() for field in fields], float))
        return first + np.arange(blocks[-1].shape[1]).reshape(shape)

    def problem(self) -> asynplex.Problem:
        cost, col_lower, col_upper = np.hstack(self.column_data)
        row_lower, row_upper = np.hstack(self.row_data)
        row, column, value = np.hstack(self.entries)
        A = coo_array((value, (row.astype(int), column.astype(int))), shape=(len(row_lower), len(cost)))
        return asynplex.Problem(cost, A, row_lower, row_upper, col_lower, col_upper)


def power_grid(size: float = 1, seed: int = 0) -> asynplex.Problem:
    """Build gas, wind, solar and batteries in a ring of zones, and dispatch them hour by hour."""
    random, model = np.random.default_rng(seed), Builder()
    zones, hours = 6, max(2, round(120 * size))
    daylight = np.sin((np.arange(hours) - 6) * np.pi / 12)
    demand = random.uniform(500, 2000, (zones, 1)) * (1 + 0.25 * daylight + random.normal(0, 0.03, hours))
    wind = 0.5 + 0.45 * np.sin(random.normal(0, 0.25, (zones, hours)).cumsum(axis=1))
    sun = daylight.clip(0).round(3) * random.uniform(0.5, 1, (zones, hours))
    available = np.stack([np.ones((zones, hours)), wind, sun])

    rent = hours * np.array([9, 17, 6])[:, None, None] * random.uniform(0.8, 1.2, (3, zones, 1))
    capacity = model.columns(3, zones, 1, cost=rent)
    output = model.columns(3, zones, hours, cost=np.array([70, 1, 0.5])[:, None, None])
    battery = model.columns(zones, 1, cost=1.5 * hours)
    charge, discharge, stored = model.columns(3, zones, hours, cost=0.01)
    export = model.columns(zones, hours, lower=-400, upper=400)
    unserved = model.columns(zones, hours, cost=3000)

    balance = model.rows(zones, hours, lower=demand, upper=demand)
    for columns in (output, discharge, unserved, np.roll(export, 1, axis=0)):
        model.add(balance, columns)
    model.add(balance, np.stack([charge, export]), -1)
    within_capacity = model.rows(3, zones, hours, upper=0)
    model.add(within_capacity, output)
    model.add(within_capacity, capacity, -available)
    within_battery = model.rows(zones, hours, upper=0)
    model.add(within_battery, stored)
    model.add(within_battery, battery, -1)
    carried = model.rows(zones, hours, lower=0, upper=0)
    for columns, share in [
        (stored, -1),
        (np.roll(stored, 1, axis=1), 0.999),
        (charge, 0.93),
        (discharge, -1.07),
    ]:
        model.add(carried, columns, share)
    model.add(model.rows(1, upper=0.2 * demand.sum()), output[0])  # the cap on emissions
    return model.problem()


def freight_network(size: float = 1, seed: int = 0) -> asynplex.Problem:
    """Route many commodities over roads of shared capacity, or pay to send them by air."""
    random, model = np.random.default_rng(seed), Builder()
    towns, goods = max(6, round(150 * size)), 20
    place = random.uniform(0, 1000, (towns, 2))
    distance = np.linalg.norm(place[:, None] - place, axis=2)
    near = np.zeros((towns, towns), bool)
    np.put_along_axis(near, distance.argsort(axis=1)[:, 1:5], True, axis=1)
    tail, head = np.nonzero(near | near.T)
    wanted = random.integers(5, 40, (goods, towns)) * (random.random((goods, towns)) < 0.15)
    depots = np.zeros((goods, towns))
    np.put_along_axis(depots, random.integers(0, towns, (goods, 2)), np.inf, axis=1)

    flow = model.columns(goods, len(tail), cost=distance[tail, head] * random.uniform(0.8, 1.5, (goods, 1)))
    balance = model.rows(goods, towns, lower=wanted - depots, upper=wanted)
    model.add(balance[:, head], flow)
    model.add(balance[:, tail], flow, -1)
    model.add(balance, model.columns(goods, towns, cost=4000, upper=wanted))
    model.add(model.rows(len(tail), upper=random.integers(100, 400, len(tail))), flow)
    return model.problem()


def factory_plan(size: float = 1, seed: int = 0) -> asynplex.Problem:
    """Make parts and assemble products week by week, with stock, overtime and lost sales."""
    random, model = np.random.default_rng(seed), Builder()
    products, items, machines, weeks = 40, 120, 12, max(2, round(39 * size))
    season = 1 + 0.5 * np.sin(np.arange(weeks) * np.pi / 13 + random.uniform(0, 2, (items, 1)))
    demand = (
        np.round(random.uniform(20, 100, (items, weeks)) * season) * (np.arange(items) < products)[:, None]
    )
    parts = random.integers(products, items, (3, products))
    machine, minutes = random.integers(0, machines, items), random.uniform(2, 12, (items, 1))

    make = model.columns(items, weeks, cost=random.uniform(5, 20, (items, 1)))
    stock = model.columns(items, weeks, cost=random.uniform(0.1, 0.8, (items, 1)))
    balance = model.rows(items, weeks, lower=demand, upper=demand)
    model.add(balance, make)
    model.add(balance, stock, -1)
    model.add(balance[:, 1:], stock[:, :-1])
    model.add(balance[parts], make[:products], -random.integers(1, 4, (3, products, 1)))
    model.add(balance[:products], model.columns(products, weeks, cost=400))
    shift = model.rows(machines, weeks, upper=10_000)
    model.add(shift[machine], make, minutes)
    model.add(shift, model.columns(machines, weeks, cost=1.5, upper=2500), -1)
    model.add(model.rows(weeks, upper=12_000), stock)  # the warehouse
    return model.problem()


def portfolio_risk(size: float = 1, seed: int = 0) -> asynplex.Problem:
    """Minimise the mean of the worst 5% of losses over scenarios, for at least the average return."""
    random, model = np.random.default_rng(seed), Builder()
    assets, scenarios = 80, max(20, round(1500 * size))
    markets = random.standard_t(4, (scenarios, 5)) @ random.normal(0.004, 0.006, (5, assets))
    returns = markets + random.normal(random.uniform(0, 0.004, assets), 0.015, (scenarios, assets))

    weight = model.columns(assets, upper=0.08)
    loss = model.rows(scenarios, 1, lower=0)
    model.add(loss, weight, returns)
    model.add(loss, model.columns(1, cost=1, lower=-np.inf))  # the value at risk
    model.add(loss, model.columns(scenarios, 1, cost=1 / (0.05 * scenarios)))  # the loss beyond it
    model.add(model.rows(1, lower=1, upper=1), weight)
    model.add(model.rows(1, lower=returns.mean()), weight, returns.mean(axis=0))
    return model.problem()


MODELS = (power_grid, freight_network, factory_plan, portfolio_risk)
