"""`HOST:PORT` in text, and what it resolves to."""

import asyncio
import ipaddress
import socket
from typing import Any


def split(endpoint: str) -> tuple[str, int]:
    host, _, port = endpoint.rpartition(":") if isinstance(endpoint, str) else ("", "", "")
    bracketed = host.startswith("[") and host.endswith("]")
    host = host[1:-1] if bracketed else host
    if not host or (":" in host and not bracketed) or not port.isdecimal() or int(port) > 65535:
        raise ValueError(f"{endpoint!r} is not HOST:PORT, as in 127.0.0.1:7001 or [::1]:7001")
    return host, int(port)


def join(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


async def resolve(endpoint: str) -> list[tuple[socket.AddressFamily, Any]]:
    """Each family and socket address, IPv4 first so that a listener and a caller choose alike."""
    host, port = split(endpoint)
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM, flags=socket.AI_NUMERICHOST)
    except socket.gaierror:  # a name, which may be slow to look up
        found = await asyncio.get_running_loop().getaddrinfo(host, port, type=socket.SOCK_STREAM)
    except UnicodeError:
        raise OSError(f"{host!r} is not a valid host name") from None
    return sorted(((family, address) for family, *_, address in found), key=lambda pair: pair[0])


def is_loopback(address: Any) -> bool:
    return ipaddress.ip_address(address[0]).is_loopback
