"""Draws a span's facts from its attributes, by OpenTelemetry's semantic conventions.

Each group of keys has the current name first, and then those of older versions and other tracers.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, Literal, NamedTuple, get_args

from umlrel.estimation.inputs import names, operations, peers
from umlrel.estimation.spans import Facts, Outcome, SpanKind

#: What a span says of itself, apart from its codes. For the last two, see `Outcome`.
Status = Literal["ok", "error", "blank", "unknown"]

HTTP_CODE_KEYS = ("http.response.status_code", "http.status_code")
GRPC_CODE_KEYS = (
    "rpc.status_code",
    "rpc.response.status_code",
    "rpc.grpc.status_code",
    "rpc.connect_rpc.error_code",
    "grpc.status_code",
)
#: Spring's tracer gives the class of the HTTP code under this key.
_HTTP_CLASS = "outcome"
_HTTP_CLASSES: dict[str, Outcome] = {"SERVER_ERROR": "failed", "CLIENT_ERROR": "rejected"}
_METHOD_KEYS = ("http.request.method", "http.method")
_ROUTE_KEYS = ("http.route", "url.template")
_PATH_KEYS = ("url.path", "http.target", "http.path")
_FULL_URL_KEYS = ("url.full", "http.url")
_DATABASE_KEYS = ("db.system.name", "db.system")
#: Not an attribute: the reader of Zipkin files the name of the remote endpoint under it.
REMOTE_SERVICE = "zipkin.remote.service"
_PEER_KEYS = ("peer.service", "service.peer.name", REMOTE_SERVICE)
_HOST_KEYS = ("server.address", "net.peer.name", "peer.hostname")
_PORT_KEYS = ("server.port", "net.peer.port", "peer.port")

URL_KEYS = frozenset(_PATH_KEYS + _FULL_URL_KEYS)
_ALWAYS_WANTED = URL_KEYS.union(
    HTTP_CODE_KEYS,
    GRPC_CODE_KEYS,
    _METHOD_KEYS,
    _ROUTE_KEYS,
    _DATABASE_KEYS,
    (_HTTP_CLASS, "rpc.service", "rpc.method"),
)
ALL_WANTED = _ALWAYS_WANTED.union(
    _PEER_KEYS, _HOST_KEYS, _PORT_KEYS, ("messaging.system", "http.host", "net.peer.ip")
)
_OUTBOUND = ("client", "producer")
#: The keys that matter for each kind. A server's peer has a new port each time, and is left out.
WANTED: dict[SpanKind, frozenset[str]] = {
    kind: ALL_WANTED if kind in _OUTBOUND else _ALWAYS_WANTED for kind in get_args(SpanKind)
}

#: `SpanKind` lists them in the order of OTLP's numbers.
_KINDS: tuple[SpanKind, ...] = get_args(SpanKind)
OTLP_KINDS: dict[int | str | None, SpanKind] = {
    **dict(enumerate(_KINDS)),
    **{str(number): kind for number, kind in enumerate(_KINDS)},
    **{f"SPAN_KIND_{kind.upper()}": kind for kind in _KINDS},
}
_KINDS_BY_NAME: dict[str, SpanKind] = {
    "unspecified": "unknown",
    **{kind: kind for kind in _KINDS},
    **{str(number): kind for number, kind in enumerate(_KINDS)},
}

_GRPC_NAMES = (
    "OK CANCELLED UNKNOWN INVALID_ARGUMENT DEADLINE_EXCEEDED NOT_FOUND ALREADY_EXISTS "
    "PERMISSION_DENIED RESOURCE_EXHAUSTED FAILED_PRECONDITION ABORTED OUT_OF_RANGE UNIMPLEMENTED "
    "INTERNAL UNAVAILABLE DATA_LOSS UNAUTHENTICATED"
)
_GRPC_CODES = {
    "CANCELED": 1,
    **{name.replace("_", ""): code for code, name in enumerate(_GRPC_NAMES.split())},
    **{str(code): code for code in range(17)},
}
_GRPC_SERVER_FAULTS = (2, 4, 12, 13, 14, 15)
_HTTP_CODE = re.compile(r"\s*([1-5])\d\d(?:[.,]0*)?(?:\s|$)")
_WITHOUT_SCHEME = re.compile(r"[\w.-]+:\d+(?:/|$)|[\w-]+(?:\.[\w-]+)+/")

_THRESHOLD = re.compile(r"(?:^|,)\s*ot=(?:[^,]*;)?th:([0-9a-fA-F]{1,14})\s*(?:[;,]|$)")
_THRESHOLD_DIGITS = 14
_CACHED_FACTS = 1 << 14


class Stated(NamedTuple):
    """What a format states of a span outside its attributes."""

    service: str
    name: str | None
    kind: SpanKind
    status: Status
    is_detached: bool = False
    weight: float = 0.0

    def facts(self, attributes: Mapping[str, Any]) -> Facts:
        wanted = WANTED[self.kind]
        pairs: list[Any] = []
        for key, value in attributes.items():
            if key not in wanted or not isinstance(value, str | int | float):
                continue
            if key in URL_KEYS:
                value = names.with_plain_ids_masked(str(value))
            pairs += key, value
        return facts_of(*self, *pairs)


@lru_cache(_CACHED_FACTS)
def facts_of(*raw: Any) -> Facts:
    """Takes the fields of `Stated`, and then keys and values in turn.

    They come flat because that is the cheapest key for the cache, which nearly every span hits.
    """
    # Ids make every span miss this cache. Without them it may well hit the next.
    masked = list(raw)
    masked[1] = names.with_plain_ids_masked_in_name(raw[1] or "")
    for position in range(len(Stated._fields), len(raw), 2):
        if raw[position] in URL_KEYS:
            masked[position + 1] = names.with_all_ids_masked(raw[position + 1])
    return _facts(*masked)


@lru_cache(_CACHED_FACTS)
def _facts(*raw: Any) -> Facts:
    fields = len(Stated._fields)
    stated = Stated(*raw[:fields])
    attributes = {}
    for key, value in zip(raw[fields::2], raw[fields + 1 :: 2], strict=True):
        if value is not None and value != "":
            attributes[key] = str(value)

    service = names.one_line(stated.service) or names.UNNAMED_SERVICE
    operation = operations.operation_of(_clues(stated, attributes))
    peer = address = ""
    if stated.kind in _OUTBOUND:
        peer, address = _callee(attributes)
    facts = Facts(
        service=service,
        operation=operation.name,
        kind=stated.kind,
        outcome=_outcome(stated.status, attributes),
        has_error_status=stated.status == "error",
        peer=peer,
        address=address,
        is_from_path=operation.is_from_path,
        is_detached=stated.is_detached,
        weight=stated.weight,
    )
    return _shared(facts)


@lru_cache(_CACHED_FACTS)
def _shared(facts: Facts) -> Facts:
    """One object for equal facts."""
    return facts


def _first(attributes: dict[str, str], keys: tuple[str, ...]) -> str:
    for key in keys:
        if key in attributes:
            return attributes[key]
    return ""


def _full_url(attributes: dict[str, str]) -> str:
    url = _first(attributes, _FULL_URL_KEYS)
    return f"//{url}" if _WITHOUT_SCHEME.match(url) else url


def _clues(stated: Stated, attributes: dict[str, str]) -> operations.Clues:
    return operations.Clues(
        name=stated.name or "",
        service=stated.service,
        method=_first(attributes, _METHOD_KEYS),
        route=_first(attributes, _ROUTE_KEYS),
        url=_first(attributes, _PATH_KEYS) or _full_url(attributes),
        rpc_service=attributes.get("rpc.service", ""),
        rpc_method=attributes.get("rpc.method", ""),
        database=_first(attributes, _DATABASE_KEYS),
    )


def _callee(attributes: dict[str, str]) -> tuple[str, str]:
    """The peer, and its address."""
    host, port = peers.host_and_port(_first(attributes, _HOST_KEYS))
    url_host, url_port = peers.host_and_port_of_url(_full_url(attributes))
    if not host:
        host, port = url_host, url_port
    if not host:
        host, port = peers.host_and_port(_first(attributes, ("http.host", "net.peer.ip")))
    port = port or _first(attributes, _PORT_KEYS).removesuffix(".0") or url_port
    address = host
    if host and port not in ("", "0"):
        address += f":{port}"

    candidates = [
        *(peers.stated_name(attributes.get(key, "")) for key in _PEER_KEYS),
        _first(attributes, _DATABASE_KEYS),
        attributes.get("messaging.system", ""),
        peers.name_of_host(host) or peers.name_of_host(url_host),
        attributes.get("rpc.service", ""),
        attributes.get("rpc.method", "").rpartition("/")[0].strip("/"),
    ]
    peer = next(filter(None, candidates), "")
    return names.one_line(peer), names.one_line(address)


def _outcome(status: Status, attributes: dict[str, str]) -> Outcome:
    by_codes = [http_outcome(attributes[key]) for key in HTTP_CODE_KEYS if key in attributes]
    by_codes += [grpc_outcome(attributes[key]) for key in GRPC_CODE_KEYS if key in attributes]
    by_codes.append(_HTTP_CLASSES.get(attributes.get(_HTTP_CLASS, "")))
    if "failed" in by_codes:
        return "failed"
    if "rejected" in by_codes:
        return "rejected"
    if status == "error":
        return "failed"
    return "ok" if "ok" in by_codes else status


def http_outcome(code: str) -> Outcome | None:
    """None for what is no HTTP code."""
    match = _HTTP_CODE.match(code)
    if match is None:
        return None
    if match[1] == "5":
        return "failed"
    return "rejected" if match[1] == "4" else "ok"


def grpc_outcome(code: str) -> Outcome | None:
    """For a number or a name. None for what is no gRPC code."""
    name = code.strip().removesuffix(".0").rpartition(".")[2]
    number = _GRPC_CODES.get(name.replace("_", "").upper())
    if number is None:
        return None
    if number in _GRPC_SERVER_FAULTS:
        return "failed"
    return "rejected" if number else "ok"


@lru_cache(256)
def kind_named(text: str) -> SpanKind | None:
    """For "Server", "SPAN_KIND_SERVER", "SpanKind.SERVER" or "2"."""
    last_word = re.split(r"[._]", text.strip().removesuffix(".0"))[-1]
    return _KINDS_BY_NAME.get(last_word.lower())


def weight_of(trace_state: str) -> float:
    """By the threshold of OpenTelemetry's probability sampling; 0 if there is none."""
    if "th:" not in trace_state:
        return 0.0
    match = _THRESHOLD.search(trace_state)
    if match is None:
        return 0.0
    threshold = int(match[1].ljust(_THRESHOLD_DIGITS, "0"), 16)
    return 2**56 / (2**56 - threshold)


def weight_in_tags(tags: Mapping[str, Any]) -> float:
    """Of Jaeger's samplers, only the probabilistic one has a chance as its parameter."""
    if "w3c.tracestate" in tags and (weight := weight_of(str(tags["w3c.tracestate"]))):
        return weight
    if tags.get("sampler.type") != "probabilistic":
        return 0.0
    try:
        chance = float(tags.get("sampler.param", 0))
    except (TypeError, ValueError, OverflowError):
        return 0.0
    return 1 / chance if 2**-56 <= chance <= 1 else 0.0
