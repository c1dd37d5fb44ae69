"""The handshake, which turns a new connection into an authenticated link.

1. Each end sends a greeting in the clear: a msgpack map whose form every version keeps, so that a
   mismatch can be named. It holds a fresh random challenge.
2. They start TLS if both are set up for it. Neither end ever goes without because the other asks.
3. The caller, and then the listener, sends an HMAC of its own role and both greetings, keyed by the token.
   So the token is never sent, a proof is valid once and in one direction, and a caller that does not know
   the token is sent no proof.
"""

import asyncio
import hmac
import secrets
import socket
import ssl
import sys
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import msgpack

from asynplex.transport.errors import TransportError, WireError
from asynplex.transport.remote.control import Proof
from asynplex.transport.remote.opening import PEER_ERRORS, expect, explain, refuse, send_control
from asynplex.transport.tcp import endpoints
from asynplex.transport.tcp.link import TcpLink
from asynplex.transport.wire.limits import HANDSHAKE_FRAME_BYTES

PROTOCOL = 4
WRONG_PROTOCOL = "it does not speak the asynplex protocol"


@dataclass(frozen=True)
class Credentials:
    """The token, and the TLS contexts for outgoing and incoming connections if TLS is used."""

    token: str = field(default="", repr=False)
    dialling: ssl.SSLContext | None = None
    listening: ssl.SSLContext | None = None


def version() -> str:
    return str(sys.modules["asynplex"].__version__)  # not imported by name, since that package knows of LPs


def framed(content: dict[str, Any]) -> bytes:
    body: bytes = msgpack.packb(content)
    return len(body).to_bytes(4) + body


async def read_exactly(connection: socket.socket, count: int) -> bytes:
    """It never reads ahead, so no byte sent in the clear can pass for one sent under TLS."""
    data = b""
    while len(data) < count:
        more = await asyncio.get_running_loop().sock_recv(connection, count - len(data))
        if not more:
            raise ConnectionError("the connection was closed")
        data += more
    return data


def greeting_of(tls: bool) -> dict[str, Any]:
    return {
        "asynplex": PROTOCOL,
        "version": version(),
        "byte order": sys.byteorder,
        "tls": tls,
        "challenge": secrets.token_bytes(32),
    }


async def greet(connection: socket.socket, tls: bool) -> tuple[bytes, bytes]:
    """Exchange and compare greetings. Returns ours and theirs."""
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    ours = framed(greeting_of(tls))
    await asyncio.get_running_loop().sock_sendall(connection, ours)
    header = await read_exactly(connection, 4)
    if int.from_bytes(header) > HANDSHAKE_FRAME_BYTES:
        raise WireError(WRONG_PROTOCOL)
    body = await read_exactly(connection, int.from_bytes(header))
    check_greeting(body, tls)
    return ours, header + body


def check_greeting(body: bytes, tls: bool) -> None:
    try:
        greeting = msgpack.unpackb(body, max_array_len=16, max_map_len=16)
    except (ValueError, TypeError, msgpack.UnpackException):
        raise WireError(WRONG_PROTOCOL) from None
    if not isinstance(greeting, dict) or not isinstance(greeting.get("asynplex"), int):
        raise WireError(WRONG_PROTOCOL)
    if "refused" in greeting:
        raise TransportError(f"it refused: {greeting['refused']!r}")
    if greeting["asynplex"] != PROTOCOL or greeting.get("version") != version():
        raise TransportError(
            f"it runs version {greeting.get('version')!r} (protocol {greeting['asynplex']}), "
            f"and this end runs {version()!r} (protocol {PROTOCOL})"
        )
    if greeting.get("byte order") != sys.byteorder:
        raise TransportError(f"its byte order is not {sys.byteorder}-endian")
    if greeting.get("tls") is not tls:
        raise TransportError("it does not use TLS, and this end does" if tls else "it requires TLS")
    if not isinstance(greeting.get("challenge"), bytes) or len(greeting["challenge"]) != 32:
        raise WireError("its greeting has no challenge")


async def refuse_connection(connection: socket.socket, reason: str) -> None:
    """Refuse a peer that has no link yet. Closing with its bytes unread would discard the reason."""
    loop = asyncio.get_running_loop()
    with suppress(OSError):
        async with asyncio.timeout(0.2):
            await loop.sock_sendall(connection, framed({"asynplex": PROTOCOL, "refused": reason[:200]}))
            connection.shutdown(socket.SHUT_WR)
            for _ in range(16):
                if not await loop.sock_recv(connection, 4096):
                    break


def proof(token: str, role: bytes, greetings: bytes) -> bytes:
    return hmac.digest(token.encode(errors="surrogateescape"), role + greetings, "sha256")


async def connect(endpoint: str, credentials: Credentials) -> socket.socket:
    addresses = await endpoints.resolve(endpoint)
    if not credentials.token and not all(endpoints.is_loopback(address) for _, address in addresses):
        raise TransportError("a token is required for any address but loopback")
    for left, (family, address) in zip(reversed(range(len(addresses))), addresses, strict=True):
        connection = socket.socket(family)
        try:
            connection.setblocking(False)
            await asyncio.get_running_loop().sock_connect(connection, address)
            return connection
        except BaseException as error:
            connection.close()
            if not left or not isinstance(error, OSError):
                raise
    raise OSError("the name has no address")


async def dial(endpoint: str, credentials: Credentials, seconds: float) -> TcpLink:
    """Connect to a worker and authenticate. Raises TransportError, which names the worker and the cause."""
    link = TcpLink(f"worker {endpoint}")
    try:
        async with asyncio.timeout(seconds):
            with await connect(endpoint, credentials) as connection:
                tls = credentials.dialling
                greetings = b"".join(await greet(connection, tls is not None))
                name = endpoints.split(endpoint)[0] if tls else None
                await asyncio.get_running_loop().create_connection(
                    lambda: link, sock=connection.dup(), ssl=tls, server_hostname=name
                )
            send_control(link, Proof(proof(credentials.token, b"caller", greetings)))
            reply = await expect(link, Proof)
        if not hmac.compare_digest(reply.digest, proof(credentials.token, b"listener", greetings)):
            raise TransportError("it does not know the token")
    except BaseException as error:
        link.close()
        if isinstance(error, PEER_ERRORS):
            raise TransportError(f"cannot use {link.name}: {explain(error, seconds)}") from error
        raise
    link.mark_authenticated()
    return link


async def accept(connection: socket.socket, link: TcpLink, credentials: Credentials) -> None:
    """The listener's half of the handshake. It owns the connection, and tells a peer that fails why."""
    with connection:
        try:
            ours, theirs = await greet(connection, credentials.listening is not None)
        except (TransportError, WireError) as error:
            await refuse_connection(connection, f"the worker says of you: {error}")
            raise
        await asyncio.get_running_loop().connect_accepted_socket(
            lambda: link, connection.dup(), ssl=credentials.listening
        )
    try:
        offered = await expect(link, Proof)
        if not hmac.compare_digest(offered.digest, proof(credentials.token, b"caller", theirs + ours)):
            raise TransportError("wrong token")
    except (TransportError, WireError) as error:
        await refuse(link, str(error))
        raise
    link.mark_authenticated()
    send_control(link, Proof(proof(credentials.token, b"listener", theirs + ours)))
