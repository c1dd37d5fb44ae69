"""The driver's moves, as its log tells them. Between them, the cases here make every move."""

import logging

import numpy as np
import pytest

from asynplex import Basis, Problem, solve_sync
from asynplex.solver_core.driver import barrier_schedule, budget, choice, objective_limit, turns
from asynplex.solver_core.driver.driver import Driver
from asynplex.solver_core.driver.epoch import Ending, Epoch, Reason
from asynplex.solver_core.driver.states import Move, State
from asynplex.solver_core.problem import to_program
from asynplex.solver_core.simplex.start import Settings
from asynplex.solver_core.threads.stop_flag import StopFlag
from asynplex.transport import SimulatedTransport
from tests.awkward_problems import awkward_problem
from tests.models import FAMILIES
from tests.random_problems import random_problem
from tests.solver_core.programs import bounded_program
from tests.solving.test_hard_numbers import halving, nearly_parallel, queue, short_path, store
from tests.solving.test_methods import covering, packing

MOVES = {f"{move.state}: {move.reason}": move for move in Move}
WHOLE = {"presolve": False}


@pytest.fixture
def moves(caplog):
    caplog.set_level(logging.DEBUG, "asynplex.driver")
    return lambda: [
        MOVES[record.getMessage()] for record in caplog.records if record.name == "asynplex.driver"
    ]


@pytest.fixture(autouse=True)
def hasty_choice(monkeypatch):
    """A few wrong signs are enough to choose the primal method, which is wrong for a short path."""
    monkeypatch.setattr(choice, "is_nearly_dual_feasible", lambda _, crash: crash.wrong_signs() <= 2)


def squeezed(floor, ceiling):
    return Problem([1, 2], [[1, 1], [1, 1]], [floor, -np.inf], [np.inf, ceiling])


# A problem, its options, its status, and moves that it must make in this order.
CASES = {
    "presolved": (
        random_problem("bounded", 0, 40),
        {},
        "optimal",
        "SOLVE_BEGINS PRESOLVED REDUCED_SOLVED PROVED FINISHED",
    ),
    "primal": (
        packing(),
        WHOLE,
        "optimal",
        "NOT_PRESOLVED STARTS_PRIMAL CAN_IMPROVE EPOCH_ENDED REFACTORISED SEEMS_OPTIMAL",
    ),
    "dual": (covering(20, 30), WHOLE, "optimal", "STARTS_DUAL DUAL_FINISHED PROVED"),
    "dual phase 1": (packing(), {**WHOLE, "method": "dual"}, "optimal", "STARTS_DUAL DUAL_UNFINISHED"),
    "crossed": (Problem([1], [[1]], col_lower=2, col_upper=1), {}, "infeasible", "BOUNDS_CROSSED"),
    "dual ray": (squeezed(2, 1), WHOLE, "infeasible", "DUAL_RAY PROVED"),
    "phase 1": (squeezed(2, 1), {**WHOLE, "method": "primal"}, "infeasible", "PHASE_ONE_ENDED PROVED"),
    "ray": (Problem([-1, 0], [[1, -1]], row_upper=1), WHOLE, "unbounded", "PRIMAL_RAY PROVED"),
    "small gain": (Problem([-1, -1e-9], [[1, 0], [0, 1]], row_upper=1), WHOLE, "optimal", "PROVED"),
    "relaxed": (
        squeezed(1, 1 - 1e-4),
        {**WHOLE, "tolerance": 1e-3},
        "optimal",
        "NEEDS_DIGITS MAGNIFIED RELAXED",
    ),
    "refined": (
        queue(100, 0.9, (1, 1.5)),
        {},
        "optimal",
        "POSTSOLVE_INEXACT INEXACT DUAL_CLEAN_UP CLAIM_UNPROVED",
    ),
    "underflow": (halving(400), {}, "optimal", "NOTHING_TO_MAGNIFY BEST_SO_FAR"),
    "huge bounds": (awkward_problem("wide", 66)[0], {}, "optimal", "OFF_HUGE_BOUNDS PROVED"),
    "powers": (FAMILIES["sensor_calibration"](3300, 18), {}, "optimal", "POOR_SCALING RESCALED PROVED"),
    "trial": (short_path(104), {}, "optimal", "TURN_ENDED OTHER_METHOD"),
    "no trial": (store(12_000, 0.99, 12_000), {}, "optimal", "TURN_ENDED SAME_METHOD"),
    "barrier": (covering(), {"method": "barrier"}, "optimal", "BARRIER_FIRST BARRIER_REPORTED CROSSED_OVER"),
    "no interior": (
        squeezed(2, 1),
        {**WHOLE, "method": "barrier"},
        "infeasible",
        "SIMPLEX_TAKES_OVER PROVED",
    ),
    "hopeless": (covering(), {"objective_limit": 5}, "objective_limit", "SEEMS_PAST_LIMIT OBJECTIVE_LIMIT"),
    "limit": (covering(), {"iteration_limit": 2}, "iteration_limit", "ITERATION_LIMIT"),
    "no time": (covering(), {"time_limit": 0}, "time_limit", "STOPPED"),
}


@pytest.mark.parametrize("case", CASES)
def test_a_solve_makes_the_moves_that_its_problem_calls_for(case, moves):
    problem, options, status, expected = CASES[case]
    assert solve_sync(problem, **options).status == status
    made = iter(move.name for move in moves())
    assert all(name in made for name in expected.split()), moves()


def scripted(driver, reason):
    """The outcome if the actors end every epoch for this reason, with no pivot."""
    step = driver.advance()
    for _ in range(20 * budget.STALL_LIMIT):
        if not isinstance(step, Epoch):
            return step
        step = driver.advance(Ending(reason, step.start.status, column=0))
    raise AssertionError("the driver does not give up")


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("method", ["primal", "dual"])
@pytest.mark.parametrize(
    "reason", [Reason.EXHAUSTED, Reason.RAY, Reason.DUAL_RAY, Reason.INACCURATE, Reason.SINGULAR]
)
def test_actors_that_claim_an_end_without_reaching_it_get_no_verdict(reason, method, presolve, moves):
    outcome = scripted(Driver(bounded_program(0), Settings(method=method), presolve), reason)
    assert outcome.status == "numerical_error"
    assert outcome.reason in {move.reason for move in moves() if move.state is State.RESTART}
    assert moves().count(Move.RESCALED) == 3
    assert (Move.REDUCED_FAILED in moves()) == (Move.PRESOLVED in moves())


def test_every_move_is_made_somewhere(moves, monkeypatch):
    for problem, options, *_ in CASES.values():
        solve_sync(problem, **options)
    for seed in range(12):
        solve_sync(nearly_parallel(seed))
        solve_sync(awkward_problem("fit", seed)[0], method="primal")
    for reason in Reason.EXHAUSTED, Reason.INACCURATE:
        scripted(Driver(to_program(random_problem("bounded", 0, 40)), Settings(), True), reason)
    doubling = Problem(np.ones(1100), np.eye(1100) - 2 * np.eye(1100, k=-1), np.eye(1100)[0], np.eye(1100)[0])
    overflow = solve_sync(doubling, basis=Basis(np.zeros(1100), np.ones(1100)), iteration_limit=0)
    assert not overflow.feasible
    monkeypatch.setattr(objective_limit, "FIRST_MARGIN", -0.1)  # so that the actors stop too soon
    assert solve_sync(covering(), objective_limit=5).bound > 5
    monkeypatch.setattr(barrier_schedule, "FIRST_LOOK", (1e5, 0.0))
    for cores in 1, 2:
        solve_sync(covering(200, 300), transport=SimulatedTransport(), cores=cores)
    assert set(Move) - set(moves()) == set()


def test_a_stop_during_a_long_first_invert_keeps_the_basis(monkeypatch):
    monkeypatch.setattr("asynplex.solver_core.driver.workspace.FINAL_INVERT_TIME", (-1.0, 0.0))
    program, stop = bounded_program(0), StopFlag()
    basis = np.r_[np.zeros(program.rows), np.ones(program.columns)].astype(np.int8)
    stop.set()
    outcome = Driver(program, Settings(), basis=basis, stop=stop).advance()
    assert (outcome.status, outcome.vertex.status.tolist()) == ("interrupted", basis.tolist())


def test_the_other_method_gets_no_more_than_its_share(monkeypatch):
    monkeypatch.setattr(turns, "FIRST_TURN", (1e5, 0.0))
    monkeypatch.setattr(turns.Attempt, "violations", lambda _: 0)
    seen, choose = [], turns.Turns.next
    monkeypatch.setattr(turns.Turns, "next", lambda self: seen.append(self) or choose(self))
    assert solve_sync(covering(600, 900), presolve=False).status == "optimal"
    main, other = seen[-1].main, seen[-1].other
    assert 0 < other.iterations < 0.5 * main.iterations
    assert other.work <= turns.SHARE * main.work + 2 * main.workspace.round_work


def test_a_stop_during_the_other_methods_turn_gives_the_main_attempts_point(moves):
    stopped = solve_sync(short_path(104), iteration_limit=5)
    assert moves().count(Move.OTHER_METHOD) == 1
    assert (stopped.status, stopped.feasible) == ("iteration_limit", True)
