"""What a check is given in order to run actors on the transport, and the table in which checks register."""

import asyncio
import re
from collections.abc import Callable, Coroutine, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace
from typing import Any

from asynplex.testing.conformance.sample_actors import Script
from asynplex.transport import Transport

HOSTS = 3


@dataclass
class Trial:
    """One transport under test. Each call of `run` has a new event loop, and a limit of `seconds`."""

    transport: Transport
    seconds: float
    runner: Callable[[Coroutine[Any, Any, Any]], Any]

    def play(self, life: Callable[[Any], Any], **options: Any) -> Any:
        """Run a system whose root actor calls `life` with itself."""
        return self.run(self.transport.run(Script(life), hosts=HOSTS, **options))

    def run(self, work: Coroutine[Any, Any, Any]) -> Any:
        return self.runner(self.within_limit(work))

    async def within_limit(self, work: Coroutine[Any, Any, Any]) -> Any:
        task = asyncio.create_task(work)
        if not (await asyncio.wait([task], timeout=self.seconds))[0]:
            while task.cancel():  # over a broken channel, the cleanup may hang too
                await asyncio.wait([task], timeout=0.1)
            task.cancelled() or task.exception()
            raise AssertionError(f"it did not finish within {self.seconds:g} s")
        result = task.result()
        names = {task: getattr(task.get_coro(), "__name__", "") for task in asyncio.all_tasks()}
        # An actor that is past its stop_timeout has been cancelled twice, and is left to end.
        assert all(task.cancelling() > 1 for task in names if names[task] == "run_actor"), "an actor lives on"
        return result


CHECKS: dict[str, Callable[[Trial], None]] = {}


def check(function: Callable[[Trial], None]) -> None:
    CHECKS[function.__name__] = function


def check_each(*cases: str) -> Callable[[Callable[[str, Trial], None]], None]:
    """Register one check for each case, which is passed as its first argument."""

    def register(function: Callable[[str, Trial], None]) -> None:
        CHECKS.update({f"{function.__name__}[{case}]": partial(function, case) for case in cases})

    return register


@contextmanager
def raising(kind: type[BaseException], match: str = "") -> Iterator[SimpleNamespace]:
    """Fail unless the block raises such an error, which is then the `value` of what this yields."""
    caught = SimpleNamespace()
    try:
        yield caught
    except kind as error:
        if not re.search(match, str(error)):
            raise
        caught.value = error
    else:
        raise AssertionError(f"no {kind.__name__} was raised")
