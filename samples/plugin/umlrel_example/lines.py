"""What the two text formats share: a statement to a line, and results in comments at the end."""

import re
from collections.abc import Iterator, Sequence

from umlrel import extend

#: Starts each line of a result. Any other comment starts with `#` alone.
_RESULT = b"#: "


def statements(
    source: extend.Source, grammar: re.Pattern[str], hint: str
) -> Iterator[tuple[re.Match[str], extend.Location]]:
    """Each line that is neither blank nor a comment. One that does not match is an error."""
    for number, data in enumerate(source.data.splitlines(), 1):
        line = data.decode("utf-8-sig", errors="replace").strip()
        if not line or line.startswith("#"):
            continue
        place = extend.Location(source.path, number)
        statement = grammar.fullmatch(line)
        if statement is None:
            raise extend.error("line-unreadable", f"cannot read '{line}'", place, hint)
        yield statement, place


def with_results(source: extend.Source, results: Sequence[extend.Result]) -> bytes:
    """The file with these results in place of any earlier ones, so a second run changes nothing."""
    lines = source.data.splitlines(keepends=True)
    data = b"".join(line for line in lines if not line.startswith(_RESULT))
    if not results:
        return data
    newline = b"\r\n" if b"\r\n" in data else b"\n"
    if not data.endswith(b"\n"):
        data += newline
    for line in extend.result_lines(results):
        data += _RESULT + line.encode() + newline
    return data
