"""Paths, covers and flows, with and without gains."""

import numpy as np

from tests.models.modelling import Model, decimals, distances, road_network
from tests.models.registry import family


def conserve(model, supply, tail, head, flow, gain=1):
    """Make what leaves each node, less what arrives there, equal to its supply."""
    balance = model.equal(supply)
    model.add(balance[tail], (1, flow))
    model.add(balance[head], (-gain, flow))
    return balance


@family(largest=16000, closed_roads="infeasible", negative_cycle="unbounded")
def shortest_path(size, random, closed_roads=False, negative_cycle=False):
    """A path through roads, or through a ring with random links.

    One mistake closes every road out of half of the network. The other gives a rebate that exceeds a toll.
    """
    nodes = size // 4
    if random.random() < 0.5:
        tail, head, length = road_network(random, nodes)
    else:
        tail = np.tile(np.arange(nodes), 4)
        head = (tail + np.r_[np.ones(nodes, int), random.integers(1, nodes, 3 * nodes)]) % nodes
        length = random.integers(1, 100, len(tail)).astype(float)
    supply = np.zeros(nodes)
    supply[[random.integers(nodes // 2), random.integers(nodes // 2, nodes)]] = 1, -1
    if negative_cycle:
        arc = random.integers(len(tail))
        tail, head, length = np.r_[tail, head[arc]], np.r_[head, tail[arc]], np.r_[length, -length[arc] - 0.5]
    is_closed = closed_roads & (tail < nodes // 2) & (head >= nodes // 2)
    model = Model()
    conserve(
        model, supply, tail, head, model.variables(len(tail), length, upper=np.where(is_closed, 0, np.inf))
    )
    return model


@family(largest=20000)
def maximum_flow(size, random):
    """The most traffic from one side of a road network to the other, with 1e9 standing for no limit."""
    nodes = size // 4
    tail, head, _ = road_network(random, nodes)
    side = np.arange(max(1, nodes // 10))
    model = Model(maximize=True)
    flow = model.variables(len(tail), upper=decimals(random, 200, 4000, len(tail), places=1))
    balance = conserve(model, np.zeros(nodes), tail, head, flow)
    model.add(balance[side], (-1, model.variables(len(side), cost=1, upper=1e9)))
    model.add(balance[-1 - side], (1, model.variables(len(side), upper=1e9)))
    return model


@family(largest=50000, unbalanced="infeasible")
def transportation(size, random, unbalanced=False):
    """Ship goods, with equations at both ends, so that one is redundant. The mistake loses 0.1 tonnes."""
    plants = max(2, round(np.sqrt(size / random.choice([1, 4, 25]))))
    markets = size // plants
    demand = random.integers(100, 9000, markets)
    supply = random.multinomial(demand.sum(), random.dirichlet(np.full(plants, 5)))
    supply[0] -= unbalanced
    is_barred = (random.random((plants, markets)) < 0.05) & (random.random() < 0.5)
    model = Model()
    shipped = model.variables(
        is_barred.shape, np.where(is_barred, 1e7, 0.09 * distances(random, plants, markets))
    )
    model.equal(supply / 10, (1, shipped.T))
    model.equal(demand / 10, (1, shipped))
    return model


@family(largest=14000, stale_quote="unbounded")
def currency_exchange(size, random, stale_quote=False):
    """Convert holdings into one currency, at rates of six digits. A stale quote allows arbitrage."""
    currencies = max(4, size // 8)
    worth = 10 ** random.uniform(-4, 1, currencies)
    tail = np.tile(np.arange(currencies), 4)
    head = (
        tail + np.r_[np.ones(currencies, int), random.integers(1, currencies, 3 * currencies)]
    ) % currencies
    tail, head = np.r_[tail, head], np.r_[head, tail]
    rate = worth[tail] / worth[head] * (1 - random.uniform(1e-4, 4e-3, len(tail)))
    rate[random.integers(len(rate))] *= 1.01 if stale_quote else 1
    holdings = np.round(random.uniform(0, 1e6, currencies) / worth, 2) * (random.random(currencies) < 0.3)
    model = Model(maximize=True)
    quoted = np.array([float(f"{value:.6g}") for value in rate])
    balance = conserve(model, holdings, tail, head, model.variables(len(tail)), quoted)
    model.add(balance[0], (1, model.variables((), cost=1)))
    return model


@family(largest=16000)
def irrigation_canals(size, random):
    """Deliver water through canals that lose some of it on every kilometre."""
    nodes = size // 5
    tail, head, length = road_network(random, nodes)
    model = Model(maximize=True)
    flow = model.variables(len(tail), -0.002 * length, upper=decimals(random, 20, 300, len(tail), places=0))
    balance = conserve(model, np.zeros(nodes), tail, head, flow, np.round(0.998**length, 4))
    wells = random.choice(nodes, max(1, nodes // 25), replace=False)
    pumped = model.variables(len(wells), -decimals(random, 1, 6, len(wells)), upper=400)
    delivered = model.variables(
        nodes, decimals(random, 8, 40, nodes), upper=decimals(random, 2, 35, nodes, 1)
    )
    model.add(balance[wells], (-1, pumped))
    model.add(balance, (1, delivered))
    return model


@family(largest=16000)
def multicommodity_flow(size, random):
    """Route several demands over shared links, and pay a penalty for what is not carried."""
    commodities = max(2, round(size ** (1 / 3)))
    nodes = max(4, size // (4 * commodities))
    tail, head, length = road_network(random, nodes)
    origin = random.integers(nodes, size=commodities)
    destination = (origin + random.integers(1, nodes, commodities)) % nodes
    each, amount = np.arange(commodities), decimals(random, 1, 12, commodities)
    supply = np.zeros((nodes, commodities))
    supply[origin, each], supply[destination, each] = amount, -amount
    model = Model()
    flow, dropped = (
        model.variables((len(tail), commodities), length[:, None]),
        model.variables(commodities, 1e5),
    )
    balance = conserve(model, supply, tail, head, flow)
    model.add(balance[origin, each], (1, dropped))
    model.add(balance[destination, each], (-1, dropped))
    model.at_most(random.choice([2.5, 10, 40], len(tail)), (1, flow.T))
    return model


@family(largest=5000)
def vertex_cover(size, random):
    """The relaxation of the cheapest set of nodes that touches every edge of a random graph."""
    one = random.integers(size, size=random.integers(2, 5) * size)
    other = (one + random.integers(1, size, len(one))) % size
    model = Model()
    chosen = model.variables(size, decimals(random, 1, random.choice([1, 2, 50]), size), upper=1)
    model.at_least(np.ones(len(one)), (1, chosen[one]), (1, chosen[other]))
    return model
