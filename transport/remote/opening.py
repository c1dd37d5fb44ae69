"""Exchanging control messages on a link that no host has attached yet, and explaining why that failed."""

import asyncio
import os
import socket
import ssl
from contextlib import suppress
from typing import TypeVar

from asynplex.actors.runtime import Message
from asynplex.transport.errors import TransportError, WireError
from asynplex.transport.remote.channel import LoopLink
from asynplex.transport.remote.codec import Codec
from asynplex.transport.remote.control import Refusal
from asynplex.transport.remote.link import Link
from asynplex.transport.wire.registry import Registry

M = TypeVar("M", bound=Message)

FULL = "the worker is at its limit"
PEER_ERRORS = (OSError, TransportError, WireError)  # all that a peer or the network can cause


def send_control(link: Link, message: Message) -> None:
    Codec(Registry()).tell(link, message)


async def expect(link: Link, *kinds: type[M]) -> M:
    """Wait for the link's next frame, which must be a control message of one of these kinds."""
    codec, notified = Codec(Registry()), asyncio.Event()
    link.notify = notified.set
    link.flush()
    while not codec.receive(link):
        if link.cause is not None:
            raise ConnectionError(link.cause)
        if link.prepare_to_sleep():
            await notified.wait()
            notified.clear()
        link.flush()
    if isinstance(codec.message, kinds):
        return codec.message
    if isinstance(codec.message, Refusal):
        reason = "".join(filter(str.isprintable, codec.message.reason))  # it goes to logs
        raise TransportError(f"it refused: {reason}")
    raise WireError(f"{type(codec.message).__name__} is out of place here")


async def until_ended(link: Link) -> None:
    """Wait for the end of a link on which nothing more is expected."""
    notified = asyncio.Event()
    link.notify, link.discards_input = notified.set, True
    while link.cause is None:
        await notified.wait()
        notified.clear()


async def refuse(link: Link, reason: str) -> None:
    """Say why, and give the peer a moment to read that before the link is closed."""
    send_control(link, Refusal(reason[: link.limit // 5]))
    if isinstance(link, LoopLink):
        link.end_after_sending()
        with suppress(TimeoutError):
            await asyncio.wait_for(until_ended(link), 1)


def explain(error: BaseException, seconds: float) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"its TLS certificate is not trusted ({error.verify_message})"
    if isinstance(error, ssl.SSLError):
        return f"TLS failed ({error.reason or error})"
    if isinstance(error, TimeoutError):
        return f"it did not answer within {seconds:g} s"
    if isinstance(error, socket.gaierror | socket.herror):  # the resolver's codes are not the system's
        return str(error.strerror or error).lower()
    if isinstance(error, OSError) and error.errno and error.errno > 0:
        return os.strerror(error.errno).lower()
    return (str(error) or "the connection was closed") if isinstance(error, PEER_ERRORS) else repr(error)


def cannot_use(name: str, error: BaseException, seconds: float) -> str:
    """The reason that a worker could not be reached, with its name given once."""
    reason = explain(error, seconds)
    return reason if name in reason else f"cannot use {name}: {reason}"
