"""The real roles under many orderings. `python -m benchmarks.schedules` runs 10,000 of the same."""

import pytest

from asynplex.actors.checkers import Invariants
from asynplex.actors.checkers.rare_paths import DUAL_RARE_PATHS, RARE_PATHS
from asynplex.actors.roles import invert
from asynplex.actors.roles.epoch_config import MAX_LAG
from asynplex.actors.runtime.observer import Observer
from asynplex.solver_core.factor.invert import Inverter
from asynplex.solver_core.formats import read
from asynplex.solving import solve
from asynplex.transport import LocalTransport, SubprocessTransport
from asynplex.transport.simulated import T3D, SimulatedTransport, SlowLink, Starve, explore, sweep
from tests.actors.checkers.schedules import Trial, checked_solve, long_problem
from tests.random_problems import random_problem
from tests.transport.simulated.systems import in_loop


@pytest.mark.parametrize("method", ["primal", "dual"])
@in_loop
async def test_hundreds_of_schedules_break_nothing_and_reach_every_rare_path(method):
    reached, covered = set(), set()
    for seed in range(300):
        trial = Trial(seed, method)
        try:
            await trial.run()
        except Exception as error:
            error.add_note(
                f"{trial}\nagain: python -m benchmarks.schedules --method {method} --first {seed} --count 1"
            )
            raise
        reached |= trial.invariants.reached
        covered |= {trial.workers, trial.pricing, trial.kind, trial.result.status}
    assert reached == set(RARE_PATHS if method == "primal" else DUAL_RARE_PATHS)
    assert covered >= {
        *range(2, 13),
        "steepest",
        "dantzig",
        "degenerate",
        "optimal",
        "infeasible",
        "unbounded",
    }


@pytest.mark.parametrize("method", ["primal", "dual"])
@in_loop
async def test_an_lp_on_which_scipy_gives_up_is_checked_exactly(method):
    trial = Trial(361_793, method)
    await trial.run()
    assert trial.result.objective == pytest.approx(-21, rel=1e-9)


@in_loop
async def test_a_lone_actor_reaches_no_path_that_needs_a_race():
    invariants = Invariants()
    for seed in range(10):
        await checked_solve(random_problem("bounded", seed, 40), 1, LocalTransport(), observer=invariants)
    assert invariants.reached <= {"grant without a pivot", "unattractive"}


@pytest.mark.parametrize("hosts", [None, 1])
@pytest.mark.parametrize("pricing", ["steepest", "dantzig"])
@in_loop
async def test_a_seed_fixes_a_solve_to_the_last_bit_watched_or_not(pricing, hosts):
    async def run(seed, observer):
        transport = SimulatedTransport(seed, machine=T3D, hosts=hosts)
        result = await checked_solve(long_problem(200), 4, transport, pricing, observer)
        return result.x.tobytes(), transport.schedule.steps, transport.seconds

    assert await run(1, Observer()) == await run(1, Invariants()) != await run(2, Observer())


@pytest.mark.parametrize(
    "policy",
    [
        SlowLink("iteration 0", "iteration 1", patience=10**9),
        SlowLink("iteration 0", "column manager", patience=10**9),
        SlowLink("iteration 0", "invert", patience=10**9),
        SlowLink("invert", "iteration 0", patience=10**9),
        Starve("column manager", patience=10**9),
    ],
    ids=repr,
)
@in_loop
async def test_backlogs_stay_bounded_however_long_one_actor_or_link_lags(policy):
    result = await checked_solve(long_problem(700), 3, SimulatedTransport(policy=policy))
    assert result.stats.iterations > 4 * MAX_LAG


@in_loop
async def test_every_ordering_one_step_from_the_usual_solves_a_tiny_problem():
    problem = long_problem(3)
    report = await explore(lambda transport: checked_solve(problem, 2, transport), bound=1)
    report.check()
    assert report.complete and report.runs > 50


@in_loop
async def test_factors_that_overtake_their_change_wait_for_it():
    problem, transport, invariants = long_problem(20), SimulatedTransport(), Invariants()
    async with transport.script(checked_solve(problem, 2, transport, observer=invariants)) as race:
        race.hold("I7")
        race.pause("iteration 1")
        await race.settle()
        assert "NewFactors" in [type(message).__name__ for message in race.mailbox("iteration 1")]
        race.resume("iteration 1")
        await race.settle()
        assert "early V2" in invariants.reached
        assert (await race.finish()).status == "optimal"


@in_loop
async def test_a_basis_found_singular_late_is_recovered_from(monkeypatch):
    class FailsOnce:
        def __init__(self, matrix, stop):
            self.inner, self.work = Inverter(matrix, stop), 1000.0

        def factorise(self, basic):
            return None if failures and failures.pop() else self.inner.factorise(basic)

    async def scenario(transport):
        failures[:] = [True, False]
        problem, invariants = long_problem(200), Invariants()
        await checked_solve(problem, 3, transport, observer=invariants)
        return "recovery" in invariants.reached

    failures = []
    monkeypatch.setattr(invert, "Inverter", FailsOnce)
    report = await sweep(scenario, 6)
    report.check()
    assert any(report.results)


@pytest.mark.parametrize("name", ["netlib/afiro", "netlib/recipe", "netlib/boeing2", "infeasible/klein1"])
@in_loop
async def test_the_invariants_hold_on_real_models(name, lp_cases):
    case = lp_cases[name]
    for seed, (pricing, method) in enumerate(
        [("steepest", "primal"), ("dantzig", "auto"), ("steepest", "dual")]
    ):
        transport = SimulatedTransport(seed)
        result = await solve(read(case.path), 4, transport, pricing, observer=Invariants(), method=method)
        assert case.fault(result.status, result.objective) is None


@in_loop
async def test_error_does_not_compound_through_etas_that_outlive_each_invert(lp_cases):
    invariants = Invariants()
    problem = read(lp_cases["netlib/25fv47"].path)
    await checked_solve(problem, 1, SimulatedTransport(machine=T3D), observer=invariants)
    assert "recovery" not in invariants.reached


@in_loop
async def test_remote_actors_are_refused_since_they_cannot_be_checked():
    with pytest.raises(RuntimeError, match="cannot see remote actors"):
        await checked_solve(long_problem(5), 2, SubprocessTransport())
