"""Running the conformance suite."""

import asyncio
import re
import traceback
from collections.abc import Callable, Coroutine, Iterable
from typing import Any

from asynplex.testing.conformance import lifecycle, losses, messaging
from asynplex.testing.conformance.trial import CHECKS, Trial
from asynplex.transport import Transport
from asynplex.transport.remote.settings import check_seconds

# The plainest come first, since the first failure is the one that is reported.
ORDER = [module.__name__ for module in (messaging, lifecycle, losses)]
TRANSPORT_CHECKS = tuple(
    sorted(CHECKS, key=lambda name: ORDER.index(getattr(CHECKS[name], "func", CHECKS[name]).__module__))
)


def check_transport(
    transport: Transport,
    checks: Iterable[str] = TRANSPORT_CHECKS,
    *,
    timeout: float = 60.0,
    runner: Callable[[Coroutine[Any, Any, Any]], Any] = asyncio.run,
) -> None:
    """Enter the transport, run the conformance suite on it, and leave it. It needs at least two workers.

    Raises AssertionError at the first check that fails, or that takes over `timeout` seconds. Call this
    outside any event loop: `runner` makes a new one for each check.
    """
    names = [checks] if isinstance(checks, str) else list(checks)
    if not isinstance(transport, Transport):
        raise TypeError(f"transport must be an instance of a Transport, not {transport!r:.80}")
    if unknown := [name for name in names if name not in CHECKS]:
        raise ValueError(f"there is no check called {unknown[0]!r}; TRANSPORT_CHECKS lists them")
    if not __debug__:
        raise RuntimeError("the suite is made of assertions, which python -O removes")
    if asyncio._get_running_loop() is not None:
        raise RuntimeError("in an event loop, use `await asyncio.to_thread(check_transport, transport)`")
    trial = Trial(transport, check_seconds("timeout", timeout), runner)
    attempt("entering the transport", lambda trial: trial.run(transport.__aenter__()), trial)
    try:
        for name in names:
            attempt(name, CHECKS[name], trial)
    finally:
        attempt(
            "leaving the transport", lambda trial: trial.run(transport.__aexit__(None, None, None)), trial
        )


def attempt(name: str, check: Callable[[Trial], object], trial: Trial) -> None:
    try:
        check(trial)
    except Exception as error:
        raise AssertionError(f"{type(trial.transport).__name__} fails {name}: {describe(error)}") from error


def describe(error: Exception) -> str:
    """An assertion with no message is quoted from its first traceback, which may be a worker's."""
    if isinstance(error, AssertionError) and not str(error):
        report = "".join(traceback.format_exception(error)).partition("\nAssertionError\n")[0]
        if lines := re.findall(r"^ +(assert .*)", report, re.MULTILINE):
            return f"`{lines[-1]}` does not hold"
    return repr(error)
