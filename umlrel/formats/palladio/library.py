"""The resource types and failure types that come with Palladio, by their fixed ids.

Models refer to them as `pathmap://PCM_MODELS/...`. `FILES` stands in for that folder.
"""

from __future__ import annotations

from typing import NamedTuple

LAN = "_o3sScH2AEdyH8uerKnHYug"
_SOFTWARE_FAILURE = "_sLBREFf0EeW5Q6z-Ts8kIg"


class _ResourceType(NamedTuple):
    name: str
    id: str
    #: Of the failure type that stands for a resource of this type being down.
    failure_id: str


#: In Palladio's order, since a reference may name an element by its position.
_RESOURCE_TYPES = (
    _ResourceType("CPU", "_oro4gG3fEdy4YaaT-RYrLQ", "_HlRi4UNsEd-z_dlODpG6uw"),
    _ResourceType("LAN", LAN, "_P0TZ10NsEd-z_dlODpG6uw"),
    _ResourceType("HDD", "_BIjHoQ3KEdyouMqirZIhzQ", "_L-N5F0NsEd-z_dlODpG6uw"),
    _ResourceType("DELAY", "_nvHX4KkREdyEA_b89s7q9w", "_41yAR0PGEd-ZmrACNr1Mew"),
)


def _resource_types_file() -> bytes:
    elements = [
        f'<availableResourceTypes_ResourceRepository id="{kind.id}" entityName="{kind.name}"/>'
        for kind in _RESOURCE_TYPES
    ]
    return _file("ResourceRepository", elements)


def _failure_types_file() -> bytes:
    elements = []
    for resource_type in _RESOURCE_TYPES:
        if resource_type.id == LAN:
            kind = "NetworkInducedFailureType"
            feature = "communicationLinkResourceType"
        else:
            kind = "HardwareInducedFailureType"
            feature = "processingResourceType"
        link = f'{feature}__{kind}="Palladio.resourcetype#{resource_type.id}"'
        elements.append(_failure_type(kind, resource_type.failure_id, resource_type.name, link))
    elements.append(
        _failure_type("SoftwareInducedFailureType", _SOFTWARE_FAILURE, "SoftwareInducedFailure")
    )
    return _file("Repository", elements)


def _failure_type(kind: str, key: str, name: str, link: str = "") -> str:
    return f'<failureTypes__Repository xsi:type="{kind}" id="{key}" entityName="{name}" {link}/>'


def _file(root: str, elements: list[str]) -> bytes:
    namespaces = (
        'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
        'xmlns:pcm="urn:PalladioComponentModel/5.2"'
    )
    return f"<{root} {namespaces}>{''.join(elements)}</{root}>".encode()


FOLDER = "(Palladio)"
FILES = {
    f"{FOLDER}/Palladio.resourcetype": _resource_types_file(),
    f"{FOLDER}/FailureTypes.repository": _failure_types_file(),
}
