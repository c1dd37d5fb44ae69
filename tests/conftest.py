import os
import sys
from pathlib import Path

import pytest

from examples.netlib_files import catalogue
from tests.collection import NO_DATA, cases, data_folder

ROOT = Path(__file__).parent.parent


class Cases(dict):
    def __missing__(self, name):
        if any(entry.file == f"{name}.mps.gz" and not entry.sha256 for entry in catalogue()):
            pytest.skip(f"{name} is not among the test problems, and has no download")
        raise KeyError(name)


def pytest_configure():
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads crawl on a busy machine
    # Child processes must test this checkout too, wherever they start and whatever else is installed.
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))


@pytest.fixture(scope="module", autouse=True)
def fresh_highs():
    """HiGHS keeps one pool of threads for the process, and refuses to run with any other size of pool."""
    if highspy := sys.modules.get("highspy"):
        highspy.Highs.resetGlobalScheduler(True)


@pytest.fixture
def slowed_down(monkeypatch):
    """Solves in this process go slowly enough to be disturbed."""
    from tests.pacing import slow_down

    slow_down(monkeypatch.setattr)


@pytest.fixture(scope="session")
def lp_data():
    """The folder of test problems. Without it the test is skipped."""
    return data_folder() or pytest.skip(NO_DATA)


@pytest.fixture(scope="session")
def lp_cases(lp_data):
    """Each `Case` by group and name, as in `lp_cases["netlib/afiro"]`."""
    found = cases(lp_data, "netlib", "infeasible", "large")
    return Cases({f"{case.group}/{case.name}": case for case in found})


@pytest.fixture(scope="module")
def client():
    """A client of two Dask workers.

    A cluster opens descriptors as it pleases, so tests that count them must be in other modules.
    """
    pytest.importorskip("distributed")
    from tests.transport.harness import dask_client

    with dask_client(2) as client:
        yield client
