"""Chooses the name of a span's operation: its route, its RPC, its path, or its own name."""

from __future__ import annotations

import re
from typing import NamedTuple

from umlrel.estimation.inputs import names, statements

_METHODS = "GET|HEAD|POST|PUT|DELETE|CONNECT|OPTIONS|TRACE|PATCH|QUERY"
#: "GET", "HTTP GET", "GET /cart", "/cart" or a URL.
_HTTP_NAME = re.compile(
    rf"(?:HTTPS?\b[ :]*)?(?:(?:{_METHODS})\b[ :]*)?((?:/|https?://).*)?", re.IGNORECASE | re.DOTALL
)
_SAYS_NOTHING = re.compile(
    r"(?:in|e)gress|request|fetch|(?:http|web)[ ._](?:request|server|client)\w*(?:[ ._]request)?"
    r"|_other|unknown|http(?:_in|_out)?",
    re.IGNORECASE,
)
_GRPC_PATH = re.compile(r"/(?:\w+\.)+[A-Z]\w*/[A-Za-z]\w*")
_ONLY_A_HOST = re.compile(r"//[^/]*")
#: Before a statement, it would pass for a path.
_LEADING_COMMENT = re.compile(r"^/\*.*?\*/\s*(?=\w+\s)", re.DOTALL)
_UNNAMED = "(unnamed)"


class Clues(NamedTuple):
    """The raw texts that may tell what a span does. Any may be empty."""

    name: str
    service: str
    method: str
    route: str
    #: A whole URL, or a path.
    url: str
    rpc_service: str
    rpc_method: str
    database: str


class Operation(NamedTuple):
    name: str
    is_from_path: bool = False


def operation_of(clues: Clues) -> Operation:
    name = _LEADING_COMMENT.sub("", clues.name[: names.LONGEST_READ].strip())
    name, is_from_path = _choose(clues._replace(name=name))
    return Operation(names.one_line(name) or _UNNAMED, is_from_path)


def _choose(clues: Clues) -> Operation:
    name = clues.name
    http_name = _HTTP_NAME.fullmatch(name)
    if http_name:
        named_path = http_name[1]
    else:
        named_path = _relative_path_in(name, clues.method)
    method = _method(clues.method) or _method_in(name)

    if clues.route:
        route = re.sub(rf"^(?:{_METHODS}) +", "", clues.route)
        return Operation(f"{method} {names.clean_route(route)}")
    if clues.rpc_method not in ("", "_OTHER"):
        return Operation(names.template_name(_rpc_name(clues)))
    if clues.database:
        return Operation(names.template_name(statements.command_of(name, clues.database)))
    if _GRPC_PATH.fullmatch(name):
        return Operation(names.template_name(name[1:]))
    if named_path:
        return _from_named_path(method, named_path)

    says_nothing = http_name or name == clues.service or _SAYS_NOTHING.fullmatch(name)
    if says_nothing and clues.url and not _ONLY_A_HOST.fullmatch(clues.url):
        return Operation(f"{method} {names.template_path(clues.url)}", is_from_path=True)
    if says_nothing and _method(clues.method):
        return Operation(method)
    return Operation(names.template_name(statements.shortened(name)))


def _method(stated: str) -> str:
    """A client may send anything as its method."""
    if re.fullmatch(r"[A-Za-z-]{3,12}", stated):
        return stated.upper()
    return "HTTP" if stated else ""


def _method_in(name: str) -> str:
    match = re.match(rf"(?:HTTPS?[ :]+)?({_METHODS})(?:[ :]|$)", name, re.IGNORECASE)
    return match[1].upper() if match else ""


def _relative_path_in(name: str, method: str) -> str | None:
    """Some frameworks write a route with no slash before it, as in "GET api/orders"."""
    match = re.fullmatch(rf"(?:{_METHODS}) (\S+)", name, re.IGNORECASE)
    if match is None:
        return None
    is_path = "/" in match[1] or match[0].upper().startswith(f"{method.upper()} ")
    return f"/{match[1]}" if is_path else None


def _rpc_name(clues: Clues) -> str:
    method = clues.rpc_method.strip("/")
    if "/" in method or not clues.rpc_service:
        return method
    return f"{clues.rpc_service}/{method}"


def _from_named_path(method: str, path: str) -> Operation:
    """The path in a span's name is often a route already, and then no word in it is an id."""
    template = names.template_path(path)
    is_route = names.has_placeholder(path) and template == path
    return Operation(f"{method} {template}", is_from_path=not is_route)
