"""A hop and an `ask` in one process, beside pykka's and the same built on a bare `asyncio.Queue`.

    python -m benchmarks.asking

A hop is half a round trip. Every ask has a timeout. The three take turns, and each figure is the median over
rounds. All event loops are asyncio's own.
"""

import asyncio
import sys
import threading
import time
from collections.abc import Callable
from importlib.metadata import version
from statistics import median
from typing import Any

import pykka

from asynplex.transport import LocalTransport, System
from benchmarks.ping_pong import Answerer, Call, Caller, Umpire

ROUNDS = 15
COUNT = 2000  # round trips in a round
TIMEOUT = 60.0
QUEUE_TARGET = 1.3  # times the queue's time, for every measure
PYKKA_TARGET = 1 / 3  # of pykka's time, for those that need no pass of the event loop


async def actor_hop(is_quick: bool = False) -> float:
    (seconds,) = await LocalTransport().run(Umpire(COUNT, 1, is_quick))
    return seconds


async def queue_hop() -> float:
    there: asyncio.Queue[int] = asyncio.Queue()
    back: asyncio.Queue[int] = asyncio.Queue()

    async def echo() -> None:
        while True:
            back.put_nowait(await there.get())

    echoing, start = asyncio.create_task(echo()), time.perf_counter()
    for count in range(COUNT):
        there.put_nowait(count)
        await back.get()
    echoing.cancel()
    return (time.perf_counter() - start) / (2 * COUNT)


async def actor_ask() -> float:
    return await LocalTransport().run(Caller(COUNT, TIMEOUT))


async def system_ask() -> float:
    async with System(Answerer()) as system:
        start = time.perf_counter()
        for count in range(COUNT):
            await system.ask(Call(count), timeout=TIMEOUT)
        return (time.perf_counter() - start) / COUNT


async def queue_ask() -> float:
    requests: asyncio.Queue[tuple[int, asyncio.Future[int]]] = asyncio.Queue()

    async def answer() -> None:
        while True:
            count, reply = await requests.get()
            reply.set_result(count)

    answering, loop = asyncio.create_task(answer()), asyncio.get_running_loop()
    start = time.perf_counter()
    for count in range(COUNT):
        requests.put_nowait((count, reply := loop.create_future()))
        async with asyncio.timeout(TIMEOUT):
            await reply
    answering.cancel()
    return (time.perf_counter() - start) / COUNT


class CallingActor(pykka.ThreadingActor):
    """A pykka actor that calls a function with each message."""

    def __init__(self, act: Callable[[Any], Any]) -> None:
        super().__init__()
        self.act = act

    def on_receive(self, message: Any) -> Any:
        return self.act(message)


def pykka_hop() -> float:
    done = threading.Event()
    returner = CallingActor.start(lambda count: server.tell(count + 1))
    server = CallingActor.start(lambda count: returner.tell(count) if count < COUNT else done.set())
    start = time.perf_counter()
    server.tell(0)
    done.wait()
    return (time.perf_counter() - start) / (2 * COUNT)


def pykka_ask(from_actor: bool) -> float:
    answerer = CallingActor.start(lambda count: count)

    def call(_: object = None) -> float:
        start = time.perf_counter()
        for count in range(COUNT):
            answerer.ask(count, timeout=TIMEOUT)
        return (time.perf_counter() - start) / COUNT

    return float(CallingActor.start(call).ask(None) if from_actor else call())


MEASURES: dict[str, tuple[Callable[[], Any], ...]] = {
    "Hop": (actor_hop, pykka_hop, queue_hop),
    "Hop, with `mailbox_only`": (lambda: actor_hop(is_quick=True), pykka_hop, queue_hop),
    "Ask, from an actor": (actor_ask, lambda: pykka_ask(True), queue_ask),
    "Ask, from outside": (system_ask, lambda: pykka_ask(False), queue_ask),
}


def seconds_of(measure: Callable[[], Any]) -> float:
    try:
        outcome = measure()
        return float(asyncio.run(outcome) if asyncio.iscoroutine(outcome) else outcome)
    finally:
        pykka.ActorRegistry.stop_all()


def main() -> int:
    print(f"| Measure | asynplex | pykka {version('pykka')} | `asyncio.Queue` | Over the queue's |")
    print("|---|---:|---:|---:|---:|")
    misses = 0
    for name, measures in MEASURES.items():
        rounds = [[seconds_of(measure) for measure in measures] for _ in range(ROUNDS)]
        times = [median(column) for column in zip(*rounds, strict=True)]
        cells = " | ".join(f"{seconds * 1e6:.3g} µs" for seconds in times)
        print(f"| {name} | {cells} | {times[0] / times[2]:.2f} |")
        if times[0] > QUEUE_TARGET * times[2]:
            misses += 1
            print(f"{name} takes over {QUEUE_TARGET} times the queue's time", file=sys.stderr)
        if measures[0] is not system_ask and times[0] > PYKKA_TARGET * times[1]:
            misses += 1
            print(f"{name} takes over a third of pykka's time", file=sys.stderr)
    return int(bool(misses))


if __name__ == "__main__":
    sys.exit(main())
