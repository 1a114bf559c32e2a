"""Writes results into a text model, as comment lines at its end."""

from __future__ import annotations

import json
import re

from umlrel.formats.yaml_model.document import read_text_model
from umlrel.model.sources import Source
from umlrel.parameters.text_files import text_codec
from umlrel.results.analysis import Analysis
from umlrel.results.annotations import RESULT_MARKER, result_lines

#: The comment lines that hold one scenario's results. The group is its name, in quotes.
_RESULT_COMMENT = re.compile(
    rf"^#> {RESULT_MARKER} \(format \d+\) of (.*?)\r?\n(?:#>   .*\n?)*", re.MULTILINE
)


def annotate(source: Source, analysis: Analysis) -> bytes:
    """The file with these results. A scenario that was not asked for keeps its earlier ones."""
    codec = text_codec(source)
    text = source.data.decode(codec)
    newline = "\r\n" if "\r\n" in text else "\n"
    earlier = {}
    for match in _RESULT_COMMENT.finditer(text):
        earlier[match[1]] = match[0].rstrip("\r\n")
    failed = {failure.location.element for failure in analysis.failures}

    comments = []
    for scenario in read_text_model(source).scenarios_over_time:
        name = json.dumps(scenario.name)
        results = [result for result in analysis.results if result.id == scenario.element.id]
        if results:
            title, *lines = result_lines(results)
            comments.append(f"#> {title} of {name}")
            comments.extend(f"#>   {line}" for line in lines)
        elif name in earlier and scenario.element.id not in failed:
            comments.append(earlier[name])

    text = _RESULT_COMMENT.sub("", text)
    if not text.endswith("\n"):
        text += newline
    text += "".join(comment + newline for comment in comments)
    return text.encode(codec)
