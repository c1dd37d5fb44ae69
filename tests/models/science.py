"""Engineering design, medicine, biology and machine learning."""

import numpy as np

from tests.models.modelling import Model, decimals
from tests.models.registry import family


@family(largest=4000, one_support="infeasible")
def truss_design(size, random, one_support=False):
    """The lightest cantilever of steel bars, in newtons and metres. On one support it would turn."""
    height = max(2, round(np.sqrt(size / 40)))
    width = max(3, size // (14 * height))
    x, y = np.divmod(np.arange(width * height), height)
    one, other = np.triu_indices(len(x), 1)
    across, up = x[other] - x[one], y[other] - y[one]
    is_bar = (np.gcd(across, up) == 1) & (np.maximum(across, abs(up)) <= 2)
    one, other = one[is_bar], other[is_bar]
    span = np.c_[across, up][is_bar] * decimals(random, 0.4, 1.5, 2)
    length = np.linalg.norm(span, axis=1)[:, None]
    load = np.zeros((len(x), 2))
    load[(y == 0) & (x > 0), 1] = -decimals(random, 2e3, 4e4, width - 1, places=-2)
    model = Model()
    tension, compression = (model.variables(length.shape, 7850 * length / limit) for limit in (355e6, 210e6))
    balance = model.equal(-load)
    model.add(balance[one], (span / length, tension), (-span / length, compression))
    model.add(balance[other], (-span / length, tension), (span / length, compression))
    supports = np.arange(1 if one_support else height)
    model.add(balance[supports], (1, model.variables((len(supports), 2), lower=-np.inf)))
    return model


@family(largest=1500, negative_ripple="infeasible")
def filter_design(size, random, negative_ripple=False):
    """A low-pass FIR filter with the least gain in its stop band, on a grid of `size` / 2 frequencies.

    The mistake asks for a gain in the stop band of at most -40, meaning decibels.
    """
    taps = max(4, min(random.integers(30, 70), size // 12))
    frequency, edge = np.linspace(0, np.pi, size // 2), decimals(random, 0.5, 1.8)
    transition = decimals(random, 4, 14) / (taps + 8)
    passing, stopping = frequency[frequency <= edge], frequency[frequency >= edge + transition]
    ripple = random.choice([0.001, 0.01, 0.05])
    model = Model()
    weights = model.variables((taps, 1), lower=-np.inf)
    worst = model.variables((), cost=1, lower=-np.inf, upper=-40 if negative_ripple else np.inf)
    harmonic = np.arange(taps)[:, None]
    model.between(np.full(len(passing), 1 - ripple), 1 + ripple, (np.cos(harmonic * passing), weights))
    model.at_most(np.zeros(len(stopping)), (np.cos(harmonic * stopping), weights), (-1, worst))
    model.at_least(np.zeros(len(stopping)), (np.cos(harmonic * stopping), weights), (1, worst))
    return model


@family(largest=2200, centigray="infeasible")
def radiotherapy(size, random, centigray=False):
    """Weight the beamlets so that a tumour gets 60 Gy and healthy tissue little. Doses have Gaussian tails.

    The mistake gives the prescription in centigray, and the greatest dose in gray.
    """
    side, beams = max(4, round(np.sqrt(0.8 * size))), random.choice([3, 5, 7])
    x, y = 20 * (np.indices((side, side)).reshape(2, -1) + 0.5) / side - 10
    angle = 2 * np.pi * (np.arange(beams)[:, None, None] + random.random()) / beams
    offset = np.linspace(-7, 7, side)[:, None]
    lateral, depth = x * np.cos(angle) + y * np.sin(angle), 15 + y * np.cos(angle) - x * np.sin(angle)
    dose = np.exp(-0.045 * depth - 0.5 * ((lateral - offset) * side / 12) ** 2).reshape(-1, side * side)
    dose[dose < random.choice([1e-3, 1e-6, 1e-10])] = 0
    in_tumour = np.hypot(x - random.uniform(-1, 1), y - random.uniform(-1, 1)) < 4
    in_organ = ~in_tumour & (np.hypot(x - 5, y + 2) < 3.5)
    model = Model()
    beamlet = model.variables((len(dose), 1), dose[:, ~in_tumour].mean(axis=1)[:, None])
    excess = model.variables(
        side * side, np.where(in_tumour, 50, np.where(in_organ, 20, 1)) / side**2, upper=900
    )
    model.at_least(np.full(in_tumour.sum(), 6000 if centigray else 60), (dose[:, in_tumour], beamlet))
    model.at_most(np.where(in_tumour, 64.2, np.where(in_organ, 26, 45)), (dose, beamlet), (-1, excess))
    return model


@family(largest=9000, no_nutrients="infeasible")
def flux_balance(size, random, no_nutrients=False):
    """The fastest growth of a cell whose reactions conserve mass. Biomass needs traces of some metabolites.

    The mistake closes every uptake, while the cell must still spend something on its upkeep.
    """
    metabolites = size // 3
    mass = random.integers(1, 7, metabolites)
    made = np.r_[np.arange(1, metabolites), random.integers(1, metabolites, size - 2 * metabolites)]
    used = np.maximum(0, made - random.integers(1, 30, len(made)))
    is_reversible = random.random(len(made)) < 0.35
    model = Model(maximize=True)
    flux = model.variables(len(made), lower=-1000 * is_reversible, upper=1000)
    balance = model.equal(np.zeros(metabolites))
    model.add(balance[used], (-mass[made], flux))
    model.add(balance[made], (mass[used], flux))
    # A carrier such as NAD is changed from one form to the other, so that the two rows are dependent.
    carrier = model.equal(np.zeros((2, 1)))
    exchange = random.choice([-1, 0, 0, 0, 1], len(made))
    model.add(carrier, (np.array([[1], [-1]]) * exchange, flux))
    model.add(carrier, (np.array([[1], [-1]]), model.variables((), lower=-1000, upper=1000)))
    nutrients = np.r_[0, random.integers(metabolites, size=3)]
    model.add(balance[nutrients], (1, model.variables(4, upper=0 if no_nutrients else [10, 1.5, 0.2, 20])))
    waste = np.flatnonzero(random.random(metabolites) < 0.2)
    model.add(balance[waste], (-1, model.variables(len(waste), upper=1000)))
    model.add(balance[0], (-1, model.variables((), lower=0.839, upper=1000)))
    parts = random.choice(metabolites, min(60, metabolites // 2), replace=False)
    model.add(
        balance[parts], (-np.round(10 ** random.uniform(-5.5, 0.5, len(parts)), 6), model.variables((), 1))
    )
    return model


@family(largest=1800, hard_margin="infeasible")
def sparse_classifier(size, random, hard_margin=False):
    """A support vector machine with an L1 penalty, on features in their own units.

    The mistake allows no errors, although one sample appears twice with different labels.
    """
    features = max(3, min(50, size // 12))
    samples = size - 2 * features
    standard = random.normal(size=(samples, features)) + 0.6 * random.normal(size=(samples, 1))
    label = np.where(standard[:, :3].sum(axis=1) + random.normal(0, 0.8, samples) > 0, 1, -1)
    data = np.round((3 + standard) * 10.0 ** random.integers(-2, 6, features), 4)
    data[-1], label[-1] = data[0], -label[0]
    model = Model()
    positive, negative = model.variables((2, features, 1), cost=1)
    error = model.variables(samples, random.choice([0.01, 1, 100]), upper=0 if hard_margin else np.inf)
    terms = (
        (label * data.T, positive),
        (-label * data.T, negative),
        (label, model.variables((), lower=-np.inf)),
    )
    model.at_least(np.ones(samples), *terms, (1, error))
    return model
