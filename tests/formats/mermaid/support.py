"""What the tests of the Mermaid parser share."""

import textwrap

from umlrel.formats.mermaid import parse
from umlrel.formats.text_diagrams.sketches import Fragment, Line
from umlrel.model.diagnostics import Location
from umlrel.model.sources import Source


def sketch_of(text):
    lines = textwrap.dedent(text).removeprefix("\n").split("\n")
    numbered = [Line(line, Location("a.mmd", number)) for number, line in enumerate(lines, 1)]
    return parse(numbered, Source("a.mmd"))


def findings(sketch):
    return [(found.code, found.location.line) for found in sketch.log]


def remarks(item):
    return [remark.text for remark in item.remarks]


def events(items):
    """Every message and fragment, in the order in which they are written."""
    for item in items:
        yield item
        if isinstance(item, Fragment):
            for operand in item.operands:
                yield from events(operand.items)


def states(regions):
    for region in regions:
        for state in region:
            yield state
            yield from states(state.regions)
