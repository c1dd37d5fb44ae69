"""What a family does on one machine with no faults."""

import asyncio
import pickle
from contextlib import aclosing

import numpy as np
import pytest

import asynplex
from asynplex import Family, InputError
from asynplex.families import family as family_module
from asynplex.families import member_actors
from asynplex.families.member_actors import Member
from asynplex.solver_core.driver import warm_start
from asynplex.transport import LocalTransport
from tests.certificates import verify
from tests.families.random_changes import is_near, random_round
from tests.random_problems import KINDS, random_problem
from tests.transport.harness import settle, until
from tests.transport.problems import packing


def in_family(problems, **options):
    """Runs the decorated function at once, with a family in the test's own event loop."""

    def run(body):
        async def main():
            async with (
                asyncio.timeout(120),
                Family(problems, transport=LocalTransport(), **options) as family,
            ):
                await body(family)
            assert len(asyncio.all_tasks()) == 1

        asyncio.run(main())

    return run


def scenarios(count, rows=12):
    return [packing(rows, seed) for seed in range(count)]


def test_a_member_takes_the_same_pivots_as_a_warm_loop():
    """So its scaling, factors and weights stay with it through every kind of edit."""

    @in_family(scenarios(4, rows=30))
    async def _(family):
        problems, random = family.problems, np.random.default_rng(0)
        expected, changes = [asynplex.solve_sync(problem) for problem in problems], None
        for _ in range(25):
            results = await family.solve(changes)
            assert family.problems == tuple(problems) == tuple(result.problem for result in results)
            for result, alone in zip(results, expected, strict=True):
                verify(result.problem, result)
                assert (result.stats.iterations, result.basis) == (alone.stats.iterations, alone.basis)
                assert np.array_equal(result.x, alone.x)
            changes, problems = random_round(problems, random)
            expected = [
                asynplex.solve_sync(p, basis=r.basis) for p, r in zip(problems, expected, strict=True)
            ]


@pytest.mark.parametrize("is_cold", [False, True])
def test_members_with_one_matrix_share_its_scaled_copy(monkeypatch, is_cold):
    def scale(program, scale=warm_start.scale):
        scalings.append(program)
        return scale(program)

    base, scalings = packing(30), []
    problems = [base.replace(row_upper=base.row_upper * factor) for factor in (1, 2, 1e3, 1e-3)]
    monkeypatch.setattr(warm_start, "scale", scale)

    @in_family(problems, basis=None if is_cold else asynplex.solve_sync(base).basis)
    async def _(family):
        for row in range(3):
            for result in await family.solve({"row_upper": {row: 1e-4}}):
                verify(result.problem, result)
        assert len(scalings) == 1


def test_a_default_result_is_an_ordinary_one_whatever_its_status():
    @in_family([packing(20), *(random_problem(kind, seed) for kind in KINDS for seed in range(2))])
    async def _(family):
        results = await family.solve()
        assert {result.status for result in results} == {"optimal", "infeasible", "unbounded"}
        for problem, result in zip(family.problems, results, strict=True):
            assert type(result) is asynplex.Result and result.problem is problem
            verify(problem, pickle.loads(pickle.dumps(result)))
        first = results[0]
        assert first.rows["R0"].dual == first.row_duals[0] and first.cost_ranges().shape == (40, 2)
        slack = np.flatnonzero(first.basis.row_status == asynplex.BasisStatus.BASIC)[0]
        edited = first.problem.without_rows([slack]).with_rows([{0: 1}], upper=9)
        assert asynplex.solve_sync(edited, basis=first.basis).stats.iterations == 0


def test_one_change_serves_all_and_changes_add_up():
    base = asynplex.Problem([3, 2], [[1, 1], [1, 3]], row_upper=[4, 6], maximize=True, col_names=["x", "y"])

    @in_family([base, base.replace(c=[1, 2])])
    async def _(family):
        async def objectives(changes):
            return [round(result.objective, 9) for result in await family.solve(changes)]

        assert await objectives(None) == [12, 5]
        assert await objectives({"col_upper": {"x": 0}}) == [4, 4]
        assert await objectives(lambda problem: problem.with_rows({"y": 1}, upper=1)) == [2, 2]
        assert await objectives([None, {"offset": 5}]) == [2, 7]
        assert await objectives([base, packing(1).replace(c=0)]) == [12, 0]


def test_only_the_chosen_members_change_and_only_the_chosen_fields_come_back():
    @in_family(problems := scenarios(4))
    async def _(family):
        last, second = await family.solve({"offset": 1}, members=[-1, 1], fields=["objective", "row_duals"])
        assert [problem.offset for problem in family.problems] == [0, 1, 0, 1]
        for result, problem in (last, problems[3]), (second, problems[1]):
            cold = asynplex.solve_sync(problem.replace(offset=1))
            assert is_near(result, cold) and np.array_equal(result.row_duals, cold.row_duals)
            assert vars(result).keys() == {"problem", "status", "basis", "objective", "row_duals"}
        with pytest.raises(AttributeError, match="add 'x' to `fields`"):
            _ = last.x
        assert pickle.loads(pickle.dumps(last)).objective == last.objective
        assert sorted([number async for number, _ in family.solve_each(members=[2, 0])]) == [0, 2]
        assert await family.solve(members=[]) == []


def test_only_the_chosen_entries_come_back_wherever_each_member_has_them():
    problems = [packing(12), packing(12, seed=1).without_rows([0, 1])]

    @in_family(problems)
    async def _(family):
        fields = {"gap": None, "row_duals": ["R7", "R2"], "x": range(-3, 0), "reduced_costs": []}
        for problem, result in zip(problems, await family.solve(fields=fields), strict=True):
            cold = asynplex.solve_sync(problem)
            assert result.row_duals.tolist() == [cold.rows["R7"].dual, cold.rows["R2"].dual]
            assert (result.gap, result.x.tolist(), len(result.reduced_costs)) == (cold.gap, [*cold.x[-3:]], 0)
        with pytest.raises(InputError, match=r"problems\[1\]: fields\['row_duals'\] has the key 'R0'"):
            await family.solve({"offset": 1}, fields={"row_duals": ["R0"]})
        assert family.problems == tuple(problems)


def test_a_rounds_options_and_bases_override_the_familys_for_that_round():
    problems = scenarios(2, rows=30)
    optimal = [asynplex.solve_sync(problem).basis for problem in problems]

    @in_family(problems, basis=[optimal[0], None], iteration_limit=1)
    async def _(family):
        async def statuses(**options):
            return [result.status for result in await family.solve(**options)]

        assert await statuses() == ["optimal", "iteration_limit"]
        assert await statuses(basis=optimal[::-1]) == ["iteration_limit"] * 2
        assert await statuses(time_limit=0, iteration_limit=None) == ["time_limit"] * 2
        assert await statuses() == ["iteration_limit"] * 2
        assert await statuses(iteration_limit=None) == ["optimal"] * 2
        assert await statuses(objective_limit=-1e6) == ["objective_limit"] * 2


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"changes": [{"offset": 1}, {"c": {"nothing": 1}}]}, r"problems\[1\]: c has the key 'nothing'"),
        ({"changes": [{"offset": 1}, {"cost": 1}]}, r"problems\[1\]: a problem has no 'cost'"),
        ({"changes": {"c": -1e30, "col_upper": np.inf}}, r"problems\[0\]: column 'C0' has a cost of 1e\+30"),
        ({"changes": {0: {"offset": 1}}}, "the keys of a change are replace's arguments"),
        ({"changes": [{"offset": 1}, 7]}, r"problems\[1\]: a change must be"),
        ({"changes": lambda problem: None}, r"problems\[0\]: .* must return a Problem"),
        ({"changes": [{"offset": 1}]}, "changes has 1 items, but there are 2"),
        ({"changes": packing(3)}, "changes must be"),
        (
            {"changes": {"offset": 1}, "basis": [None, asynplex.Basis([0] * 99, [])]},
            r"problems\[1\]: the basis",
        ),
        ({"changes": {"offset": 1}, "fields": ["duals"]}, "no field 'duals'"),
        ({"fields": {"objective": [0]}}, "must be None"),
        ({"fields": {"x": "C0"}}, "must be a list of names or indices"),
        ({"fields": "x"}, "fields must be a list"),
        ({"members": [2]}, "members has 2, which is no index"),
        ({"members": [1, -1]}, "members has 1 twice"),
        ({"time_limit": -1}, "time_limit must be"),
    ],
)
def test_a_bad_round_names_its_fault_and_changes_nothing(arguments, complaint):
    @in_family(problems := scenarios(2, rows=5))
    async def _(family):
        with pytest.raises(InputError, match=complaint):
            await family.solve(**arguments)
        for problem, result in zip(problems, await family.solve(), strict=True):
            assert result.problem is problem


def test_an_exception_in_a_change_or_in_a_solve_names_its_member(monkeypatch):
    def prepare(self, request, settings, prepare=Member.prepare):
        if request.member == 1:
            raise MemoryError("no room")
        return prepare(self, request, settings)

    @in_family(scenarios(2))
    async def _(family):
        with pytest.raises(ZeroDivisionError, match=r"in problems\[1\]"):
            await family.solve([{"offset": 1}, lambda problem: 1 / 0])
        with monkeypatch.context() as patch, pytest.raises(MemoryError, match=r"in problems\[1\]"):
            patch.setattr(Member, "prepare", prepare)
            await family.solve({"offset": 2})
        for result in await family.solve():
            assert result.problem.offset == 2 and is_near(result, asynplex.solve_sync(result.problem))


def test_misuse_is_named():
    async def main():
        family = Family([], processes=2)
        with pytest.raises(RuntimeError, match="only inside its `async with`"):
            await family.solve()
        async with family:
            assert await family.solve({"offset": 1}) == [] and family.stats.workers == 0
            with pytest.raises(TypeError, match="unexpected keyword argument 'cores'"):
                await family.solve(cores=2)
        with pytest.raises(RuntimeError, match="entered once"):
            await family.__aenter__()

    asyncio.run(main())
    with pytest.raises(InputError, match=r"problems\[1\] must be a Problem"):
        Family([packing(3), None])
    with pytest.raises(InputError, match="method must be"):
        Family([], method="best")


def test_rounds_at_once_each_see_the_changes_up_to_their_own():
    def raised(problem):
        return problem.replace(offset=problem.offset + 1)

    @in_family(scenarios(5))
    async def _(family):
        rounds = await asyncio.gather(*(family.solve(raised) for _ in range(3)))
        for offset, results in enumerate(rounds, 1):
            for result in results:
                assert result.problem.offset == offset and is_near(
                    result, asynplex.solve_sync(result.problem)
                )


def test_every_change_holds_whenever_the_round_is_cancelled(monkeypatch):
    monkeypatch.setattr(family_module, "SLICE_SECONDS", 0)  # so the loop has a turn after each change

    @in_family(scenarios(4))
    async def _(family):
        random, cancelled = np.random.default_rng(1), 0
        for passes in range(1, 25):
            changes, problems = random_round(family.problems, random)
            solving = asyncio.create_task(family.solve(changes))
            for _ in range(passes):
                await asyncio.sleep(0)
            cancelled += solving.cancel()
            await asyncio.wait([solving])
            assert family.problems == tuple(problems)
        assert cancelled >= 11  # as many as a round has passes of the loop, if no time slice ends
        for result, problem in zip(await family.solve(), problems, strict=True):
            assert is_near(result, asynplex.solve_sync(problem))


@pytest.mark.parametrize("in_thread", [False, True])
def test_cancelling_stops_a_solve_that_is_under_way(monkeypatch, in_thread):
    """The solve would never end, and the family's one worker is needed for the next round."""
    runs = []

    def endless(run, seconds, report=None):
        runs.append(run)
        while run.interruption is None:
            yield None

    monkeypatch.setattr(member_actors, "SMALL_SIZE", 0 if in_thread else np.inf)

    @in_family(scenarios(3))
    async def _(family):
        first = await family.solve()
        with monkeypatch.context() as patch:
            patch.setattr(member_actors.BlockingRun, "slices", endless)
            solving = asyncio.create_task(family.solve({"offset": 1}))
            await until(lambda: runs)
            solving.cancel()
        for before, after in zip(first, await family.solve(), strict=True):
            assert (after.objective, after.stats.iterations) == (pytest.approx(before.objective + 1), 0)
        assert len(runs) == 1


def test_results_come_before_a_long_solve_in_their_batch_ends(monkeypatch):
    def slices(run, seconds, report=None, slices=member_actors.BlockingRun.slices):
        while run.problem.offset and not seen:
            yield None
        yield from slices(run, seconds, report)

    monkeypatch.setattr(member_actors.BlockingRun, "slices", slices)
    monkeypatch.setattr("asynplex.families.dispatcher.MIN_BATCH_SECONDS", np.inf)
    monkeypatch.setattr("asynplex.families.dispatcher.MAX_BATCH_SECONDS", 1e6)
    seen = []

    @in_family(scenarios(3, rows=5))
    async def _(family):
        await family.solve()
        async for number, _ in family.solve_each([None, {"offset": 1}, None]):
            seen.append(number)
        assert seen == [0, 1, 2]


def test_leaving_a_loop_or_the_block_ends_the_round():
    async def main():
        async with Family(scenarios(40, rows=5), transport=LocalTransport()) as family:
            async with aclosing(family.solve_each({"offset": 1})) as results:
                await anext(results)
            await settle()
            cold = [result.stats.iterations > 0 for result in await family.solve()]
            assert 0 < sum(cold) < 40
            solving = asyncio.create_task(family.solve())
            await asyncio.sleep(0)
        with pytest.raises(RuntimeError, match="block ended before this round did"):
            await solving

    asyncio.run(main())
