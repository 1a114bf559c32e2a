"""An activity sketch, or a flowchart, as a UML activity."""

from __future__ import annotations

from umlrel.ecore.metamodel import EObject
from umlrel.formats.drawings import guards
from umlrel.formats.text_diagrams import walking
from umlrel.formats.text_diagrams.components import Components
from umlrel.formats.text_diagrams.remarks import has_own_values
from umlrel.formats.text_diagrams.sketches import ActivitySketch, Arrow, Item, Node, Partition
from umlrel.formats.text_diagrams.values import Values
from umlrel.uml.builder.activities import ActivityBuilder

_CYCLE_HINT = "give the way back its probability: 3 passes on average is [67%] if tested last"


def build_activity(
    sketch: ActivitySketch, activity: ActivityBuilder, components: Components, values: Values
) -> None:
    partitions = _Partitions(activity, components, values)
    for partition in sketch.partitions:
        partitions.element(partition)

    nodes: dict[Item, EObject] = {}
    for node in sketch.nodes:
        lane = partitions.acting(node.partition)
        values.at(node)
        if node.kind == "action":
            nodes[node] = activity.action(node.name or node.alias, lane)
        elif node.kind == "join":
            nodes[node] = activity.join(node.name, node.condition)
        else:
            nodes[node] = getattr(activity, node.kind)(node.name)
        values.add_alias(nodes[node], node.alias)
        values.add_remarks(nodes[node], node)

    exits: dict[Item, list[tuple[Arrow, EObject]]] = {}
    for arrow in sketch.arrows:
        values.at(arrow)
        guard = guards.read_guard(arrow.label)
        edge = activity.edge(nodes[arrow.source], nodes[arrow.target], guard.label)
        values.add_guard(edge, guard, arrow)
        values.add_remarks(edge, arrow)
        exits.setdefault(arrow.source, []).append((arrow, edge))
    for node in sketch.nodes:
        if node.kind == "decision" and node in exits:
            _note_numbers(node, exits[node], values)


def _note_numbers(decision: Node, exits: list[tuple[Arrow, EObject]], values: Values) -> None:
    """Reports the numbers at a decision that has no probabilities, as in `while (3 times)`."""
    for arrow, _ in exits:
        if guards.read_guard(arrow.label).probability or has_own_values(arrow):
            return
    _, first_edge = exits[0]
    if number := guards.like_a_probability(decision.name):
        hint = "if it is one, put it on a branch, as in 'yes [90%]'"
        values.note_probability(number, decision.name, first_edge, decision, hint)
    if number := guards.like_a_count(decision.name, of_loop=False):
        values.note_count(number, decision.name, first_edge, decision, _CYCLE_HINT)
    for arrow, edge in exits:
        if number := guards.like_a_count(arrow.label, of_loop=False):
            values.note_count(number, arrow.label, edge, arrow, _CYCLE_HINT)


class _Partitions:
    def __init__(self, activity: ActivityBuilder, components: Components, values: Values) -> None:
        self._activity = activity
        self._components = components
        self._values = values
        self._elements: dict[Partition, EObject] = {}

    def element(self, partition: Partition) -> EObject:
        """A swimlane's values hold in the whole file, and those of a group only in the group."""
        if partition in self._elements:
            return self._elements[partition]
        outer = partition.outer and self.element(partition.outer)
        component = self._components.named(partition.name, partition) if partition.name else None
        self._values.at(partition)
        element = self._activity.partition(partition.name, component, outer)
        if partition.is_swimlane and component is not None:
            self._values.add_remarks(component, partition, is_shared=True)
        else:
            self._values.add_remarks(element, partition)
        self._elements[partition] = element
        return element

    def acting(self, innermost: Partition | None) -> EObject | None:
        """The partition that executes a step. A mere group inside a swimlane leaves it to that."""
        if innermost is None:
            return None
        nesting = walking.nesting(innermost)
        if not any(partition.is_swimlane for partition in nesting):
            return self.element(innermost)
        return self.element(next(filter(_acts, nesting)))


def _acts(partition: Partition) -> bool:
    return partition.is_swimlane or has_own_values(partition)
