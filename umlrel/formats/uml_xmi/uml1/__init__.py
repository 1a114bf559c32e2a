"""UML 1.x in XMI 1.x, which is read by converting it to UML 2.

1. `tree` reads the file's elements and references: the *old* tree.
2. A `tool.Tool` knows where one modelling tool keeps names, tags and notes in it.
3. A reader (`standard`, or a vendor's own) finds the diagrams, as `drawings`.
4. `conversion` builds the *new* tree from them, in the form that Eclipse UML2 writes.

This module is imported at every start, so it imports the others only for a file that needs them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from umlrel.formats.uml_xmi.dialect import Dialect, Results
from umlrel.model.diagnostics import Log
from umlrel.xmi.document import Document
from umlrel.xmi.splice import Splicer

if TYPE_CHECKING:
    from umlrel.formats.uml_xmi.uml1.drawings import Drawing
    from umlrel.formats.uml_xmi.uml1.tool import Tool


def header(document: Document, field: str) -> str | None:
    """A field of an XMI 1.x header, empty if it is left out; None for any other kind of file."""
    root = document.root
    if root.tag != "XMI" or root.find("XMI.content") is None:
        return None
    text = root.findtext(f"XMI.header/XMI.documentation/XMI.{field}", "")
    return " ".join(text.split())


class Uml1Dialect(Dialect):
    """Standard UML 1.x. A tool that departs from it overrides `tool` and `read`."""

    priority = 60  # the same tools also write XMI 2, under the same exporter's name

    def tool(self, document: Document, log: Log) -> Tool:
        """The file's names, tags and notes, which is all that writing a result needs."""
        from umlrel.formats.uml_xmi.uml1.tool import Tool

        return Tool(document, log)

    def read(self, document: Document, log: Log) -> tuple[Tool, list[Drawing]]:
        """The same, and the file's diagrams."""
        from umlrel.formats.uml_xmi.uml1.standard import read_drawings

        tool = self.tool(document, log)
        return tool, read_drawings(tool)

    def normalise(self, document: Document, log: Log) -> None:
        from umlrel.formats.uml_xmi.uml1.conversion import convert

        tool, drawings = self.read(document, log)
        convert(tool, drawings)

    def write(self, document: Document, splicer: Splicer, results: Results) -> None:
        from umlrel.formats.uml_xmi.uml1.results import write_results

        write_results(self.tool(document, Log()), splicer, results)
