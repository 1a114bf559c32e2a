"""All that UML's meaning may ask of a front end, whatever format that has read.

Elements are objects of `metamodels/uml.ecore`. Rules read their features directly. All else comes
through `UmlModel`, so that a front end is free to build only the objects that are asked for.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import NamedTuple, Protocol

from umlrel.ecore.metamodel import EObject
from umlrel.ecore.references import Unresolved
from umlrel.model.diagnostics import Diagnostic, Location


class Origin(NamedTuple):
    """Where an element is written, and how."""

    #: Its file, line and id.
    location: Location
    #: The class as the file names it, such as `OpaqueAction`, which may be finer than ours.
    stated_class: str
    #: The feature of its owner that holds it, such as `entry`.
    feature: str
    #: Whether the front end has made it up, as a call from a link or an actor from a lifeline.
    inferred: bool = False
    #: Whether its name is a part of the qualified names of what it owns.
    qualifies: bool = True
    #: For a behaviour that has no id, what its results are filed under instead.
    path: str | None = None
    #: The other names that its file has for it, which a parameter file may use.
    aliases: tuple[str, ...] = ()


class TaggedValue(NamedTuple):
    """A tag as it is written: a text, or else fields that are tags in their turn."""

    name: str
    text: str
    location: Location
    fields: tuple[TaggedValue, ...] = ()
    #: Whether it has no entry of its own, so that one text must list all its values.
    inline: bool = False


class Application(NamedTuple):
    """A stereotype that is applied to elements, with its tags."""

    stereotype: str
    #: Each is an element, or a text for `UmlModel.resolve`.
    bases: tuple[EObject | str, ...]
    tags: tuple[TaggedValue, ...]
    location: Location
    #: The namespace of the stereotype's profile.
    profile: str = ""


class UmlModel(Protocol):
    """A UML model, as a front end has read it.

    A front end may open further files as references lead into them. What it lists then grows.
    """

    #: The tool or language that the model is from.
    exporter: str
    #: Where the model starts, in the file that was given.
    location: Location
    #: The files whose diagrams get results. Those of any other are only there to be called.
    own_files: Collection[str]
    #: What the front end has to say about the model as a whole.
    diagnostics: Iterable[Diagnostic]
    #: The references that lead nowhere, and that are therefore unset.
    unresolved: Unresolved

    def all(self, *classes: str) -> list[EObject]:
        """The elements whose stated class is one of these, in the order of their lines."""

    def origin(self, element: EObject) -> Origin:
        """Where an element is written, and how."""

    def place(self, element: EObject) -> Location:
        """The location in its `origin`, which is all that is asked of most elements."""

    def owner(self, element: EObject) -> EObject | None:
        """What holds an element. `eContainer` knows that only of the parts of a diagram."""

    def contents(self, owner: EObject | None, wanted: Callable[[str], bool]) -> Iterator[EObject]:
        """What an element holds directly in the wanted features, which the metamodel need not have.

        The contents of None are the elements that have no owner.
        """

    def parts(self, owner: EObject) -> Iterator[EObject]:
        """What a diagram or fragment holds at any depth, in order, short of behaviours inside it.

        A part may be left out if no feature of the metamodel holds it or refers to it.
        """

    def unnamed_peers(self, element: EObject, owner: EObject | None) -> list[EObject]:
        """The unnamed elements of this one's stated class in the owner, outside its named parts."""

    def applications(self) -> Iterator[Application]:
        """Every application of a stereotype."""

    def resolve(self, reference: str, written: Location) -> EObject:
        """The element that a base or a tag's text names. Raises `UnresolvedError` if none is."""

    def comments(self, wanted: Callable[[str], bool]) -> Iterator[EObject]:
        """The comments whose bodies are wanted."""

    def notes(self, diagram: EObject) -> Iterable[Diagnostic]:
        """What the front end doubts about a diagram, or had to assume."""
