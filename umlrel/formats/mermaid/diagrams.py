"""Tells the kind of a diagram by its first word, and hands it to the reader for that kind."""

from __future__ import annotations

import re
from collections.abc import Sequence

from umlrel.formats.mermaid.comments import split_comments
from umlrel.formats.mermaid.flowcharts import read_chart
from umlrel.formats.mermaid.flows import as_activity
from umlrel.formats.mermaid.front_matter import split_front_matter
from umlrel.formats.mermaid.scanner import Scanner
from umlrel.formats.mermaid.sequences import read_sequence
from umlrel.formats.mermaid.states import read_states
from umlrel.formats.text_diagrams.sketches import Line, OtherSketch, Sketch
from umlrel.model.diagnostics import Location, Log, suggestion
from umlrel.model.sources import Source

_FIRST_WORD = re.compile(r"\s*+([\w-]*+)")
_VERSION = re.compile(r"-(?:v2|elk|beta)$")

_KINDS_WITHOUT_FLOW = {
    "architecture": "architecture diagram",
    "block": "block diagram",
    "c4component": "C4 diagram",
    "c4container": "C4 diagram",
    "c4context": "C4 diagram",
    "c4deployment": "C4 diagram",
    "c4dynamic": "C4 diagram",
    "classdiagram": "class diagram",
    "erdiagram": "entity relationship diagram",
    "eventmodeling": "event model",
    "gantt": "Gantt chart",
    "gitgraph": "Git graph",
    "info": "version banner",
    "ishikawa": "Ishikawa diagram",
    "journey": "user journey",
    "kanban": "kanban board",
    "mindmap": "mind map",
    "packet": "packet diagram",
    "pie": "pie chart",
    "quadrantchart": "quadrant chart",
    "requirement": "requirement diagram",
    "requirementdiagram": "requirement diagram",
    "sankey": "Sankey diagram",
    "timeline": "timeline",
    "treemap": "tree map",
    "xychart": "XY chart",
}


def parse(lines: Sequence[Line], source: Source) -> Sketch:
    """The diagram in these lines. Never raises: what is wrong goes into the sketch's log."""
    log = Log()
    start = lines[0].location if lines else Location(source.path, 1)
    front_matter, rest = split_front_matter(lines, log)
    scanner = Scanner(split_comments(rest, log), start, log)
    sketch = _read(scanner)
    sketch.log = log
    sketch.title = sketch.title or front_matter.title
    sketch.remarks[:0] = front_matter.remarks
    return sketch


def _read(scanner: Scanner) -> Sketch:
    word = scanner.expect(_FIRST_WORD, "a diagram")[1]
    match _VERSION.sub("", word.lower()):
        case "sequencediagram":
            return read_sequence(scanner)
        case "statediagram":
            return read_states(scanner)
        case "flowchart" | "graph":
            return as_activity(read_chart(scanner), scanner.log)
        case "swimlane":
            return as_activity(read_chart(scanner), scanner.log, has_swimlanes=True)
    kind = _other_kind(word, scanner)
    return OtherSketch(scanner.start, kind=kind, remarks=scanner.comments_left())


def _other_kind(word: str, scanner: Scanner) -> str:
    """What to call a diagram that is not read. One that may hold a flow gets a warning."""
    if not scanner.text.strip():
        return "diagram with nothing in it"
    name = _VERSION.sub("", word)
    if name.lower() in _KINDS_WITHOUT_FLOW:
        return _KINDS_WITHOUT_FLOW[name.lower()]
    if word.endswith("-beta"):
        return f"{name} diagram"
    if word == "zenuml":
        message = "a sequence in ZenUML's syntax is not read"
        hint = "write it as a 'sequenceDiagram'"
    else:
        message = f"'{scanner.line_here()}' starts no diagram that umlrel knows"
        hint = suggestion(word[:40], ["sequenceDiagram", "flowchart", "stateDiagram-v2"])
    scanner.log.warn("mermaid-kind", message, scanner.location, hint)
    return "diagram of another kind"
