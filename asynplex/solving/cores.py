"""How a solve spends its `cores`, and how their work gets into a trace."""

from collections.abc import Iterator
from contextlib import contextmanager

from asynplex.actors.runtime.observer import Observer
from asynplex.actors.runtime.observers import traces_in
from asynplex.actors.runtime.trace import WORKED, Trace
from asynplex.options import Options
from asynplex.solver_core.problem import Problem, size_of
from asynplex.solver_core.threads.thread_pool import ThreadPool
from asynplex.transport.base import usable_cores

MOST_HELPERS = 4  # one for INVERT, and one for each other share of a step
RACE_SIZE = 5000  # entries, rows and columns: a smaller problem is solved before a second team could start
APART = 1 << 40  # between the numbers of actors in different teams


def local_cores(options: Options) -> int:
    return 1 if options["cores"] == 1 else min(options["cores"], usable_cores())


def may_race(problem: Problem, options: Options) -> bool:
    """On this machine a second core does more as a helper thread, so the race gets the third."""
    if options["cores"] == 1 or options["method"] != "auto" or options["pricing"] != "steepest":
        return False
    if options["transport"] is None:
        has_room = local_cores(options) >= max(3, 2 * options["workers"])
    else:
        has_room = options["transport"].is_remote and options["cores"] >= 2 * options["workers"]
    return has_room and size_of(problem) >= RACE_SIZE


def new_thread_pool(problem: Problem, options: Options) -> ThreadPool:
    """Helpers serve a lone iteration actor in the caller's process."""
    transport = options["transport"]
    if options["cores"] == 1 or options["workers"] > 1 or not (transport is None or transport.is_in_loop):
        return ThreadPool()
    size = min(local_cores(options) - 1 - may_race(problem, options), MOST_HELPERS)
    return ThreadPool(size, logs=any(traces_in(options["observer"])))


def dismiss(thread_pool: ThreadPool, observer: Observer | None) -> None:
    """End the helpers. Each gets a line in any trace."""
    thread_pool.close()
    if thread_pool.log:
        events = [
            (WORKED, began, APART - 1 - MOST_HELPERS + helper, f"helper {helper}", step, ended - began, work)
            for helper, step, began, ended, work in thread_pool.log
        ]
        for trace in traces_in(observer):
            trace.merge(events)


@contextmanager
def rival_observer(observer: Observer | None) -> Iterator[Trace | None]:
    """Only traces see the second team, whose actors are renamed so as to have lines of their own."""
    traces = list(traces_in(observer))
    own = Trace(max(trace.limit for trace in traces)) if traces else None
    try:
        yield own
    finally:
        for trace in traces:
            assert own is not None
            trace.adopt(own, "rival ", APART)
