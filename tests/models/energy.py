"""Power systems and fuels."""

import numpy as np

from tests.models.modelling import Model, daily_cycle, decimals, road_network
from tests.models.registry import family


@family(largest=4500, no_shedding="infeasible")
def power_flow(size, random, no_shedding=False):
    """DC optimal power flow, with voltage angles in radians and reactances over four orders of magnitude.

    The mistake forbids shedding load, although one bus needs more than its lines can bring.
    """
    buses = size // 4
    tail, head, length = road_network(random, buses)
    tail, head, length = tail[tail < head], head[tail < head], length[tail < head]
    reactance = np.where(random.random(len(tail)) < 0.03, 1e-4, np.round(0.002 + 0.003 * length, 5))
    rating = random.choice([120, 250, 600], len(tail))
    load = decimals(random, 0, 90, buses, places=1)
    load[-1] = rating[head == buses - 1].sum() + 7.5
    sites = random.choice(buses - 1, max(2, buses // 4), replace=False)
    model = Model()
    angle, flow = (
        model.variables(buses, lower=-np.inf),
        model.variables(len(tail), lower=-rating, upper=rating),
    )
    most = decimals(random, 80, 500, len(sites), places=0)
    power = model.variables(len(sites), decimals(random, 8, 110, len(sites)), upper=most)
    balance = model.equal(load, (1, model.variables(buses, 9000, upper=0 if no_shedding else load)))
    model.add(balance[sites], (1, power))
    model.add(balance[tail], (-1, flow))
    model.add(balance[head], (1, flow))
    model.equal(
        np.zeros(len(tail)), (1, flow), (-100 / reactance, angle[tail]), (100 / reactance, angle[head])
    )
    model.equal(0, (1, angle[0]))
    return model


@family(largest=6000, generous_subsidy="unbounded")
def capacity_expansion(size, random, generous_subsidy=False):
    """Build gas, wind and solar plants under a cap on CO2. The mistake subsidises wind above its cost."""
    hours = size // 4
    demand = daily_cycle(random, hours, 42000, 9000, 1200, places=0)
    wind = np.round(0.5 + 0.5 * np.sin(random.normal(0, 0.2, hours).cumsum()), 4)
    sun = np.maximum(0, np.sin(2 * np.pi * (np.arange(hours) - 6) / 24)) * decimals(random, 0.3, 0.9, hours)
    yearly = decimals(random, 0.8, 1.2, 3) * [62000, 135000, 48000] - [0, 170000 * generous_subsidy, 0]
    model = Model()
    capacity = model.variables((3, 1), yearly[:, None])
    output = model.variables((3, hours), 8760 / hours * np.array([[68.4], [1.35], [0.01]]))
    unserved = model.variables(hours, 8760 / hours * 1e4)
    model.equal(demand, (1, output), (1, unserved))
    model.at_most(np.zeros((3, hours)), (1, output), (-np.array([np.full(hours, 0.93), wind, sun]), capacity))
    model.at_most(decimals(random, 1e7, 6e7, places=-6), (0.37 * 8760 / hours, output[0]))
    return model


@family(largest=12000, wrong_inequality="unbounded")
def refinery_planning(size, random, wrong_inequality=False):
    """Buy crudes, distil them into cuts, and blend fuels to limits on octane and on sulphur in ppm.

    The mistake writes the balance of the tanks as an inequality that points the wrong way.
    """
    crudes, cuts, fuels = 4, 5, 3
    weeks = max(2, size // (crudes + cuts * (fuels + 2)))
    yields = np.round(0.97 * random.dirichlet(np.full(cuts, 6), (crudes, 1)), 3)
    octane = np.array([98.5, 92.1, 84.3, 70.8, 61.0]) + decimals(random, -0.5, 0.5, cuts, places=1)
    sulphur = np.round([4, 35, 180, 2400, 16000] * random.uniform(0.8, 1.2, cuts))
    model = Model(maximize=True)
    bought = model.variables((crudes, weeks, 1), -decimals(random, 62, 84, (crudes, weeks, 1)), upper=4.5e5)
    price = np.array([118, 101, 74]) + decimals(random, -6, 6, (weeks, fuels))
    blended = model.variables((cuts, weeks, fuels), price)
    tank, sold = model.variables((weeks, cuts), -0.12, upper=2e5), model.variables((weeks, cuts), 48)
    terms = (1, tank), (1, sold), (1, blended.T), (-yields, bought)
    balance = model.between(np.zeros((weeks, cuts)), np.inf if wrong_inequality else 0, *terms)
    model.add(balance[1:], (-1, tank[:-1]))
    model.at_most(decimals(random, 8e5, 1.3e6, (weeks, 1), places=-3), (1, bought))
    model.at_least(np.zeros((weeks, fuels)), (octane[:, None, None] - [94, 87, 0], blended))
    model.at_most(np.zeros((weeks, fuels)), (sulphur[:, None, None] - [30, 150, 5000], blended))
    model.at_most(decimals(random, 1.5e5, 4e5, (weeks, fuels), places=-3), (1, blended))
    return model
