"""Opens the socket, and runs the application on it."""

from __future__ import annotations

import ipaddress
import os
import socket

import uvicorn
from starlette.types import ASGIApp

from umlrel.model.diagnostics import Location, error


def listen(host: str, port: int, has_token: bool) -> socket.socket:
    try:
        return _listen(host, port, has_token)
    except (OSError, UnicodeError) as problem:
        cause = getattr(problem, "strerror", None) or problem
        message = f"cannot listen on '{host}', port {port}: {cause}"
        hint = "check --host, or give --port 0 for a free port"
        raise error("cannot-listen", message, Location(), hint) from None


def _listen(host: str, port: int, has_token: bool) -> socket.socket:
    """The address that is checked is the one that is bound, whatever the name resolves to later."""
    found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM, proto=socket.IPPROTO_TCP)
    ipv4_first = sorted(found, key=lambda entry: entry[0] != socket.AF_INET)
    family, kind, protocol, _, address = ipv4_first[0]
    if not (has_token or ipaddress.ip_address(address[0]).is_loopback):
        message = f"'{host}' can be reached from other machines, so it needs a token"
        hint = "set UMLREL_TOKEN, or give --token"
        raise error("token-needed", message, Location("--host"), hint)
    listener = socket.socket(family, kind, protocol)
    try:
        if os.name == "posix":  # elsewhere this would let two servers share the port
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
        listener.listen()
    except OSError:
        listener.close()
        raise
    return listener


def url(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if ":" in host:  # IPv6
        host = f"[{host}]"
    return f"http://{host}:{port}"


def run(app: ASGIApp, listener: socket.socket) -> None:
    # No access log: a query names the variables and scenarios of a model.
    config = uvicorn.Config(
        app, log_level="warning", access_log=False, ws="none", lifespan="on", server_header=False
    )
    uvicorn.Server(config).run([listener])
