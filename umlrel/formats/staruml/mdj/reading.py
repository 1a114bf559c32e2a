"""A project as a UML model."""

from __future__ import annotations

from umlrel.formats.staruml.mdj.activities import Activity
from umlrel.formats.staruml.mdj.context import Context
from umlrel.formats.staruml.mdj.flowcharts import Flowchart
from umlrel.formats.staruml.mdj.kinds import BEHAVIOURS, has_steps
from umlrel.formats.staruml.mdj.project import Item, Project
from umlrel.formats.staruml.mdj.sequences import Sequences
from umlrel.formats.staruml.mdj.state_machines import StateMachine
from umlrel.model.diagnostics import Location
from umlrel.uml.object_model import ObjectModel


def uml_model(project: Project) -> ObjectModel:
    context = Context(project)
    sequences = Sequences(context)
    if project.json.codec == "cp1252":
        message = "the file is not in UTF-8, as StarUML writes it; it is read as cp1252"
        place = Location(project.source.path, 1)
        context.builder.log.warn("encoding-mislabelled", message, place, "save it as UTF-8")

    for item in project.elements:
        if _is_only_a_name(item):
            _add_opaque(context, item)
        elif item.type == "UMLInteraction":
            sequences.add(item)
        elif item.type == "UMLActivity":
            Activity(context, item).read()
        elif item.type == "FCFlowchart":
            Flowchart(context, item).read()
        elif item.type == "UMLStateMachine":
            StateMachine(context, item).read()
        else:
            context.structure.add(item)
    context.structure.deploy_as_drawn()
    context.set_references()
    context.values.attach()
    return context.builder.finish()


def _is_only_a_name(item: Item) -> bool:
    """What a state or a transition runs may be stored as an empty activity or machine."""
    if item.type == "UMLOpaqueBehavior":
        return True
    is_run = item.feature not in ("", "ownedElements", "behaviors")
    return item.type in BEHAVIOURS and is_run and not has_steps(item)


def _add_opaque(context: Context, item: Item) -> None:
    owner, feature = context.seats.get(item) or (context.owner_of(item), "ownedBehavior")
    context.add(item, owner, feature, "OpaqueBehavior")
