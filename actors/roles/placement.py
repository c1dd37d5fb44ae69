"""The assignment of an epoch's actors to hosts."""

from functools import lru_cache
from typing import NamedTuple


class Placement(NamedTuple):
    """The number of the host on which each actor of an epoch runs."""

    workers: tuple[int, ...]
    invert: int
    managers: tuple[int, int]  # column selection, basis change


@lru_cache(16)
def place(workers: int, hosts: tuple[int, ...]) -> Placement:
    """Give a host to each iteration actor, then to the invert actor, then to each manager.

    If there are too few, the invert actor shares the last host and the managers share the first, so that no
    offer waits for an INVERT.
    """
    worker_hosts = tuple(hosts[worker % len(hosts)] for worker in range(workers))
    spare = hosts[workers:]
    invert = spare[0] if spare else hosts[-1]
    column_manager = spare[1] if len(spare) > 1 else hosts[0]
    basis_manager = spare[2] if len(spare) > 2 else column_manager
    return Placement(worker_hosts, invert, (column_manager, basis_manager))
