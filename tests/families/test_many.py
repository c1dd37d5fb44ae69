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
from asynplex.families.dask_executor import MIN_TASKS
from asynplex.transport import TransportError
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


def test_the_problems_of_a_frozen_process_go_to_another(where, caplog):
    def family():
        yield from problems[:2]
        workers = where["client"].run(os.getpid).values() if "client" in where else new_children(before)
        stack.enter_context(frozen(min(workers)))
        yield from problems[2:]

    async def main():
        return {
            number: result async for number, result in asynplex.solve_each(family(), time_limit=600, **where)
        }

    problems, before = [packing(20, seed) for seed in range(8)], new_children([])
    with ExitStack() as stack:
        results = asyncio.run(main())
    for number, problem in enumerate(problems):
        verify(problem, results[number])
    assert "silent" in caplog.text or "does not answer" in caplog.text


def new_children(before):
    return [child.pid for child in psutil.Process().children() if child.pid not in before]


# A worker's program, in which a problem kills the process for as long as there is a file to remove.
DYING_WORKER = """
import os, pathlib
from asynplex.families import process_executor, requests
def solve_or_die(request):
    for life in pathlib.Path({!r}).iterdir():
        life.unlink()
        os._exit(1)
    return requests.solve_request(request)
process_executor.solve_request = solve_or_die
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
    ],
)
def test_bad_input_is_named(problems, options, complaint):
    with pytest.raises(asynplex.InputError, match=complaint):
        asyncio.run(asynplex.solve_many(problems, **options))
