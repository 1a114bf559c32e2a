"""Names the service that a client span calls, from a host or a URL."""

from __future__ import annotations

import re

from umlrel.estimation.inputs import names

_AUTHORITY = re.compile(r"(?:[a-zA-Z][\w+.:-]*:)?//+([^/?#]*)")
_HOST_AND_PORT = re.compile(r"\[([0-9a-f:.]+)[^\]]*\](?::(\d+))?|([\w.-]+)(?::(\d+))?")
_IPV6 = re.compile(r"[0-9a-f.]*:[0-9a-f.]*:[0-9a-f:.]*")
#: Also as clouds and Kubernetes write one into a host name: ip-10-0-0-1.ec2.internal.
_IPV4 = re.compile(r"(?:[a-z0-9]+-)?\d{1,3}([.-])\d{1,3}\1\d{1,3}\1\d{1,3}(?:\.|$)")
_CLUSTER_LOCAL = re.compile(r"\.svc(?:\.|$)|\.(?:local|internal|consul)$")
_THIS_MACHINE = ("localhost", "localhost.localdomain", "host.docker.internal")


def host_and_port_of_url(url: str) -> tuple[str, str]:
    authority = _AUTHORITY.match(names.without_user_info(url))
    if authority is None:
        return "", ""
    return host_and_port(authority[1])


def host_and_port(address: str) -> tuple[str, str]:
    """Either may be empty."""
    if "//" in address:
        return host_and_port_of_url(address)
    address = address.rpartition("@")[2].strip().lower()
    if _IPV6.fullmatch(address):
        return address, ""
    match = _HOST_AND_PORT.fullmatch(address)
    if match is None:
        return "", ""
    return (match[1] or match[3]).rstrip("."), match[2] or match[4] or ""


def name_of_host(host: str) -> str:
    """Empty for a host that says nothing of the service on it."""
    if _is_anonymous(host):
        return ""
    labels = host.split(".")
    if _CLUSTER_LOCAL.search(host):
        del labels[1:]
    return ".".join(names.ID if names.is_token(label) else label for label in labels)


def stated_name(name: str) -> str:
    """Exporters fill the name of the peer with an address or a URL where they know no better."""
    host, port = host_and_port(name)
    if port or "//" in name or "@" in name or _CLUSTER_LOCAL.search(host):
        return name_of_host(host)
    return "" if _is_anonymous(host) else name


def _is_anonymous(host: str) -> bool:
    return ":" in host or host in _THIS_MACHINE or _IPV4.match(host) is not None
