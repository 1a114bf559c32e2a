"""Any text ends in a sketch that holds together, and large ones stay within bounds."""

import random

import pytest

from tests.formats.mermaid.support import events, findings, sketch_of, states
from umlrel.formats.mermaid.scanner import MOST_ERRORS
from umlrel.formats.text_diagrams.sketches import (
    ActivitySketch,
    Message,
    SequenceSketch,
    StateSketch,
)

SHARED = ["A", "B", "C", "\n", "\n", "\n", " ", ";", ":", '"', "%%", "%%{", "}%%", "#", "#35;", "}"]
WORDS = {
    "sequenceDiagram\n": "A->>B:|-->>|-x|\nalt |\nelse|\nend\n|\nrect|\nactor | as |@{|Note over ",
    "stateDiagram\n": "A-->B|-->|[*]|\nstate A {|\nstate B {|--|<<fork>>|note left of |\nend note",
    "graph\n": "A-->B|-->|--|-.| &|[|]|{|~~~|\nsubgraph A\n|\nsubgraph B\n|\nend\n|@{shape: brace}",
    "---\n": "title: |umlrel: |- |[|]|{|&a |*a|<<: |!!|? |\t|\0|\ud800|\n---\ngraph\n",
}


def random_text(chance):
    header = chance.choice(list(WORDS))
    words = SHARED + 2 * WORDS[header].split("|")
    return header + "".join(chance.choices(words, k=chance.randrange(30)))


def assert_holds_together(sketch):
    """Every arrow joins elements that the sketch lists."""
    elements = []
    ends = []
    if isinstance(sketch, SequenceSketch):
        elements = sketch.participants
        for event in events(sketch.items):
            if isinstance(event, Message):
                ends += [event.sender, event.receiver]
    elif isinstance(sketch, ActivitySketch | StateSketch):
        is_activity = isinstance(sketch, ActivitySketch)
        elements = sketch.nodes if is_activity else list(states(sketch.regions))
        for arrow in sketch.arrows:
            ends += [arrow.source, arrow.target]
    assert len(set(elements)) == len(elements)
    assert set(ends) <= set(elements)


def test_random_text_gives_a_sketch_that_holds_together():
    chance = random.Random(1)
    for _ in range(2000):
        assert_holds_together(sketch_of(random_text(chance)))


@pytest.mark.parametrize(
    ("header", "opening", "closing"),
    [("sequenceDiagram", "opt {}", "end"), ("stateDiagram", "state s{} {{", "}")],
)
def test_depth_needs_no_recursion(header, opening, closing):
    lines = [opening.format(level) for level in range(3000)] + [closing] * 3000
    assert findings(sketch_of("\n".join([header, *lines]))) == []


def test_subgraphs_have_a_greatest_depth():
    sketch = sketch_of("graph\n" + "subgraph\n" * 61 + "A\n" + "end\n" * 61)
    assert findings(sketch) == [("limit-nesting", 62)]


@pytest.mark.parametrize("body", ["{boxes} --> {boxes}", "subgraph S; {boxes}; end; S --> {boxes}"])
def test_links_do_not_multiply_without_bound(body):
    boxes = " & ".join(f"n{number}" for number in range(150))
    sketch = sketch_of("graph\n" + body.format(boxes=boxes))
    assert ("limit-links", 2) in findings(sketch)
    assert len(sketch.arrows) < 11_000


def test_errors_do_not_bury_the_first():
    sketch = sketch_of("sequenceDiagram\n" + "what?\n" * 100)
    assert findings(sketch) == [("mermaid-syntax", 2 + number) for number in range(MOST_ERRORS)]
