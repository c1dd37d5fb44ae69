"""Solves with one frame damaged each time. `python -m tests.transport.mangling TRIALS [SEED]`

An error or a stall is a fair outcome; a crash or a false verdict is not. So this is a program of its own.
"""

import asyncio
import faulthandler
import json
import random
import sys
import warnings
from collections import Counter, defaultdict
from contextlib import asynccontextmanager, suppress
from itertools import combinations

import msgpack

from asynplex.solving import solve
from asynplex.transport import Transport
from asynplex.transport.remote.caller import CallerHost
from asynplex.transport.remote.link import Link
from asynplex.transport.remote.worker import WorkerHost
from asynplex.transport.wire.registry import Registry
from tests.certificates import verify
from tests.transport.frames import frame
from tests.transport.problems import packing

REGISTRY = Registry(["asynplex.actors.roles"])
INDICES = [-(2**31), -(10**8), -2, -1, 0, 1, 2, 5, 39, 40, 41, 119, 120, 121, 10**8, 2**31 - 1]


def leaves(items):
    for i, item in enumerate(items):
        yield from leaves(item) if isinstance(item, list) else [(items, i)]


def damage(items, rng):
    """Change one number, keeping the frame well formed so that it gets as far as it can."""
    holder, i = rng.choice([(h, i) for h, i in leaves(items) if isinstance(h[i], int | float | bytes)])
    value = holder[i]
    if isinstance(value, bytes):
        with suppress(ValueError, IndexError):
            if isinstance(inner := msgpack.unpackb(value), list):
                holder[i] = msgpack.packb(damage(inner, rng))
                return items
        at = 4 * rng.randrange(rng.choice([8, len(value) // 4 + 1]))
        word = rng.choice(INDICES).to_bytes(4, sys.byteorder, signed=True)
        holder[i] = value[:at] + word + value[at + 4 :] if rng.random() < 0.85 else value[: at // 8 * 8]
    else:
        holder[i] = type(value)(rng.choice(INDICES + [float("nan")] * 4 * isinstance(value, float)))
    return items


class MemoryLink(Link):
    def __init__(self, peer, mangle):
        super().__init__(f"host {peer}", peer)
        self.mangle = mangle

    def write_bytes(self, data):
        self.far.feed(self.mangle(data))
        self.far.notify()


class Stalled(Exception):
    pass


class Mangler(Transport):
    """Four hosts in one loop. It damages the frame of type `victim[0]` that has number `victim[1]`."""

    def __init__(self, victim=None, rng=None):
        self.victim, self.rng, self.counts = victim, rng, Counter()

    def mangle(self, data):
        items = msgpack.unpackb(data[4:])
        if len(items) == 1:
            return data
        self.counts[items[1]] += 1
        if (items[1], self.counts[items[1]]) != self.victim:
            return data
        return frame(*items[:2], damage(items[2], self.rng))

    @asynccontextmanager
    async def session(self, hosts=1, observer=None):
        caller = CallerHost(3, {"invert": 3}, None)  # on a host of its own, it sends factors often
        hosts = [caller, *(WorkerHost(caller.terms_for(i), REGISTRY, lambda: None) for i in caller.hosts)]
        for host in hosts:
            host.slice_seconds = 0  # one step a turn, so that a seed gives one run
        for first, second in combinations(hosts, 2):
            near, far = MemoryLink(second.index, self.mangle), MemoryLink(first.index, self.mangle)
            near.far, far.far = far, near
            first.attach(near)
            second.attach(far)

        async def watch():
            while self.counts.total() < 20_000:
                await asyncio.sleep(0)
                if not any(
                    host.is_awake or any(cell.awaited for cell in host.cells.values()) for host in hosts
                ):
                    break
            caller.fail(Stalled())

        watching = asyncio.create_task(watch())
        try:
            yield caller
        finally:
            watching.cancel()
            for host in hosts:
                host.disconnect()


async def main(trials, seed=0):
    rng, problem, counts = random.Random(seed), packing(40), {}
    for pricing in "steepest", "dantzig":
        clean = Mangler()
        verify(problem, await solve(problem, 2, clean, pricing))
        counts[pricing] = clean.counts
    outcomes = defaultdict(Counter)
    for _ in range(trials):
        pricing = rng.choice(list(counts))
        kind = rng.choice([*counts[pricing], *["Share"] * 4])
        mangler = Mangler((kind, rng.randint(1, counts[pricing][kind])), random.Random(rng.random()))
        try:
            result = await solve(problem, 2, mangler, pricing)
            outcome = str(result.status)
            if outcome in ("optimal", "infeasible", "unbounded"):
                verify(problem, result)
        except Exception as error:
            outcome = type(error).__name__
        outcomes[kind.rpartition(":")[2]][outcome] += 1
    print(json.dumps(outcomes))


if __name__ == "__main__":
    faulthandler.enable()
    warnings.simplefilter("ignore", RuntimeWarning)  # NumPy's, about the damaged numbers
    asyncio.run(main(*map(int, sys.argv[1:])))
