"""The types that come with Palladio, by their fixed ids. Models refer to them as `pathmap://PCM_MODELS/`."""

from __future__ import annotations

LAN = "_o3sScH2AEdyH8uerKnHYug"
#: Name, resource type, and the failure type that stands for it; in Palladio's order, since paths count on it.
_TYPES = (
    ("CPU", "_oro4gG3fEdy4YaaT-RYrLQ", "_HlRi4UNsEd-z_dlODpG6uw"),
    ("LAN", LAN, "_P0TZ10NsEd-z_dlODpG6uw"),
    ("HDD", "_BIjHoQ3KEdyouMqirZIhzQ", "_L-N5F0NsEd-z_dlODpG6uw"),
    ("DELAY", "_nvHX4KkREdyEA_b89s7q9w", "_41yAR0PGEd-ZmrACNr1Mew"),
)
_SOFTWARE = "_sLBREFf0EeW5Q6z-Ts8kIg"


def _failure_type(kind: str, key: str, name: str, resource: str = "") -> str:
    feature = "communicationLinkResourceType" if kind == "Network" else "processingResourceType"
    link = (
        f'{feature}__{kind}InducedFailureType="Palladio.resourcetype#{resource}"'
        if resource
        else ""
    )
    return f'<failureTypes__Repository xsi:type="{kind}InducedFailureType" id="{key}" entityName="{name}" {link}/>'


def _file(root: str, elements: list[str]) -> bytes:
    spaces = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:pcm="urn:PalladioComponentModel/5.2"'
    return f"<{root} {spaces}>{''.join(elements)}</{root}>".encode()


FOLDER = "(Palladio)"
FILES = {
    f"{FOLDER}/Palladio.resourcetype": _file(
        "ResourceRepository",
        [
            f'<availableResourceTypes_ResourceRepository id="{key}" entityName="{name}"/>'
            for name, key, _ in _TYPES
        ],
    ),
    f"{FOLDER}/FailureTypes.repository": _file(
        "Repository",
        [
            *(
                _failure_type("Network" if key == LAN else "Hardware", own, name, key)
                for name, key, own in _TYPES
            ),
            _failure_type("Software", _SOFTWARE, "SoftwareInducedFailure"),
        ],
    ),
}
