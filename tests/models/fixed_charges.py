"""Relaxations of models with fixed charges, most of them written with a big M."""

import numpy as np

from tests.models.modelling import Model, daily_cycle, decimals, distances, road_network
from tests.models.registry import family


@family(largest=14000, too_few_sites="infeasible")
def facility_location(size, random, too_few_sites=False):
    """Open warehouses of limited capacity. The mistake allows fewer than can hold the demand."""
    sites = max(3, round(np.sqrt(size / 4)))
    customers = size // sites
    demand = decimals(random, 5, 400, customers, places=1)
    capacity = np.round(random.uniform(2, 4, sites) * demand.sum() / sites, -1)
    model = Model()
    is_open = model.variables(sites, decimals(random, 2e4, 9e4, sites, places=-2), upper=1)
    served = model.variables((sites, customers), 0.12 * demand * distances(random, sites, customers))
    model.equal(np.ones(customers), (1, served))
    model.at_most(np.zeros(sites), (demand[:, None], served.T), (-capacity, is_open))
    model.at_most(np.zeros((sites, customers)), (1, served), (-1, is_open[:, None]))
    model.at_most(0.2 * sites if too_few_sites else sites, (1, is_open))
    return model


@family(largest=24000, minutes_as_hours="infeasible")
def lot_sizing(size, random, minutes_as_hours=False):
    """Plan batches of several products on one line. The mistake counts minutes of work against hours."""
    products = max(2, round(np.sqrt(size / 12)))
    shape = weeks, products = max(3, size // (3 * products)), products
    demand = random.integers(20, 900, shape) * (random.random(shape) < 0.8)
    demand[0] += 50
    minutes = decimals(random, 0.4, 3, products)
    average = (demand @ minutes).cumsum() / np.arange(1, weeks + 1)
    model = Model()
    made = model.variables(shape, decimals(random, 4, 9, shape))
    stock = model.variables(shape, decimals(random, 0.05, 0.6, products))
    setup = model.variables(shape, decimals(random, 200, 3000, products, places=0), upper=1)
    balance = model.equal(demand, (1, made), (-1, stock))
    model.add(balance[1:], (1, stock[:-1]))
    model.at_most(np.zeros(shape), (1, made), (-random.choice([1e4, 1e6, 1e9]), setup))
    available = np.ceil(1.1 * average.max()) / (60 if minutes_as_hours else 1)
    model.at_most(np.full(weeks, available), (minutes[:, None], made.T), (45, setup.T))
    return model


@family(largest=20000)
def network_design(size, random):
    """Lay pipes from one source to many customers, where each pipe has a fixed charge."""
    neighbours = random.choice([3, 8, 20])
    nodes = max(5, size // (2 * neighbours + 2))
    tail, head, length = road_network(random, nodes, neighbours)
    supply = -decimals(random, 1, 30, nodes, places=1) * (random.random(nodes) < 0.25)
    supply[-1] -= 5
    supply[0] = -supply[1:].sum().round(1)
    model = Model()
    flow = model.variables(len(tail), random.choice([0, 0.02]) * length)
    laid = model.variables(len(tail), np.round(850 * length, -1), upper=1)
    balance = model.equal(supply)
    model.add(balance[tail], (1, flow))
    model.add(balance[head], (-1, flow))
    model.at_most(np.zeros(len(tail)), (1, flow), (-random.choice([supply[0], 1e6]), laid))
    return model


@family(largest=10000, no_shedding="infeasible")
def unit_commitment(size, random, no_shedding=False):
    """Commit generators with ramp limits and start-up costs.

    The mistake forbids shedding load, although one hour's demand exceeds the fleet's capacity.
    """
    units = max(2, round(np.sqrt(size / 20)))
    shape = hours, units = max(4, size // (3 * units)), units
    most = decimals(random, 40, 650, units, places=0)
    demand = np.round(most.sum() * daily_cycle(random, hours, 0.62, 0.2, 0.02, places=4), 1)
    demand[random.integers(hours)] = np.round(1.01 * most.sum(), 1)
    model = Model()
    power = model.variables(shape, decimals(random, 12, 95, units))
    is_on = model.variables(shape, decimals(random, 100, 1500, units), upper=1)
    starts = model.variables(shape, decimals(random, 500, 4e4, units, places=0), upper=1)
    shed = model.variables(hours, 1e4, upper=0 if no_shedding else np.inf)
    zero, ramp = np.zeros(shape), np.round(most * random.uniform(0.2, 0.6, units), 1)
    model.equal(demand, (1, power.T), (1, shed))
    model.at_most(zero, (1, power), (-most, is_on))
    model.at_least(zero, (1, power), (-0.35 * most, is_on))
    model.at_least(zero[1:], (1, starts[1:]), (-1, is_on[1:]), (1, is_on[:-1]))
    model.between(zero[1:] - ramp, ramp, (1, power[1:]), (-1, power[:-1]))
    model.at_least(zero[2:], (1, is_on[2:]), (-1, starts[2:]), (-1, starts[1:-1]), (-1, starts[:-2]))
    return model
