"""What all the builders of one model share: how an element is made, placed and identified."""

from __future__ import annotations

from functools import cache

from umlrel.ecore.metamodel import EObject
from umlrel.model.diagnostics import Location, Log
from umlrel.uml.front_end import Origin
from umlrel.uml.metamodel import UML, class_for
from umlrel.uml.object_model import Records, add_value, holding_feature


class Draft:
    """A model while it is being built."""

    def __init__(self, file: str, exporter: str, name: str) -> None:
        self.records = Records(Location(file), exporter)
        #: Where whatever is made next is written.
        self.place = Location(file)
        #: What has been said about each diagram.
        self.logs: dict[EObject, Log] = {}
        self._uses_of_ids: dict[str, int] = {}
        self.root = UML.maker(UML.classes["Model"])()
        self.root.name = name or None
        self.records.origins[self.root] = Origin(self.place, "Model", "")

    def add(
        self, owner: Target, feature: str, uml_class: str, name: str = "", **values: object
    ) -> EObject:
        """A new element in a feature of its owner. Neither need be in our metamodel."""
        owner = element_of(owner)
        element = _maker(uml_class)()
        element.name = name or None
        for key, value in values.items():
            self.set(element, key, value)
        holder = holding_feature(owner, element, feature)
        if not holder.many and getattr(owner, feature) is not None:
            raise ValueError(f"this {owner.eClass.name} has its {feature} already")
        add_value(owner, holder, element)
        own_id = self.place.element or self._new_id(owner, uml_class, name)
        location = Location(self.place.file, self.place.line, own_id)
        self.records.origins[element] = Origin(location, uml_class, feature)
        return element

    def set(self, target: Target, name: str, value: object) -> None:
        """Set an attribute or a reference, or add to it if it has room for many."""
        element = element_of(target)
        feature = UML.features(element.eClass).get(name)
        if feature is None or feature.containment:
            raise ValueError(f"a {element.eClass.name} has no attribute or reference '{name}'")
        if value is None:
            return
        value = element_of(value)
        expected = feature.eType.python_class if feature.is_reference else str
        if not isinstance(value, expected):
            raise TypeError(f"the {name} of this {element.eClass.name} is no {expected.__name__}")
        add_value(element, feature, value)

    def id_of(self, target: Target) -> str:
        return self.records.origins[element_of(target)].location.element or ""

    def _new_id(self, owner: EObject, uml_class: str, name: str) -> str:
        """Such as `Activity:Checkout/OpaqueAction:Pay`, with `~2` for a second of that name.

        It holds no line, so it stays the same when the file is annotated or edited elsewhere.
        """
        wanted = f"{uml_class}:{name}" if name else uml_class
        if owner is not self.root:
            wanted = f"{self.records.origins[owner].location.element}/{wanted}"
        uses = self._uses_of_ids
        new_id = wanted
        while new_id in uses:  # a name may itself end like a numbered one
            uses[wanted] += 1
            new_id = f"{wanted}~{uses[wanted]}"
        uses[new_id] = 1
        return new_id


@cache
def _maker(uml_class: str) -> type:
    return UML.maker(class_for(uml_class) or UML.classes["Element"])


class ElementBuilder:
    """Adds to one element."""

    def __init__(self, draft: Draft, element: EObject) -> None:
        self._draft = draft
        self.element = element

    @property
    def id(self) -> str:
        """The element's id. A diagram's results are filed under it."""
        return self._draft.id_of(self.element)


class DiagramBuilder(ElementBuilder):
    """Adds to a diagram, and keeps what is to be reported with its result."""

    @property
    def log(self) -> Log:
        """For diagnostics with a code of the front end's own."""
        return self._draft.logs.setdefault(self.element, Log())

    def doubt(self, cause: str, hint: str = "") -> None:
        """Warn that the file contradicts itself here, or has lost a part of the flow."""
        message = f"{cause}, so the result may not match the drawing"
        self.log.warn("export-doubtful", message, self._draft.place, hint)

    def assume(self, message: str, hint: str = "") -> None:
        """Report something that had to be guessed here, to recover the flow."""
        self.log.assume("export-recovered", message, self._draft.place, hint)


#: An element, or the builder of one.
Target = ElementBuilder | EObject


def element_of(target: Target) -> EObject:
    return target.element if isinstance(target, ElementBuilder) else target


def check_choice(given: str, choices: tuple[str, ...]) -> None:
    """A misspelt kind would be read as another, and give a figure all the same."""
    if given not in choices:
        raise ValueError(f"'{given}' is not one of {', '.join(choices)}")
