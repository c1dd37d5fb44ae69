"""Behaviours that need a thread, a file or a server. So they are not scenarios, and tests start them."""

import asyncio
import threading

from asynplex.actors.runtime import (
    ActorEnded,
)
from asynplex.testing.conformance.sample_actors import (
    raises,
)
from asynplex.testing.conformance.scenarios.runner import (
    HOUR,
    Echo,
    Runner,
    Say,
    behaviour,
)


@behaviour
async def send_from_a_thread(actor: Runner) -> None:
    thread = threading.Thread(target=actor.say, args=["from a thread"])
    thread.start()
    assert "another thread" in await raises(RuntimeError, asyncio.to_thread(actor.stop, actor.address))
    await actor.mailbox.receive()


@behaviour
async def start_a_task_beside_it(actor: Runner) -> None:
    actor.send(actor.spawn(Runner("write_as_it_ends", actor.parent)), await actor.mailbox.receive())


@behaviour
async def write_as_it_ends(actor: Runner) -> None:
    path = await actor.hear()
    actor.say("up")
    try:
        await actor.mailbox.receive()
    finally:
        await asyncio.sleep(0.02)
        await raises(ActorEnded, actor.ask(actor.parent, Echo("anyone")))
        with open(path, "a") as file:  # noqa: ASYNC230
            file.write("x")


@behaviour
async def fetch_pages(actor: Runner) -> None:
    """Fetches the address in each `Echo`, and says whether its client was closed."""
    import httpx

    client = httpx.AsyncClient(trust_env=False, timeout=HOUR)
    try:
        async with client:
            while True:
                request = await actor.mailbox.receive(Echo)
                try:
                    async with asyncio.timeout(0.05 if request.text.endswith("asyncio") else None):
                        limit = 0.05 if request.text.endswith("httpx") else HOUR
                        text = (await client.get(request.text, timeout=limit)).text
                except (TimeoutError, httpx.TimeoutException) as error:
                    text = "asyncio timed out" if isinstance(error, TimeoutError) else "httpx timed out"
                actor.reply(request, Say(text))
    finally:
        actor.say(f"closed: {client.is_closed}")
