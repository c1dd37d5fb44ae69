"""A pytest plugin: a test marked `sweep` runs under many schedules, each on a fresh `simulator`.

pytest imports this in every run, of any project, so all else is imported only once a test needs it.
"""

from __future__ import annotations

import inspect
from typing import Any

import pytest

MARKER = (
    "sweep(seeds=100, **options): run an async test that takes the `simulator` fixture under that many "
    "schedules, and shrink and save one that fails. The options are those of asynplex's `sweep`"
)


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("asynplex", "sweeps of actor systems")
    group.addoption("--asynplex-seeds", type=int, metavar="N", help="run each sweep with this many seeds")
    group.addoption("--asynplex-replay", metavar="FILE", help="follow this saved schedule, and do not sweep")
    group.addoption("--asynplex-out", metavar="DIR", help="save failures here (default: in pytest's cache)")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", MARKER)


class Placeholder:
    """The fixture's value until the sweep begins. It keeps the test's function before a plugin wraps it."""

    def __init__(self, function: Any) -> None:
        self.function = inspect.unwrap(function, stop=inspect.iscoroutinefunction)


@pytest.fixture
def simulator(request: pytest.FixtureRequest) -> Placeholder:
    """In an async test marked `sweep`: a `SimulatedTransport`, new for each schedule."""
    if request.node.get_closest_marker("sweep") is None:
        pytest.fail("a test that takes `simulator` must be marked with @pytest.mark.sweep", pytrace=False)
    test = Placeholder(request.node.obj)
    if not inspect.iscoroutinefunction(test.function):
        pytest.fail("a test that takes `simulator` must be defined with `async def`", pytrace=False)
    if "simulator" not in inspect.signature(test.function).parameters:
        pytest.fail("only the test can take `simulator`: its fixtures last for all seeds", pytrace=False)
    return test


@pytest.hookimpl(tryfirst=True)
def pytest_pyfunc_call(pyfuncitem: pytest.Function) -> bool | None:
    __tracebackhide__ = True
    test = pyfuncitem.funcargs.get("simulator")
    if not isinstance(test, Placeholder):  # the marker and the fixture may be some other project's
        return None
    from asynplex.testing.sweeps import run_marked

    run_marked(pyfuncitem, test.function)
    return True
