"""Which clusters get TLS on our links. The worker here is a stand-in, and no cluster is started."""

import asyncio
from types import SimpleNamespace

import pytest

from asynplex.transport import TransportError
from asynplex.transport.cluster.embedded_server import SERVERS, start_server, stop_server
from asynplex.transport.cluster.security import client_context
from asynplex.transport.tcp.handshake import Credentials, dial

Security = pytest.importorskip("distributed").Security


@pytest.fixture(scope="module")
def certified():
    return Security.temporary()


async def reach(scheme, security, client_uses_tls, tls):
    """Returns whether the host requires TLS."""
    status = SimpleNamespace(name="running")
    listener = SimpleNamespace(contact_address=(address := f"{scheme}://127.0.0.1:1"))
    worker = SimpleNamespace(
        address=address, ip="127.0.0.1", listener=listener, security=security, status=status
    )
    endpoint, uses_tls = await start_server("owner", Credentials("token"), [], client_uses_tls, worker)
    try:
        link = await dial(endpoint, Credentials("token", tls), 60)
        link.close()
        await link.closed
    finally:
        await stop_server("owner", worker)
    return uses_tls


@pytest.mark.parametrize(
    ("scheme", "is_required", "client_uses_tls"),
    [
        ("wss", True, False),
        ("wss", False, False),
        ("tls", False, False),
        ("new", True, False),
        ("tcp", False, True),
    ],
)
def test_a_cluster_that_encrypts_gets_no_plain_link(certified, scheme, is_required, client_uses_tls):
    certified.require_encryption = is_required
    assert asyncio.run(reach(scheme, certified, client_uses_tls, client_context(certified)))
    with pytest.raises(TransportError, match="it requires TLS"):
        asyncio.run(reach(scheme, certified, client_uses_tls, None))


def test_one_without_certificates_is_refused_and_a_plain_one_stays_plain():
    for scheme, security in ("wss", Security()), ("tcp", Security(require_encryption=True)):
        with pytest.raises(TransportError, match="the worker has no TLS certificate"):
            asyncio.run(reach(scheme, security, False, None))
    with pytest.raises(TransportError, match="the client has no TLS certificate"):
        client_context(Security())
    assert not [key for key in SERVERS if key[0] == "owner"]
    assert not asyncio.run(reach("ws", Security(), False, None))
