"""Knapsacks, blending and scheduling."""

import numpy as np

from tests.models.modelling import Model, daily_cycle, decimals
from tests.models.registry import family


@family(largest=30000)
def wide_knapsack(size, random):
    """Choose shares of very many items under a few budgets. Some weights may be tiny, or nothing."""
    budgets = random.integers(1, 6)
    weight = (
        random.random((size, budgets)) if random.random() < 0.5 else random.lognormal(3, 2, (size, budgets))
    )
    weight = weight.round(random.choice([2, 6, 12]))
    if random.random() < 0.3:
        weight[random.integers(size), 0] = 1e-10  # what was left of a subtraction
    value = decimals(random, 1, 100, size) + random.choice([0, 10]) * weight.mean(axis=1).round(2)
    model = Model(maximize=True)
    taken = model.variables(size, value, upper=1)
    model.at_most(np.round(weight.sum(axis=0) * random.uniform(0.1, 0.5), 1), (weight, taken[:, None]))
    return model


@family(largest=2500, percent_as_share="infeasible")
def feed_blending(size, random, percent_as_share=False):
    """Mix several feeds from shared stocks. Contents range from kcal a kilogram to traces of selenium.

    The mistake gives the protein of the ingredients as a share, and its limits in percent.
    """
    ingredients = min(60, max(6, round(np.sqrt(size))))
    feeds = size // ingredients
    typical = np.array([2900, 18, 4.5, 6, 0.9, 0.45, 0.02, 8e-3, 2e-5])
    content = typical * random.lognormal(0, 0.7, (ingredients, len(typical))).round(2)
    content[:, 4:] *= random.random((ingredients, 5)) < 0.7
    recipe = random.dirichlet(np.ones(ingredients), feeds)  # today's, which meets the limits
    tonnes, present = decimals(random, 20, 900, feeds, places=0), recipe @ content / typical
    content[:, 1] /= 100 if percent_as_share else 1
    model = Model()
    used = model.variables((ingredients, feeds), decimals(random, 90, 1200, (ingredients, 1)))
    model.equal(tonnes, (1, used))
    least, most = (typical * tonnes[:, None] * np.round(share * present, 4) for share in (0.95, 1.15))
    model.between(least, most, (content[:, None, :], used[:, :, None]))
    model.at_most(np.ceil(1.5 * tonnes @ recipe), (1, used.T))
    return model


@family(largest=6000, wrong_sense="unbounded")
def shift_scheduling(size, random, wrong_sense=False):
    """Cover a call centre's hourly demand with shifts that have breaks. The mistake maximises the wages."""
    hours = max(12, size // 4)
    start, length = np.tile(np.arange(hours), 4), np.repeat([4, 6, 8, 9], hours)
    hour = np.arange(9)[:, None]
    works = (hour < length) & ((length < 8) | (hour != random.integers(3, 6, len(start))))
    wage = np.where(start % 24 < 6, 1.25, 1) * np.where(length < 8, 17.85, 16.4) * works.sum(axis=0)
    model = Model(maximize=wrong_sense)
    staff = model.variables(len(start), wage)
    cover = model.at_least(np.maximum(2, daily_cycle(random, hours, 40, 28, 4, places=0)))
    model.add(cover[(start + hour) % hours], (works, staff))
    model.at_most(0, (np.where(length < 8, 0.7, -0.3), staff))  # at most 30% of shifts are part-time
    return model


@family(largest=7000, circular="infeasible")
def project_crashing(size, random, circular=False):
    """Pay to shorten tasks, as each day of the project costs. The mistake makes two await each other."""
    tasks = size // 2
    days = decimals(random, 1, 30, tasks, places=1)
    later = np.tile(np.arange(1, tasks), 2)
    earlier = np.maximum(0, later - random.integers(1, 40, len(later)))
    if circular:
        link = random.integers(len(later))
        earlier, later = np.r_[earlier, later[link]], np.r_[later, earlier[link]]
    model = Model()
    start, end = model.variables(tasks), model.variables((), decimals(random, 2000, 9000, places=-2))
    saved = model.variables(tasks, decimals(random, 150, 2500, tasks, places=0), upper=0.4 * days)
    model.at_least(days[earlier], (1, start[later]), (-1, start[earlier]), (1, saved[earlier]))
    model.at_least(days, (1, end), (-1, start), (1, saved))
    return model
