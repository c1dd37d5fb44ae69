"""Cutting stock by column generation: each round adds patterns and solves again from the last basis.

Rolls of one width are cut to fill orders for narrower ones. The master LP chooses how often to use each known
pattern. Its duals price the widths, and a knapsack finds the pattern worth most at those prices.
"""

import numpy as np
import uvloop
from numpy.typing import NDArray

import asynplex

ROLL_WIDTH = 1000


def best_pattern(widths: NDArray[np.int64], prices: NDArray[np.float64]) -> NDArray[np.int64]:
    """How many of each width to cut from one roll, by dynamic programming over the width that is left."""
    worth = np.zeros(ROLL_WIDTH + 1)
    last_cut = np.full(ROLL_WIDTH + 1, -1)
    for width_left in range(widths.min(), ROLL_WIDTH + 1):
        fitting = np.flatnonzero(widths <= width_left)
        totals = prices[fitting] + worth[width_left - widths[fitting]]
        worth[width_left], last_cut[width_left] = totals.max(), fitting[totals.argmax()]
    pattern, width_left = np.zeros_like(widths), ROLL_WIDTH
    while (cut := last_cut[width_left]) >= 0:
        pattern[cut] += 1
        width_left -= widths[cut]
    return pattern


async def fewest_rolls(widths: NDArray[np.int64], orders: NDArray[np.int64]) -> asynplex.Result:
    master = asynplex.Problem(np.ones(len(widths)), np.diag(ROLL_WIDTH // widths), row_lower=orders)
    result = await asynplex.solve(master)
    warm = cold = 0
    print(f"{'patterns':>8}{'rolls':>12}{'warm pivots':>13}{'cold pivots':>13}")
    while True:
        pattern = best_pattern(widths, result.row_duals)
        if pattern @ result.row_duals <= 1 + 1e-6:  # no pattern is worth more than the roll that it uses
            print(f"{result.objective:.4f} rolls, in {warm} pivots. Cold starts would have taken {cold}.")
            return result
        master = master.with_columns([1], pattern[:, None])
        result = await asynplex.solve(master, basis=result.basis)
        cold_start = await asynplex.solve(master)  # only to show what the warm start saves
        warm, cold = warm + result.stats.iterations, cold + cold_start.stats.iterations
        if len(master.c) % 10 == 0:
            print(f"{len(master.c):>8}{result.objective:>12.4f}{warm:>13}{cold:>13}")


if __name__ == "__main__":
    random = np.random.default_rng(0)
    uvloop.run(
        fewest_rolls(random.choice(np.arange(90, 480), 30, replace=False), random.integers(10, 200, 30))
    )
