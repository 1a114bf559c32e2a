"""A sequence sketch as a UML interaction."""

from __future__ import annotations

from umlrel.ecore.metamodel import EObject
from umlrel.formats.drawings import guards
from umlrel.formats.drawings.guards import Guard
from umlrel.formats.text_diagrams.components import Components
from umlrel.formats.text_diagrams.diagrams import is_values
from umlrel.formats.text_diagrams.refs import Ref
from umlrel.formats.text_diagrams.replies import Call, Change, OpenCalls
from umlrel.formats.text_diagrams.sketches import (
    Event,
    Fragment,
    Item,
    Message,
    Operand,
    Participant,
    Reference,
    SequenceSketch,
)
from umlrel.formats.text_diagrams.values import Values
from umlrel.uml.builder.interactions import (
    FragmentBuilder,
    InteractionBuilder,
    MessageSort,
    SequenceBuilder,
)

#: The fragments of which a run takes one operand at most.
_CHOICES = ("alt", "opt", "break")


def declare_participants(sketch: SequenceSketch, components: Components, values: Values) -> None:
    """A participant's values are its component's, and so hold in every diagram of the file."""
    for participant in sketch.participants:
        component = components.named(components.name_of(participant), participant)
        values.add_remarks(component, participant, is_shared=True)


def build_sequence(
    sketch: SequenceSketch, interaction: InteractionBuilder, components: Components, values: Values
) -> list[Ref]:
    declare_participants(sketch, components, values)
    lifelines: dict[Participant | None, EObject | None] = {None: None}
    for participant in sketch.participants:
        name = components.name_of(participant)
        component = components.named(name, participant)
        values.at(participant)
        lifelines[participant] = interaction.lifeline(name, component)
    sequence = _Sequence(lifelines, values)
    sequence.add_all(sketch.items, interaction)
    return sequence.refs


class _Sequence:
    def __init__(
        self,
        lifelines: dict[Participant | None, EObject | None],
        values: Values,
    ) -> None:
        self.refs: list[Ref] = []
        self._lifelines = lifelines
        self._values = values
        self._calls = OpenCalls()

    def add_all(self, events: list[Event], into: SequenceBuilder) -> None:
        for event in events:
            self._values.at(event)
            match event:
                case Message():
                    self._add_message(event, into)
                case Reference():
                    self._add_ref(event, into)
                case Fragment():
                    self._add_fragment(event, into)

    def _add_message(self, message: Message, into: SequenceBuilder) -> None:
        sender, receiver = self._lifelines[message.sender], self._lifelines[message.receiver]
        element = into.message(sender, receiver, message.text, self._sort(message))
        self._values.add_remarks(element, message)
        if number := guards.bracketed_percentage(message.text):
            hint = f"if it is one, put the message in 'opt {number}'"
            self._values.note_probability(number, message.text, element, message, hint)

    def _sort(self, message: Message) -> MessageSort:
        """Opens or closes the message's call."""
        if message.style in ("call", "async"):
            self._calls.open(Call(message.sender, message.receiver))
            return "synchCall" if message.style == "call" else "asynchCall"
        answers = self._calls.answer(Call(message.receiver, message.sender))
        if answers or message.style == "reply":
            return "reply"
        return "asynchCall"

    def _add_ref(self, reference: Reference, into: SequenceBuilder) -> None:
        element = into.ref(reference.title)
        self._values.add_remarks(element, reference)
        self.refs.append(Ref(reference, element))

    def _add_fragment(self, fragment: Fragment, into: SequenceBuilder) -> None:
        operator = fragment.operator
        if operator != "break" and _is_empty(fragment):
            return
        frame = into.fragment(operator)
        self._values.add_remarks(frame, fragment)
        if operator not in _CHOICES:
            for operand in fragment.operands:
                self.add_all(operand.items, self._operand(fragment, operand, frame))
            return

        changes = []
        for operand in fragment.operands:
            with self._calls.on_trial() as change:
                self.add_all(operand.items, self._operand(fragment, operand, frame))
            changes.append(change)
        if operator == "break":  # no run that took it comes this way
            return
        if len(changes) == 1:  # a run may skip it
            changes.append(Change(set(), set()))
        self._calls.after_one_of(changes)

    def _operand(
        self, fragment: Fragment, operand: Operand, frame: FragmentBuilder
    ) -> SequenceBuilder:
        self._values.at(operand)
        # A comment on the line after the guard may have gone to either.
        both = Item(operand.location, remarks=[*fragment.remarks, *operand.remarks])
        if fragment.operator == "loop":
            guard = guards.read_loop_guard(operand.guard)
            made = frame.operand(guard.label, guard.bounds)
            self._add_loop_guard(frame, guard, both)
        elif fragment.operator in _CHOICES:
            guard = guards.read_guard(operand.guard)
            made = frame.operand(guard.label)
            self._values.add_guard(made, guard, both)
        else:
            made = frame.operand(operand.guard)
            self._note_numbers(operand, made)
        self._values.add_remarks(made, operand)
        return made

    def _add_loop_guard(self, loop: FragmentBuilder, guard: Guard, item: Item) -> None:
        self._values.add_guard(loop, guard, item)
        if guard.bounds is None and (number := guards.like_a_count(guard.label, of_loop=True)):
            hint = "if it is one, write 'loop 3 times', 'loop 1..3' or 'loop retry [1..3]'"
            self._values.note_count(number, guard.label, loop, item, hint)

    def _note_numbers(self, operand: Operand, made: SequenceBuilder) -> None:
        """In a fragment that runs each of its operands once."""
        if number := guards.like_a_probability(operand.guard):
            hint = "if it is one, use opt or alt"
            self._values.note_probability(number, operand.guard, made, operand, hint)
        if number := guards.like_a_count(operand.guard, of_loop=False):
            self._values.note_count(number, operand.guard, made, operand, "if it is one, use loop")


def _is_empty(fragment: Fragment) -> bool:
    """A frame around notes alone. In text, unlike in an export, it cannot have lost messages."""
    remarks = list(fragment.remarks)
    for operand in fragment.operands:
        remarks += operand.remarks
        if not all(isinstance(item, Fragment) and _is_empty(item) for item in operand.items):
            return False
    return not any(map(is_values, remarks))
