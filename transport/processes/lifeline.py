"""A worker's tie to its parent. It needs no GIL, so it works however long a step holds that."""

import cython
from cython.cimports.asynplex.transport.processes.lifeline import POLLIN, poll, pollfd
from cython.cimports.posix.unistd import _exit, getppid, read, write


def watch(lifeline: int, parent: int) -> None:
    """Echo the parent's pings, and end the process when the parent goes. Run it in a thread of its own.

    The socket alone would not tell: a child that the parent forked may be holding its end open.
    """
    watched = pollfd(lifeline, POLLIN)
    byte = 0
    with cython.nogil:
        while getppid() == parent:
            if poll(cython.address(watched), 1, 1000) > 0:
                if read(lifeline, cython.address(byte), 1) <= 0:
                    break
                write(lifeline, cython.address(byte), 1)
        _exit(0)
