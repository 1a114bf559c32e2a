"""When two names that different people wrote mean the same thing."""

from __future__ import annotations

import re
import unicodedata

_HTTP_METHOD = re.compile(r"(?:HTTP )?(?:GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS)\b ?(?=.*\w)")
_CLUSTER_DOMAIN = re.compile(r"\.[^.]+\.svc(\.cluster\.local)?$")
_ARGUMENTS = re.compile(r"\(.*")
_PLACEHOLDER = re.compile(r"\{[^}]*\}|<[^>]*>|\[[^\]]*\]|(?<=/):\w+")
#: What a path holds beside its meaning.
_PATH_FILLER = re.compile(r"api|v\d+", re.IGNORECASE)
_SERVICE_SUFFIX = re.compile(r"(?<=.)(service|svc)$")


def letters(name: str) -> str:
    """Without case, accents, spaces and punctuation."""
    decomposed = unicodedata.normalize("NFKD", name.casefold())
    return "".join(character for character in decomposed if character.isalnum())


def normalised(service: str) -> str:
    """A service's or component's name, also without its namespace and a trailing "service"."""
    local = re.split(r"::|[./]", _CLUSTER_DOMAIN.sub("", service))[-1]
    if letters(local) in ("", "service", "svc") or local.isdigit():
        local = service
    return _SERVICE_SUFFIX.sub("", letters(local)) or service


def operation_names(operation: str) -> list[str]:
    """What an operation, message or scenario may be called, the fullest first.

    "POST /api/v1/orders/{id}/pay" gives "postorderspay", "orderspay" and "pay".
    """
    bare = _ARGUMENTS.sub("", _PLACEHOLDER.sub("", operation))
    method = _HTTP_METHOD.match(bare)
    verb = letters(method[0].removeprefix("HTTP")) if method else ""
    path = bare[method.end() :] if method else bare
    words = []
    for word in re.split(r"::|[./]", path):
        if letters(word) and not _PATH_FILLER.fullmatch(word.strip()):
            words.append(letters(word))
    if not words:
        return []
    whole = "".join(words)
    return list(dict.fromkeys([verb + whole, whole, words[-1]]))
