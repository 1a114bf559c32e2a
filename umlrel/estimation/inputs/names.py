"""Makes names fit to be shown: whatever varies, or may be a secret, becomes a placeholder."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from umlrel.model import plain_text

ID = "{id}"
FILE = "{file}"
UNNAMED_SERVICE = "unknown_service"
MAX_LENGTH = 120
#: No more of a raw text is looked at, so that a huge one costs no time.
LONGEST_READ = 2_000
_LONGEST_URL = 500
_LONGEST_SEGMENT = 40

#: A whole segment that is a number, or that has four digits in a row or letters between digits,
#: as nearly every UUID and token has. A version such as v1beta1 is none.
_PLAIN_ID = re.compile(
    r"/(?<!//)(?:\d++|(?:[A-Za-z_-]*+(?<![vV])\d)+?(?:\d{3}|[A-Za-z]++\d)[\w-]*+)(?![^/])",
    re.ASCII,
)
_PLAIN_ID_IN_NAME = re.compile(r"\b[0-9a-fA-F]{8}(?:-?[0-9a-fA-F]{4}){2,}\b|\d{4,}", re.ASCII)
_ORIGIN = re.compile(r"(?:[a-zA-Z][\w+.:-]*:)?//[^/]*")
#: A password may hold a slash or a question mark, though it should not. A port has only digits.
_USER_INFO = re.compile(r"(?<=//)(?:[^/?#\s]*|[^/?#:\s]*:(?!\d+[/?#])\S*)@")
_PLACEHOLDER = re.compile(
    r"\{\{?[*+]?[A-Za-z_][\w:.*?]*\}?\}|:[A-Za-z_]\w*[*+]?|<[A-Za-z_][\w:]*>"
    r"|\[\[?(?:\.\.\.)?[A-Za-z_]\w*\]?\]|\*+[A-Za-z]*"
)
_PLAIN_SEGMENT = re.compile(r"[\w.$-]*(?::[a-z][A-Za-z]+)?")
_FILE_NAME = re.compile(r"[^.].*\.(?:[a-z][a-z0-9]{0,4}|[A-Z]{3,4}|7z|webmanifest)")
#: A file with such a suffix is a program, so its name is that of an operation.
_PROGRAM = re.compile(r".*\.(?:php|aspx?|ashx|asmx|svc|jsp|do|cgi|v\d+)")
_KNOWN_WORD = re.compile(
    r"v\d{1,2}(?:p\d)?(?:(?:alpha|beta)\d?)?|2fa|3ds?|sha\d{1,3}|x509|pkcs\d\d?|utf\d\d?",
    re.IGNORECASE,
)
_VERSION = re.compile(r"v\d{1,2}(?:\.\d{1,2}){0,2}", re.IGNORECASE)
_WORD = re.compile(r"[^\W_]+")
_HUMP = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")
_HEX = re.compile(r"[0-9a-fA-F]{8,}")
_NO_VOWELS = re.compile(r"[b-df-hj-np-tv-xz]{8}")
_NO_WORD = re.compile(r"[A-Za-z]{1,2}|[^aeiouyAEIOUY\d]+")
_SHORT_WORD = re.compile(r"[Aa][nst]|[Bb]y|D[Bb]|[GgDdNnTt]o|I[DP]|[Ii][dfnps]|[Oo][fnr]|[Uu]p|V")

#: What stands for data in a name, however it is spelt: e-mail addresses, quoted text, the right
#: side of an equation, UUIDs, IP addresses, JSON web tokens, keys with known prefixes.
_DATA = re.compile(
    r"""[\w.+%-]+(?:@|%40)[\w-]+(?:\.[\w-]+)+
    | (?<!\w)'[^']*(?:'|$) | "[^"]*(?:"|$)
    | (?<==)[^\s,;&)]+ | (?<=[Bb]earer\ )\S{8,}
    | [0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}
    | \b\d{1,3}(?:\.\d{1,3}){3}\b | \b\d{4}-\d\d-\d\d(?:[T ][\d:.]+Z?)?
    | \beyJ[\w.-]{8,} | \b(?:[sprw]k_(?:live|test)_|gh[pousr]_|xox[a-z]-|glpat-)[\w-]+
    """,
    re.VERBOSE,
)
#: The start of a document or of a query's body, as against a placeholder.
_BODY = re.compile(r"\s*\{(?![*+]?[\w.*]+\}).*", re.DOTALL)
_PATH_IN_NAME = re.compile(r"(?<![\w/.}\]*>-])(?:[a-zA-Z][\w+.:-]*:/)?/\S*")


def one_line(text: str) -> str:
    """Printable, with single spaces, and not too long."""
    text = unicodedata.normalize("NFC", text[:LONGEST_READ])
    if not text.isprintable():
        text = plain_text.one_line(text)
    text = " ".join(text.split())
    if len(text) > MAX_LENGTH:
        return text[: MAX_LENGTH - 3] + "..."
    return text


def without_user_info(url: str) -> str:
    if "@" not in url:
        return url
    return _USER_INFO.sub("", url[:LONGEST_READ], count=1)


def with_plain_ids_masked(url: str) -> str:
    """A quick first pass, after which most URLs of one operation are equal and can be cached.

    The ids become 0, so the result is still a raw URL with the same template.
    """
    if "@" in url:
        url = without_user_info(url)
    return _PLAIN_ID.sub("/0", url[:_LONGEST_URL].partition("?")[0])


def with_plain_ids_masked_in_name(name: str) -> str:
    return _PLAIN_ID_IN_NAME.sub("0000", name[:LONGEST_READ])


def with_all_ids_masked(url: str) -> str:
    """The same for the rest of the ids, at more cost."""
    origin = _ORIGIN.match(url)
    if not url.startswith("/") and origin is None:
        return url
    start = origin.end() if origin else 0
    segments = url[start:].partition("#")[0].split("/")
    return url[:start] + "/".join(map(_template_segment, segments))


def has_placeholder(path: str) -> bool:
    return any(map(_PLACEHOLDER.fullmatch, path.split("/")))


def template_path(url: str) -> str:
    """The path of a raw URL, as in /orders/{id}/{file}."""
    path = re.split(r"[?#]", without_user_info(url)[:LONGEST_READ], maxsplit=1)[0]
    if origin := _ORIGIN.match(path):
        path = path[origin.end() :]
    segments = path.removeprefix("/").split("/")
    return "/" + "/".join(map(_template_segment, segments))


@lru_cache(1 << 12)
def _template_segment(segment: str) -> str:
    if _VERSION.fullmatch(segment) or _PLACEHOLDER.fullmatch(segment):
        return segment if len(segment) <= _LONGEST_SEGMENT else ID
    segment = segment.partition(";")[0]  # as in ;jsessionid=...
    if "@" in segment or "%40" in segment:
        return ID
    if _FILE_NAME.fullmatch(segment) and not _PROGRAM.fullmatch(segment):
        return FILE
    if not _PLAIN_SEGMENT.fullmatch(segment) or _DATA.search(segment):
        return ID
    # The full name of a gRPC service may well be long.
    if max(map(len, segment.split("."))) > _LONGEST_SEGMENT:
        return ID
    if any(map(_is_id_in_path, _WORD.findall(segment))):
        return ID
    return segment


def _is_id_in_path(word: str) -> bool:
    """Stricter than `is_token`, since a path is made of what users send."""
    if _KNOWN_WORD.fullmatch(word):
        return False
    numbers = re.findall(r"\d+", word)
    if not numbers:
        return is_token(word)
    if word[0].isdigit() or len(numbers) > 1 or len(numbers[0]) > 2:
        return True
    return is_token(word) or (word.isupper() and len(word) >= 5)


def is_token(word: str) -> bool:
    """Whether letters and digits look made by a machine, as an id or a key is."""
    if _KNOWN_WORD.fullmatch(word):
        return False
    numbers = re.findall(r"\d+", word)
    if word.isdigit():
        return len(word) >= 3
    if _HEX.fullmatch(word) or len(numbers) >= 3 or any(len(number) >= 4 for number in numbers):
        return True
    if numbers and word.isupper() and len(word) >= 8:
        return True
    humps = _HUMP.findall(word)
    if len(word) < 12 or not humps:
        return False
    counted = [hump for hump in humps if not _SHORT_WORD.fullmatch(hump)]
    if len(word) < 2.9 * len(counted):
        return True  # the case changes more often than between words
    if len([hump for hump in counted if _NO_WORD.fullmatch(hump)]) >= 4:
        return True
    return max(map(len, humps)) > 32 or _NO_VOWELS.search(word) is not None


def clean_route(route: str) -> str:
    """A route is written by a programmer, but some tracers fill in the raw path."""
    route = re.split(r"\?[\w.%\[\]-]+(?:=|&|$)|#", without_user_info(route), maxsplit=1)[0]
    if origin := _ORIGIN.match(route):
        route = route[origin.end() :] or "/"
    segments = route[:LONGEST_READ].split("/")
    return "/".join(map(_clean_route_segment, segments))


def _clean_route_segment(segment: str) -> str:
    if segment.isdigit():
        return ID
    is_pattern = re.search(r"[{<(\[*]|^:", segment) is not None
    if not is_pattern and _without_data(segment) != segment:
        return ID
    return segment


def template_name(name: str) -> str:
    """A name that someone chose stays, but for the data that was put into it."""
    name = _BODY.sub("", name[:LONGEST_READ])
    parts = []
    start = 0
    for path in _PATH_IN_NAME.finditer(name):
        parts += [_without_data(name[start : path.start()]), _template_url(path[0])]
        start = path.end()
    rest = re.sub(r"\?[\w.%-]+=\S*", "", without_user_info(name[start:]))
    return "".join(parts) + _without_data(rest)


def _template_url(url: str) -> str:
    """Within a name, the host may be all that tells one call from another."""
    origin = _ORIGIN.match(without_user_info(url))
    if origin is None:
        return template_path(url)
    return _without_data(re.split(r"[?#;]", origin[0])[0]) + template_path(url)


def _without_data(text: str) -> str:
    return _WORD.sub(_word_or_id, _DATA.sub(ID, text))


def _word_or_id(word: re.Match[str]) -> str:
    return ID if is_token(word[0]) else word[0]
