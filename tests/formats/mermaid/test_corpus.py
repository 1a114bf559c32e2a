"""Public diagrams give the counts that the real Mermaid found in them."""

from collections import Counter

from tests.formats.mermaid.corpus import rows
from tests.formats.mermaid.support import events, sketch_of, states
from tests.support import needs_corpus
from umlrel.formats.text_diagrams.sketches import (
    ActivitySketch,
    Fragment,
    Message,
    SequenceSketch,
    StateSketch,
)

pytestmark = needs_corpus


def sequence_counts(sketch):
    assert isinstance(sketch, SequenceSketch)
    messages = [event for event in events(sketch.items) if isinstance(event, Message)]
    return {
        "participants": len(sketch.participants),
        "messages": len(messages),
        "dashed": sum(message.style == "dashed" for message in messages),
        "fragments": sum(isinstance(event, Fragment) for event in events(sketch.items)),
    }


def flowchart_counts(sketch):
    """Only what is drawn: a fork into a subgraph and a guessed start have no name."""
    assert isinstance(sketch, ActivitySketch)
    kinds = Counter(node.kind for node in sketch.nodes if node.name)
    # A link from a subgraph is an arrow from each of its last boxes, and all share its remarks.
    links = {id(arrow.remarks) for arrow in sketch.arrows if arrow.source.name}
    return {
        "nodes": kinds.total(),
        "edges": len(links),
        "decisions": kinds["decision"],
        "forks": kinds["fork"] + kinds["join"],
    }


def state_counts(sketch):
    assert isinstance(sketch, StateSketch)
    kinds = Counter(state.kind for state in states(sketch.regions))
    return {
        "states": kinds["state"],
        "transitions": len(sketch.arrows),
        "decisions": kinds["choice"],
        "forks": kinds["fork"] + kinds["join"],
    }


COUNTS = {"sequence": sequence_counts, "flowchart": flowchart_counts, "state": state_counts}


def test_every_diagram_has_the_counts_of_the_manifest():
    found = {}
    expected = {}
    for row, text in rows():
        sketch = sketch_of(text)
        diagram = row["file"], row["block"]
        assert [str(problem) for problem in sketch.log if problem.severity == "error"] == []
        found[diagram] = COUNTS[row["kind"]](sketch)
        expected[diagram] = {column: int(row[column]) for column in found[diagram]}
    assert len(found) >= 56
    assert found == expected


def test_only_the_flowcharts_that_are_flows_are_taken_for_one():
    flows = []
    for row, text in rows():
        if row["kind"] == "flowchart" and sketch_of(text).is_surely_a_flow:
            flows.append((row["file"].rpartition("/")[2], row["block"]))
    assert sorted(flows) == [
        ("20260706-worker-version-pinning.md", "1"),
        ("20260706-worker-version-pinning.md", "2"),
        ("Longitudinal_control.md", "1"),
        ("find-your-reference-design.md", "1"),
        ("sep-guidelines.mdx", "1"),
        ("topology-considerations-guide.md", "1"),
    ]
