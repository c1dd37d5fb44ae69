"""How a solve uses its `cores`, and how the work on the extra ones is traced."""

from collections.abc import Iterator
from contextlib import contextmanager

from asynplex.actors.runtime.observer import Observer
from asynplex.actors.runtime.observers import traces_in
from asynplex.actors.runtime.trace import WORKED, Trace
from asynplex.options import Options
from asynplex.solver_core.problem import Problem, size_of
from asynplex.solver_core.threads.thread_pool import ThreadPool
from asynplex.transport.base import usable_cores

MAX_HELPERS = 4  # one for INVERT, and three that share a step with the actor's own thread
MIN_RACE_SIZE = 5000  # entries, rows and columns: a smaller LP is solved before a second run could start
SECOND_RUN_OFFSET = 1 << 40  # added to the numbers of the second run's actors in a trace


def local_cores(options: Options) -> int:
    return 1 if options["cores"] == 1 else min(options["cores"], usable_cores())


def may_race(problem: Problem, options: Options) -> bool:
    """Locally, a second core gains more as a helper thread, so the race needs a third."""
    if options["cores"] == 1 or options["method"] != "auto" or options["pricing"] != "steepest":
        return False
    if options["transport"] is None:
        has_room = local_cores(options) >= max(3, 2 * options["workers"])
    else:
        has_room = options["transport"].is_remote and options["cores"] >= 2 * options["workers"]
    return has_room and size_of(problem) >= MIN_RACE_SIZE


def new_thread_pool(problem: Problem, options: Options) -> ThreadPool:
    """The pool has helper threads only for a single iteration actor in the caller's process."""
    transport = options["transport"]
    if options["cores"] == 1 or options["workers"] > 1 or not (transport is None or transport.is_in_loop):
        return ThreadPool()
    size = min(local_cores(options) - 1 - may_race(problem, options), MAX_HELPERS)
    return ThreadPool(size, logs=any(traces_in(options["observer"])))


def close_thread_pool(thread_pool: ThreadPool, observer: Observer | None) -> None:
    """End the helper threads, and add a row for each to any trace."""
    thread_pool.close()
    if thread_pool.log:
        events = [
            (
                WORKED,
                began,
                SECOND_RUN_OFFSET - 1 - MAX_HELPERS + helper,
                f"helper {helper}",
                step,
                ended - began,
                work,
            )
            for helper, step, began, ended, work in thread_pool.log
        ]
        for trace in traces_in(observer):
            trace.merge(events)


@contextmanager
def second_run_observer(observer: Observer | None) -> Iterator[Trace | None]:
    """Only traces observe a race's second run. Its actors' names get a prefix, and so rows of their own."""
    traces = list(traces_in(observer))
    second_trace = Trace(max(trace.limit for trace in traces)) if traces else None
    try:
        yield second_trace
    finally:
        for trace in traces:
            assert second_trace is not None
            trace.adopt(second_trace, "rival ", SECOND_RUN_OFFSET)
