"""Builds a whole model: where its elements are written, and the values that they carry."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Self

from umlrel.ecore.metamodel import EObject
from umlrel.ecore.references import UnresolvedError
from umlrel.model.diagnostics import Location, Log, PlacedId
from umlrel.model.sources import Source
from umlrel.uml import tool_tags
from umlrel.uml.builder.draft import Draft, Target, element_of
from umlrel.uml.builder.packages import PackageBuilder
from umlrel.uml.front_end import Application, TaggedValue
from umlrel.uml.metamodel import UML
from umlrel.uml.object_model import ObjectModel

#: The feature by which each class of element runs a diagram.
_CALLING_FEATURES = {
    "CallBehaviorAction": "behavior",
    "InteractionUse": "refersTo",
    "State": "submachine",
}


class UmlBuilder(PackageBuilder):
    """Builds a model, and is its outermost package. `finish` gives what `transform` takes."""

    def __init__(self, source: Source, exporter: str, name: str = "") -> None:
        draft = Draft(source.path, exporter, name)
        super().__init__(draft, draft.root)
        #: For what concerns the model as a whole. Each diagram has a log of its own.
        self.log = Log()
        #: The stereotype that each element's tagged values belong to.
        self._qualifiers: dict[EObject, str] = {}

    def at(self, line: int | None, file: str = "") -> Self:
        """Say where all that is added from now on is written. `file` is for an included one."""
        self._draft.place = Location(file or self._draft.records.location.file, line)
        return self

    def at_element(self, own_id: str, path: str) -> Self:
        """The same for a file without lines. All that is added has this id, and is shown there."""
        self._draft.place = Location(self._draft.place.file, None, PlacedId(own_id, path))
        return self

    @property
    def place(self) -> Location:
        """The place that `at` or `at_element` was last given."""
        return self._draft.place

    def identify(self, target: Target, own_id: str) -> None:
        """Give an element the id that its file has for it, in place of one made from names."""
        origins, element = self._draft.records.origins, element_of(target)
        location = origins[element].location._replace(element=own_id)
        origins[element] = origins[element]._replace(location=location)

    def alias(self, target: Target, *names: str) -> None:
        """Give an element further names, by which a parameter file may know it."""
        origins, element = self._draft.records.origins, element_of(target)
        origin = origins[element]
        origins[element] = origin._replace(aliases=(*origin.aliases, *names))

    def id_of(self, target: Target) -> str:
        return self._draft.id_of(target)

    def link(self, caller: Target, diagram: Target) -> None:
        """Make a call, a ref or a state run a diagram, which may have been added after it."""
        uml_class = element_of(caller).eClass.name
        if uml_class not in _CALLING_FEATURES:
            raise ValueError(f"a {uml_class} cannot run a diagram")
        self._draft.set(caller, _CALLING_FEATURES[uml_class], diagram)

    def refer(self, target: Target, feature: str, referent: Target) -> None:
        """Set any reference, or add to it. Raises `TypeError` for a referent of the wrong class."""
        self._draft.set(target, feature, referent)

    def dangle(self, target: Target, feature: str, cause: str) -> None:
        """Say why a reference leads nowhere. It is an error for the scenarios that need it."""
        self._draft.records.unresolved[element_of(target), feature] = UnresolvedError(cause)

    def infer(self, target: Target) -> None:
        """Mark a call that is drawn as a plain step, or a type that is known by name alone."""
        origins, element = self._draft.records.origins, element_of(target)
        origins[element] = origins[element]._replace(inferred=True)

    def inside(self, owner: Target, feature: str) -> PackageBuilder:
        """Makes members of any element, such as the activity that is a state's `entry`."""
        return PackageBuilder(self._draft, element_of(owner), feature)

    def comment(self, target: Target, text: str) -> EObject:
        """A comment on an element. What follows `umlrel:` in it is read as values."""
        return self._draft.add(self, "ownedComment", "Comment", annotatedElement=target, body=text)

    def values(self, target: Target, /, **values: str | float) -> None:
        """Give an element values as a `umlrel:` comment does, as in `probability="90%"`."""
        for name, value in values.items():
            self.comment(target, f"umlrel: {name} = {value}")

    def tag(self, target: Target, stereotype: str, /, **tags: object) -> None:
        """Apply a stereotype, such as `DaStep`.

        A tag is a text or a number, an element that it refers to, a mapping of its fields as in
        `failure={"MTTF": "100 h"}`, or a list of these.
        """
        application = Application(stereotype, (element_of(target),), self._tags(tags), self.place)
        self._draft.records.applications.append(application)

    def stereotype(self, target: Target, name: str) -> None:
        """Apply a stereotype that a tool keeps as a name. It comes before the tagged values."""
        if tool_tags.may_be_number(name):
            self.tagged_value(target, "stereotype", name)
            return
        name = tool_tags.without_profile(name)
        if tool_tags.is_dam_stereotype(name):
            self.tag(target, name)
        if name in tool_tags.QUALIFIERS:
            self._qualifiers[element_of(target)] = name

    def tagged_value(self, target: Target, name: str, value: str | Target) -> None:
        """Give an element a tool's own tag, such as `failure/MTTF`, `host` or `umlrel`."""
        text = self._written(name, value).text
        if tool_tags.holds_comment(name):
            self.comment(target, f"umlrel: {text}")
            return
        element = element_of(target)
        tag = TaggedValue(*tool_tags.as_profile_tag(name, text), self.place, inline=True)
        if not isinstance(value, str):  # the text of a reference is one, whatever spaces it has
            tag = tag._replace(inline=False)
        stereotype = self._qualifiers.get(element, "TaggedValue")
        application = Application(stereotype, (element,), (tag,), self.place, tool_tags.NAMESPACE)
        self._draft.records.applications.append(application)

    def add(
        self, owner: Target, feature: str, uml_class: str, name: str = "", **values: object
    ) -> EObject:
        """Any other element, by the names that UML has for its feature, class and references."""
        return self._draft.add(owner, feature, uml_class, name, **values)

    def finish(self) -> ObjectModel:
        """The model. Nothing may be added afterwards."""
        records = self._draft.records
        records.diagnostics = list(self.log)
        records.notes = {diagram: list(log) for diagram, log in self._draft.logs.items()}
        return ObjectModel([self.element], records)

    def _tags(self, tags: Mapping[str, object]) -> tuple[TaggedValue, ...]:
        written = []
        for name, given in tags.items():
            values = given if isinstance(given, list) else [given]
            written += [self._written(name, value) for value in values]
        return tuple(written)

    def _written(self, name: str, value: object) -> TaggedValue:
        if isinstance(value, Mapping):
            return TaggedValue(name, "", self.place, self._tags(value))
        referent = element_of(value)
        if not isinstance(referent, UML.Element):
            return TaggedValue(name, str(value).strip(), self.place)
        references = self._draft.records.references
        reference = f"#{len(references) + 1}:{self._draft.id_of(referent)}"  # ids may repeat
        references[self.place.file, reference] = referent
        return TaggedValue(name, reference, self.place)
