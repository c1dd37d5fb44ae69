"""Count wrong answers on badly scaled problems, ours beside HiGHS's, against exact rational arithmetic.

    python -m benchmarks.verdicts [--count N] [--first-seed SEED] [--answers FILE] [FAMILY ...]

It fails if one of our answers is wrong, or if more than one solve in a thousand ends with no verdict.
"""

import argparse
import json
from collections import Counter
from functools import partial
from pathlib import Path

import asynplex
from asynplex.solver_core.problem import to_program
from tests.awkward_problems import FAMILIES, awkward_problem, grade
from tests.rational import exact_answer
from tests.solver_core.presolve import reference

FAULTS = ("wrong verdict", "wrong optimum", "no verdict")
MOST_WITHOUT_VERDICT = 1e-3

Answer = tuple[str, float | None]


def ours(problem: asynplex.Problem, presolve: bool, method: str) -> Answer:
    result = asynplex.solve_sync(problem, presolve=presolve, method=method)
    return result.status, result.objective


def highs(problem: asynplex.Problem) -> Answer:
    """With its default settings, except that it takes entries from 1e-12 to 1e20."""
    solver = reference.load(
        to_program(problem), presolve="on", small_matrix_value=1e-12, large_matrix_value=1e20
    )
    solver.run()
    objective = solver.getObjectiveValue()
    status = solver.modelStatusToString(solver.getModelStatus()).lower()
    return status, -objective if problem.maximize else objective


OURS = {"asynplex": True, "asynplex, no presolve": False}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("families", nargs="*", metavar="FAMILY", help=", ".join(FAMILIES))
    parser.add_argument("--method", choices=["auto", "primal", "dual"], default="auto")
    parser.add_argument("--count", type=int, default=5000, help="problems a family; a tenth as many fits")
    parser.add_argument("--first-seed", type=int, default=0, help="each family's seeds count up from this")
    parser.add_argument("--answers", type=Path, help="keep the exact answers in this JSON file")
    arguments = parser.parse_args()
    if unknown := set(arguments.families) - set(FAMILIES):
        parser.error(f"there is no family {min(unknown)}")
    store = arguments.answers
    answers = json.loads(store.read_text()) if store and store.exists() else {}
    solvers = {name: partial(ours, presolve=on, method=arguments.method) for name, on in OURS.items()}
    solvers["HiGHS"] = partial(highs)
    totals: dict[str, Counter[str]] = {name: Counter() for name in solvers}
    print(f"| Family | Problems | {' | '.join(solvers)} |    each: {', '.join(FAULTS)}")
    for family in arguments.families or FAMILIES:
        grades: dict[str, Counter[str]] = {name: Counter() for name in solvers}
        count = arguments.count // 10 if family == "fit" else arguments.count
        for seed in range(arguments.first_seed, arguments.first_seed + count):
            problem, meant = awkward_problem(family, seed)
            if (key := f"{family} {seed}") not in answers:
                answers[key] = exact_answer(meant)
            for name, solver in solvers.items():
                mark = grade(*solver(problem), *answers[key])
                grades[name][mark] += 1
                totals[name][mark] += 1
                if name in OURS and mark != "right":
                    print(f"  {key}, {name}: {mark}", flush=True)
        show(family, grades)
        if store:
            store.write_text(json.dumps(answers))
    show("All", totals)
    for wrong_verdicts, wrong_optima, no_verdicts in ([totals[name][f] for f in FAULTS] for name in OURS):
        if wrong_verdicts or wrong_optima or no_verdicts > MOST_WITHOUT_VERDICT * totals["HiGHS"].total():
            raise SystemExit("too many faults")


def show(title: str, grades: dict[str, Counter[str]]) -> None:
    cells = (", ".join(str(counts[fault]) for fault in FAULTS) for counts in grades.values())
    print(f"| {title} | {grades['HiGHS'].total():,} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
