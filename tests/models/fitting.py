"""Fits to rounded data, some of them with redundant equations."""

import numpy as np

from tests.models.modelling import Model, decimals
from tests.models.registry import family


@family(largest=8000, free_errors="unbounded")
def quantile_regression(size, random, free_errors=False):
    """Explain house prices, with an intercept and a dummy for every district, which are collinear.

    The mistake leaves the two parts of each error without their lower bounds.
    """
    houses, districts = size // 2, 2 + min(20, size // 100)
    area, year = decimals(random, 35, 260, houses, places=1), random.integers(1900, 2024, houses)
    district = np.eye(districts)[random.integers(districts, size=houses)]
    features = np.c_[np.ones(houses), area, np.round(area * 10.7639, 2), area**2, year, district]
    price = 2400 * area + 600 * (year - 1900) + district @ random.uniform(0, 9e4, districts)
    price = np.round(price * random.lognormal(0, random.choice([0, 0.15]), houses), random.choice([-3, 0, 2]))
    quantile = random.choice([0.1, 0.5, 0.9])
    model = Model()
    weights = model.variables((features.shape[1], 1), lower=-np.inf)
    above, below = model.variables((2, houses), [[quantile], [1 - quantile]], -np.inf if free_errors else 0)
    model.equal(price, (features.T, weights), (1, above), (-1, below))
    return model


@family(largest=16000)
def sensor_calibration(size, random):
    """The polynomial with the least worst error over a table of `size` / 2 rounded readings."""
    reading = np.linspace(0, random.choice([1, 5, 50]), size // 2).round(4)
    share = reading / reading[-1]
    curve = 900 * np.log1p(decimals(random, 0.5, 4) * share) + 12 * np.sin(5 * share)
    table = curve.round(random.choice([1, 3, 6]))
    powers = reading ** np.arange(random.integers(4, 9))[:, None]
    model = Model()
    weights, error = model.variables((len(powers), 1), lower=-np.inf), model.variables((), cost=1)
    model.at_most(table, (powers, weights), (-1, error))
    model.at_least(table, (powers, weights), (1, error))
    return model


@family(largest=2500)
def tomography(size, random):
    """Recover an image, with the least absolute error, from projections that were saved with few decimals."""
    side = max(3, round(np.sqrt(size / 4)))
    x, y = np.indices((side, side)).reshape(2, -1) - (side - 1) / 2
    image = np.zeros(side * side)
    for across, down, radius in side * random.uniform([-0.2, -0.2, 0.15], [0.2, 0.2, 0.4], (3, 3)):
        image += decimals(random, 0.2, 1.5) * (np.hypot(x - across, y - down) < radius)
    views = round(side * random.uniform(0.6, 1.2))
    angle = np.pi * (np.arange(views)[:, None] + random.random()) / views
    cell, part = np.divmod(x * np.cos(angle) + y * np.sin(angle) + side, 1)
    cell = cell.astype(int) + (2 * side + 1) * np.arange(views)[:, None]
    detector = np.unique([cell, cell + 1], return_inverse=True)[1].reshape(2, views, -1)
    weight = np.array([1 - part, part])
    seen = np.bincount(detector.ravel(), (weight * image).ravel()).round(random.choice([3, 6, 9]))
    model = Model()
    pixels, (above, below) = model.variables(side * side), model.variables((2, len(seen)), cost=1)
    model.add(model.equal(seen, (1, above), (-1, below))[detector], (weight, pixels))
    return model


@family(largest=40000, rounded_totals="infeasible")
def table_balancing(size, random, rounded_totals=False):
    """Adjust a table of accounts to known totals. The subtotals and the grand total repeat the others.

    The mistake takes the grand total from a source that rounded it up to a whole number.
    """
    side = max(3, round(np.sqrt(size / 2)))
    cents = np.ceil(random.lognormal(9, 1.5, (side, side)))
    cents[0, 0] += cents.sum() % 100 == 0
    survey = np.round(cents * random.lognormal(0, 0.1, cents.shape) / 100, 1) + 0.1
    model = Model()
    raised = model.variables(cents.shape, 1 / survey)
    lowered = model.variables(cents.shape, 1 / survey, upper=survey)
    gap = cents / 100 - survey
    model.equal(gap.sum(axis=0).round(2), (1, raised), (-1, lowered))
    model.equal(gap.sum(axis=1).round(2), (1, raised.T), (-1, lowered.T))
    for group in np.array_split(np.arange(side), max(2, side // 8)):
        model.equal(gap[group].sum().round(2), (1, raised[group]), (-1, lowered[group]))
    total = np.ceil(cents.sum() / 100) if rounded_totals else cents.sum() / 100
    model.equal(np.round(total - survey.sum(), 2), (1, raised), (-1, lowered))
    return model
