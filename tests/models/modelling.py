"""A small algebraic modelling layer over NumPy arrays, and some data that several families need."""

import numpy as np
import scipy.sparse as sp
from scipy.spatial import KDTree

from asynplex import Problem


class Model:
    """A linear program that is being written. Variables and constraints are arrays of their indices.

    A term is a pair of coefficients and variables. A block of constraints has the shape of its bounds, and
    each term is broadcast against that shape, so that a term's extra leading axes are summed over.
    """

    def __init__(self, maximize=False):
        self.maximize = maximize
        self.columns, self.rows, self.entries = [], [], []

    def variables(self, shape, cost=0.0, lower=0.0, upper=np.inf):
        return extend(self.columns, shape, cost, lower, upper)

    def between(self, lower, upper, *terms):
        rows = extend(self.rows, np.broadcast(lower, upper).shape, lower, upper)
        self.add(rows, *terms)
        return rows

    def equal(self, value, *terms):
        return self.between(value, value, *terms)

    def at_most(self, value, *terms):
        return self.between(-np.inf, value, *terms)

    def at_least(self, value, *terms):
        return self.between(value, np.inf, *terms)

    def add(self, rows, *terms):
        """Add terms to constraints that exist already."""
        for coefficients, variables in terms:
            self.entries.append([a.ravel() for a in np.broadcast_arrays(coefficients, rows, variables)])

    def problem(self):
        cost, col_lower, col_upper = joined(self.columns)
        row_lower, row_upper = joined(self.rows)
        values, rows, columns = joined(self.entries)
        A = sp.csc_array((values.astype(float), (rows, columns)), shape=(len(row_lower), len(cost)))
        return Problem(cost, A, row_lower, row_upper, col_lower, col_upper, self.maximize)


def extend(blocks, shape, *fields):
    """Append a block of variables or constraints, and return their indices."""
    first = sum(len(block[0]) for block in blocks)
    blocks.append([np.broadcast_to(field, shape).astype(float).ravel() for field in fields])
    return first + np.arange(len(blocks[-1][0])).reshape(shape)


def joined(blocks):
    return map(np.concatenate, zip(*blocks, strict=True))


def decimals(random, low, high, shape=None, places=2):
    """Uniform numbers, rounded as they would be in a spreadsheet."""
    return np.round(random.uniform(low, high, shape), places)


def daily_cycle(random, hours, mean, swing, noise, places=2):
    """An hourly series with a daily period and normal noise."""
    phase = 2 * np.pi * (np.arange(hours) / 24 + random.random())
    return np.round(mean + swing * np.sin(phase) + noise * random.normal(size=hours), places)


def distances(random, origins, destinations):
    """The kilometres between two sets of random places."""
    here, there = random.uniform(0, 800, (origins, 1, 2)), random.uniform(0, 800, (destinations, 2))
    return np.linalg.norm(here - there, axis=2).round(1) + 1


def road_network(random, nodes, neighbours=3):
    """The tail, head and kilometres of each arc of a connected network whose roads all run both ways."""
    places = random.uniform(0, 800, (nodes, 2))
    strip = places[:, 0] // (800 / np.sqrt(nodes / 2))
    places = places[np.lexsort((places[:, 1] * (-1) ** strip, strip))]  # consecutive nodes are then close
    nearest = KDTree(places).query(places, min(neighbours + 1, nodes))[1][:, 1:]
    one = np.r_[np.repeat(np.arange(nodes), nearest.shape[1]), np.arange(nodes - 1)]
    other = np.r_[nearest.ravel(), np.arange(1, nodes)]
    tail, head = np.divmod(np.unique(np.r_[one * nodes + other, other * nodes + one]), nodes)
    return tail, head, np.linalg.norm(places[tail] - places[head], axis=1).round(1) + 0.5
