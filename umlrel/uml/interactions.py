"""Sequence diagrams: every message costs its connector and executes its receiver."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from umlrel.ecore.metamodel import EObject
from umlrel.model.behaviours import LEAVE, SKIP, Behaviour, Parallel, Scope, descendants, sequence
from umlrel.model.diagnostics import Diagnostic, Log, error
from umlrel.model.drawn import Alternatives, Execute, Gap, Loop, Occurrence
from umlrel.model.elements import Element
from umlrel.model.flow_builder import branch_names
from umlrel.uml.actors import note_all_actors
from umlrel.uml.calls import call_of, callee_of, has_flow
from umlrel.uml.leftovers import report_leftovers
from umlrel.uml.messages import Messages
from umlrel.uml.places import given_name
from umlrel.uml.reader import UML, text_of
from umlrel.uml.registry import RELIABILITY, ElementRegistry

_IN_FULL = ("seq", "strict", "critical")


def read_interaction(interaction: EObject, registry: ElementRegistry, log: Log) -> Behaviour:
    return _Interaction(interaction, registry, log).read()


class _Interaction:
    def __init__(self, interaction: EObject, registry: ElementRegistry, log: Log) -> None:
        self._interaction = interaction
        self._registry = registry
        self._reader = registry.reader
        self._log = log
        self._messages = Messages(interaction, registry, log)
        self._breaks = 0

    def read(self) -> Behaviour:
        body = self._enclosing(
            lambda: sequence([self._fragments(self._interaction), self._messages.unplaced()])
        )
        self._note_actions()
        report_leftovers(self._interaction, self._messages.found(), self._reader, self._log)
        note_all_actors(
            self._interaction, "lifeline", self._messages.roles.values(), self._registry, self._log
        )
        return sequence([self._messages.opening or SKIP, body])

    def _note_actions(self) -> None:
        """The actions of execution bars are not run, which matters for those that call a flow."""
        for action in self._interaction.action:
            methods = getattr(getattr(action, "operation", None), "method", ())
            if any(map(has_flow, [getattr(action, "behavior", None), *methods])):
                message = f"the call '{self._reader.name(action)}', the action of an execution bar, is not run"
                self._log.warn(
                    "construct-ignored",
                    message,
                    self._reader.location(action),
                    "use a ref to run it",
                )

    def _enclosing(self, read: Callable[[], Behaviour]) -> Behaviour:
        """What `read` gives, as the fragment that a `break` directly inside it leaves."""
        outer, self._breaks = self._breaks, 0
        body = read()
        broken, self._breaks = self._breaks, outer
        return Scope((body,)) if broken else body

    def _fragments(self, container: EObject) -> Behaviour:
        return sequence(
            [self._fragment(fragment) for fragment in self._reader.follow(container, "fragment")]
        )

    def _fragment(self, fragment: EObject) -> Behaviour:
        if isinstance(fragment, UML.CombinedFragment):
            return self._combined(fragment)
        if isinstance(fragment, UML.InteractionUse):
            return self._reference(fragment)
        if isinstance(fragment, UML.Continuation | UML.InteractionOperand):
            message = (
                f"{self._reader.stated_type(fragment)} '{self._reader.name(fragment)}' is ignored"
            )
            code = "construct-ignored" if self._could_steer(fragment) else "construct-inert"
            self._log.warn(code, message, self._reader.location(fragment))
        return self._messages.at(fragment)

    def _could_steer(self, fragment: EObject) -> bool:
        """A continuation does so together with another of its name; a lone operand, by its contents."""
        if isinstance(fragment, UML.InteractionOperand):
            return bool(fragment.fragment)
        return sum(other.name == fragment.name for other in self._reader.all("Continuation")) > 1

    def _reference(self, use: EObject) -> Behaviour:
        target = callee_of(use, "refersTo", self._reader, self._log)
        call = call_of(target, self._registry, self._log)
        own = self._registry.valued(
            "step" if call else "component", use, [*RELIABILITY, "count", "probability"]
        )
        gap = None
        if call is None and not self._reader.unresolved(use, "refersTo"):
            what = "nothing" if target is None else f"'{self._reader.name(target)}', which is empty"
            message = f"ref '{own.name}' refers to {what}; it counts as one step"
            hint = "set its refersTo to a diagram with messages, or give the ref a reliability"
            gap = Gap(
                Diagnostic("warning", "ref-empty", message, own.location, hint),
                (own,),
                otherwise=Diagnostic("warning", "ref-as-step", message, own.location),
            )
        body = sequence([Execute(own, ((own,),), optional=call is not None), call or SKIP])
        return Occurrence((body,), own, gap)

    def _combined(self, fragment: EObject) -> Behaviour:
        operator = (fragment.interactionOperator or "seq").strip().lower()
        name, place = self._reader.name(fragment), self._reader.location(fragment)
        if given_name(fragment):
            name = f"{operator} '{name}'"
        operands = list(fragment.operand)
        if operator == "neg":
            self._log.warn(
                "neg-skipped", f"{name} shows what must not happen, so it is not run", place
            )
            return SKIP
        if not any(operand.fragment for operand in operands) and operator != "break":
            message = f"{name} holds no messages, so the result may not match the drawing"
            hint = "messages that are drawn in the frame are outside it in the file; move them into its operands"
            self._log.warn("fragment-empty", message, place, hint)
            return SKIP
        if operator == "alt":
            return Alternatives(
                self._arms(fragment),
                tuple(self._branch(fragment, o) for o in operands),
                name,
                place,
            )
        if operator == "par":
            return Parallel(
                tuple(self._enclosing(partial(self._fragments, operand)) for operand in operands)
            )
        if operator in ("opt", "loop", "break") and len(operands) > 1:
            self._log.warn(
                "operands-joined",
                f"{name} has {len(operands)} operands; they are run as one",
                place,
            )

        def whole() -> Behaviour:
            return sequence([self._fragments(operand) for operand in operands])

        if operator == "loop":
            return self._enclosing(lambda: self._loop(fragment, operands[0], whole()))
        body = self._enclosing(whole)
        if operator in ("opt", "break"):
            if operator == "break":
                self._breaks += 1
                body = sequence([body, LEAVE])
            return Alternatives(
                (body,), (self._branch(fragment, next(iter(operands), fragment)),), name, place
            )
        if operator not in _IN_FULL:
            self._log.assume(
                "operator-as-seq", f"{name} is read as if all that it holds runs once", place
            )
        return body

    def _arms(self, alt: EObject) -> tuple[Behaviour, ...]:
        """If the diagram begins with this `alt`, each operand has a first sender of its own."""
        messages, before = self._messages, self._messages.opening
        arms, openings = [], []
        for operand in alt.operand:
            messages.opening = before
            arms.append(self._enclosing(partial(self._fragments, operand)))
            openings.append(messages.opening)
        messages.opening = first = next(filter(None, openings), None)
        senders = {
            node.component
            for node in descendants(*filter(None, openings))
            if isinstance(node, Execute)
        }
        if len(senders) > 1 and alt in self._interaction.fragment:
            messages.opening = SKIP
            return tuple(
                sequence([opening or first or SKIP, arm])
                for opening, arm in zip(openings, arms, strict=True)
            )
        if len(senders) > 1:
            message = f"the sender in the first operand of '{self._reader.name(alt)}' is taken to start every run"
            self._log.assume(
                "first-sender",
                message,
                self._reader.location(alt),
                "draw a first message before it",
            )
        return tuple(arms)

    def _names(
        self, fragment: EObject, operand: EObject, name_of: Callable[[EObject], str]
    ) -> tuple[str, tuple[str, ...]]:
        guard = text_of(getattr(operand, "guard", None))
        labels = [label for label in (operand.name, guard) if label and label.strip()]
        position = f"operand {list(fragment.operand).index(operand) + 1 if fragment.operand else 1}"
        name, aliases = branch_names(name_of(fragment), "" if labels else position, *labels)
        if len(fragment.operand) < 2:  # the fragment and its only operand are one thing to a user
            aliases += (name_of(fragment),)
        return name, aliases

    def _loop_names(
        self, fragment: EObject, operand: EObject, name_of: Callable[[EObject], str]
    ) -> tuple[str, tuple[str, ...]]:
        long_name, aliases = self._names(fragment, operand, name_of)
        caption = "" if fragment.name else operand.name or text_of(operand.guard)
        return caption or name_of(fragment), (*aliases, long_name)

    def _branch(self, fragment: EObject, operand: EObject) -> Element:
        twins = [fragment] if len(fragment.operand) < 2 else []
        names = self._reader.names.composed(partial(self._names, fragment, operand), twins)
        branch = self._registry.element("branch", operand, **names)
        carriers = [
            operand,
            getattr(operand, "guard", None),
            *([fragment] if len(fragment.operand) == 1 else []),
        ]
        self._registry.read(branch, carriers, ["probability"])
        return branch

    def _loop(self, fragment: EObject, operand: EObject, body: Behaviour) -> Behaviour:
        names = self._reader.names.composed(partial(self._loop_names, fragment, operand), [operand])
        loop = self._registry.element("loop", fragment, **names)
        self._registry.read(loop, [fragment, operand, operand.guard], ["count", "probability"])
        least, most = (
            self._bound(loop, operand.guard, feature) for feature in ("minint", "maxint")
        )
        if least and not text_of(operand.guard.maxint):
            most = least  # UML's loop(n)
        if most is not None and (least or 0) > most:
            raise error(
                "loop-bounds",
                f"loop '{loop.name}' has a minimum of {least}, above its maximum of {most}",
                loop.location,
                "correct the bounds; a maximum that is left empty in the file means 0",
            )
        if most == 0:
            message = f"loop '{loop.name}' has a maximum of 0, so by its bounds it never runs"
            self._log.warn("loop-bounds", message, loop.location, "set the maximum, or * for none")
        return Loop((body,), loop, least, most)

    def _bound(self, loop: Element, guard: EObject | None, feature: str) -> int | None:
        text = text_of(getattr(guard, feature)) if guard else ""
        if text.isdecimal() and len(text) < 16:
            return int(text)
        if text not in ("", "*", "-1"):
            message = (
                f"the bound '{text}' of loop '{loop.name}' is not a whole number, and is not used"
            )
            self._log.warn(
                "loop-bounds", message, loop.location, "give the count with 'rep', or under 'loops'"
            )
        return None
