import asyncio
import gc
import itertools
import os
import weakref
from contextlib import ExitStack, aclosing

import numpy as np
import psutil
import pytest

import asynplex
from asynplex.families.dask_tasks import MIN_TASKS
from asynplex.families.dispatcher import Dispatcher
from asynplex.transport import LocalTransport, SimulatedTransport, TransportError
from asynplex.transport.processes import process
from tests.certificates import verify
from tests.random_problems import KINDS, random_problem
from tests.transport.harness import frozen
from tests.transport.problems import packing


@pytest.fixture(params=["processes", "dask"])
def where(request):
    return {"client": request.getfixturevalue("client")} if request.param == "dask" else {"processes": 2}


def test_each_result_is_proved_and_is_the_one_that_solve_gives(where):
    family = [packing(150), *(random_problem(kind, seed) for kind in KINDS for seed in range(3))]
    results = asyncio.run(asynplex.solve_many(iter(family), **where))
    for problem, result in zip(family, results, strict=True):
        verify(problem, result)
        alone = asynplex.solve_sync(problem)
        assert result.problem is problem
        assert (result.status, result.stats.iterations) == (alone.status, alone.stats.iterations)
        assert np.array_equal(result.x, alone.x)


def test_options_apply_to_each_and_an_error_names_its_problem(where):
    first, second = packing(30), packing(30, seed=1)
    options = {"basis": asynplex.solve_sync(first).basis, "iteration_limit": 1, **where}
    results = asyncio.run(asynplex.solve_many([first, second], **options))
    assert [result.status for result in results] == ["optimal", "iteration_limit"]
    with pytest.raises(asynplex.InputError, match=r"problems\[1\]"):
        asyncio.run(asynplex.solve_many([first, packing(5)], **options))


def test_results_come_as_they_finish_and_problems_are_taken_only_as_there_is_room(where):
    async def endless():
        for seed in itertools.count():
            taken.append(weakref.ref(problem := packing(5, seed)))
            yield problem

    async def main():
        numbers = set()
        async with aclosing(asynplex.solve_each(endless(), **where)) as results:
            async for number, result in results:
                assert result.problem is taken[number]()
                verify(result.problem, result)
                numbers.add(number)
                assert len(taken) <= len(numbers) + MIN_TASKS
                if len(numbers) == 60:
                    gc.collect()
                    assert sum(problem() is not None for problem in taken) <= MIN_TASKS + 2
                    break
        assert len(asyncio.all_tasks()) == 1

    taken, before = [], psutil.Process().children()
    asyncio.run(main())
    assert psutil.Process().children() == before


def test_a_source_that_stalls_or_fails_costs_no_result(where):
    async def source(answered):
        yield packing(5)
        await answered.wait()
        yield packing(6)
        yield "afiro.mps"

    async def main():
        async for number, _ in asynplex.solve_each(source(answered := asyncio.Event()), **where):
            numbers.append(number)
            answered.set()

    numbers = []
    with pytest.raises(asynplex.InputError, match=r"problems\[2\] must be a Problem"):
        asyncio.run(main())
    assert numbers == [0, 1]


def test_the_problems_of_a_frozen_process_go_to_another(where, caplog, monkeypatch):
    def family():
        """It freezes a worker once both have answered, and gives more problems until that is noticed."""
        while "client" not in where and len(workers) < 2:
            yield take()
        pids = where["client"].run(os.getpid).values() if "client" in where else new_children(before)
        stack.enter_context(frozen(min(pids)))
        yield from (take() for _ in range(6))
        while not is_noticed():
            yield take()

    def is_noticed():
        return "another worker" in caplog.text or "does not answer" in caplog.text

    def take():
        taken.append(packing(20, len(taken)))
        return taken[-1]

    def finish(self, worker, *arguments, finish=Dispatcher.finish):
        workers.add(worker)
        finish(self, worker, *arguments)

    monkeypatch.setattr(Dispatcher, "finish", finish)

    async def main():
        return [result async for _, result in asynplex.solve_each(family(), time_limit=600, **where)]

    taken, workers, before = [], set(), new_children([])
    with ExitStack() as stack:
        results = asyncio.run(main())
    assert len(results) == len(taken) and {id(result.problem) for result in results} == set(map(id, taken))
    for result in results[-20:]:
        verify(result.problem, result)
    assert is_noticed()


def new_children(before):
    return [child.pid for child in psutil.Process().children() if child.pid not in before]


# A worker's program, in which a problem kills the process for as long as there is a file to remove.
DYING_WORKER = """
import os, pathlib
from asynplex.families.member_actors import Member
def prepare_or_die(*arguments, prepare=Member.prepare):
    for life in pathlib.Path({!r}).iterdir():
        life.unlink()
        os._exit(1)
    return prepare(*arguments)
Member.prepare = prepare_or_die
"""


def test_the_problem_of_a_dead_process_goes_to_a_new_one_but_not_for_ever(monkeypatch, tmp_path):
    def solve_with(deaths):
        for number in range(deaths):
            (tmp_path / str(number)).touch()
        return asyncio.run(asynplex.solve_many([problem], processes=1))

    monkeypatch.setattr(process, "PROGRAM", DYING_WORKER.format(str(tmp_path)) + process.PROGRAM)
    problem = packing(20)
    verify(problem, *solve_with(1))
    with pytest.raises(TransportError, match=r"gave up on problems\[0\].*3 times, and may be what kills"):
        solve_with(3)


@pytest.mark.parametrize("transport", [LocalTransport, lambda: SimulatedTransport(3, serialise=True)])
def test_each_problem_may_have_its_own_basis_on_any_transport(transport):
    async def each():
        results = asynplex.solve_each(iter(problems), basis=iter(bases), transport=transport())
        return [result for _, result in sorted([pair async for pair in results], key=lambda pair: pair[0])]

    problems = [packing(rows) for rows in (12, 20, 16, 18)]
    bases = [asynplex.solve_sync(problem).basis for problem in problems]
    bases[2] = None
    slack = np.flatnonzero(bases[3].row_status == asynplex.BasisStatus.BASIC)
    problems[3] = problems[3].without_rows(slack[:1])
    for results in (
        asyncio.run(asynplex.solve_many(problems, basis=bases, transport=transport())),
        asyncio.run(each()),
    ):
        assert [result.stats.iterations > 0 for result in results] == [False, False, True, False]
        for problem, result in zip(problems, results, strict=True):
            verify(problem, result)
    del bases[3]
    with pytest.raises(asynplex.InputError, match=r"problems\[3\]: basis has no item left"):
        asyncio.run(each())


def test_no_problems_give_no_results():
    assert asyncio.run(asynplex.solve_many([])) == []


@pytest.mark.parametrize(
    ("problems", "options", "complaint"),
    [
        (packing(3), {}, "iterable of Problem"),
        ([packing(3), "afiro.mps"], {}, r"problems\[1\] must be a Problem"),
        ([], {"pricing": "best"}, "pricing must be"),
        ([], {"processes": 0}, "processes must be"),
        ([], {"client": "127.0.0.1:8786"}, "client must be"),
        ([], {"client": object(), "processes": 2}, "not both"),
        ([], {"client": object(), "transport": LocalTransport()}, "not both"),
        ([], {"transport": "tcp"}, "transport must be"),
        ([], {"basis": "model.bas"}, "basis must be"),
        ([packing(3)], {"basis": [None, None]}, "one for each of the 1 problems, not 2"),
        ([packing(3)], {"basis": [0]}, r"problems\[0\]: basis must be"),
    ],
)
def test_bad_input_is_named(problems, options, complaint):
    with pytest.raises(asynplex.InputError, match=complaint):
        asyncio.run(asynplex.solve_many(problems, **options))
