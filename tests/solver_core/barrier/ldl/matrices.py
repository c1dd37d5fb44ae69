"""Seeded quasi-definite matrices of several shapes, and a dense symbolic factorisation to compare with."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from asynplex.solver_core.barrier.ldl.analysis import analyse
from asynplex.solver_core.barrier.ldl.factor import LdlFactor


class System(NamedTuple):
    triangle: sparse.csc_array
    diagonal: np.ndarray

    @property
    def matrix(self):
        return (self.triangle + self.triangle.T + sparse.diags(self.diagonal)).tocsc()

    def analyse(self, **options):
        return analyse(self.triangle.indptr, self.triangle.indices, **options)

    def factor(self, **options):
        factor = LdlFactor(self.analyse(), np.sign(self.diagonal), **options)
        factor.set_values(self.triangle.data)
        return factor


def from_edges(rng, size, one, other):
    """A matrix with these entries, each in a random triangle. Its diagonal is dominant, with random signs."""
    pairs = np.unique(np.minimum(one, other).astype(np.int64) * size + np.maximum(one, other))
    low, high = np.divmod(pairs[pairs // max(size, 1) != pairs % max(size, 1)], max(size, 1))
    flip = rng.random(len(low)) < 0.5
    places = np.where(flip, low, high), np.where(flip, high, low)
    triangle = sparse.csc_array((rng.normal(size=len(low)), places), shape=(size, size))
    sums = abs(triangle).sum(axis=0) + abs(triangle).sum(axis=1)
    return System(triangle, (sums + 0.1) * rng.choice([-1.0, 1.0], size))


def scattered(rng, size, per_row=None):
    entries = int(size * (per_row or rng.choice([0.3, 1, 2, 4, 12])))
    return from_edges(rng, size, *rng.integers(0, max(size, 1), (2, entries)))


def grid(rng, size):
    side, k = max(int(size**0.5), 1), np.arange(size)
    one, other = np.r_[k, k], np.r_[k + 1, k + side]
    return from_edges(rng, size, one[other < size], other[other < size])


def staircase(rng, size, linking=None):
    """Periods of ten rows, each joined to the next, and a few rows that are joined to every period."""
    linking = min(linking or int(rng.choice([1, 5, 70])), size)
    one = np.repeat(np.arange(size), 2)
    other = np.minimum(one // 10 * 10 + rng.integers(0, 12, len(one)), size - 1)
    reached = rng.integers(0, max(size, 1), (linking, size // 5))
    return from_edges(
        rng, size, np.r_[one, np.repeat(np.arange(linking), size // 5)], np.r_[other, reached.ravel()]
    )


def cliques(rng, size):
    """Overlapping dense blocks, as in normal equations."""
    groups = [rng.choice(size, min(size, rng.integers(2, 30)), replace=False) for _ in range(size // 8 + 1)]
    one, other = zip(*((np.repeat(g, len(g)), np.tile(g, len(g))) for g in groups), strict=True)
    return from_edges(rng, size, np.concatenate(one), np.concatenate(other))


SHAPES = [scattered, grid, staircase, cliques]


def dense_column_counts(matrix, order):
    filled = matrix.toarray()[np.ix_(order, order)] != 0
    counts = []
    for k in range(len(order)):
        below = k + 1 + np.flatnonzero(filled[k + 1 :, k])
        filled[np.ix_(below, below)] = True
        counts.append(len(below))
    return np.array(counts, dtype=np.int64)


def backward_error(matrix, x, rhs):
    return np.max(abs(matrix @ x - rhs) / (abs(matrix) @ abs(x) + abs(rhs)), initial=0.0)
