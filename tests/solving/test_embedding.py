"""A solve behaves well inside an application. Its response times are measured in the benchmarks."""

import asyncio
import gc
import logging
import os
import signal
import socket
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import psutil
import pytest
import uvloop

import asynplex
from asynplex.actors.roles.messages import NewFactors, ProgressReport
from asynplex.actors.runtime import Actor
from asynplex.actors.runtime.observer import Observer
from asynplex.solver_core.problem import size_of
from asynplex.solving.blocking import SMALL_SIZE
from asynplex.transport import (
    DaskTransport,
    LocalTransport,
    SimulatedTransport,
    SubprocessTransport,
    TcpTransport,
)
from asynplex.transport.simulated import Starve
from tests.certificates import verify, verify_point
from tests.installing import MODEL
from tests.pacing import slow_down
from tests.random_problems import KINDS, packing_problem, random_problem, reference
from tests.transport.harness import TOKEN, dask_client, eventually, tcp_workers

LONG = packing_problem()  # when slowed down, it outlasts any test
SHORT = packing_problem(150)
ONE_OF_EACH = [random_problem(kind, 1) for kind in KINDS]


@pytest.fixture(params=[asyncio.run, uvloop.run], ids=["asyncio", "uvloop"])
def run(request):
    return request.param


@pytest.fixture(scope="class", params=["local", "simulated", "subprocess", "tcp", "dask"])
def transport(request):
    if request.param == "tcp":
        with tcp_workers(2) as workers:
            yield TcpTransport([worker.endpoint for worker in workers], token=TOKEN, timeout=60)
    elif request.param == "dask":
        pytest.importorskip("distributed")
        with dask_client(2) as client:
            yield DaskTransport(client)
    else:
        yield {"local": LocalTransport, "simulated": SimulatedTransport, "subprocess": SubprocessTransport}[
            request.param
        ]()


def resources():
    process = psutil.Process()
    return process.num_fds(), {child.pid for child in process.children()}


async def first_progress(solve):
    async for progress in solve:
        if progress.iterations > 0:
            return progress
    pytest.fail("the solve ended without reporting")


async def only_task_left():
    async with asyncio.timeout(20):
        while len(asyncio.all_tasks()) > 1:  # noqa: ASYNC110 (no event tells of this)
            await asyncio.sleep(0.001)


class TestOnEveryTransport:
    """These tests are in a class so that each cluster closes before later tests count open resources."""

    def test_every_way_of_ending_early_leaves_nothing_behind(self, transport):
        options = {"workers": 2, "transport": transport}

        async def end_early():
            async with asynplex.start(LONG, **options) as solve:
                await first_progress(solve)
            for seconds in (0, 0.003, 0.1):
                with pytest.raises(TimeoutError):
                    async with asyncio.timeout(seconds):
                        await asynplex.solve(LONG, **options)
                result = await asynplex.solve(LONG, time_limit=seconds, **options)
                assert result.status == "time_limit"
            await only_task_left()

        # The first solve also makes whatever a transport keeps for good, such as Dask's own connections.
        verify(SHORT, asynplex.solve_sync(SHORT, **options))
        descriptors, children = resources()
        with pytest.MonkeyPatch.context() as patch:
            slow_down(patch.setattr)
            asyncio.run(end_early())
        if not isinstance(transport, DaskTransport):  # its client keeps a pool of connections that may grow
            eventually(lambda: resources()[0] <= descriptors)
        eventually(lambda: resources()[1] <= children)
        verify(SHORT, asynplex.solve_sync(SHORT, **options))

    def test_a_stop_gives_a_feasible_point_and_its_basis(self, transport, slowed_down, monkeypatch):
        monkeypatch.setattr("asynplex.solving.in_loop.GRACE_SECONDS", 3600)  # or a checkpoint may be used

        async def stop():
            async with asynplex.start(LONG, workers=2, transport=transport) as solve:
                await first_progress(solve)
                solve.stop()
                return await solve.result()

        result = asyncio.run(stop())
        assert (result.status, result.feasible) == ("interrupted", True)
        assert result.objective > 0
        verify_point(LONG, result.x)
        assert asynplex.solve_sync(LONG, basis=result.basis, iteration_limit=0).x == pytest.approx(result.x)


def test_resuming_reaches_the_same_optimum():
    whole = asynplex.solve_sync(SHORT)
    part = asynplex.solve_sync(SHORT, iteration_limit=whole.stats.iterations - 20)
    rest = asynplex.solve_sync(SHORT, basis=part.basis)
    assert (part.status, part.stats.iterations) == ("iteration_limit", whole.stats.iterations - 20)
    assert rest.objective == pytest.approx(whole.objective)
    assert rest.stats.iterations < whole.stats.iterations / 2


def test_a_solve_stopped_at_once_keeps_the_basis_that_it_was_given():
    basis = asynplex.solve_sync(SHORT, iteration_limit=50).basis
    result = asynplex.solve_sync(SHORT, basis=basis, time_limit=0)
    assert (result.status, result.basis) == ("time_limit", basis)


def test_a_stop_in_phase_one_says_that_its_point_is_infeasible():
    covering = asynplex.Problem(np.ones(150), SHORT.A.T, row_lower=SHORT.c)
    result = asynplex.solve_sync(covering, iteration_limit=1)
    assert (result.status, result.feasible) == ("iteration_limit", False)


def test_the_deadline_covers_a_host_that_never_answers(run):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        transport = TcpTransport([f"127.0.0.1:{silent.getsockname()[1]}"], token=TOKEN)
        result = run(asynplex.solve(SHORT, transport=transport, time_limit=0.05))
    assert (result.status, result.stats.iterations) == ("time_limit", 0)


def test_the_deadline_covers_a_worker_that_freezes(slowed_down):
    async def freeze(worker):
        transport = TcpTransport([worker.endpoint], token=TOKEN, silence=3600)
        async with asynplex.start(LONG, transport=transport) as solve:
            await first_progress(solve)
            worker.send_signal(signal.SIGSTOP)
            solve.stop()
            return await solve.result()

    with tcp_workers(1) as (worker,):
        assert asyncio.run(freeze(worker)).status == "interrupted"


def test_other_tasks_run_during_a_solve(run, slowed_down):
    async def count_turns():
        solving, turns = asyncio.create_task(asynplex.solve(LONG, iteration_limit=50)), 0
        while not solving.done():
            await asyncio.sleep(0)
            turns += 1
        return turns

    assert run(count_turns()) >= 50


def test_a_slow_reader_holds_up_nothing(run):
    async def read():
        async with asynplex.start(SHORT) as solve:
            slow = aiter(solve)
            reports = [progress async for progress in solve]
            result = await solve.result()
            assert [progress async for progress in slow] == reports[-1:]
        assert await solve.result() is result
        return reports, result

    reports, result = run(read())
    assert all(a.iterations <= b.iterations and a.seconds <= b.seconds for a, b in pairwise(reports))
    assert result.objective / 2 < reports[-1].objective < result.objective * 1.01  # in the user's sense


def test_reports_do_not_pile_up_behind_a_slow_supervisor():
    class Backlog(Observer):
        waiting = most = inverts = 0

        def sent(self, sender, to, message):
            self.inverts += isinstance(message, NewFactors)
            self.waiting += isinstance(message, ProgressReport)
            self.most = max(self.most, self.waiting)

        def received(self, address, message):
            self.waiting -= isinstance(message, ProgressReport)

    async def watch():
        transport = SimulatedTransport(0, policy=Starve("Supervisor", 10**6))
        async with asynplex.start(SHORT, transport=transport, observer=backlog) as solve:
            return await solve.result()

    backlog = Backlog()
    assert asyncio.run(watch()).stats.epochs == 1
    assert backlog.most == 1 < backlog.inverts - 2


def test_giving_up_on_the_result_leaves_the_solve_running(run, slowed_down):
    async def wait_then_stop():
        async with asynplex.start(LONG) as solve:
            with pytest.raises(TimeoutError):
                await asyncio.wait_for(solve.result(), 0.01)
            solve.stop()
            solve.stop()
            return await solve.result()

    assert run(wait_then_stop()).status == "interrupted"


def test_a_handle_that_is_misused_says_how():
    async def misuse():
        solve = asynplex.start(LONG)
        with pytest.raises(RuntimeError, match="async with"):
            await solve.result()
        async with solve:
            pass
        with pytest.raises(RuntimeError, match="cancelled"):
            await solve.result()
        with pytest.raises(RuntimeError, match="runs once"):
            await solve.__aenter__()

    asyncio.run(misuse())


def test_an_error_that_nobody_awaited_is_raised_on_leaving():
    class Faulty(Observer):
        def worked(self, address, step, work):
            raise ZeroDivisionError

    async def only_watch():
        async with asynplex.start(SHORT, observer=Faulty()) as solve:
            async for _ in solve:
                pass

    with pytest.raises(ZeroDivisionError):
        asyncio.run(only_watch())


def assert_right(problems, results):
    for problem, result in zip(problems, results, strict=True):
        verify(problem, result)


def test_two_hundred_solves_at_once(run):
    problems = [random_problem(KINDS[seed % len(KINDS)], seed, size=40) for seed in range(200)]

    async def together():
        return await asyncio.gather(*(asynplex.solve(problem, presolve=False) for problem in problems))

    assert_right(problems, run(together()))


def test_threads_sharing_a_problem_get_the_answer_of_one_alone():
    alone = asynplex.solve_sync(SHORT)
    with ThreadPoolExecutor(6) as threads:
        for result in threads.map(asynplex.solve_sync, [SHORT] * 18):
            assert np.array_equal(result.x, alone.x)


def test_solves_in_a_row_accumulate_nothing():
    async def count_after(solves):
        for number in range(solves):
            await asynplex.solve(ONE_OF_EACH[number % len(KINDS)], presolve=number % 3 == 0, time_limit=3600)
        await asyncio.sleep(0)
        gc.collect()
        getattr(sys, "_clear_internal_caches", sys._clear_type_cache)()  # they keep some thousands of names
        return sys.getallocatedblocks(), len(asyncio.all_tasks()), resources()

    async def compare():
        return await count_after(100), await count_after(500)

    (blocks_before, *before), (blocks_after, *after) = uvloop.run(compare())
    assert blocks_after - blocks_before < 250  # so not even one object for each solve
    assert after == before


WITH_AND_WITHOUT_A_LOOP = pytest.mark.parametrize(
    "options", [{}, {"transport": LocalTransport()}], ids=["blocking", "loop"]
)


def test_solve_sync_takes_the_steps_that_solve_does():
    blocking, awaited = asynplex.solve_sync(SHORT), asyncio.run(asynplex.solve(SHORT))
    assert (blocking.stats.iterations, blocking.stats.inverts) == (
        awaited.stats.iterations,
        awaited.stats.inverts,
    )
    assert np.array_equal(blocking.x, awaited.x)


@WITH_AND_WITHOUT_A_LOOP
def test_solve_sync_keeps_a_time_limit(options, slowed_down):
    problem = packing_problem(3000)  # small enough to need no loop
    assert size_of(problem) < SMALL_SIZE
    assert asynplex.solve_sync(problem, time_limit=0.05, **options).status == "time_limit"
    assert asynplex.solve_sync(problem, time_limit=0, **options).stats.iterations == 0


@WITH_AND_WITHOUT_A_LOOP
def test_actors_are_freed_without_the_cycle_collector(options):
    gc.collect()
    gc.disable()
    try:
        asynplex.solve_sync(SHORT, time_limit=3600, **options)
        assert not [thing for thing in gc.get_objects() if isinstance(thing, Actor)]
    finally:
        gc.enable()


@WITH_AND_WITHOUT_A_LOOP
def test_solve_sync_works_inside_a_running_loop(run, options):
    async def notebook_cell():
        return asynplex.solve_sync(ONE_OF_EACH[0], **options)

    assert run(notebook_cell()).objective == pytest.approx(reference(ONE_OF_EACH[0])[1])


@pytest.mark.parametrize("in_a_loop", [False, True])
@WITH_AND_WITHOUT_A_LOOP
def test_ctrl_c_ends_solve_sync(in_a_loop, options, slowed_down):
    class PressesCtrlC(Observer):
        steps = 0

        def worked(self, address, step, work):
            self.steps += 1
            if self.steps == 100:
                signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    def script():
        asynplex.solve_sync(LONG, observer=PressesCtrlC(), **options)

    async def notebook_cell():
        signal.signal(signal.SIGINT, signal.default_int_handler)
        script()

    threads, handler = set(threading.enumerate()), signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            asyncio.run(notebook_cell()) if in_a_loop else script()
    finally:
        signal.signal(signal.SIGINT, handler)
    eventually(lambda: set(threading.enumerate()) <= threads)


def test_the_library_only_logs_and_touches_no_global_state(capfd, caplog):
    def global_state():
        handlers = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM, signal.SIGCHLD)]
        return handlers, np.geterr(), np.random.get_state()[2], dict(os.environ), gc.isenabled()

    class Watcher(Observer):
        def spawned(self, actor):
            assert global_state() == before

    before = global_state()
    with caplog.at_level(logging.INFO, "asynplex"):
        asynplex.solve_sync(SHORT, observer=Watcher())
    assert global_state() == before
    assert capfd.readouterr() == ("", "")
    assert "optimal" in caplog.text
    assert not logging.getLogger("asynplex").handlers


def test_reading_leaves_the_loop_free(run):
    async def read_from_a_pipe_that_the_loop_fills():
        reader, writer = socket.socketpair()
        with reader, writer, reader.makefile("rb") as source:
            reading = asyncio.create_task(asynplex.read_async(source))
            await asyncio.sleep(0.01)
            writer.sendall(MODEL.encode())
            writer.close()
            return await reading

    assert run(read_from_a_pipe_that_the_loop_fills()).col_names == ("x", "y")


@pytest.mark.parametrize(
    "option",
    [
        {"workers": 0},
        {"workers": 4097},
        {"workers": 1.5},
        {"workers": True},
        {"pricing": "devex"},
        {"presolve": "off"},
        {"transport": "subprocess"},
        {"transport": LocalTransport},
        {"basis": [0, 1]},
        {"basis": asynplex.Basis([1] * 301, [0] * 150)},
        {"time_limit": -1},
        {"time_limit": float("nan")},
        {"time_limit": "10"},
        {"iteration_limit": -1},
        {"observer": print},
    ],
    ids=lambda option: next(iter(option)),
)
def test_a_bad_option_is_named(option):
    for call in (asynplex.solve_sync, asynplex.start):
        with pytest.raises(asynplex.InputError, match=next(iter(option))):
            call(SHORT, **option)


def test_a_path_is_not_a_problem():
    with pytest.raises(asynplex.InputError, match=r"asynplex\.read"):
        asynplex.solve_sync("model.mps")


def test_numpy_numbers_and_huge_limits_are_good_options(run):
    options = {"workers": np.int64(1), "iteration_limit": 10**400}
    for time_limit in (np.float32(600), np.inf, 1e300):
        assert run(asynplex.solve(ONE_OF_EACH[0], time_limit=time_limit, **options)).status == "optimal"


def test_every_export_exists():
    assert all(getattr(asynplex, name).__doc__ for name in asynplex.__all__)
    assert set(asynplex.__all__) <= set(dir(asynplex))
