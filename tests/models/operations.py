"""Cutting, mining, forestry and fleets."""

import numpy as np

from tests.models.modelling import Model, decimals
from tests.models.registry import family


@family(largest=12000, uncut_width="infeasible")
def cutting_stock(size, random, uncut_width=False):
    """Cut the fewest rolls of 5,600 mm, from a list of patterns. The mistake orders a width that none has."""
    orders = max(4, round(1.5 * np.sqrt(size)))
    width = random.integers(250, 2300, orders)
    pieces = random.integers(orders, size=(12, size))
    pieces[0, :orders] = np.arange(orders)
    model = Model()
    rolls = model.variables(size, cost=1)
    demand = model.at_least(random.integers(5, 400, orders + uncut_width))
    model.add(demand[pieces], (width[pieces].cumsum(axis=0) <= 5600, rolls))
    return model


@family(largest=2800)
def open_pit_mining(size, random):
    """Schedule blocks of rock for the best present value. A block can be mined only after those above it."""
    years = random.integers(2, 6)
    depth = max(2, round(np.sqrt(size / years / 3)))
    shape = depth, max(3, size // (years * depth))
    tonnes = decimals(random, 2.4e4, 2.9e4, shape, places=-1)
    grade = np.round(random.lognormal(-6, 0.9, shape) * (1 + np.arange(depth)[:, None] / depth), 5)
    ore = tonnes * (grade > 0.0025)
    profit = ore * (0.88 * 8300 * grade - 14.5) - 2.7 * tonnes
    discount = 1.1 ** -np.arange(years)
    model = Model(maximize=True)
    mined_by = model.variables((*shape, years), profit[..., None] * -np.diff(discount, append=0), upper=1)
    above, below = mined_by[:-1], mined_by[1:]
    pairs = [(mined_by[..., :-1], mined_by[..., 1:]), (below, above)]
    for later, earlier in [*pairs, (below[:, 1:], above[:, :-1]), (below[:, :-1], above[:, 1:])]:
        model.at_most(np.zeros(later.shape), (1, later), (-1, earlier))
    for weight, share in (tonnes, 0.8), (ore, 0.6):
        capacity = model.at_most(np.full(years, np.round(share * weight.sum() / years, -3)))
        model.add(capacity, (weight[..., None], mined_by))
        model.add(capacity[1:], (-weight[..., None], mined_by[..., :-1]))
    return model


@family(largest=6000, acres="infeasible")
def forest_harvesting(size, random, acres=False):
    """Harvest age classes for the best present value, with a yield that never declines.

    The mistake asks to keep an area of forest that was measured in acres, where the model has hectares.
    """
    ages = max(3, min(16, size // 10))
    stands = max(1, round(np.sqrt(size) / 15))
    periods = max(3, size // (2 * ages * stands))
    maturity = (1 - np.exp(-3.5 * np.arange(ages) / ages)) ** 3
    volume = np.round(maturity[:, None] * random.uniform(250, 700, stands), 1)[..., None]
    hectares = decimals(random, 10, 900, (ages, stands), places=1)
    model = Model(maximize=True)
    cut = model.variables(
        (ages, stands, periods), (46.5 * volume - 1800) * 1.04 ** (-5.0 * np.arange(periods))
    )
    kept = model.variables(cut.shape)
    start = np.zeros(cut.shape)
    start[..., 0] = hectares
    area = model.equal(start, (1, cut), (1, kept))
    model.add(area[0, :, 1:], (-1, cut[..., :-1]), (-0.015, kept[..., :-1]))  # burnt areas are replanted too
    model.add(area[np.minimum(np.arange(ages) + 1, ages - 1), :, 1:], (-0.985, kept[..., :-1]))
    model.at_least(np.zeros(periods - 1), (volume, cut[..., 1:]), (-volume, cut[..., :-1]))
    model.at_least(np.round(0.5 * hectares.sum() * (2.471 if acres else 1)), (1, kept[..., -1]))
    return model


@family(largest=7000, one_way_flight="infeasible")
def fleet_assignment(size, random, one_way_flight=False):
    """Assign types of aircraft to a daily timetable. The mistake lists a flight without its return."""
    types, slots = random.integers(2, 5), max(3, min(24, size // 20))
    airports = max(2, size // (3 * types * slots))
    trips = max(2, size // (3 * types))
    hub = random.integers(max(1, airports // 6), size=trips)
    spoke = (hub + random.integers(1, airports, trips)) % airports
    origin, destination = np.r_[hub, spoke][int(one_way_flight) :], np.r_[spoke, hub][int(one_way_flight) :]
    leaves, hours = random.integers(slots, size=len(origin)), random.integers(1, 3, len(origin))
    seats, passengers = np.array([76, 150, 186, 290])[:types], random.integers(40, 300, (len(origin), 1))
    cost = hours[:, None] * (1900 + 21.5 * seats) + 129.9 * np.maximum(0, passengers - seats)
    model = Model()
    flown, waiting = model.variables(cost.shape, cost, upper=1), model.variables((airports, slots, types))
    model.equal(np.ones(len(origin)), (1, flown.T))
    balance = model.equal(np.zeros(waiting.shape), (1, waiting), (-1, np.roll(waiting, 1, axis=1)))
    model.add(balance[origin, leaves], (1, flown))
    model.add(balance[destination, (leaves + hours) % slots], (-1, flown))
    leased = model.variables(types, 95 * seats)
    overnight = (leaves + hours >= slots)[:, None]
    model.at_most(np.full(types, trips // (4 * types)), (1, waiting[:, -1]), (overnight, flown), (-1, leased))
    return model
