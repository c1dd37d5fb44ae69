"""The statistics and the chart by which solvers are compared."""

import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from statistics import geometric_mean, linear_regression

SHIFT_SECONDS = 0.010  # keeps the smallest problems from dominating the mean


def shifted_mean(seconds: Iterable[float]) -> float:
    return geometric_mean([value + SHIFT_SECONDS for value in seconds]) - SHIFT_SECONDS


def growth_exponent(sizes: Sequence[float], costs: Sequence[float]) -> float:
    """The p that best fits cost = k * size ** p."""
    return linear_regression([math.log(size) for size in sizes], [math.log(cost) for cost in costs]).slope


def profile(times: Mapping[str, Sequence[float]]) -> dict[str, list[float]]:
    """Each solver's times over the best on each problem, in rising order. A failure is infinite."""
    best = [min(row) for row in zip(*times.values(), strict=True)]
    return {
        solver: sorted(own / least if own < math.inf else own for own, least in zip(row, best, strict=True))
        for solver, row in times.items()
    }


def draw_profile(times: Mapping[str, Sequence[float]], title: str, path: Path) -> None:
    """A performance profile in the manner of Dolan and Moré."""
    from matplotlib.figure import Figure

    curves = profile(times)
    end = 1.2 * max((ratio for curve in curves.values() for ratio in curve if ratio < math.inf), default=1)
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for solver, curve in curves.items():
        solved = [ratio for ratio in curve if ratio < math.inf]
        shares = [count / len(curve) for count in [*range(len(solved) + 1), len(solved)]]
        axes.step([1, *solved, end], shares, where="post", label=solver)
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set(xlim=(1, end), ylim=(0, 1.02), title=title)
    axes.set(xlabel="time, as a multiple of the fastest solver's", ylabel="share of problems solved")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=130)
