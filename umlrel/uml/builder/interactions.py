"""Builds a sequence diagram. Things happen in the order in which they are added."""

from __future__ import annotations

from typing import Literal, get_args

from umlrel.ecore.metamodel import EObject
from umlrel.uml.builder.draft import DiagramBuilder, Draft, ElementBuilder, Target, check_choice

MessageSort = Literal[
    "synchCall", "asynchCall", "asynchSignal", "createMessage", "deleteMessage", "reply"
]
_MESSAGE_SORTS = get_args(MessageSort)


class SequenceBuilder(ElementBuilder):
    """Adds to the end of a sequence diagram, or of one operand in it."""

    def __init__(self, draft: Draft, element: EObject, interaction: EObject) -> None:
        super().__init__(draft, element)
        self._interaction = interaction

    def message(
        self,
        sender: Target | None,
        receiver: Target | None,
        name: str = "",
        sort: MessageSort = "synchCall",
    ) -> EObject:
        """A message between lifelines. A found one has no sender, and a lost one no receiver."""
        check_choice(sort, _MESSAGE_SORTS)
        message = self._draft.add(self._interaction, "message", "Message", name)
        # A long diagram spends its time here, so what needs no check is set directly.
        message.messageSort = sort
        if sender is not None:
            message.sendEvent = self._event(message, sender)
        if receiver is not None:
            message.receiveEvent = self._event(message, receiver)
        return message

    def reply(self, sender: Target | None, receiver: Target | None, name: str = "") -> EObject:
        return self.message(sender, receiver, name, "reply")

    def ref(self, name: str, diagram: Target | None = None) -> EObject:
        """A frame that runs a diagram. `UmlBuilder.link` can name the diagram later."""
        return self._add("InteractionUse", name, refersTo=diagram)

    def fragment(self, operator: str, name: str = "") -> FragmentBuilder:
        """A combined fragment, such as `alt`, `opt`, `loop`, `par` or `break`, without operands."""
        fragment = self._add("CombinedFragment", name, interactionOperator=operator)
        return FragmentBuilder(self._draft, fragment, self._interaction)

    def _event(self, message: EObject, lifeline: Target) -> EObject:
        event = self._draft.add(self.element, "fragment", "MessageOccurrenceSpecification")
        self._draft.set(event, "covered", lifeline)
        event.message = message
        return event

    def _add(self, uml_class: str, name: str = "", **values: object) -> EObject:
        return self._draft.add(self, "fragment", uml_class, name, **values)


class FragmentBuilder(ElementBuilder):
    """Adds operands to a combined fragment."""

    def __init__(self, draft: Draft, element: EObject, interaction: EObject) -> None:
        super().__init__(draft, element)
        self._interaction = interaction

    def operand(
        self, guard: str = "", bounds: tuple[int, int | None] | None = None
    ) -> SequenceBuilder:
        """The next operand. `bounds` are a loop's least and most passes; None is no limit."""
        draft = self._draft
        operand = draft.add(self, "operand", "InteractionOperand")
        constraint = draft.add(operand, "guard", "InteractionConstraint")
        if guard:
            draft.add(constraint, "specification", "LiteralString", value=guard)
        if bounds is not None:
            least, most = bounds
            draft.add(constraint, "minint", "LiteralInteger", value=str(least))
            limit = "*" if most is None else str(most)
            draft.add(constraint, "maxint", "LiteralUnlimitedNatural", value=limit)
        return SequenceBuilder(draft, operand, self._interaction)


class InteractionBuilder(SequenceBuilder, DiagramBuilder):
    """Makes a sequence diagram's lifelines, and what passes between them."""

    def __init__(self, draft: Draft, element: EObject) -> None:
        super().__init__(draft, element, interaction=element)

    def lifeline(self, name: str, represents: Target | None = None) -> EObject:
        """A participant. One that represents nothing stands for the component of its name."""
        return self._draft.add(self, "lifeline", "Lifeline", name, represents=represents)
