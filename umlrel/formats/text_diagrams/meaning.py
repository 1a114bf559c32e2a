"""Builds one UML model from the diagrams of a file, and says which of them are passed over."""

from __future__ import annotations

from dataclasses import replace

from umlrel.formats.drawings import guards
from umlrel.formats.text_diagrams import walking
from umlrel.formats.text_diagrams.activities import build_activity
from umlrel.formats.text_diagrams.components import Components
from umlrel.formats.text_diagrams.diagrams import Diagram, read_diagrams
from umlrel.formats.text_diagrams.refs import Ref, link_refs
from umlrel.formats.text_diagrams.sequences import build_sequence, declare_participants
from umlrel.formats.text_diagrams.sketches import (
    ActivitySketch,
    Message,
    OtherSketch,
    Reference,
    SequenceSketch,
    State,
    StateSketch,
)
from umlrel.formats.text_diagrams.states import build_states
from umlrel.formats.text_diagrams.values import Values
from umlrel.model.codes import meaning
from umlrel.model.design import Model
from umlrel.model.diagnostics import Location, Log, UmlrelError, error
from umlrel.model.sources import LoadOptions, Source
from umlrel.uml.builder import UmlBuilder
from umlrel.uml.builder.activities import ActivityBuilder
from umlrel.uml.builder.draft import DiagramBuilder
from umlrel.uml.builder.interactions import InteractionBuilder
from umlrel.uml.builder.state_machines import StateMachineBuilder
from umlrel.uml.front_end import UmlModel
from umlrel.uml.transform import transform

_EXPORTERS = {"plantuml": "PlantUML", "mermaid": "Mermaid"}


def load(source: Source, options: LoadOptions) -> Model:
    file = _File(source, options.flowcharts)
    model = transform(file.finish(), options)
    sketches = [one.element for one in model.scenarios if one.element.id in file.without_values]
    return replace(model, sketches=frozenset(sketches))


def uml_model(source: Source, flowcharts: bool) -> UmlModel:
    return _File(source, flowcharts).finish()


class _File:
    def __init__(self, source: Source, flowcharts: bool) -> None:
        log = Log()
        diagrams = read_diagrams(source, log)
        languages = dict.fromkeys(_EXPORTERS[diagram.block.language] for diagram in diagrams)
        self._source = source
        self._is_empty = not diagrams
        self._builder = UmlBuilder(source, " and ".join(languages))
        self._builder.log.extend(log)
        self._components = Components(self._builder, [diagram.sketch for diagram in diagrams])
        self._built: dict[Diagram, DiagramBuilder] = {}
        self._refs: list[tuple[Diagram, Ref]] = []
        #: The ids of the diagrams in which no value is written.
        self.without_values: set[str] = set()

        # Doubtful flowcharts come last, so that asking for them changes no other diagram's id.
        for diagram in sorted(diagrams, key=_is_doubtful):
            _refuse_if_unreadable(diagram)
            if _is_doubtful(diagram) and not flowcharts:
                self._pass_over_flowchart(diagram)
            elif diagram.is_broken or _has_flow(diagram):
                self._add(diagram)
            else:
                self._pass_over(diagram)
        link_refs(self._refs, self._built, self._builder)

    def finish(self) -> UmlModel:
        """Raises `UmlrelError`, with the reason for each diagram, if none has a flow."""
        if self._built:
            return self._builder.finish()
        message = "the file has no sequence, activity or state diagram with a run to analyse"
        hint = "draw how one run flows through the components; structure alone has no reliability"
        if self._is_empty:
            message = "the document has no PlantUML or Mermaid diagram"
            hint = "put one in a block that names its language, such as ```mermaid or [plantuml]"
        nothing = error("no-scenario", message, Location(self._source.path), hint)
        raise UmlrelError(*nothing.diagnostics, *self._builder.log)

    def _add(self, diagram: Diagram) -> None:
        sketch, place = diagram.sketch, diagram.block.location
        builder = self._builder.at(place.line, place.file)
        made: DiagramBuilder
        if isinstance(sketch, ActivitySketch):
            made = builder.activity(diagram.name)
        elif isinstance(sketch, StateSketch):
            made = builder.state_machine(diagram.name)
        else:
            made = builder.interaction(diagram.name)
        made.log.extend(sketch.log)
        self._built[diagram] = made
        if not diagram.has_values:
            self.without_values.add(made.id)

        values = Values(builder, made)
        values.add_remarks(made, sketch)
        if too_deep := walking.too_deep(sketch):
            message = f"this is nested more than {walking.MAX_NESTING} deep"
            hint = "flatten the diagram"
            made.log.extend(error("limit-nesting", message, too_deep.location, hint).diagnostics)
        else:
            self._fill(diagram, made, values)

    def _fill(self, diagram: Diagram, made: DiagramBuilder, values: Values) -> None:
        match diagram.sketch, made:
            case SequenceSketch() as sketch, InteractionBuilder() as interaction:
                refs = build_sequence(sketch, interaction, self._components, values)
                self._refs += [(diagram, ref) for ref in refs]
            case ActivitySketch() as sketch, ActivityBuilder() as activity:
                build_activity(sketch, activity, self._components, values)
            case StateSketch() as sketch, StateMachineBuilder() as machine:
                build_states(sketch, machine, values)

    def _pass_over_flowchart(self, diagram: Diagram) -> None:
        message = f"the flowchart '{diagram.name}' may show structure, and is passed over"
        hint = "if it is a flow, give it a value, or use --flowcharts"
        self._builder.log.warn("flowchart-skipped", message, diagram.block.location, hint)

    def _pass_over(self, diagram: Diagram) -> None:
        """A diagram with no flow. The values of its participants still count for the others."""
        sketch, place, log = diagram.sketch, diagram.block.location, self._builder.log
        reason = "has no steps"
        if isinstance(sketch, OtherSketch):
            reason = f"has no flow ({sketch.kind or 'a diagram of no known kind'})"
        log.warn("diagram-skipped", f"'{diagram.name}' {reason}, and is passed over", place)
        if not diagram.has_values:
            return
        log.extend(sketch.log)
        if isinstance(sketch, SequenceSketch) and not sketch.items:
            values = Values(self._builder, None)
            values.add_remarks(self._builder, sketch)
            declare_participants(sketch, self._components, values)
        else:
            message = f"the values in '{diagram.name}' are not used, as it {reason}"
            log.warn("value-ignored", message, place, "give them in a diagram that has a flow")


def _is_doubtful(diagram: Diagram) -> bool:
    """Whether it is a flowchart that may be a picture of structure, and has no value."""
    sketch = diagram.sketch
    if not isinstance(sketch, ActivitySketch) or sketch.is_surely_a_flow or diagram.has_values:
        return False
    return not any(guards.read_guard(arrow.label).probability for arrow in sketch.arrows)


def _has_flow(diagram: Diagram) -> bool:
    sketch = diagram.sketch
    if isinstance(sketch, ActivitySketch):
        return any(node.kind == "action" for node in sketch.nodes)
    for item in walking.items(sketch):
        if isinstance(item, Message | Reference):
            return True
        if isinstance(item, State) and item.kind == "state":
            return True
    return False


def _refuse_if_unreadable(diagram: Diagram) -> None:
    """A diagram of which no step was understood must not pass for one that has no flow."""
    blocks = any(meaning(note.code).blocks == "always" for note in diagram.sketch.log)
    if blocks and not (diagram.is_broken or _has_flow(diagram)):
        message = f"no step of '{diagram.name}' could be read"
        hint = "see the warnings about its lines"
        problem = error("diagram-unreadable", message, diagram.block.location, hint)
        diagram.sketch.log.extend(problem.diagnostics)
