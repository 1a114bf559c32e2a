"""The one line that makes a result visible in the picture of a diagram."""

from __future__ import annotations

from umlrel.formats.text_diagrams import walking
from umlrel.formats.text_diagrams.blocks import Block
from umlrel.formats.text_diagrams.diagrams import read_diagram
from umlrel.formats.text_diagrams.results import CAPTION_MARKER, earlier_results
from umlrel.formats.text_diagrams.sketches import (
    Message,
    Participant,
    SequenceSketch,
    State,
    StateSketch,
)
from umlrel.model.diagnostics import error
from umlrel.reports.layout import counted, headline_range
from umlrel.results.analysis import Result

#: PlantUML shows only the last of each, so ours takes the first that the diagram does not use.
_PLANTUML_PLACES = ("caption", "footer", "header", "legend")


def caption(block: Block, result: Result) -> str:
    text = _text(result)
    if block.language == "plantuml":
        return f"{_free_place(block)} {text}"

    # Mermaid has no captions, and a title would displace the diagram's own.
    sketch = read_diagram(block).sketch
    if isinstance(sketch, SequenceSketch):
        ends = dict.fromkeys(map(_id, _outermost_participants(sketch)))
        return f"Note over {','.join(ends)}: {text}"
    if isinstance(sketch, StateSketch):
        return f"note right of {_id(_noted_state(sketch))} : {text}"
    return f'subgraph umlrel_result ["{text}"]; end'


def _text(result: Result) -> str:
    if not result.has_figure:
        return f"Reliability unknown, no values {CAPTION_MARKER}"
    subject = "Mean reliability" if result.mean else "Reliability"
    if result.is_cycle:
        subject += " of one cycle"
    # Brackets are markup in both languages.
    figure = headline_range(result).strip("[]").replace(", ", " to ")
    if result.assumptions:
        figure += f", with {counted(result.assumptions, 'assumption')}"
    return f"{subject} {figure} {CAPTION_MARKER}"


def _free_place(block: Block) -> str:
    ours = earlier_results(block.lines)
    used = set()
    for line in block.lines:
        if line not in ours:  # as in `right footer Draft`
            used.update(line.text.lower().replace(":", " ").split()[:2])
    for place in _PLANTUML_PLACES:
        if place not in used:
            return place
    message = "this diagram has a caption, a footer, a header and a legend, so ours would hide one"
    raise error("write-unsafe", message, block.location, "remove one, or leave out --caption")


def _outermost_participants(sketch: SequenceSketch) -> tuple[Participant, Participant]:
    """Of those with a message. Mermaid lets some names be declared that no note may use."""
    named: set[Participant | None] = set()
    for item in walking.items(sketch):
        if isinstance(item, Message):
            named.update((item.sender, item.receiver))
    usable = [participant for participant in sketch.participants if participant in named]
    return usable[0], usable[-1]


def _noted_state(sketch: StateSketch) -> State:
    """The last plain state at the top. A note inside a composite one would be drawn elsewhere."""
    states = []
    for region in sketch.regions:
        states += [state for state in region if state.kind == "state"]
    plain = [state for state in states if not state.regions]
    return (plain or states)[-1]


def _id(item: Participant | State) -> str:
    return item.alias or item.name
