import pytest

from asynplex import transport as transports
from tests.transport.harness import TOKEN, entered, tcp_workers


@pytest.fixture(scope="package")
def workers():
    """The addresses of three TCP workers, which every test shares and so must leave unharmed."""
    with tcp_workers(3) as processes:
        yield [process.endpoint for process in processes]
        assert all(process.poll() is None for process in processes)


@pytest.fixture(scope="module", params=["local", "simulated", "subprocess", "tcp", "dask"])
def transport(request):
    """Each transport in turn, already entered."""
    make = {
        "local": transports.LocalTransport,
        "simulated": lambda: transports.SimulatedTransport(seed=1),
        "subprocess": lambda: transports.SubprocessTransport(3),
        "tcp": lambda: transports.TcpTransport(request.getfixturevalue("workers"), TOKEN, timeout=60),
        "dask": lambda: transports.DaskTransport(request.getfixturevalue("client")),
    }
    with entered(make[request.param]()) as transport:
        yield transport
