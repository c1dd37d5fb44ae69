"""Cuts a worker's link in mid-solve. Each of three workers has a network namespace, joined by a bridge.

Run it in a namespace of its own, so that it touches no real interface:

    unshare --user --map-root-user --net python -m tests.transport.cut_link
"""

import asyncio
import json
import logging
import socket
import subprocess

from asynplex.actors.roles.messages import Checkpoint
from asynplex.actors.runtime.observer import Observer
from asynplex.solving import solve
from asynplex.transport import TcpTransport
from tests.certificates import verify
from tests.pacing import IN_STEP
from tests.transport.harness import TOKEN, worker_command, worker_processes
from tests.transport.problems import packing

# A worker's namespace takes its end of a cable from ours, and gives it an address.
PLUG_IN = """
ip link add cable type veth peer name port{0} netns $PPID &&
ip address add 10.77.0.{0}/24 dev cable && ip link set cable up && exec "$@"
"""


def ip(command):
    subprocess.run(["ip", *command.split()], check=True)


class Cutter(Observer):
    """Runs these commands at the third checkpoint. No reset is sent: packets just vanish."""

    def __init__(self, *commands):
        self.commands, self.checkpoints = commands, 0

    def received(self, address, message):
        if isinstance(message, Checkpoint):
            self.checkpoints += 1
            if self.checkpoints == 3:
                for command in self.commands:
                    ip(command)


async def main(endpoints):
    problem = packing(400)
    async with TcpTransport(endpoints, TOKEN, silence=4, timeout=60, placement=IN_STEP) as transport:
        cut = await solve(problem, 3, transport, observer=Cutter("link set port1 nomaster"))
    ip("link set port1 master bridge0")
    mended = await solve(problem, 3, TcpTransport(endpoints, TOKEN, timeout=60))
    # Now the caller hears every worker's heartbeats, and only the link between two of them is cut.
    isolator = Cutter(*(f"link set port{i} type bridge_slave isolated on" for i in (1, 2)))
    transport = TcpTransport(endpoints, TOKEN, silence=4, timeout=60, placement=IN_STEP)
    parted = await solve(problem, 3, transport, observer=isolator)
    for result in cut, mended, parted:
        verify(problem, result)
    print(json.dumps([[result.status, result.stats.lost_hosts] for result in (cut, mended, parted)]))


if __name__ == "__main__":
    if any(name.startswith(("eth", "en", "wl")) for _, name in socket.if_nameindex()):
        raise SystemExit("this must run in a network namespace of its own")
    logging.basicConfig()
    ip("link add bridge0 type bridge")
    ip("address add 10.77.0.100/24 dev bridge0")
    ip("link set bridge0 up")
    commands = [
        ["unshare", "--net", "sh", "-c", PLUG_IN.format(i), "sh", *worker_command(f"10.77.0.{i}:7001")]
        for i in (1, 2, 3)
    ]
    with worker_processes(commands) as workers:
        for i in 1, 2, 3:
            ip(f"link set port{i} master bridge0 up")
        asyncio.run(main([worker.endpoint for worker in workers]))
