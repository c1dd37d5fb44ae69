"""A ready-made supervisor, which restarts each child that fails at the same address."""

from collections import deque
from collections.abc import Mapping
from dataclasses import KW_ONLY, replace
from math import inf
from typing import Any

from asynplex.actors.runtime.actor import Actor, check_actor
from asynplex.actors.runtime.address import Address
from asynplex.actors.runtime.errors import check_address, log_failure
from asynplex.actors.runtime.host import Host
from asynplex.actors.runtime.message import Ended
from asynplex.actors.runtime.scheduler import Cell

HOST_POLL_SECONDS = 0.1  # between looks for the replacement of a lost host


class Supervisor(Actor[Ended]):
    """Starts each of `children` at its reserved address, and starts a new copy there each time that it fails.

    A child that returns or is stopped is not restarted, and the supervisor returns when none is left. The
    delay before a restart is `backoff` seconds, doubled for each earlier failure of that child in the last
    `within` seconds, up to `max_backoff`. A child whose host is lost also waits for that host's replacement.

    The supervisor gives up, and raises the child's error, if one child needs more than `max_restarts` within
    that time, or has had no host for that time. However it ends, its children stop with it.
    """

    children: Mapping[Address[Any], Actor[Any]]
    _: KW_ONLY
    max_restarts: int = 5
    within: float = 60.0
    backoff: float = 0.1
    max_backoff: float = 10.0

    def __post_init__(self) -> None:
        self.stop_timeout = inf  # type: ignore[misc]  # it waits only for children, which have their own limits
        if not isinstance(self.children, Mapping):
            raise TypeError(f"children must map reserved addresses to actors, not be {self.children!r}")
        for address, child in self.children.items():
            check_actor(child, "a child")
            if not isinstance(child, check_address(address, "cannot supervise").role):
                raise TypeError(f"{address.name} is reserved for a {address.role.__name__}")
        if not isinstance(self.max_restarts, int) or self.max_restarts < 0:
            raise ValueError(f"max_restarts must be a whole number of at least 0, not {self.max_restarts!r}")
        for name in "within", "backoff", "max_backoff":
            if not (isinstance(seconds := getattr(self, name), int | float) and seconds >= 0):
                raise ValueError(f"{name} must be a number of seconds, not {seconds!r}")

    def attach(self, host: Host, cell: Cell) -> None:
        super().attach(host, cell)
        cell.dependents = tuple(self.children)  # they stop even if `run` cannot stop them, as in a crash
        host.replace_lost_hosts()

    async def run(self) -> None:
        self.running: dict[Address[Any], None] = {}
        self.restarts: dict[Address[Any], tuple[float, Exception]] = {}  # when each is due, and why
        self.failures: dict[Address[Any], deque[float]] = {address: deque() for address in self.children}
        try:
            for address in self.children:
                self.start_child(address)
            while self.running or self.restarts:
                await self.receive_ended()
                self.restart_those_due()
        finally:
            await self.stop_children()

    def start_child(self, address: Address[Any]) -> None:
        self.watch(self.spawn(replace(self.children[address]), address))  # type: ignore[type-var]
        self.running[address] = None

    async def receive_ended(self) -> None:
        """Wait until a child ends or a restart is due."""
        timeout = min(due for due, _ in self.restarts.values()) - self.now() if self.restarts else None
        try:
            ended = await self.mailbox.receive(timeout=timeout)
        except TimeoutError:
            return
        self.running.pop(ended.address, None)
        if ended.error is not None:
            self.plan_restart(ended.address, ended.error)

    def plan_restart(self, address: Address[Any], error: Exception) -> None:
        now, times = self.now(), self.failures[address]
        while times and times[0] < now - self.within:
            times.popleft()
        times.append(now)
        if len(times) > self.max_restarts:
            reason = f"{len(times)} failures within {self.within:g} s"
            error.add_note(f"{self.address.name} gave up on {address.name}, after {reason}")
            raise error
        delay = min(self.backoff * 2.0 ** min(len(times) - 1, 64), self.max_backoff)
        self.restarts[address] = now + delay, error
        log_restart(address, error, delay)

    def restart_those_due(self) -> None:
        for address, (due, error) in list(self.restarts.items()):
            if due > (now := self.now()):
                continue
            if address.host == self.address.host or address.host in self.hosts:
                del self.restarts[address]
                self.start_child(address)
            elif now - self.failures[address][-1] < self.within:
                self.restarts[address] = now + HOST_POLL_SECONDS, error
            else:
                reason = f"its host was not replaced within {self.within:g} s"
                error.add_note(f"{self.address.name} gave up on {address.name}, since {reason}")
                raise error

    async def stop_children(self) -> None:
        """If the supervisor is stopped during this, it still waits, so it never ends before its children."""
        from asyncio import CancelledError  # a solve with no event loop must not import asyncio

        for address in reversed(self.running):
            self.stop(address)
        while self.running and not self.running_host().is_closed:
            was_stopping = self._actor_cell.is_stopping
            try:
                ended = await self.mailbox.receive()
            except CancelledError:
                if was_stopping or not self._actor_cell.is_stopping:
                    raise
                continue
            self.running.pop(ended.address, None)
            if ended.error is not None:
                log_failure(
                    f"{ended.address.name} failed as {self.address.name} was stopping it", ended.error
                )


def log_restart(address: Address[Any], error: Exception, delay: float) -> None:
    import logging

    logging.getLogger("asynplex").warning("restarting %s in %g s", address.name, delay, exc_info=error)
