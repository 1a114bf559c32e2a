"""Writes results into a text model, as comment lines at its end."""

from __future__ import annotations

import json
import re

from umlrel.formats.yaml_model.document import read_text_model
from umlrel.model.sources import Source
from umlrel.parameters.yaml.nodes import text_codec
from umlrel.results.analysis import Analysis
from umlrel.results.annotations import RESULT_MARKER, result_lines

_EARLIER = re.compile(
    rf"^#> {RESULT_MARKER} \(format \d+\) of (.*?)\r?\n(?:#>   .*\n?)*", re.MULTILINE
)


def annotate(source: Source, analysis: Analysis) -> bytes:
    codec = text_codec(source)
    text = source.data.decode(codec)
    newline = "\r\n" if "\r\n" in text else "\n"
    earlier = {match[1]: match[0].rstrip("\r\n") + newline for match in _EARLIER.finditer(text)}
    failed = {failure.location.element for failure in analysis.failures}
    blocks = []
    for scenario in read_text_model(source).scenarios:
        name = json.dumps(scenario.name)
        if results := [result for result in analysis.results if result.id == scenario.element.id]:
            title, *lines = result_lines(results)
            blocks += [
                f"#> {title} of {name}{newline}",
                *(f"#>   {line}{newline}" for line in lines),
            ]
        elif scenario.element.id not in failed:  # it was not asked for
            blocks.append(earlier.get(name, ""))
    text = _EARLIER.sub("", text)
    return (text + ("" if text.endswith("\n") else newline) + "".join(blocks)).encode(codec)
