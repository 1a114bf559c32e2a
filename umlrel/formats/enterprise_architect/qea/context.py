"""What the reader of each kind of behaviour is given."""

from __future__ import annotations

from umlrel.formats.enterprise_architect.qea.calls import Calls
from umlrel.formats.enterprise_architect.qea.conversion import Conversion
from umlrel.formats.enterprise_architect.qea.flows import Flows
from umlrel.formats.enterprise_architect.qea.links import Links
from umlrel.formats.enterprise_architect.qea.project import Project
from umlrel.formats.enterprise_architect.qea.structure import Structure


class Context(Conversion):
    """A conversion, with all that is known of the project as a whole."""

    def __init__(self, project: Project) -> None:
        super().__init__(project)
        self.links = Links(project)
        self.flows = Flows(project, self.links)
        self.structure = Structure(self)
        self.calls = Calls(self, self.structure, self.links)
