"""A dialect brings one modelling tool's files to the form that Eclipse UML2 writes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from umlrel.formats.uml_xmi.result_comments import write_result_comments
from umlrel.model.diagnostics import Log, error
from umlrel.plugins.entry_points import load_all
from umlrel.results.analysis import Result
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import local_name
from umlrel.xmi.splice import Splicer

#: Results by the id of their scenario. An empty list says that an earlier result must go.
Results = Mapping[str, Sequence[Result]]


class Dialect:
    """How one tool writes XMI. Register an instance under the entry point `umlrel.dialects`."""

    #: Of the dialects that recognise a file, the one with the highest priority reads it.
    priority = 50
    #: Whether the tool keeps a comment's body in an attribute, and not in a child element.
    body_attribute = False

    def recognise(self, document: Document) -> str | None:
        """The exporter's name and version, if the file is this dialect's. It must be quick."""
        raise NotImplementedError

    def normalise(self, document: Document, log: Log) -> None:
        """Rewrite the tree in place, with `rewriting`. Vendor sections are dropped afterwards."""

    def write(self, document: Document, splicer: Splicer, results: Results) -> None:
        """Splice the results into a document that has *not* been normalised."""
        by_scenario = {}
        for key, found in results.items():
            if (scenario := document.find(key)) is not None:
                by_scenario[scenario] = found
        write_result_comments(document, splicer, by_scenario, self.body_attribute)


def recognised(document: Document, log: Log) -> tuple[Dialect, str]:
    """The dialect of a file, and its exporter."""
    dialects: list[Dialect] = load_all("dialects", log)
    for dialect in sorted(dialects, key=lambda dialect: -dialect.priority):
        if exporter := dialect.recognise(document):
            return dialect, exporter
    raise error(
        "not-uml",
        f"the file is XML, but not a UML model: its root is <{local_name(document.root.tag)}>",
        document.location(document.root),
        "export the model as XMI; in Papyrus, give the .uml file",
    )
