"""The shipped conformance suite, on each of our own transports."""

import pytest
import uvloop

from asynplex.testing import TRANSPORT_CHECKS, check_transport

# These run under uvloop too, since they depend on how the loop schedules tasks and closes sockets.
ON_UVLOOP = [
    name
    for name in TRANSPORT_CHECKS
    if any(map(name.count, ("a_task_", "mailbox_only", "supervisor", "replace", "lost_sender")))
]


@pytest.mark.parametrize("name", TRANSPORT_CHECKS)
def test_conforms(transport, name):
    check_transport(transport, [name], timeout=240)


@pytest.mark.parametrize("name", ON_UVLOOP)
def test_conforms_under_uvloop(transport, name):
    check_transport(transport, [name], timeout=240, runner=uvloop.run)
