"""Stocks of energy, water, capital and cash that decay or grow over long horizons."""

import numpy as np

from tests.models.modelling import Model, daily_cycle, decimals
from tests.models.registry import family


@family(largest=26000, no_power_limit="unbounded")
def energy_storage(size, random, no_power_limit=False):
    """Trade with a leaking store, in MWh, which may be shut for a long time.

    Without a limit on power, charging and discharging at once earns money when the price is negative.
    """
    hours = size // 3
    price = daily_cycle(random, hours, 45, 25, 12)
    price[-random.integers(1, 4)] = -decimals(random, 1, 20)
    kept, efficiency = random.choice([0.9, 0.98, 0.995, 0.9999]), decimals(random, 0.85, 0.97)
    is_open = np.arange(hours) >= random.choice([0, 0, hours // 2, hours - 8])
    power = np.where(is_open, np.inf if no_power_limit else decimals(random, 5, 50, places=1), 0)
    model = Model(maximize=True)
    level = model.variables(hours, upper=200)
    charge, discharge = (
        model.variables(hours, -price, upper=power),
        model.variables(hours, price, upper=power),
    )
    start = 80.0 * (np.arange(hours) == 0)
    balance = model.equal(start, (1, level), (-efficiency, charge), (1 / efficiency, discharge))
    model.add(balance[1:], (-kept, level[:-1]))
    return model


@family(largest=14000, litres="infeasible")
def reservoir_cascade(size, random, litres=False):
    """Daily releases down a chain of reservoirs. Volumes are in cubic metres, and flows in those a second.

    The mistake gives the least flow of the river in litres a second.
    """
    dams = random.integers(2, 5)
    days, seconds = max(3, size // (3 * dams)), 86400
    capacity = decimals(random, 2e7, 9e8, dams, places=-5)
    season = 1.3 + np.sin(2 * np.pi * np.arange(days) / 365)[:, None]
    inflow = np.round(5 + 20 * season * random.lognormal(0, 0.4, (days, dams)), 1)
    price = decimals(random, 25, 90, (days, 1))
    model = Model(maximize=True)
    volume = model.variables((days, dams), lower=0.1 * capacity, upper=capacity)
    megawatts_a_flow = 9.81e-3 * 0.9 * decimals(random, 20, 180, dams, places=0)
    turbine = model.variables(
        (days, dams), 24 * price * megawatts_a_flow, upper=60.0 * np.arange(1, dams + 1)
    )
    spill = model.variables((days, dams))
    arriving = seconds * inflow
    arriving[0] += 0.5 * capacity
    balance = model.equal(arriving, (1, volume), (seconds, turbine), (seconds, spill))
    model.add(balance[1:], (-0.9999, volume[:-1]))
    model.add(balance[1:, 1:], (-seconds, turbine[:-1, :-1]), (-seconds, spill[:-1, :-1]))
    model.at_least(np.full((days, dams), 3500 if litres else 3.5), (1, turbine), (1, spill))
    model.at_least(0.4 * capacity, (1, volume[-1]))
    return model


@family(largest=3000)
def economic_growth(size, random):
    """A dynamic Leontief economy, by quarters, that divides output between consumption and investment."""
    sectors = random.integers(2, 6)
    quarters = max(3, size // (3 * sectors + 1))
    inputs = decimals(random, 0, 0.8 / sectors, (sectors, 1, sectors), places=3)
    capital_goods = random.dirichlet(np.ones(sectors), (sectors, 1)).round(3)
    basket = random.dirichlet(np.full(sectors, 4)).round(3)
    model = Model(maximize=True)
    consumption = model.variables(quarters, cost=random.choice([0.97, 0.98, 0.99]) ** np.arange(quarters))
    output, investment, capital = (model.variables((quarters, sectors)) for _ in range(3))
    zero = np.zeros((quarters, sectors))
    uses = (-inputs, output.T[:, :, None]), (-capital_goods, investment.T[:, :, None])
    model.at_least(zero, (1, output), (-basket, consumption[:, None]), *uses)
    model.at_most(zero, (decimals(random, 4, 9, sectors, places=1), output), (-1, capital))
    model.equal(decimals(random, 500, 3000, sectors, places=0), (1, capital[0]))
    model.equal(zero[1:], (1, capital[1:]), (-0.98, capital[:-1]), (-1, investment[:-1]))
    labour = 400 * decimals(random, 1.002, 1.012, places=3) ** np.arange(quarters)
    model.at_most(labour, (decimals(random, 0.2, 0.7, (sectors, 1)), output.T))
    model.at_least(np.zeros(quarters - 1), (1, consumption[1:]), (-0.95, consumption[:-1]))
    return model


@family(largest=9000, cheap_credit="unbounded")
def cash_management(size, random, cheap_credit=False):
    """Weekly deposits and loans, in dollars, for the most cash at the end.

    The mistake gives the loans no interest and no limit.
    """
    weeks = size // 5
    rate = decimals(random, 0.02, 0.08, places=4) / 52
    model = Model(maximize=True)
    flow = decimals(random, -4e5, 5e5, weeks + 1)
    flow[0] = 2e6 - np.minimum(flow[1:].cumsum().min(), 0).round(2)
    balance = model.equal(flow)
    model.add(balance[-1], (1, model.variables((), cost=1)))
    for term, premium in (1, 0.5), (4, 0.9), (13, 1.0), (26, 1.1):
        if term <= weeks:
            deposit = model.variables(weeks + 1 - term)
            model.add(balance[:-term], (1, deposit))
            model.add(balance[term:], (-np.round((1 + premium * rate) ** term, 6), deposit))
    loan = model.variables(weeks, upper=np.inf if cheap_credit else 1e6)
    model.add(balance[:-1], (-1, loan))
    model.add(balance[1:], (1 if cheap_credit else np.round(1 + 1.6 * rate, 6), loan))
    return model
