"""From the lines of one diagram to its sketch: preprocess, find the kind, and read."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from umlrel.formats.plantuml import kinds
from umlrel.formats.plantuml.activities import ActivityReader
from umlrel.formats.plantuml.legacy_activities import LegacyActivityReader
from umlrel.formats.plantuml.preprocessor import Script, preprocess
from umlrel.formats.plantuml.reader import Reader
from umlrel.formats.plantuml.sequences import SequenceReader
from umlrel.formats.plantuml.states import StateReader
from umlrel.formats.text_diagrams.sketches import Line, OtherSketch, Sketch
from umlrel.model.diagnostics import Location, Log
from umlrel.model.sources import Source

_READERS: dict[str, Callable[[Script], Reader]] = {
    kinds.SEQUENCE: SequenceReader,
    kinds.ACTIVITY: ActivityReader,
    kinds.LEGACY_ACTIVITY: LegacyActivityReader,
    kinds.STATE: StateReader,
}


def parse(lines: Sequence[Line], source: Source) -> Sketch:
    """Read one diagram of the file `source`. What is wrong with it is in the sketch's log."""
    location = lines[0].location if lines else Location(source.path)
    if kind := kinds.declared_kind(lines):
        return OtherSketch(location, kind=kind)
    script = preprocess(lines, source, location)
    sketch = _read(script)
    if not isinstance(sketch, OtherSketch):
        sketch.log = Log([*script.log, *sketch.log])
    return sketch


def _read(script: Script) -> Sketch:
    # As in PlantUML, whatever can be read as a sequence diagram is one.
    reader = SequenceReader(script)
    if reader.understands_all() and reader.sketch.participants:
        return reader.sketch
    survey = kinds.Survey(script)
    title = survey.read().title
    kind = survey.kind()
    if kind in _READERS:
        return _READERS[kind](script).read()
    return OtherSketch(script.location, title=title, kind=kind)
