"""A worker's heartbeat thread. It is compiled so that it runs while a long step holds the GIL."""

import cython
from cython.cimports.asynplex.transport.pooling.heartbeat_thread import POLLIN, poll, pollfd
from cython.cimports.posix.unistd import _exit, close, getppid, write


def run_heartbeat_thread(channel: int, byte: int, milliseconds: int, parent: int) -> None:
    """Write the byte at intervals until the channel ends, and then close the channel.

    Unless `parent` is 0, this process exits when the channel ends or that parent dies. The channel alone
    would not show the parent's death, since a child that the parent forked may hold its end open.
    """
    watched = pollfd(channel, POLLIN)
    with cython.nogil:
        while parent == 0 or getppid() == parent:
            write(channel, cython.address(byte), 1)
            if poll(cython.address(watched), 1, milliseconds) > 0:  # the other end never writes
                break
        if parent != 0:
            _exit(0)
        close(channel)
