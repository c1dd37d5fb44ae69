"""Finance, games, markets and decisions under uncertainty."""

import numpy as np

from tests.models.modelling import Model, decimals
from tests.models.registry import family


@family(largest=2500, percent_as_share="infeasible")
def tail_risk_portfolio(size, random, percent_as_share=False):
    """Invest for the least conditional value at risk. The mistake asks for a daily return of 1, not 1%."""
    assets = max(4, min(60, size // 10))
    days, budget = size - assets, 2.5e7
    market = 0.008 * random.standard_t(4, (days, 1)).clip(-12, 12) * random.uniform(0.3, 1.6, assets)
    returns = np.round(market + random.normal(4e-4, 0.012, (days, assets)), 6)
    mean = returns.mean(axis=0)
    model = Model()
    held = model.variables(assets, upper=3 * budget / assets)
    threshold, beyond = model.variables((), 1, lower=-np.inf), model.variables(days, 1 / (0.05 * days))
    model.at_least(np.zeros(days), (returns.T, held[:, None]), (1, threshold), (1, beyond))
    model.equal(budget, (1, held))
    model.at_least(budget * (1 if percent_as_share else mean.mean()), (mean, held))
    return model


@family(largest=12000, crossed_quote="unbounded")
def option_hedging(size, random, crossed_quote=False):
    """The cheapest portfolio of calls that pays at least a claim in each of `size` / 4 states.

    The mistake has a bid above the ask, which is an arbitrage.
    """
    price = np.linspace(20, 300, size // 4).round(2)
    strikes = np.linspace(50, 200, max(6, min(40, size // 8))).round()
    chance = np.exp(-0.5 * (np.log(price / 100) / decimals(random, 0.15, 0.4)) ** 2) / price
    payoff = np.vstack([np.ones(len(price)), price, np.maximum(0, price - strikes[:, None])])
    fair = 0.97 * payoff @ chance / chance.sum()
    spread = decimals(random, 0.001, 0.02, len(fair), places=3) * fair
    ask, bid = np.ceil(100 * (fair + spread)) / 100, np.floor(100 * (fair - spread)) / 100
    if crossed_quote:
        bid[3] = ask[3] + 0.01
    claim = 100 * np.log(price / 100) ** 2 + 10 * (price > decimals(random, 90, 140))
    model = Model()
    long, short = model.variables(len(fair), ask)[:, None], model.variables(len(fair), -bid)[:, None]
    model.at_least(claim, (payoff, long), (-payoff, short))
    return model


@family(largest=350, no_total="unbounded")
def matrix_game(size, random, no_total=False):
    """The best mixed strategy in a dense zero-sum game. The mistake omits that probabilities sum to 1."""
    payoff = decimals(random, 1, 9, (size, size), places=random.choice([0, 2]))
    if random.random() < 0.5:
        payoff = 10 + payoff - payoff.T  # a symmetric game, whose value is 10
    model = Model(maximize=True)
    chance, value = model.variables((size, 1)), model.variables((), cost=1, lower=-np.inf)
    model.at_least(np.zeros(size), (payoff, chance), (-1, value))
    if not no_total:
        model.equal(1, (1, chance))
    return model


@family(largest=7000)
def combinatorial_auction(size, random):
    """Accept bids for bundles of neighbouring licences, and at most one bid from each bidder."""
    licences, bidders = size // 8 + 4, size // 5
    worth = random.lognormal(13, 1.2, licences)
    bundle = (
        random.integers(licences, size=size) + random.integers(1, 4, (6, size)).cumsum(axis=0)
    ) % licences
    wanted = np.arange(6)[:, None] < random.integers(1, 7, size)
    offer = (wanted * worth[bundle]).sum(axis=0) * wanted.sum(axis=0) ** 0.1 * random.uniform(0.8, 1.2, size)
    model = Model(maximize=True)
    accepted = model.variables(size, offer.round(-3), upper=1)
    model.add(model.at_most(np.ones(licences))[bundle], (wanted, accepted))
    model.add(model.at_most(np.ones(bidders))[random.integers(bidders, size=size)], (1, accepted))
    return model


@family(largest=16000, no_purchases="infeasible")
def crop_planning(size, random, no_purchases=False):
    """A two-stage stochastic program: plant hectares, and then buy or sell in each scenario of the harvest.

    The mistake allows no purchases, although the harvest fails in one rare scenario.
    """
    crops = random.integers(3, 7)
    scenarios = size // (3 * crops)
    chance = random.dirichlet(np.full(scenarios, 0.5))[:, None]
    weather = random.lognormal(0, 0.2, (scenarios, 1)) * random.lognormal(0, 0.1, (scenarios, crops))
    harvest = np.round(decimals(random, 2, 60, crops) * weather, 2)
    harvest[chance.argmin()] *= 0.001
    price = np.round(2500 / np.median(harvest, axis=0).clip(2) * random.uniform(0.7, 1.3, crops), 2)
    model = Model()
    planted = model.variables(crops, decimals(random, 600, 1400, crops, places=0))
    sold = model.variables(
        harvest.shape, -chance * price, upper=decimals(random, 500, 6000, crops, places=-2)
    )
    dumped = model.variables(harvest.shape, -0.2 * chance * price)
    bought = model.variables(harvest.shape, 1.4 * chance * price, upper=0 if no_purchases else np.inf)
    model.at_most(500, (1, planted))
    needed = decimals(random, 100, 300, crops, places=0) + np.zeros(harvest.shape)
    model.at_least(needed, (harvest, planted), (1, bought), (-1, sold), (-1, dumped))
    return model
