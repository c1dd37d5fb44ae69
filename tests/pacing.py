"""Keeps a solve running while a test acts on it, however fast the solver is and however busy the machine.

Every basis change needs a reply from the basis manager. If that actor is in the caller's process, it cannot
reply while the test's own code runs there, or while that process waits for a core.
"""

import sys
import time

from asynplex.actors.roles.basis_manager import BasisManager
from asynplex.actors.roles.supervisor import Supervisor
from asynplex.actors.runtime import Actor
from asynplex.transport.time_slices import SLICE_SECONDS

IN_STEP = {"basis manager": 0}  # a transport's placement, with which no worker can run ahead of the caller
PAUSE = 1.5 * SLICE_SECONDS

SLOW_COMMAND = [
    sys.executable,
    "-c",
    "from tests.pacing import slow_down; slow_down(setattr); import asynplex.__main__",
]


def slow_down(patch):
    """On any transport, make each basis change take at least `PAUSE`, and one pass of the caller's loop."""

    def reserve(self, role, name=None, host=None):
        return Actor.reserve(self, role, name, 0 if role is BasisManager else host)

    def send(self, to, message):
        time.sleep(PAUSE)
        Actor.send(self, to, message)

    patch(Supervisor, "reserve", reserve)
    patch(BasisManager, "send", send)
