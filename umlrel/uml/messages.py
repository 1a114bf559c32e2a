"""Where each message of a sequence diagram happens, and what it costs."""

from __future__ import annotations

from umlrel.ecore.metamodel import EObject
from umlrel.model.behaviours import SKIP, Behaviour, sequence
from umlrel.model.diagnostics import Log, error
from umlrel.model.drawn import Execute, Occurrence, Transfer
from umlrel.model.elements import Element
from umlrel.uml.calls import has_flow
from umlrel.uml.reader import UML
from umlrel.uml.registry import RELIABILITY, ElementRegistry

_OF_STEPS = (*RELIABILITY, "count")
# Some exports let an event cover what a lifeline would represent.
_COVERABLE = (UML.Lifeline, UML.Classifier, UML.TypedElement, UML.InstanceSpecification)


class Messages:
    def __init__(self, interaction: EObject, registry: ElementRegistry, log: Log) -> None:
        self._registry = registry
        self._reader = registry.reader
        self._log = log
        #: Each fragment's operand or interaction, in the order of the diagram.
        self._containers: dict[EObject, EObject] = {}
        self._executions: dict[EObject, EObject] = {}
        self._placed: dict[EObject, list[EObject]] = {}
        self._unplaced: list[EObject] = []
        self._opening_bar: EObject | None = None
        #: The one execution of the first message's sender; None until a message has been read.
        self.opening: Behaviour | None = None
        #: What each lifeline so far stands for, with its component last.
        self.roles: dict[EObject, tuple[Element, ...]] = {}
        self._interaction = interaction
        self._operands: list[EObject] = []
        self._index(interaction)
        messages = self._reader.follow(interaction, "message")
        for message in messages:
            self._place(message)
        self._match_executions({message.receiveEvent: message for message in messages})

    def _index(self, container: EObject) -> None:
        for fragment in container.fragment:
            self._containers[fragment] = container
            if isinstance(fragment, UML.MessageOccurrenceSpecification):
                self._reader.follow(fragment, "message")
            for operand in fragment.operand if isinstance(fragment, UML.CombinedFragment) else ():
                self._operands.append(operand)
                self._index(operand)

    def found(self) -> set[EObject]:
        """Every part of the diagram that has a rule."""
        return {
            *self._containers,
            *self._operands,
            *self._interaction.message,
            *self._interaction.action,
        }

    def _place(self, message: EObject) -> None:
        name, place = self._reader.name(message), self._reader.location(message)
        events = [self._reader.follow(message, end) for end in ("sendEvent", "receiveEvent")]
        events = [event for event in events if event in self._containers]
        if not events:
            self._unplaced.append(message)
            self._log.warn(
                "message-unplaced",
                f"message '{name}' has no place in the order of the diagram; it is taken to happen once, at the end",
                place,
                "draw it again, or delete it from the model",
            )
            return
        if self._containers[events[0]] is not self._containers[events[-1]]:
            self._log.warn(
                "message-straddles",
                f"message '{name}' is sent and received in different fragments; "
                "it counts where it is received, which may not match the drawing",
                place,
                "move both of its ends into the same operand",
            )
            events = events[-1:]
        # Tools sometimes let messages share an event.
        self._placed.setdefault(events[0], []).append(message)

    def _match_executions(self, received: dict[EObject, EObject]) -> None:
        """An execution bar that starts where a message arrives is that message's execution."""
        latest: dict[EObject, EObject | None] = {}
        for fragment in self._containers:
            lifeline = next(iter(fragment.covered), None)
            if isinstance(fragment, UML.ExecutionSpecification):
                message = received.get(fragment.start) if fragment.start is not None else None
                if message := message or latest.get(lifeline):
                    self._executions.setdefault(message, fragment)
                latest[lifeline] = None
            elif not isinstance(fragment, UML.ExecutionOccurrenceSpecification):
                latest[lifeline] = received.get(fragment)
        self._matched = set(self._executions.values())
        # The first sender's execution has no message to start it.
        first = next(
            (self._placed[event][0] for event in self._containers if event in self._placed), None
        )
        lifelines = list(getattr(first and first.sendEvent, "covered", ()))
        bars = (
            f
            for f in self._containers
            if isinstance(f, UML.ExecutionSpecification) and list(f.covered) == lifelines
        )
        if (
            (bar := next(bars, None)) is not None
            and bar not in self._matched
            and self._registry.has(bar)
        ):
            self._opening_bar = bar
            self._matched.add(bar)

    def _first_execution(self, sender: tuple[Element, ...]) -> Behaviour:
        if not sender:
            return SKIP
        bar = self._opening_bar
        if bar is None or self._role(bar) != sender:
            return Execute(sender[-1], (sender,))
        own = self._registry.valued("step", bar, _OF_STEPS)
        return Occurrence((Execute(sender[-1], ((own,), sender)),), own)

    def unplaced(self) -> Behaviour:
        return sequence([self._message(message) for message in self._unplaced])

    def at(self, fragment: EObject) -> Behaviour:
        """What happens at an event or an execution bar."""
        if isinstance(fragment, UML.BehaviorExecutionSpecification) and self._is_other_flow(
            fragment, "behavior"
        ):
            message = f"'{self._reader.name(fragment.behavior)}', the behaviour of an execution bar, is not run"
            self._log.warn(
                "construct-ignored", message, self._reader.location(fragment), "use a ref to run it"
            )
        if isinstance(fragment, UML.ExecutionSpecification) and fragment not in self._matched:
            role = self._role(fragment)
            if role and self._registry.has(fragment):  # work that the lifeline does on its own
                own = self._registry.valued("step", fragment, _OF_STEPS)
                return Occurrence((Execute(role[-1], ((own,),)),), own)
        return sequence([self._message(message) for message in self._placed.get(fragment, ())])

    def _is_other_flow(self, holder: EObject, feature: str) -> bool:
        """Whether a feature leads to a diagram with a flow, other than the one that is being run."""
        found = self._reader.optional(holder, feature, self._log)
        behaviours = [found] if found is None or isinstance(found, UML.Element) else found
        return any(other is not self._interaction and has_flow(other) for other in behaviours)

    def _role(self, event: EObject | None) -> tuple[Element, ...]:
        if not isinstance(event, UML.InteractionFragment):
            return ()
        lifeline = next(iter(self._reader.follow(event, "covered")), None)
        if lifeline is None:
            return ()
        if lifeline not in self.roles:
            self._check_lifeline(lifeline, event)
            self.roles[lifeline] = self._registry.role(lifeline, self._log)
        return self.roles[lifeline]

    def _check_lifeline(self, lifeline: EObject, event: EObject) -> None:
        if not isinstance(lifeline, _COVERABLE):
            raise error(
                "dangling-reference",
                f"an event covers {self._reader.stated_type(lifeline)} '{self._reader.name(lifeline)}', "
                "which is neither a lifeline nor a component",
                self._reader.location(event),
                "reconnect or delete its message in the modelling tool",
            )
        if isinstance(lifeline, UML.Lifeline) and (
            parts := self._reader.optional(lifeline, "decomposedAs", self._log)
        ):
            has_run = not isinstance(parts, UML.PartDecomposition) or self._is_other_flow(
                parts, "refersTo"
            )
            message = f"lifeline '{self._reader.name(lifeline)}' counts as one component; its decomposition is not run"
            self._log.warn(
                "construct-ignored" if has_run else "construct-inert",
                message,
                self._reader.location(lifeline),
            )

    def _message(self, message: EObject) -> Behaviour:
        registry = self._registry
        sender, receiver = self._role(message.sendEvent), self._role(message.receiveEvent)
        if self.opening is None:
            self.opening = self._first_execution(sender)
        own = registry.element("step", message)
        carriers = [message, *filter(None, [self._executions.get(message)])]
        tags = [
            tag
            for carrier in carriers
            for name in RELIABILITY
            for tag in registry.tags.peek(carrier, name)
        ]
        registry.put(own, [tag for tag in tags if tag.origin != "DaConnector"])
        registry.read(own, carriers, ["count"])
        connector = None
        if on_the_wire := [tag for tag in tags if tag.origin == "DaConnector"]:
            connector = registry.element("connector", message)
            registry.put(connector, on_the_wire)
        elif registry.has(self._reader.optional(message, "connector", self._log)):
            connector = registry.valued("connector", message.connector, RELIABILITY)
        if not (sender and receiver):
            self._log.warn(
                "message-one-ended",
                f"message '{own.name}' has no {'sender' if receiver else 'receiver'}, "
                f"so it costs {'no connector' if receiver else 'nothing but a value of its own'}",
                own.location,
            )
        transfer = Transfer(
            sender[-1] if sender else None, receiver[-1] if receiver else None, connector
        )
        if not receiver:
            return Occurrence((sequence([transfer, Execute(own, ((own,),), optional=True)]),), own)
        returning = (message.messageSort or "").strip() == "reply"
        holders: list[tuple[Element, ...]] = [(own,), receiver]
        signature = None if returning else self._reader.optional(message, "signature", self._log)
        if isinstance(signature, UML.Operation) and self._is_other_flow(signature, "method"):
            text = f"message '{own.name}' does not run the diagram that is its operation's method"
            self._log.warn("construct-ignored", text, own.location, "use a ref to run it")
        if registry.has(signature):
            holders.insert(1, (registry.valued("step", signature, RELIABILITY),))
        return Occurrence(
            (sequence([transfer, Execute(receiver[-1], tuple(holders), returning)]),), own
        )
