"""Markov decision processes."""

import numpy as np
from scipy.special import gammaln

from tests.models.modelling import Model, decimals
from tests.models.registry import family


@family(largest=1500, no_discount="infeasible")
def discounted_values(size, random, no_discount=False):
    """The least values that satisfy Bellman's inequalities. With a discount of 1, no finite values do."""
    states, actions, successors = size, random.integers(2, 5), 3
    discount = random.choice([0.9, 0.95, 0.99, 0.999])
    percent = 1 + random.multinomial(100 - successors, np.full(successors, 1 / successors), (states, actions))
    following = (np.arange(states) + random.integers(-8, 9, (successors, actions, states))) % states
    model = Model()
    value = model.variables(states, cost=1 / states, lower=-np.inf)
    weights = (1 if no_discount else discount) * percent.T / 100
    model.at_least(decimals(random, 1, 50, (actions, states)), (1, value), (-weights, value[following]))
    return model


@family(largest=8000, no_total="unbounded")
def queue_control(size, random, no_total=False):
    """Choose a service rate for each queue length, for the best average profit.

    The mistake leaves out the constraint that the probabilities sum to 1.
    """
    speeds = random.integers(2, 5)
    length = np.arange(size // speeds)
    arrival = decimals(random, 0.3, 1.2, places=1)
    service = (decimals(random, 1, 1.3, places=1) + 0.5 * np.arange(speeds))[:, None]
    up, down = arrival * (length < length[-1]), service * (length > 0)
    running_cost = decimals(random, 1, 3, places=1) * np.arange(speeds)[:, None]
    model = Model(maximize=True)
    share = model.variables(down.shape, cost=40 * up - decimals(random, 0.2, 1.5) * length - running_cost)
    balance = model.equal(np.zeros(len(length)), (up + down, share))
    model.add(balance[1:], (-arrival, share[:, :-1]))
    model.add(balance[:-1], (-service, share[:, 1:]))
    if not no_total:
        model.equal(1, (1, share))
    return model


@family(largest=6000, percent_as_share="infeasible")
def machine_replacement(size, random, percent_as_share=False):
    """Run, repair or replace a machine that wears, at the least average cost and with a least availability.

    The mistake asks for an availability of 60 instead of 0.6.
    """
    states = size // 3
    wear, last = np.arange(states), states - 1
    slight, severe = decimals(random, 0.1, 0.3), decimals(random, 0.01, 0.05)
    model = Model()
    run = model.variables(states, cost=np.round(120 + decimals(random, 2, 30) * wear**1.3, 2))
    repair = model.variables(states, cost=decimals(random, 900, 2500) + 15 * wear)
    replace = model.variables(states, cost=decimals(random, 2e4, 9e4, places=-2))
    balance = model.equal(np.zeros(states), (1, run), (1, repair), (1, replace))
    for step, chance in (0, 1 - slight - severe), (1, slight), (4, severe):
        model.add(balance[np.minimum(wear + step, last)], (-chance, run))
    model.add(balance[wear // 2], (-0.85, repair))
    model.add(balance, (-0.15, repair))
    model.add(balance[0], (-1, replace))
    model.equal(1, (1, run), (1, repair), (1, replace))
    model.at_least(60 if percent_as_share else 0.6, (1, run))
    return model


@family(largest=3000)
def inventory_control(size, random):
    """Discounted ordering under Poisson demand, whose tail gives very small probabilities."""
    orders = min(12, size // 8)
    stock, order = np.arange(size // orders), 3 * np.arange(orders)[:, None]
    mean, discount = decimals(random, 1.5, 6, places=1), random.choice([0.95, 0.99, 0.995])
    demand = np.arange(25)[:, None, None]
    chance = np.exp(demand * np.log(mean) - mean - gammaln(demand + 1))
    chance /= chance.sum()
    left = np.minimum(stock + order, stock[-1]) - demand
    period_cost = (chance * np.where(left > 0, 0.35 * left, -decimals(random, 8, 20) * left)).sum(axis=0)
    model = Model()
    visits = model.variables(period_cost.shape, cost=period_cost + 25 * (order > 0) + 3.2 * order)
    start = np.full(len(stock), 1 / len(stock)) if random.random() < 0.5 else 1.0 * (stock == 0)
    balance = model.equal(start, (1, visits))
    model.add(balance[np.maximum(left, 0)], (-discount * chance, visits))
    return model
