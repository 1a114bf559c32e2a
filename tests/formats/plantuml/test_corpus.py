"""The public diagrams, against the counts that the real PlantUML gives for them."""

import csv
from collections import Counter

import pytest

from tests.formats.plantuml.sketching import events, states
from tests.support import CORPUS, needs_corpus
from umlrel.formats.text_diagrams.diagrams import read_diagrams
from umlrel.formats.text_diagrams.sketches import (
    ActivitySketch,
    Fragment,
    Message,
    OtherSketch,
    Reference,
    SequenceSketch,
    StateSketch,
)
from umlrel.model.diagnostics import Log
from umlrel.model.sources import Source

DIAGRAMS = CORPUS / "diagrams"
pytestmark = needs_corpus


def manifest():
    if not DIAGRAMS.is_dir():
        return []
    with open(DIAGRAMS / "MANIFEST.tsv", encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream, delimiter="\t"))
    return [row for row in rows if row["format"] == "plantuml" and row["kind"] != "included"]


def sequence_counts(sketch):
    assert isinstance(sketch, SequenceSketch)
    found = list(events(sketch.items))
    kinds = Counter(map(type, found))
    styles = Counter(event.style for event in found if isinstance(event, Message))
    return {
        "participants": len(sketch.participants),
        "messages": kinds[Message],
        "dashed": styles["dashed"] + styles["reply"],
        "fragments": kinds[Fragment],
        "refs": kinds[Reference],
    }


def activity_counts(sketch):
    assert isinstance(sketch, ActivitySketch)
    kinds = Counter(node.kind for node in sketch.nodes)
    return {
        "actions": kinds["action"],
        "tests": kinds["decision"],
        "forks": kinds["fork"],
    }


def legacy_counts(sketch):
    assert isinstance(sketch, ActivitySketch)
    # Where an arrow ends at a partition, today's PlantUML has no node, and we have one and warn.
    partitions = {partition.name for partition in sketch.partitions}
    kinds = Counter(node.kind for node in sketch.nodes if node.name not in partitions)
    if kinds.total() < len(sketch.nodes):
        assert "arrow-to-partition" in {found.code for found in sketch.log}
    return {
        "nodes": kinds.total(),
        "actions": kinds["action"],
        "edges": len(sketch.arrows),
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


COUNTS = {
    "sequence": sequence_counts,
    "activity": activity_counts,
    "activity-legacy": legacy_counts,
    "state": state_counts,
}


def sketch_of_row(row):
    diagrams = read_diagrams(Source(str(DIAGRAMS / row["file"])), Log())
    return diagrams[int(row["block"] or 1) - 1].sketch


@pytest.mark.parametrize("row", manifest(), ids=lambda row: f"{row['file'][9:]}{row['block']}")
def test_a_public_diagram_has_the_kind_and_the_counts_of_the_manifest(row):
    sketch = sketch_of_row(row)
    if row["kind"].startswith("no-flow"):
        assert isinstance(sketch, OtherSketch)
        return
    if row["kind"] == "activity":  # in a sketch, a loop's test is a decision too
        row = {**row, "tests": int(row["decisions"]) + int(row["loops"])}
    counts = COUNTS[row["kind"]](sketch)
    assert counts == {column: int(row[column]) for column in counts}
    assert [found for found in sketch.log if found.severity == "error"] == []
    assert [found for found in sketch.log if found.code == "line-unread"] == []
