"""What the reader of each kind of behaviour is given."""

from __future__ import annotations

from umlrel.formats.staruml.mdj.calls import Calls
from umlrel.formats.staruml.mdj.conversion import Conversion, Notes, diagrams_of
from umlrel.formats.staruml.mdj.project import Item, Project
from umlrel.formats.staruml.mdj.structure import Structure
from umlrel.formats.staruml.mdj.values import Values
from umlrel.uml.builder.draft import DiagramBuilder
from umlrel.uml.builder.packages import PackageBuilder
from umlrel.uml.metamodel import UML


class Context(Conversion):
    """A conversion, with all that is known of the project as a whole."""

    def __init__(self, project: Project) -> None:
        super().__init__(project)
        self.structure = Structure(self)
        self.calls = Calls(self)
        self.values = Values(self)

    def home_of(self, behaviour: Item) -> PackageBuilder:
        """Where the element of a behaviour, or of one of its diagrams, is to be made."""
        if behaviour in self.seats:
            return self.at(behaviour).inside(*self.seats[behaviour])
        # StarUML puts a collaboration between a use case and its sequence diagram.
        filed = behaviour
        collaboration = behaviour.owner
        if collaboration and collaboration.type == "UMLCollaboration":
            use_case = collaboration.owner
            if use_case and use_case.type == "UMLUseCase":
                filed = collaboration
        owner = self.owner_of(filed)
        feature = "packagedElement" if isinstance(owner, UML.Package) else "ownedBehavior"
        return self.at(behaviour).inside(owner, feature)

    def begin(self, behaviour: Item, scenario: DiagramBuilder) -> Notes:
        """Take note of the scenario that a behaviour is. Its diagrams' values are its own."""
        self.adopt(behaviour, scenario)
        for diagram in diagrams_of(behaviour):
            self.elements[diagram].append(scenario.element)
        return Notes(self, scenario)
