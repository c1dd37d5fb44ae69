"""How a solve uses its `cores`, and how the work on the extra ones is traced."""

from asynplex.actors.runtime.observer import Observer
from asynplex.actors.runtime.observers import traces_in
from asynplex.actors.runtime.trace import WORKED
from asynplex.options import Options
from asynplex.solver_core.problem import Problem, size_of
from asynplex.solver_core.threads.thread_pool import ThreadPool
from asynplex.transport.base import usable_cores

MAX_HELPERS = 4  # one for INVERT, and three that share a step with the actor's own thread
MIN_RACE_SIZE = 5000  # entries, rows and columns: a smaller LP is solved before a race could start
FIRST_HELPER = 1 << 40  # the number of the first helper thread in a trace, which puts it after the actors


def local_cores(options: Options) -> int:
    return 1 if options["cores"] == 1 else min(options["cores"], usable_cores())


def cores_of(options: Options) -> int:
    """How many the solve can use. Those of other machines are not known here."""
    transport = options["transport"]
    return local_cores(options) if transport is None or transport.is_in_loop else options["cores"]


def may_race(problem: Problem, options: Options) -> bool:
    """Whether the barrier method may run beside the simplex method, on a core of its own."""
    if options["cores"] == 1 or barrier_use(options) != "auto":
        return False
    return cores_of(options) > options["workers"] and size_of(problem) >= MIN_RACE_SIZE


def barrier_use(options: Options) -> str:
    if options["method"] == "barrier":
        return "first"
    return "auto" if options["method"] == "auto" and options["pricing"] == "steepest" else "never"


def new_thread_pool(options: Options) -> ThreadPool:
    """The pool has helper threads only for a single iteration actor in the caller's process."""
    transport = options["transport"]
    if options["cores"] == 1 or options["workers"] > 1 or not (transport is None or transport.is_in_loop):
        return ThreadPool()
    size = min(local_cores(options) - 1, MAX_HELPERS)
    return ThreadPool(size, logs=any(traces_in(options["observer"])))


def close_thread_pool(thread_pool: ThreadPool, observer: Observer | None) -> None:
    """End the helper threads, and add a row for each to any trace."""
    thread_pool.close()
    if thread_pool.log:
        events = [
            (
                WORKED,
                began,
                FIRST_HELPER + helper,
                f"helper {helper}",
                step,
                ended - began,
                work,
            )
            for helper, step, began, ended, work in thread_pool.log
        ]
        for trace in traces_in(observer):
            trace.merge(events)
