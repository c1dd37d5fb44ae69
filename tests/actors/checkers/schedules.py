"""A checked solve for each seed, which picks the LP, the actors, the policy and any crash."""

from dataclasses import dataclass
from functools import lru_cache
from random import Random

import numpy as np
from scipy.sparse import diags

from asynplex import Basis, BasisStatus, Problem, solve
from asynplex.actors.checkers import Invariants
from asynplex.transport.simulated import LAN, SHARED_MEMORY, T3D, Crash, SimulatedTransport
from asynplex.transport.simulated.policies import VARIED
from tests.certificates import require, verify
from tests.random_problems import KINDS, random_problem, reference

CRASH_POINTS = [
    ("iteration *", "I5"),  # its offer may be accepted after it has crashed
    ("iteration *", "CHUZR"),
    ("iteration *", "I7"),  # only some of its peers receive the change
    ("iteration *", "I8"),
    ("invert", "V2"),
    ("column manager", "C3"),
    ("column manager", "EpochEnded"),
    ("basis manager", "R2"),
]
DUAL_CRASH_POINTS = [
    (actor.replace("column", "row"), step.replace("CHUZR", "CHUZC")) for actor, step in CRASH_POINTS
]


def long_problem(size=1500):
    """Nearly every one of its columns must enter, which takes long enough for a backlog to build up."""
    random = np.random.default_rng(0)
    A = diags([random.uniform(2, 3, size), random.uniform(0.1, 0.5, size - 1)], [0, 1])
    return Problem(-random.uniform(1, 2, size), A, row_upper=random.uniform(1, 2, size))


@lru_cache(1)
def problem_and_answer(kind, seed, size):
    """A seed's LP and SciPy's verdict on it, cached so that both methods can use them."""
    problem = random_problem(kind, seed, size)
    return problem, *reference(problem)


async def checked_solve(problem, workers, transport, pricing="steepest", observer=None, method="primal"):
    """Solve from a logical basis, which leaves the actors the most to do, and prove the verdict."""
    rows, columns = problem.A.shape
    logical = Basis([BasisStatus.AT_LOWER] * columns, [BasisStatus.BASIC] * rows)
    result = await solve(
        problem, workers, transport, pricing, False, logical, observer=observer or Invariants(), method=method
    )
    verify(problem, result)
    return result


@dataclass
class Trial:
    """One solve under the simulator, with every invariant checked and its settings drawn from a seed."""

    seed: int
    method: str = "primal"

    def __post_init__(self):
        random = Random(self.seed)
        self.kind = random.choice([kind for kind in KINDS if kind != "empty"])
        self.size = random.choice([12, 30, 60, 60])
        self.workers = random.randint(2, 12)
        self.pricing = random.choice(["steepest", "dantzig"])
        self.start = random.choice(["logical"] * 4 + ["crash", "presolve"])
        self.policy = random.choice(VARIED)
        points = CRASH_POINTS if self.method == "primal" else DUAL_CRASH_POINTS
        crashes = [Crash(*random.choice(points), random.randint(1, 6))] if random.random() < 0.2 else []
        self.transport = SimulatedTransport(
            self.seed,
            policy=self.policy,
            machine=random.choice([T3D, SHARED_MEMORY, LAN]),
            hosts=random.choice([None, None, None, 2, 4]),
            crashes=crashes,
            progress="I8",
        )
        self.transport._warns = False  # a solve may well end before its crash point
        self.transport._history.logged_steps = 0  # formatting each message takes 6% of the time
        self.invariants = Invariants()

    def __str__(self):
        return (
            f"seed {self.seed}: {self.kind} LP of size {self.size}, {self.workers} workers, {self.pricing}, "
            f"{self.method}, "
            f"{self.start} start, {self.transport!r}"
        )

    async def run(self):
        """Raise unless every invariant holds, and the verdict is proved and is SciPy's too."""
        problem, status, objective = problem_and_answer(self.kind, self.seed, self.size)
        arguments = problem, self.workers, self.transport, self.pricing
        if self.start == "logical":
            result = await checked_solve(*arguments, observer=self.invariants, method=self.method)
        else:
            result = await solve(
                *arguments, presolve=self.start == "presolve", observer=self.invariants, method=self.method
            )
            verify(problem, result)
        self.result = result
        require(result.status == status, f"{result.status}, not {status}")
        if status == "optimal":
            require(
                abs(result.objective - objective) <= 1e-7 * (1 + abs(objective)), "the objective is wrong"
            )
