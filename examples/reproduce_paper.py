"""Tables 2-5 of Hall and McKinnon (1998) on a simulated Cray T3D, and the same for steepest edge.

As in the paper, each problem is scaled and solved from a logical basis, with no presolve, and the invert
actor and both managers have processors of their own. Row 0 is the serial method, here every actor on one
processor. All of our times are simulated. The problems are Netlib's, as NAME.mps or NAME.mps.gz.
"""

import argparse
import asyncio
import os
from collections import defaultdict
from concurrent.futures import Future, ProcessPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import asynplex
from asynplex.actors.runtime.observer import Observer
from asynplex.charts import Trace, write_gantt
from asynplex.transport.simulated import LAN, SHARED_MEMORY, T3D, Machine, SimulatedTransport

MACHINES = {"t3d": T3D, "shared-memory": SHARED_MEMORY, "lan": LAN}
RULES = {"dantzig": "Dantzig", "steepest": "steepest edge"}
WORKERS = [0, 1, 2, 3, 4, 5, 6, 8, 10, 12]
STEPS = ["FTRAN", "CHUZR", "UPDATE_BASIS", "BTRAN", "PRICE", "INVERT"]

# The paper's columns, for each of WORKERS that it tried: iterations, unattractive candidates,
# speed-up in iteration frequency, seconds, and speed-up in solution time.
PAPER: dict[str, tuple[list[float], ...]] = {
    "shell": (
        [774, 759, 772, 766, 742, 762, 803, 814, 761, 783],
        [0, 0, 198, 312, 341, 469, 421, 779, 601, 977],
        [1, 0.8, 1.4, 2.0, 2.4, 3.2, 3.7, 4.0, 4.5, 4.9],
        [3.0, 3.6, 2.1, 1.5, 1.2, 0.93, 0.85, 0.79, 0.66, 0.62],
        [1, 0.8, 1.4, 2.0, 2.5, 3.2, 3.5, 3.8, 4.5, 4.8],
    ),
    "sctap3": (
        [1681, 1589, 1949, 2021, 2119, 2299, 2390, 2333, 2453, 2363],
        [0, 0, 520, 1005, 1387, 1410, 1876, 2418, 2843, 2771],
        [1, 1.0, 1.8, 2.5, 3.0, 3.4, 3.7, 4.4, 4.7, 4.9],
        [15.8, 15.0, 10.4, 7.7, 6.6, 6.4, 6.0, 5.0, 4.9, 4.5],
        [1, 1.1, 1.5, 2.1, 2.4, 2.5, 2.6, 3.2, 3.2, 3.5],
    ),
    "25fv47": (
        [5003, 5263, 6561, 7111, 8171, 8245, 7678, 9279],
        [0, 0, 3247, 5542, 8825, 10710, 12082, 16760],
        [1, 1.5, 2.3, 3.0, 3.4, 3.8, 4.1, 4.5],
        [107, 74, 62, 51, 52, 46, 40, 44],
        [1, 1.4, 1.7, 2.1, 2.1, 2.3, 2.7, 2.4],
    ),
    "greenbeb": (
        [11821, 11914, 14679, 15883, 16848, 15444, 17692, 20556, 18077],
        [0, 0, 5852, 10560, 14966, 16898, 21057, 28532, 29873],
        [1, 1.2, 2.1, 2.7, 3.2, 3.7, 4.0, 4.3, 4.9],
        [384, 319, 231, 193, 171, 137, 144, 155, 119],
        [1, 1.2, 1.7, 2.0, 2.2, 2.8, 2.7, 2.5, 3.2],
    ),
}


class Row(NamedTuple):
    """One row of a table: the results for one number of iteration actors."""

    iterations: float
    unattractive: float
    frequency_speedup: float
    seconds: float
    speedup: float

    def cells(self) -> list[str]:
        formats = ",.0f", ",.0f", ".1f", ".3g", ".1f"
        return [format(value, style) for value, style in zip(self, formats, strict=True)]


Table = dict[int, Row]  # by the number of iteration actors


def paper(name: str) -> Table:
    return dict(zip(WORKERS, map(Row, *PAPER[name]), strict=False))


class WorkCounter(Observer):
    """An observer that adds up the work of each kind of step."""

    def __init__(self) -> None:
        self.work: dict[str, float] = defaultdict(float)
        self.inverts = 0

    def worked(self, address: object, step: str, work: float) -> None:
        self.work[step] += work
        self.inverts += step == "INVERT"


def simulate(
    path: Path, pricing: str, machine: Machine, workers: int, seed: int, observer: Observer | None = None
) -> tuple[int, int, float]:
    """Iterations, unattractive candidates and simulated seconds."""
    problem = asynplex.read(path)
    rows, columns = problem.A.shape
    logical = asynplex.Basis([asynplex.BasisStatus.AT_LOWER] * columns, [asynplex.BasisStatus.BASIC] * rows)
    transport = SimulatedTransport(seed, machine=machine, hosts=None if workers else 1)
    result = asyncio.run(
        asynplex.solve(
            problem,
            workers or 1,
            transport,
            pricing,
            presolve=False,
            basis=logical,
            observer=observer,
            method="primal",
        )
    )
    if result.status != "optimal":
        raise RuntimeError(f"{path.name}, {pricing}, {workers} actors, seed {seed}: {result.status}")
    return result.stats.iterations, result.stats.unattractive, transport.seconds


def tabulate(runs: dict[int, list[Future[tuple[int, int, float]]]]) -> Table:
    table: Table = {}
    for workers, futures in runs.items():
        iterations, unattractive, seconds = map(mean, zip(*(run.result() for run in futures), strict=True))
        serial = table.get(0, Row(iterations, unattractive, 1, seconds, 1))
        speedup = serial.seconds / seconds
        table[workers] = Row(
            iterations, unattractive, speedup * iterations / serial.iterations, seconds, speedup
        )
    return table


def shares(path: Path) -> list[str]:
    """Each step's share of the work of the serial Dantzig method, and the time of an INVERT on the T3D."""
    counter = WorkCounter()
    simulate(path, "dantzig", T3D, 0, 0, counter)
    cells = [f"{counter.work[step] / sum(counter.work.values()):.1%}" for step in STEPS]
    return [*cells, f"{T3D.per_work * counter.work['INVERT'] / counter.inverts:.2g}"]


def print_table(title: str, headings: list[str], rows: list[list[str]]) -> None:
    print(f"### {title}\n\n| {' | '.join(headings)} |\n|{'---:|' * len(headings)}")
    print("".join(f"| {' | '.join(row)} |\n" for row in rows), flush=True)


def print_problem(name: str, tables: dict[str, Table]) -> None:
    headings = ["Actors", "Iterations", "Unattractive", "Frequency speed-up", "Seconds", "Time speed-up"]
    theirs, rows = paper(name), []
    for workers, row in tables["dantzig"].items():
        in_brackets = (
            [f" ({cell})" for cell in theirs[workers].cells()] if workers in theirs else [""] * len(row)
        )
        rows.append([str(workers), *map(str.__add__, row.cells(), in_brackets)])
    print_table(f"{name.upper()}, Dantzig: simulated (paper)", headings, rows)
    rows = [[str(workers), *row.cells()] for workers, row in tables["steepest"].items()]
    print_table(f"{name.upper()}, steepest edge: simulated", headings, rows)


def print_summary(results: dict[str, dict[str, Table]]) -> None:
    def best(table: Table) -> Row:
        return max(table.values(), key=lambda row: row.speedup)

    rows = []
    for name, tables in results.items():
        ours, steepest, theirs = tables["dantzig"], tables["steepest"], paper(name)
        wins = sum(steepest[workers].seconds < ours[workers].seconds for workers in ours)
        at_eight = f"{ours[8].frequency_speedup:.1f}" if 8 in ours else "-"
        rows.append(
            [
                name.upper(),
                f"{at_eight} ({theirs[8].frequency_speedup:.1f})",
                f"{best(ours).speedup:.1f} ({best(theirs).speedup:.1f})",
                f"{best(ours).seconds:.3g}",
                f"{best(steepest).seconds:.3g}",
                f"{wins} of {len(ours)}",
            ]
        )
    headings = ["Problem", "Frequency speed-up at 8", "Best time speed-up", "Best seconds, Dantzig"]
    headings += ["Best seconds, steepest edge", "Rows that steepest edge wins"]
    print_table("Summary: simulated (paper)", headings, rows)


def plot(results: dict[str, dict[str, Table]], machine: str, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(max(2.75 * len(results), 7), 3.2), layout="constrained")
    panels = figure.subplots(1, len(results), squeeze=False)[0]
    for axes, (name, tables) in zip(panels, results.items(), strict=True):
        curves = [("paper, measured on a T3D", paper(name), paper(name), "k--")]
        for (pricing, rule), style in zip(RULES.items(), ("C0o-", "C1s-"), strict=True):
            curves.append((f"{rule}, simulated ({machine})", tables[pricing], tables["dantzig"], style))
        for label, table, baseline, style in curves:
            counts = [workers for workers in table if workers]
            speedups = [baseline[0].seconds / table[workers].seconds for workers in counts]
            axes.plot(counts, speedups, style, label=label, markersize=3)
        axes.set(title=name.upper(), xlabel="iteration actors", ylim=(0, None), xticks=[1, 4, 8, 12])
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("speed-up over serial Dantzig")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(path, dpi=100)


def figure_seven(path: Path, machine: Machine, title: str, target: Path) -> None:
    """A dozen iterations of four actors, around the end of an INVERT three quarters of the way through."""
    trace = Trace()
    iterations, _, seconds = simulate(path, "dantzig", machine, 4, 0, trace)
    ends = [span.end for span in trace.spans() if span.step == "INVERT"]
    middle, half_width = ends[3 * len(ends) // 4], 6 * seconds / iterations
    title += ". Arrows carry basis changes (I7) and new factors (V2)."
    write_gantt(
        trace, target, window=(middle - half_width, middle + half_width), messages=["I7", "V2"], title=title
    )


def find(folder: Path, name: str) -> Path:
    for ending in (".mps", ".mps.gz"):
        for path in (folder / f"{name}{ending}", folder / "netlib" / f"{name}{ending}"):
            if path.is_file():
                return path
    raise SystemExit(f"there is no {name}.mps or {name}.mps.gz in {folder}; name Netlib's folder with --data")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--data", type=Path, default=os.environ.get("ASYNPLEX_LP_DATA", "."), metavar="FOLDER"
    )
    parser.add_argument("--problems", nargs="+", choices=PAPER, default=list(PAPER))
    parser.add_argument("--workers", nargs="+", type=int, choices=range(1, 65), default=WORKERS, metavar="P")
    parser.add_argument("--machine", choices=MACHINES, default="t3d")
    parser.add_argument(
        "--seeds", type=int, choices=range(1, 1000), default=1, metavar="N", help="to average"
    )
    parser.add_argument("--jobs", type=int, choices=range(1, 1000), metavar="N", help="processes to use")
    parser.add_argument("--plot", type=Path, default="speedup.png", metavar="FILE")
    parser.add_argument("--gantt", type=Path, metavar="FILE", help="draw only Figure 7, for the last problem")
    arguments = parser.parse_args()
    machine, seeds = MACHINES[arguments.machine], range(arguments.seeds)
    paths = {name: find(arguments.data, name) for name in arguments.problems}

    if arguments.gantt:
        name = arguments.problems[-1]
        title = f"{name.upper()} on a simulated {arguments.machine.upper()}"
        return figure_seven(paths[name], machine, title, arguments.gantt)

    results: dict[str, dict[str, Table]] = {name: {} for name in paths}
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for name, path in paths.items():
            runs = {
                rule: {
                    workers: [pool.submit(simulate, path, rule, machine, workers, seed) for seed in seeds]
                    for workers in sorted({0, *arguments.workers})
                }
                for rule in RULES
            }
            results[name] = {rule: tabulate(runs[rule]) for rule in RULES}
            print_problem(name, results[name])
        rows = [
            [name.upper(), *row] for name, row in zip(paths, pool.map(shares, paths.values()), strict=True)
        ]
    print_table("Shares of the counted work: serial Dantzig", ["Problem", *STEPS, "Seconds an INVERT"], rows)
    print_summary(results)
    if find_spec("matplotlib") is None:
        print("For the speed-up plot: pip install 'asynplex[charts]'")
    else:
        plot(results, arguments.machine, arguments.plot)
        print(f"The speed-up plot is in {arguments.plot}")


if __name__ == "__main__":
    main()
